"""Reads a reply in order, and hands each output to the rules that it concerns."""

from collections.abc import Callable
from functools import partial
from typing import Any

from alp_reference.messages import (
    Accepted,
    Amend,
    Amended,
    Cancel,
    Cancelled,
    ForceCancel,
    New,
    Output,
    Refused,
    Rejected,
    Trade,
)  # fmt: skip
from alp_reference.wire import encode
from alp_specs.judge.book.orders import CLOSING, Order
from alp_specs.judge.case import Case
from alp_specs.judge.crossing.hours import day_is_over
from alp_specs.judge.readings import Breach
from alp_specs.judge.reply import amendments
from alp_specs.judge.reply.cancels import CANCELS, take_off
from alp_specs.judge.reply.new_orders import answer_new, lose
from alp_specs.judge.reply.trades import take_trade

_REQUESTS = (New, Amend, Cancel, ForceCancel)
_ANSWERS = (Accepted, Rejected, Amended, Refused)
_CORE_OUTPUTS = frozenset({*_ANSWERS, Cancelled, Trade})


def read_reply(case: Case) -> None:
    message, outputs = case.message, case.outputs
    if case.recording and type(message) is New and not _has_answer(case, message):
        case.answered = True
        answer_new(case, message, None)
    for index, output in enumerate(outputs):
        if index in case.dealt_with:
            continue
        case.index, kind = index, type(output)
        if kind not in _CORE_OUTPUTS:
            case.wake()
        for part in case.hooks.output:
            if part.output(output):
                break
        else:
            _READERS.get(kind, _other)(case, output)
    case.index = None
    if case.answered:
        if case.counting:
            case.count("reply")
    elif isinstance(message, _REQUESTS):
        _unanswered(case, message)


def _accepted(case: Case, output: Accepted) -> None:
    message = case.message
    if type(message) is New and output.id == message.id and not case.answered:
        answer_new(case, message, output)
        case.answered = True
    else:
        _other(case, output)


def _refused(case: Case, output: Refused) -> None:
    message = case.message
    if type(message) is Cancel and output.id == message.id and not case.answered:
        _cancel_refused(case, message)
        case.answered = True
    else:
        _other(case, output)


def _traded(case: Case, trade: Trade) -> None:
    if not case.answered:
        _answer_first(case, trade)
    take_trade(case, trade)


def _other(case: Case, output: Output) -> None:
    if not _answer(case, output) and not (case.recording and _late_answer(case, output)):
        text = encode(output).decode()[:200]
        case.report(Breach("reply", f"Nothing called for {text}.", "No such output."))


def _answer(case: Case, output: Output) -> bool:
    """Take the output as the answer to the input, if it is."""
    message = case.message
    if case.answered or not isinstance(output, _ANSWERS):
        return False
    if not isinstance(message, _REQUESTS) or output.id != message.id:
        return False
    if type(message) is New and (type(output) is Accepted or type(output) is Rejected):
        answer_new(case, message, output)
    elif type(message) is Amend and type(output) is Amended:
        amendments.amended(case, message)
    elif type(message) is Amend and type(output) is Refused:
        amendments.refused(case, message)
    elif isinstance(message, CANCELS) and type(output) is Refused:
        _cancel_refused(case, message)
    else:
        return False
    case.answered = True
    return True


def _has_answer(case: Case, new: New) -> bool:
    return any(isinstance(o, Accepted | Rejected) and o.id == new.id for o in case.outputs)


def _answer_first(case: Case, trade: Trade) -> None:
    """A trade of an order that is answered later in the reply is a fault of form alone."""
    message = case.message
    if not isinstance(message, New | Amend) or message.id not in (trade.buy, trade.sell):
        return
    # An order that was live may trade on its old terms, in a cross that had fallen due.
    if type(message) is Amend and (case.terms.timer or case.past_boundary or case.recording):
        return
    assert case.index is not None
    for index in range(case.index + 1, len(case.outputs)):
        if isinstance(case.outputs[index], Accepted | Amended) and _answer(
            case, case.outputs[index]
        ):
            case.dealt_with += (index,)
            if case.recording is None:
                said = f"{message.id} traded before it was answered."
                case.report(Breach("reply", said, "The answer first.", (message.id,)))
            return


