"""When shares may be taken off an order, and when they must be."""

from copy import copy
from functools import partial

from alp_reference.messages import Amend, Cancel, ForceCancel, New
from alp_specs.judge.book.orders import CLOSING, Order
from alp_specs.judge.case import Case
from alp_specs.judge.crossing.hours import day_is_over, is_suspended
from alp_specs.judge.crossing.minimums import may_cancel_remainder, must_cancel_remainder
from alp_specs.judge.queued.self_match import may_cancel_own
from alp_specs.judge.readings import Breach
from alp_specs.judge.reply.admission import WHY_REFUSED, may_refuse

CANCELS = (Cancel, ForceCancel)


def take_off(case: Case, order: Order, qty: int) -> None:
    """Judge a `cancelled`, or a `rejected`, which is the same as accepting and cancelling all."""
    if not 0 < qty <= order.open:
        message = f"{qty:,} shares of {order.id} were cancelled when {order.open:,} were open."
        if not order.faulted and order.total > 0:
            case.report(
                Breach("quantities", message, f"Up to {order.open:,}.", (order.id,)), order.stock
            )
        qty = order.open
    elif topic := _duty(case, order):
        case.count(topic)
    elif not order.faulted and case.require(partial(_unasked, case, order, qty), order.stock):
        _count_permitted(case, order, qty)
    case.day.take_off(order, qty)


def returned(case: Case) -> Order | None:
    """The input's immediate order as it was before its rest was cancelled, if it was owed a try."""
    order = case.subject
    if order is None or not order.immediate or order.doomed or order.faulted:
        return None
    if not order.filled and case.may_be(lambda: may_refuse(case, order)):
        return None
    ghost = copy(order)
    ghost.open = order.total - order.filled
    return ghost if ghost.open >= order.stock.lot else None


def owe_cancels(case: Case) -> None:
    """Only an order that this step has touched can have become due for cancelling."""
    for order in case.day.touched:
        if order.faulted or not (order.open or order.immediate):
            continue
        if order.new.tif == "fok" and 0 < order.filled < order.total:
            case.owe(partial(_part_filled, order), order.stock)
        elif order.open and (
            order.doomed
            or order.immediate
            or order.open < order.min_qty
            or order.open % order.stock.lot
        ):
            case.owe(partial(_still_open, case, order), order.stock)
    subject = case.subject
    if subject is not None and type(case.message) is New:
        for ground in case.terms.open_to_refuse:
            topic = ground(case, subject)
            if topic and (subject.filled or subject.open >= subject.stock.lot):
                case.require(partial(_not_refused, case, subject, topic), subject.stock)


def _duty(case: Case, order: Order) -> str | None:
    """The topic by which the order had to go."""
    message = case.message
    if order.doomed:
        return order.doomed
    if isinstance(message, CANCELS) and message.id == order.id:
        return "cancel" if isinstance(message, Cancel) else "force_cancel"
    if order.immediate:
        return order.new.tif
    return "cancel" if order.leaving else None


def _unasked(case: Case, order: Order, qty: int) -> Breach | None:
    fresh = order is case.subject and not order.filled and qty == order.open
    if (
        (fresh and type(case.message) is New and may_refuse(case, order))
        or is_suspended(case, order.stock)
        or (order.book != CLOSING and day_is_over(case))
        or any(part.may_cancel(order, qty) for part in case.hooks.all)
        or (qty == order.open % order.stock.lot and _may_cancel_odd_part(case, order))
        or may_cancel_remainder(case, order)
        or may_cancel_own(case, order)
        or _recording_cannot_tell(case, order)
    ):
        return None
    if fresh and type(case.message) is New:
        return Breach(
            "accept", f"{order.id} was refused, and no rule excludes it.", "Accepted.", (order.id,)
        )
    message = f"{qty:,} shares of {order.id} were cancelled unasked."
    return Breach(_broken_by_cancel(case, order), message, "They stay open.", (order.id,))


def _broken_by_cancel(case: Case, order: Order) -> str:
    if order.under_minimum and "small_remainder" in case.rules:
        return "small_remainder"
    if order.expire is not None and "expire" in case.rules:
        return "expire"
    if isinstance(case.message, Amend) and case.message.id == order.id:
        return "amend"
    if isinstance(case.message, Cancel):
        return "cancel"
    return "end_of_day" if case.past_boundary else "accept"


def _may_cancel_odd_part(case: Case, order: Order) -> bool:
    if "odd_part" not in case.rules:
        return True
    reading = case.reading("odd_part")
    if reading == "on_entry":
        return order is case.subject
    return reading == "any" or order.open < order.stock.lot


def _recording_cannot_tell(case: Case, order: Order) -> bool:
    """A late refusal, or one by a setting or lot size that the recording lacks."""
    if case.recording is None:
        return False
    late = not order.filled and order.arrived + case.latency >= case.now and may_refuse(case, order)
    return late or bool(case.missing & {"clients", "lots"})


def _count_permitted(case: Case, order: Order, qty: int) -> None:
    if not case.counting:
        return
    if order.under_minimum:
        case.count("cancel_below_min")
    if qty < order.stock.lot:
        case.count("odd_lot")
    if order is case.subject and order.barred:
        case.count(order.barred)
    elif is_suspended(case, order.stock):
        case.count("suspension")
    elif day_is_over(case):
        case.count("hours" if order is case.subject else "end_of_day")


def _still_open(case: Case, order: Order) -> Breach | None:
    if not order.open or order.faulted:
        return None
    if order.doomed in ("cancel", "force_cancel", "amend"):
        topic, why = order.doomed, "the request was to end it"
    elif order.doomed:
        topic, why = order.doomed, WHY_REFUSED.get(order.doomed, "it had to go")
    elif order.immediate:
        topic, why = order.new.tif, "it may not rest"
    elif must_cancel_remainder(case, order):
        topic, why = "cancel_below_min", "that is under its minimum"
    elif _must_cancel_odd_part(case, order):
        topic, why = "odd_part", "its odd part was due to go"
    else:
        return None
    topic = "remainder" if topic not in case.rules and topic == "cancel_below_min" else topic
    message = f"{order.id} has {order.open:,} shares open, although {why}."
    return Breach(topic, message, "It is refused or cancelled.", (order.id,))


def _must_cancel_odd_part(case: Case, order: Order) -> bool:
    if "odd_part" not in case.rules or not order.open % order.stock.lot:
        return False
    reading = case.reading("odd_part")
    return reading == "on_entry" or (reading == "after_round_part" and order.open < order.stock.lot)


def _part_filled(order: Order) -> Breach | None:
    if order.filled == order.total:
        return None
    message = f"{order.id} is fill-or-kill and traded {order.filled:,} of {order.total:,}."
    return Breach("fok", message, "All of it or none.", (order.id,))


def _not_refused(case: Case, order: Order, topic: str) -> Breach | None:
    if case.reading(topic) != "refuse":
        return None
    return Breach(topic, f"{order.id} was accepted.", "It is refused.", (order.id,))
