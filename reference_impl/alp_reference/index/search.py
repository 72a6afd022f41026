"""Finding the best order that can trade, by looking at the heads of lanes and queues."""

from collections.abc import Iterable, Iterator

from alp_reference.books.side import Wanted
from alp_reference.index.lanes import Lane, Lanes, Queue
from alp_reference.matching.pegs import admits
from alp_reference.matching.records import Market, Order
from alp_reference.matching.rules import Rules


def reachable(rules: Rules, market: Market, side: Lanes, contra: Order) -> Iterator[Queue]:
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
    rules: Rules, market: Market, side: Lanes, contra: Order, wanted: Wanted | None = None
) -> Order | None:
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
            if best is not None and rules.level(head, market) > rules.level(best, market):
                break
            if not rules.may_meet(head, contra):
                break
            if wanted is not None and not wanted(head):
                continue
            found = head if rules.fit(head, contra, market) else None
            found = found or _behind(rules, market, queue, contra)
            if found is not None:
                best = _better(rules, market, found, best, contra)
            elif side.deep and not lane.may_suit(*_sizes(rules, market, contra)):
                break
    return best


def best_mover(rules: Rules, market: Market, side: Lanes, contras: Lanes) -> Order | None:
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
            if best is not None and rules.level(head, market) > rules.level(best, market):
                break
            others = list(reachable(rules, market, contras, head))
            if not others:
                break
            if found := _mover_in(rules, market, queue, others, contras):
                best = _better(rules, market, found, best, None)
    return best


def _suited(
    rules: Rules, market: Market, side: Lanes, contras: Lanes, reach: int
) -> Iterator[Lane]:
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


def _better(
    rules: Rules, market: Market, one: Order, best: Order | None, contra: Order | None
) -> Order:
    if best is None:
        return one
    return min(best, one, key=lambda order: rules.priority(order, contra, market))


def _behind(rules: Rules, market: Market, queue: Queue, contra: Order) -> Order | None:
    """The first order of a queue that can trade with `contra`, when its head cannot."""
    if not queue.may_suit(*_sizes(rules, market, contra)):
        return None
    for order in queue:
        if rules.fit(order, contra, market):
            return order
    queue.recount()
    return None


def _mover_in(
    rules: Rules, market: Market, queue: Queue, others: list[Queue], contras: Lanes
) -> Order | None:
    if not any(other.may_suit(queue.largest, queue.least) for other in others):
        return None
    for order in queue:
        if best_for(rules, market, contras, order):
            return order
    for each in (queue, *others):
        each.recount()
    return None