def _cancelled(case: Case, output: Cancelled) -> None:
    day, message = case.day, case.message
    order = day.orders.get(output.id)
    asked = isinstance(message, CANCELS) and message.id == output.id
    if order is None:
        _cancelled_nothing(case, output, asked=asked)
        case.answered = case.answered or asked
        return
    if type(message) is Amend and message.id == order.id and _ends(message, order):
        order.doomed = order.doomed or "amend"
        asked = True
    fell_due = order.doomed not in (None, "amend") or (asked and _may_have_lapsed(case, order))
    take_off(case, order, output.qty)
    if asked and order.open and not order.faulted:
        day.doom(order, "force_cancel" if type(message) is ForceCancel else "cancel")
    # The request for an order that had just fallen due may still be refused.
    if asked and len(case.outputs) == 1:
        case.answered = True
    elif asked and not (fell_due and any(_refuses(o, order.id) for o in case.outputs)):
        case.answered = case.answered or not any(_amends(o, order.id) for o in case.outputs)


def _ends(amend: Amend, order: Order) -> bool:
    return amend.qty is not None and amend.qty <= order.filled


def _refuses(output: Output, order_id: str) -> bool:
    return type(output) is Refused and output.id == order_id


def _amends(output: Output, order_id: str) -> bool:
    return type(output) is Amended and output.id == order_id


def _may_have_lapsed(case: Case, order: Order) -> bool:
    """After the close an engine picks its own moment to clear the book, which may be this reply."""
    return order.book != CLOSING and day_is_over(case)


def _cancelled_nothing(case: Case, output: Cancelled, *, asked: bool) -> None:
    day = case.day
    if case.ended_by_amendment == (output.id, output.qty):
        case.ended_by_amendment = None
    elif output.id not in day.lost and (output.id in day.used or "orders" not in case.missing):
        message = f"{output.qty:,} shares of {output.id} were cancelled, and it had none open."
        permitted = "The cancel is refused." if asked else "No such output."
        case.report(Breach("cancel" if asked else "quantities", message, permitted, (output.id,)))


def _cancel_refused(case: Case, request: Cancel | ForceCancel) -> None:
    topic = "cancel" if type(request) is Cancel else "force_cancel"
    order = case.day.orders.get(request.id)
    case.count(topic)
    if order is not None and not (order.doomed or order.leaving or order.faulted):
        message = f"A cancel of {order.id} was refused while it had {order.open:,} shares open."
        case.report(Breach(topic, message, "They are cancelled.", (order.id,)), order.stock)
        case.day.set_aside(order)
        order.faulted = True


def _unanswered(case: Case, request: New | Amend | Cancel | ForceCancel) -> None:
    order = case.day.orders.get(request.id)
    if case.recording is None:
        if request.id not in case.day.lost:
            kind = type(request).__struct_config__.tag
            message = f"The {kind} for {request.id} got no answer."
            breach = Breach("reply", message, "One answer to each request.", (request.id,))
            case.report(breach)
        if type(request) is New and order is None:
            lose(case, request.id)
    elif order is not None and type(request) is Amend:
        order.asked_amend = request
        case.day.set_aside(order)
        case.owe(partial(_amendment_unanswered, order, request), order.stock)
    elif order is not None:
        case.day.doom(order, "cancel" if type(request) is Cancel else "force_cancel")


def _amendment_unanswered(order: Order, request: Amend) -> Breach | None:
    if order.asked_amend is not request or not order.open:
        return None
    return Breach("reply", f"The amend for {order.id} got no answer.", "An answer.", (order.id,))


def _late_answer(case: Case, output: Output) -> bool:
    """In a recording an answer may be logged after later inputs."""
    if not isinstance(output, _ANSWERS):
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


# The commonest outputs go straight to their readers.
_READERS: dict[type, Callable[[Case, Any], None]] = {
    Accepted: _accepted,
    Refused: _refused,
    Trade: _traded,
    Cancelled: _cancelled,
}
