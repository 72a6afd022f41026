"""When shares may be taken off an order, and when they must be."""

from copy import copy
from functools import partial

from alp_reference.messages import Amend, Cancel, ForceCancel, New
from alp_specs.judge.book.orders import CLOSING, Order
from alp_specs.judge.case import Case
from alp_specs.judge.crossing.hours import halt_begins, is_over
from alp_specs.judge.facts import Facts
from alp_specs.judge.queued.self_match import may_cancel_own
from alp_specs.judge.readings import Breach
from alp_specs.judge.reply.admission import WHY_REFUSED, may_refuse
from alp_specs.judge.reply.open_points import owe_by_reading
from alp_specs.judge.step import Step
from alp_specs.rules.hours import halt_cancels
from alp_specs.rules.invariants import conserves, still_open
from alp_specs.rules.minimums import may_cancel_remainder, must_cancel_remainder
from alp_specs.rules.order_life import all_or_none, may_cancel_odd_part, must_cancel_odd_part
from alp_specs.rules.values import Guideline

CANCELS = (Cancel, ForceCancel)

# By the ground on which an order had to go, the detail of it that may be the kit's.
_DETAILS = {
    "end_of_day": "deadline",
    "alert_segregation": "refusal",
    "closing_book": "refusal",
    "deferred_cancel": "amendment",
}


def take_off(case: Case, order: Order, qty: int) -> None:
    """Judge a `cancelled`, or a `rejected`, which is the same as accepting and cancelling all."""
    if not conserves(qty, order.open):
        message = f"{qty:,} shares of {order.id} were cancelled when {order.open:,} were open."
        if not order.faulted and order.total > 0:
            case.verdict.report(
                Breach(
                    "quantities",
                    message,
                    f"A cancel of at most {order.open:,} shares.",
                    (order.id,),
                ),
                order.stock,
            )
        qty = order.open
    elif topic := _duty(case.step, order):
        case.tally.count(topic)
    elif not order.faulted and case.verdict.require(
        partial(_unasked, case, order, qty), order.stock
    ):
        _count_permitted(case, order, qty)
    case.day.take_off(order, qty)


def returned(facts: Facts) -> Order | None:
    """The input's immediate order as it was before its rest was cancelled, if it was owed a try."""
    order = facts.step.subject
    if order is None or not order.immediate or order.doomed or order.faulted:
        return None
    if not order.filled and facts.guideline.may_be(lambda: may_refuse(facts, order)):
        return None
    ghost = copy(order)
    ghost.open = still_open(order.total, order.filled, 0)
    return ghost if ghost.open >= order.lot else None


def owe_cancels(case: Case) -> None:
    """Only an order that this step has touched can have become due for cancelling."""
    for order in case.day.touched:
        if order.faulted or not (order.open or order.immediate):
            continue
        if order.new.tif == "fok" and not all_or_none(order.filled, order.total):
            case.verdict.owe(partial(_part_filled, order), order.stock)
        elif order.open and (
            order.doomed or order.immediate or order.open < order.min_qty or order.open % order.lot
        ):
            case.verdict.owe(partial(_left_open, case.guideline, order), order.stock)
    owe_by_reading(case)


def _duty(step: Step, order: Order) -> str | None:
    """The topic by which the order had to go."""
    message = step.message
    if order.doomed:
        return order.doomed
    if isinstance(message, CANCELS) and message.id == order.id:
        return "cancel" if isinstance(message, Cancel) else "force_cancel"
    if order.immediate:
        return order.new.tif
    if order.idle:
        return "client_update"
    return "cancel" if order.leaving else None


