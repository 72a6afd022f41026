"""In a recording an answer may be logged after later inputs, or not at all."""

from functools import partial

from alp_reference.messages import (
    Accepted,
    Amend,
    Amended,
    Cancel,
    ForceCancel,
    New,
    Output,
    Refused,
    Rejected,
)
from alp_specs.judge.book.orders import Order
from alp_specs.judge.case import Case
from alp_specs.judge.readings import Breach
from alp_specs.judge.reply import amendments
from alp_specs.judge.reply.cancels import take_off
from alp_specs.judge.reply.new_orders import answer_new
from alp_specs.rules.order_life import answers


def assume_accepted(case: Case, new: New) -> None:
    """A new order that the step does not answer is taken as accepted."""
    if not any(answers(new, output) for output in case.step.outputs):
        case.step.answered = True
        answer_new(case, new, None)


def await_answer(case: Case, request: New | Amend | Cancel | ForceCancel) -> None:
    order = case.day.orders.get(request.id)
    if order is not None and type(request) is Amend:
        order.asked_amend = request
        case.day.set_aside(order)
        case.verdict.owe(partial(_amendment_unanswered, order, request), order.stock)
    elif order is not None:
        case.day.doom(order, "cancel" if type(request) is Cancel else "force_cancel")


def take_late_answer(case: Case, output: Output) -> bool:
    """False if the output is no answer at all."""
    if not isinstance(output, Accepted | Rejected | Amended | Refused):
        return False
    order = case.day.orders.get(output.id)
    if order is None:
        return True
    if type(output) is Rejected:
        take_off(case, order, order.open)
    elif order.asked_amend and type(output) is Amended:
        amendments.amended(case, order.asked_amend)
    elif order.asked_amend and type(output) is Refused:
        amendments.refused(case, order.asked_amend)
        case.day.touch(order)
        case.day.settle(order)
    return True


def _amendment_unanswered(order: Order, request: Amend) -> Breach | None:
    if order.asked_amend is not request or not order.open:
        return None
    return Breach("reply", f"The amend for {order.id} got no answer.", "An answer.", (order.id,))
