"""Finding the best order that can trade, by looking at the heads of lanes and queues."""

from collections.abc import Callable, Iterable, Iterator

from msgspec import Struct

from alp_reference.books.side import Lane, Queue, Side
from alp_reference.matching.pegs import admits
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
    """The first order on `side`, in priority, that can trade with `contra`.

    Each lane is walked until it is out of reach or ranks behind the best so far.
    """
    reach = rules.bound(contra, market)
    best = None
    for lane in side.lanes.values():
        for queue in lane.queues:
            head = queue.entries[0][2]
            if not admits(head.buy, rules.bound(head, market), reach):
                break
            if best is not None and rules.level(head, market) > rules.level(best.order, market):
                break
            if not rules.may_meet(head, contra) or (wanted is not None and not wanted(head)):
                break
            deal = deal_between(rules, market, head, contra) or _behind(
                rules, market, queue, contra
            )
            if deal is not None and (best is None or _outranks(rules, market, deal, best, contra)):
                best = deal
            elif deal is None and side.deep and not lane.may_suit(*_sizes(rules, market, contra)):
                break
    return best


def best_mover(rules: Rules, market: Market, side: Side, contras: Side) -> Deal | None:
    """The first order on `side`, in priority, that can trade with any of `contras`."""
    if not (side.lanes and contras.lanes):
        return None
    heads = [lane.head for lane in contras.lanes.values()]
    bounds = [rules.bound(head, market) for head in heads]
    reach = max(bounds) if heads[0].buy else min(bounds)
    lanes: Iterable[Lane] = side.lanes.values()
    if side.deep or contras.deep:
        lanes = _suited(rules, market, side, contras, reach)
    best = None
    for lane in lanes:
        for queue in lane.queues:
            head = queue.head
            if not admits(head.buy, rules.bound(head, market), reach):
                break
            if best is not None and rules.level(head, market) > rules.level(best.order, market):
                break
            others = list(reachable(rules, market, contras, head))
            if not others:
                break
            deal = _mover_in(rules, market, queue, others, contras)
            if deal is not None and (best is None or _outranks(rules, market, deal, best, None)):
                best = deal
    return best


def _suited(rules: Rules, market: Market, side: Side, contras: Side, reach: int) -> Iterator[Lane]:
    """The lanes of `side`, less those that no contra suits."""
    bounds = ((lane, rules.bound(lane.head, market)) for lane in side.lanes.values())
    near = [(lane, bound) for lane, bound in bounds if admits(lane.head.buy, bound, reach)]
    largest = max(other.sizes()[0] for other in contras.lanes.values()) if near else 0
    for lane, bound in near:
        head, (size, minimum) = lane.head, lane.sizes()
        if minimum <= largest and any(
            other.may_suit(size, minimum)
            and rules.may_meet(head, other.head)
            and admits(head.buy, bound, rules.bound(other.head, market))
            for other in contras.lanes.values()
        ):
            yield lane


def _sizes(rules: Rules, market: Market, order: Order) -> tuple[int, int]:
    """The most and the least that it trades. A cap on value allows the most at the bid."""
    return rules.offered(order, market.bid, market), rules.minimum(order, market.lot)


def _outranks(rules: Rules, market: Market, one: Deal, other: Deal, contra: Order | None) -> bool:
    return rules.priority(one.order, contra, market) < rules.priority(other.order, contra, market)


def _behind(rules: Rules, market: Market, queue: Queue, contra: Order) -> Deal | None:
    """The first order of a queue that can trade with `contra`, when its head cannot."""
    if not queue.may_suit(*_sizes(rules, market, contra)):
        return None
    for order in queue:
        if deal := deal_between(rules, market, order, contra):
            return deal
    queue.recount()
    return None


def _mover_in(
    rules: Rules, market: Market, queue: Queue, others: list[Queue], contras: Side
) -> Deal | None:
    if not any(other.may_suit(queue.largest, queue.least) for other in others):
        return None
    for order in queue:
        if deal := best_for(rules, market, contras, order):
            return Deal(order, deal.order, deal.qty, deal.price)
    for each in (queue, *others):
        each.recount()
    return None