def _unasked(case: Case, order: Order, qty: int) -> Breach | None:
    guideline, is_subject = case.guideline, order is case.step.subject
    fresh = is_subject and not order.filled and qty == order.open
    odd_part = qty == order.open % order.lot
    if (
        (fresh and type(case.step.message) is New and may_refuse(case, order))
        or case.day.is_suspended(order.stock)
        or (order.book != CLOSING and is_over(case))
        or any(part.may_cancel(order, qty) for part in case.parts.all)
        or (odd_part and may_cancel_odd_part(guideline, order, just_entered=is_subject))
        or may_cancel_remainder(guideline, order, order.new.cancel_below_min)
        or may_cancel_own(case, order)
        or _recording_cannot_tell(case, order)
        or (qty == order.open and halt_begins(case, order.stock) and halt_cancels(guideline))
    ):
        return None
    if order.book == CLOSING and case.day.kind == "half" and is_over(case):
        message = f"{order.id} was refused or cancelled after the close of a half day."
        permitted = "The closing book keeps its orders, and takes more, until 18:30."
        return Breach("closing_book", message, permitted, (order.id,), "half_day")
    if fresh and type(case.step.message) is New:
        return Breach(
            "accept",
            f"{order.id} was refused, and no rule excludes it.",
            f"{order.id} is accepted.",
            (order.id,),
        )
    message = f"{qty:,} shares of {order.id} were cancelled, with no request or rule for it."
    return Breach(
        _broken_by_cancel(case, order), message, f"The shares of {order.id} stay open.", (order.id,)
    )


def _broken_by_cancel(facts: Facts, order: Order) -> str:
    if order.under_minimum and facts.guideline.has("small_remainder"):
        return "small_remainder"
    if order.expire is not None and facts.guideline.has("expire"):
        return "expire"
    if isinstance(facts.step.message, Amend) and facts.step.message.id == order.id:
        return "amend"
    if isinstance(facts.step.message, Cancel):
        return "cancel"
    return "end_of_day" if facts.step.past_boundary else "accept"


def _recording_cannot_tell(facts: Facts, order: Order) -> bool:
    """A late refusal, or one by a setting or lot size that the recording lacks."""
    if not facts.evidence.recorded:
        return False
    late = (
        not order.filled
        and order.arrived + facts.evidence.latency >= facts.day.now
        and may_refuse(facts, order)
    )
    return late or facts.evidence.lacks("clients", "lots")


def _count_permitted(case: Case, order: Order, qty: int) -> None:
    if not case.tally.counting:
        return
    if order.under_minimum:
        case.tally.count("cancel_below_min")
    if qty < order.lot:
        case.tally.count("odd_lot")
    if order is case.step.subject and order.barred:
        case.tally.count(order.barred)
    elif case.day.is_suspended(order.stock):
        case.tally.count("suspension")
    elif is_over(case):
        case.tally.count("hours" if order is case.step.subject else "end_of_day")


def _left_open(guideline: Guideline, order: Order) -> Breach | None:
    if not order.open or order.faulted:
        return None
    if order.doomed in ("cancel", "force_cancel", "amend"):
        topic, why = order.doomed, "the request was to end it"
    elif order.doomed:
        topic, why = order.doomed, WHY_REFUSED.get(order.doomed, "it had to go")
        if topic == "deferred_cancel" and order.leaving:
            why = "its cancel was only put off until the exchange reopened"
    elif order.immediate:
        topic, why = order.new.tif, "it is an immediate order and may not rest"
    elif _must_cancel_remainder(guideline, order):
        topic, why = "cancel_below_min", f"that is under its minimum of {order.min_qty:,}"
    elif must_cancel_odd_part(guideline, order):
        topic, why = "odd_part", "its odd part was due to go"
    else:
        return None

    message = f"{order.id} has {order.open:,} shares open, although {why}."
    permitted = f"{order.id} is refused, or its shares are cancelled."
    detail = "" if order.leaving else _DETAILS.get(topic, "")
    return Breach(topic, message, permitted, (order.id,), detail)


def _must_cancel_remainder(guideline: Guideline, order: Order) -> bool:
    """The minimum of an aggregated Alert order applies to its whole group."""
    joined = order.new.alert and order.client.alert_aggregate
    return not joined and must_cancel_remainder(guideline, order, order.new.cancel_below_min)


def _part_filled(order: Order) -> Breach | None:
    if all_or_none(order.filled, order.total):
        return None
    message = f"{order.id} is fill-or-kill and traded {order.filled:,} of {order.total:,}."
    return Breach("fok", message, f"All {order.total:,} shares trade, or none.", (order.id,))
