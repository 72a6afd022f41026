"""Finding the best order that can trade, by looking at the heads of lanes and queues."""

from collections.abc import Callable, Iterator
from functools import partial

from msgspec import Struct

from alp_reference.books.side import Queue, Side
from alp_reference.matching.pegs import admits
from alp_reference.matching.ranking import Key
from alp_reference.matching.records import Market, Order
from alp_reference.matching.rules import Rules


class Deal(Struct, frozen=True, gc=False):
    """The order that a search found, and the trade that it could make with `contra`."""

    order: Order
    contra: Order
    qty: int
    price: int


def deal_between(rules: Rules, market: Market, order: Order, contra: Order) -> Deal | None:
    """The trade that two orders would make, if they may meet."""
    buy, sell = (order, contra) if order.buy else (contra, order)
    price = rules.trade_price(buy, sell, market)
    if price is None:
        return None
    qty = rules.trade_qty(buy, sell, price, market)
    return Deal(order, contra, qty, price) if qty > 0 else None


def reachable(rules: Rules, market: Market, side: Side, contra: Order) -> Iterator[Queue]:
    """The queues whose orders overlap with `contra` on price and may meet it."""
    reach = rules.bound(contra, market)
    for lane in side.lanes.values():
        for queue in lane.queues:
            head = queue.head
            if not (
                admits(head.buy, rules.bound(head, market), reach) and rules.may_meet(head, contra)
            ):
                break
            yield queue


def best_for(
    rules: Rules,
    market: Market,
    side: Side,
    contra: Order,
    wanted: Callable[[Order], bool] | None = None,
) -> Deal | None:
    """The first order on `side`, in priority, that can trade with `contra`."""
    if not side.lanes:
        return None

    def first_in(queue: Queue) -> Deal | None:
        if wanted is not None and not wanted(queue.head):
            return None
        # The head usually serves. If not, the queue's bounds may spare reading the rest.
        if deal := deal_between(rules, market, queue.head, contra):
            return deal
        if not queue.may_suit(rules.size(contra, market.lot), rules.minimum(contra, market.lot)):
            return None
        for order in queue:
            if deal := deal_between(rules, market, order, contra):
                return deal
        queue.recount()
        return None

    return _best(rules, market, side, rules.bound(contra, market), contra, first_in)


def best_mover(rules: Rules, market: Market, side: Side, contras: Side) -> Deal | None:
    """The first order on `side`, in priority, that can trade with any of `contras`."""
    if not (side.lanes and contras.lanes):
        return None
    heads = [lane.queues[0].head for lane in contras.lanes.values()]
    bounds = [rules.bound(head, market) for head in heads]
    reach = max(bounds) if heads[0].buy else min(bounds)
    return _best(rules, market, side, reach, None, partial(_first_mover_in, rules, market, contras))


def _first_mover_in(rules: Rules, market: Market, contras: Side, queue: Queue) -> Deal | None:
    others = reachable(rules, market, contras, queue.head)
    if not any(other.may_suit(queue.largest, queue.least) for other in others):
        return None
    for order in queue:
        if deal := best_for(rules, market, contras, order):
            return Deal(order, deal.order, deal.qty, deal.price)
    queue.recount()
    return None


def _best(
    rules: Rules,
    market: Market,
    side: Side,
    reach: int,
    contra: Order | None,
    first_in: Callable[[Queue], Deal | None],
) -> Deal | None:
    """Walk down each lane until it is out of reach or ranks behind the best so far."""
    best: Deal | None = None
    best_key: Key = ()
    for lane in side.lanes.values():
        for queue in lane.queues:
            head = queue.entries[0][2]
            if not admits(head.buy, rules.bound(head, market), reach):
                break
            if best is not None and rules.level(head, market) > best_key[0]:
                break
            if contra is not None and not rules.may_meet(head, contra):
                break
            if deal := first_in(queue):
                key = rules.priority(deal.order, contra, market)
                if best is None or key < best_key:
                    best, best_key = deal, key
    return best
