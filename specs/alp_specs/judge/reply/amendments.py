"""An amendment and its answer."""

from copy import copy
from functools import partial

from alp_reference.messages import Amend
from alp_reference.prices import units
from alp_specs.judge.book.orders import Order
from alp_specs.judge.case import Case
from alp_specs.judge.facts import Facts
from alp_specs.judge.readings import Breach
from alp_specs.judge.reply.admission import WHY_REFUSED, may_refuse, must_refuse
from alp_specs.judge.terms import round_limit
from alp_specs.rules.invariants import still_open
from alp_specs.rules.order_life import may_refuse_amendment


def amended(case: Case, amend: Amend) -> None:
    day = case.day
    order = day.orders.get(amend.id)
    case.tally.count("amend")
    if order is None and any(each.doomed == "amend" for each in day.touched):
        return
    if order is None:
        if amend.id not in day.lost and (amend.id in day.used or not case.evidence.lacks("orders")):
            message = f"{amend.id} was amended, although it is not a live order."
            permitted = "The amendment is refused."
            case.verdict.report(Breach("amend", message, permitted, (amend.id,), "not_live"))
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
    order.restamped, order.changed, order.asked_amend = True, case.day.now, None
    case.step.subject = order
    if order.open <= 0:
        # The order ends. A `cancelled` for what it had open may follow, and need not.
        case.step.ended_by_amendment = (order.id, day.touched[order][0])
    elif not order.doomed and not order.faulted:
        # Only a change of tier makes a resting order principal, and no amendment has a say in that.
        order.doomed = topic if (topic := must_refuse(case, order)) != "principal" else None
    day.settle(order)


def refused(case: Case, amend: Amend) -> None:
    order = case.day.orders.get(amend.id)
    case.tally.count("amend")
    if order is None or order.doomed or order.leaving or order.faulted:
        return
    order.asked_amend = None
    wanted = copy(order)
    _change(case, wanted, amend)
    if wanted.open > 0 and (topic := must_refuse(case, wanted)):
        case.tally.count(topic if topic in WHY_REFUSED else "amend")
    else:
        case.verdict.require(partial(_refused_without_ground, case, order, wanted), order.stock)


def _change(case: Case, order: Order, amend: Amend) -> None:
    if amend.qty is not None and amend.qty != order.total:
        order.total, order.open = amend.qty, still_open(amend.qty, order.filled, 0)
        order.shown = min(order.shown, order.open)
        order.shrunk_by_fill = False
    if amend.limit is not None and units(amend.limit) != order.limit:
        order.limit = units(amend.limit)
        order.bound = order.sign * order.limit
        order.entry_market = order.stock.market
        round_limit(case.terms, order)


def _refused_without_ground(facts: Facts, order: Order, wanted: Order) -> Breach | None:
    if may_refuse_amendment(order, wanted, same_limit=wanted.limit == order.limit):
        return None
    detail = "total" if wanted.total != order.total else ""
    # Whatever let the order in, such as a reading of mixed lots, is no ground to refuse a change.
    wanted.total -= wanted.total % order.lot
    if may_refuse(facts, wanted):
        return None
    message = f"An amendment to {order.id} was refused, and no rule excludes it."
    return Breach("amend", message, "The amendment is carried out.", (order.id,), detail)
