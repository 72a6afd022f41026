"""One client's orders that stand next to each other in the queue."""

from collections.abc import Iterator

from alp_specs.judge.book.lanes import Lane
from alp_specs.judge.book.orders import Order, as_pair
from alp_specs.judge.queued.ranking import Ranking
from alp_specs.judge.queued.search import side_of
from alp_specs.rules.minimums import round_part
from alp_specs.rules.priority import earlier, ranking_times
from alp_specs.rules.routing import internal_first, latest_first


def among_neighbours(ranking: Ranking, rival: Order, order: Order, contra: Order) -> str | None:
    """The topic by which `rival` goes first, of two agency orders of one client at one price."""
    guideline = ranking.guideline
    by_time = "time_priority" if earlier(guideline, rival, order) else None
    first, last = (rival, order) if by_time else (order, rival)
    if _parted(ranking, first, last):
        return by_time
    if rival.routed != order.routed:
        as_neighbours = "internal_first" if internal_first(rival.routed, order.routed) else None
    else:
        as_neighbours = _among_routed(ranking, rival, order, contra, by_time)
    if by_time or not as_neighbours:
        return as_neighbours
    # Whether a principal order, or one that cannot cross, breaks a run is not said.
    others = (other for other in _at_price(ranking, order) if other.client.id != order.client.id)
    between = any(
        earlier(guideline, first, other) and earlier(guideline, other, last) for other in others
    )
    return None if between else as_neighbours


def up_to_end_of_run(ranking: Ranking, lane: Lane, order: Order) -> Iterator[Order]:
    """The orders of one of its client's lanes, until another client's order comes between."""
    for rival in lane.orders:
        if not rival.restamped and rival.entered > order.entered and _parted(ranking, order, rival):
            return
        yield rival


def _parted(ranking: Ranking, first: Order, last: Order) -> bool:
    """Whether another client's agency order is queued between the two."""
    guideline, price = ranking.guideline, ranking.price(first)
    latest = ranking_times(guideline, last)[0]
    for lane in side_of(first).lanes(first.stock.market.pegs[first.buy]):
        head = lane.orders[0]
        if head.client.id == first.client.id or head.principal or head.place[1] >= latest:
            continue
        for other in lane.orders if head.bound >= price == ranking.price(head) else ():
            if other.place[1] >= latest:
                break
            if earlier(guideline, first, other) and earlier(guideline, other, last):
                return True
    return False


def _among_routed(
    ranking: Ranking, rival: Order, order: Order, contra: Order, by_time: str | None
) -> str | None:
    guideline = ranking.guideline
    reverse = "routed_reversed" if earlier(guideline, order, rival) else None
    if latest_first(guideline, round_part(contra), round_part(rival) + round_part(order)):
        return reverse
    queue = _at_price(ranking, order)
    own = [other for other in queue if other.client.id == order.client.id and other.routed]
    if round_part(contra) >= sum(other.open for other in own):
        return by_time and "routed_reversed"
    one_run = all(
        other.client.id == order.client.id and _plainly_queued(ranking, other) for other in queue
    )
    # An engine need not count an order that cannot trade with this contra.
    able = (other for other in own if not ranking.pairing.obstacle(*as_pair(other, contra)))
    takers = [other for other in able if not other.min_qty]
    return reverse if one_run and round_part(contra) < sum(round_part(o) for o in takers) else None


def _at_price(ranking: Ranking, order: Order) -> list[Order]:
    price = ranking.price(order)
    side = (other for other in order.stock.orders.values() if other.buy == order.buy)
    return [other for other in side if other.bound >= price and ranking.price(other) == price]


def _plainly_queued(ranking: Ranking, order: Order) -> bool:
    return order.lane is not None and not order.principal
