"""Reads a reply in order, and hands each output to the rules that it concerns."""

from collections.abc import Callable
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
from alp_specs.judge.crossing.hours import is_over
from alp_specs.judge.facts import Facts
from alp_specs.judge.readings import Breach
from alp_specs.judge.recording.answers import assume_accepted, await_answer, take_late_answer
from alp_specs.judge.reply import amendments
from alp_specs.judge.reply.cancels import CANCELS, take_off
from alp_specs.judge.reply.new_orders import answer_new, lose
from alp_specs.judge.reply.trades import take_trade
from alp_specs.rules.order_life import answers, cancel_is_carried_out

_REQUESTS = (New, Amend, Cancel, ForceCancel)
_ANSWERS = (Accepted, Rejected, Amended, Refused)
_CORE_OUTPUTS = frozenset({*_ANSWERS, Cancelled, Trade})


def read_reply(case: Case) -> None:
    message, outputs = case.step.message, case.step.outputs
    if case.evidence.recorded and type(message) is New:
        assume_accepted(case, message)
    for index, output in enumerate(outputs):
        if index in case.step.dealt_with:
            continue
        case.step.index, kind = index, type(output)
        if kind not in _CORE_OUTPUTS:
            case.parts.wake()
        for part in case.parts.output:
            if part.output(output):
                break
        else:
            _READERS.get(kind, _other)(case, output)
    case.step.index = None
    if case.step.answered:
        if case.tally.counting:
            case.tally.count("reply")
    elif isinstance(message, _REQUESTS):
        (await_answer if case.evidence.recorded else _unanswered)(case, message)


def _accepted(case: Case, output: Accepted) -> None:
    message = case.step.message
    if type(message) is New and output.id == message.id and not case.step.answered:
        answer_new(case, message, output)
        case.step.answered = True
    else:
        _other(case, output)


def _refused(case: Case, output: Refused) -> None:
    message = case.step.message
    if type(message) is Cancel and output.id == message.id and not case.step.answered:
        _cancel_refused(case, message)
        case.step.answered = True
    else:
        _other(case, output)


def _traded(case: Case, trade: Trade) -> None:
    if not case.step.answered:
        _answer_first(case, trade)
    take_trade(case, trade)


def _other(case: Case, output: Output) -> None:
    if not _answer(case, output) and not (
        case.evidence.recorded and take_late_answer(case, output)
    ):
        text = encode(output).decode()[:200]
        case.verdict.report(
            Breach(
                "reply",
                f"The reply holds {text}, which neither the input nor a rule called for.",
                "A reply without that output.",
            )
        )


def _answer(case: Case, output: Output) -> bool:
    """Take the output as the answer to the input, if it is."""
    message = case.step.message
    if case.step.answered or not answers(message, output):
        return False
    if isinstance(message, New) and isinstance(output, Accepted | Rejected):
        answer_new(case, message, output)
    elif isinstance(message, Amend):
        (amendments.amended if type(output) is Amended else amendments.refused)(case, message)
    elif isinstance(message, CANCELS):
        _cancel_refused(case, message)
    case.step.answered = True
    return True


def _answer_first(case: Case, trade: Trade) -> None:
    """A trade of an order that is answered later in the reply is a fault of form alone."""
    message = case.step.message
    if not isinstance(message, New | Amend) or message.id not in (trade.buy, trade.sell):
        return
    # An order that was live may trade on its old terms, in a cross that had fallen due.
    if type(message) is Amend and (
        case.terms.settings.timer or case.step.past_boundary or case.evidence.recorded
    ):
        return
    assert case.step.index is not None
    for index in range(case.step.index + 1, len(case.step.outputs)):
        if isinstance(case.step.outputs[index], Accepted | Amended) and _answer(
            case, case.step.outputs[index]
        ):
            case.step.dealt_with += (index,)
            if not case.evidence.recorded:
                said = f"{message.id} traded before it was answered."
                case.verdict.report(
                    Breach(
                        "reply", said, "The answer comes before the order's trades.", (message.id,)
                    )
                )
            return


def _cancelled(case: Case, output: Cancelled) -> None:
    day, message = case.day, case.step.message
    order = day.orders.get(output.id)
    asked = isinstance(message, CANCELS) and message.id == output.id
    if order is None:
        _cancelled_nothing(case, output, asked=asked)
        case.step.answered = case.step.answered or asked
        return
    if type(message) is Amend and message.id == order.id and _ends(message, order):
        order.doomed = order.doomed or "amend"
        asked = True
    fell_due = order.doomed not in (None, "amend") or (asked and _may_have_lapsed(case, order))
    take_off(case, order, output.qty)
    if asked and not cancel_is_carried_out(order.open) and not order.faulted:
        day.doom(order, "force_cancel" if type(message) is ForceCancel else "cancel")
    # The request for an order that had just fallen due may still be refused.
    if asked and len(case.step.outputs) == 1:
        case.step.answered = True
    elif asked and not (fell_due and any(_refuses(o, order.id) for o in case.step.outputs)):
        case.step.answered = case.step.answered or not any(
            _amends(o, order.id) for o in case.step.outputs
        )


def _ends(amend: Amend, order: Order) -> bool:
    return amend.qty is not None and amend.qty <= order.filled


def _refuses(output: Output, order_id: str) -> bool:
    return type(output) is Refused and output.id == order_id


def _amends(output: Output, order_id: str) -> bool:
    return type(output) is Amended and output.id == order_id


def _may_have_lapsed(facts: Facts, order: Order) -> bool:
    """After the close an engine picks its own moment to clear the book, which may be this reply."""
    return order.book != CLOSING and is_over(facts)


def _cancelled_nothing(case: Case, output: Cancelled, *, asked: bool) -> None:
    day = case.day
    if case.step.ended_by_amendment == (output.id, output.qty):
        case.step.ended_by_amendment = None
    elif output.id not in day.lost and (output.id in day.used or not case.evidence.lacks("orders")):
        message = f"{output.qty:,} shares of {output.id} were cancelled, and it had none open."
        permitted = "The cancel is refused." if asked else "A reply without that output."
        case.verdict.report(
            Breach(
                "cancel" if asked else "quantities", message, permitted, (output.id,), "not_live"
            )
        )


def _cancel_refused(case: Case, request: Cancel | ForceCancel) -> None:
    topic = "cancel" if type(request) is Cancel else "force_cancel"
    order = case.day.orders.get(request.id)
    case.tally.count(topic)
    # An idle order that is on the exchange may be waiting to be cancelled already.
    excused = order and (order.doomed or order.leaving or (order.idle and order.on_exchange))
    if order is not None and not (excused or order.faulted):
        message = f"A cancel of {order.id} was refused while it had {order.open:,} shares open."
        case.verdict.report(
            Breach(topic, message, f"The shares of {order.id} are cancelled.", (order.id,)),
            order.stock,
        )
        case.day.set_aside(order)
        order.faulted = True


def _unanswered(case: Case, request: New | Amend | Cancel | ForceCancel) -> None:
    if request.id not in case.day.lost:
        message = f"The `{type(request).__struct_config__.tag}` for {request.id} got no answer."
        case.verdict.report(Breach("reply", message, "One answer to each request.", (request.id,)))
    if type(request) is New and request.id not in case.day.orders:
        lose(case.day, request.id)


# The commonest outputs go straight to their readers.
_READERS: dict[type, Callable[[Case, Any], None]] = {
    Accepted: _accepted,
    Refused: _refused,
    Trade: _traded,
    Cancelled: _cancelled,
}
