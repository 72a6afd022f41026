"""Crosses that had to be made, where orders meet in pairs."""

from copy import copy
from functools import cmp_to_key

from alp_specs.judge.book.day import Stock
from alp_specs.judge.book.orders import CONTINUOUS, Order, as_pair
from alp_specs.judge.crossing.hours import must_cross
from alp_specs.judge.queued.pairs import Pairing
from alp_specs.judge.queued.ranking import Ranking
from alp_specs.judge.queued.search import contras, crossable, first_contra, lanes_against
from alp_specs.judge.queued.self_match import may_cancel_own
from alp_specs.judge.readings import Breach
from alp_specs.rules.invariants import whole_lots
from alp_specs.rules.minimums import round_part


def any_cross(pairing: Pairing, stock: Stock) -> Breach | None:
    """A resting pair that is still there."""
    if not must_cross(pairing.facts, stock):
        return None
    pair = next(crossable(pairing, stock, CONTINUOUS), None)
    return pair and left_resting(pairing, *pair)


def cross_for(pairing: Pairing, order: Order) -> Breach | None:
    """A contra that this order has not taken."""
    if order.open < order.lot or order.faulted or not must_cross(pairing.facts, order.stock):
        return None
    contra = first_contra(pairing, order)
    # An incoming order that prevention cancels need not go on to other contras.
    if contra is None or (order.immediate and may_cancel_own(pairing.facts, order)):
        return None
    return left_resting(pairing, order, contra)


def left_resting(pairing: Pairing, one: Order, other: Order, topic: str = "") -> Breach:
    buy, sell = as_pair(one, other)
    market = buy.stock.market
    if not topic and market.state == "vcm" and pairing.guideline.has("cooling_off_trades"):
        topic = "cooling_off_trades"
    first, last = sorted((one, other), key=lambda order: order.entered)
    return Breach(
        topic or "cross",
        f"{buy.id} and {sell.id} could trade on {market}, and did not.",
        f"{buy.id} buys {pairing.shares(buy, sell):,} from {sell.id}, unless another goes first.",
        (first.id, last.id),
    )


def killed_in_error(ranking: Ranking, order: Order) -> Breach | None:
    """A fill-or-kill order that would have filled, taking the contras in their order."""
    pairing = ranking.pairing
    if not whole_lots(order.open, order.lot) or not must_cross(pairing.facts, order.stock):
        return None
    if may_cancel_own(pairing.facts, order):
        return None
    free = copy(order)
    free.min_qty = 0
    queue = [copy(each) for each in contras(pairing, free, lanes_against(pairing, order))]
    minimums = order.min_qty or any(each.min_qty for each in queue)
    if not minimums or (order.min_qty == 0 and _open(queue, without_minimum=True) >= order.open):
        fills = _open(queue) >= order.open
    else:
        # Refills reorder the queue as it is taken, which decides nothing unless minimums bite.
        fills = not any(each.display for each in queue) and _sweeps(ranking, copy(order), queue)
    if not fills:
        return None
    message = f"{order.id} was killed although all its {order.open:,} shares could have traded."
    return Breach("fok", message, f"{order.id} fills completely.", (order.id,))


def _open(queue: list[Order], *, without_minimum: bool = False) -> int:
    return sum(round_part(each) for each in queue if not (without_minimum and each.min_qty))


def _sweeps(ranking: Ranking, order: Order, queue: list[Order]) -> bool:
    pairing = ranking.pairing
    queue.sort(key=cmp_to_key(lambda a, b: -1 if ranking.outranks(a, b, order) else 1))
    while order.open:
        contra = next((c for c in queue if not pairing.obstacle(*as_pair(order, c))), None)
        if contra is None:
            return False
        queue.remove(contra)
        order.open -= pairing.shares(order, contra)
        order.shrunk_by_fill = True
    return True
