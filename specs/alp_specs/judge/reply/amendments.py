"""An amendment and its answer."""

from copy import copy
from functools import partial

from alp_reference.messages import Amend
from alp_reference.prices import units
from alp_specs.judge.book.orders import Order
from alp_specs.judge.case import Case
from alp_specs.judge.readings import Breach
from alp_specs.judge.reply.admission import WHY_REFUSED, may_refuse, must_refuse


def amended(case: Case, amend: Amend) -> None:
    day = case.day
    order = day.orders.get(amend.id)
    case.count("amend")
    if order is None and any(each.doomed == "amend" for each in day.touched):
        return
    if order is None:
        if amend.id not in day.lost and (amend.id in day.used or "orders" not in case.missing):
            message = f"{amend.id} was amended, although it is not a live order."
            case.report(Breach("amend", message, "The amendment is refused.", (amend.id,)))
        return
    day.touch(order)
    limit, bound, total = order.limit, order.bound, order.total
    _change(case, order, amend)
    stamp = day.stamp()
    if order.bound != bound:
        order.repriced = stamp
    if order.total > total:
        order.enlarged = stamp
    if order.bound != bound or order.total != total:
        order.amended = stamp
    if order.bound == bound and (order.limit != limit or order.total == total):
        order.maybe_amended = stamp
    order.restamped, order.changed, order.asked_amend = True, case.now, None
    case.subject = order
    if order.open <= 0:
        # The order ends. A `cancelled` for what it had open may follow, and need not.
        case.ended_by_amendment = (order.id, day.touched[order][0])
    elif not order.doomed and not order.faulted:
        order.doomed = must_refuse(case, order)
    day.settle(order)


def refused(case: Case, amend: Amend) -> None:
    order = case.day.orders.get(amend.id)
    case.count("amend")
    if order is None or order.doomed or order.leaving or order.faulted:
        return
    order.asked_amend = None
    wanted = copy(order)
    _change(case, wanted, amend)
    if wanted.open > 0 and (topic := must_refuse(case, wanted)):
        case.count(topic if topic in WHY_REFUSED else "amend")
    else:
        case.require(partial(_refused_without_ground, case, order, wanted), order.stock)


def _change(case: Case, order: Order, amend: Amend) -> None:
    if amend.qty is not None and amend.qty != order.total:
        order.total, order.open = amend.qty, amend.qty - order.filled
        order.shown = min(order.shown, order.open)
        order.shrunk_by_fill = False
    if amend.limit is not None and units(amend.limit) != order.limit:
        order.limit = units(amend.limit)
        order.bound = order.sign * order.limit
        order.entry_market = order.stock.market
        if case.terms.interpret:
            case.terms.interpret(order)


def _refused_without_ground(case: Case, order: Order, wanted: Order) -> Breach | None:
    unchanged = (wanted.total, wanted.limit) == (order.total, order.limit)
    resized = wanted.total != order.total
    awkward = resized and (wanted.total % order.stock.lot or wanted.round_part < order.min_qty)
    if wanted.open <= 0 or unchanged or awkward:
        return None
    # Whatever let the order in, such as a reading of mixed lots, is no ground to refuse a change.
    wanted.total -= wanted.total % order.stock.lot
    if may_refuse(case, wanted):
        return None
    message = f"A valid amendment to {order.id} was refused."
    return Breach("amend", message, "It is carried out.", (order.id,))
