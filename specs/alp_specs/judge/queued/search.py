"""Looking through the index for an order that was skipped, or a cross that was not made."""

from collections.abc import Callable, Iterable, Iterator
from operator import attrgetter

from alp_specs.judge.book.by_client import ClientLanes
from alp_specs.judge.book.day import Stock
from alp_specs.judge.book.lanes import FEW, Lane, Side
from alp_specs.judge.book.orders import Order, as_pair
from alp_specs.judge.facts import Facts
from alp_specs.judge.queued.pairs import SIZE_OBSTACLES, Pairing
from alp_specs.judge.queued.ranking import Ranking
from alp_specs.rules.counterparties import blocked, tiers_apart
from alp_specs.rules.priority import AHEAD, BEHIND
from alp_specs.rules.quote import UNBOUNDED


def side_of(order: Order) -> Side:
    return order.stock.sides[order.book][order.buy]


def side_against(order: Order, book: str | None = None) -> Side:
    return order.stock.sides[book or order.book][not order.buy]


def lanes_against(pairing: Pairing, order: Order, book: str | None = None) -> Iterator[Lane]:
    """The lanes of the other side that overlap the order on price."""
    pegs = order.stock.market.pegs[not order.buy]
    return side_against(order, book).lanes(pegs, -pairing.reach(order))


def lanes_for(
    pairing: Pairing,
    order: Order,
    book: str | None = None,
    lowest: int = -UNBOUNDED,
    wanted: Callable[[Order], bool] | None = None,
) -> Iterable[Lane]:
    """`lanes_against` with limits up to `lowest`. Of many, those that cannot trade may be left out.

    `wanted` picks the clients to look at, in place of all who are not blocked.
    """
    stock, other = order.stock, not order.buy
    side, pegs = stock.sides[book or order.book][other], stock.market.pegs[other]
    reach = -pairing.reach(order)
    lowest = reach if reach > lowest else lowest
    if (lanes := side.few(pegs, reach, lowest)) is not None:
        return lanes
    size, least = order.open, order.min_qty if order.min_qty <= order.open else 0
    return (
        lane
        for group in side.by_client(pegs, reach)
        if group.least <= size and group.largest >= least
        if (wanted(group.head) if wanted else not blocked(pairing.guideline, group.head, order))
        for lane in group.suiting(lowest, size, least)
    )


def contras(
    pairing: Pairing, order: Order, lanes: Iterable[Lane], *, despite: str | None = None
) -> Iterator[Order]:
    """The orders in these lanes that must cross with `order`, or would but for `despite`."""
    for lane in lanes:
        if _too_small(lane, order):
            continue
        for other in lane.orders:
            topic = pairing.obstacle(*as_pair(order, other))
            if topic == despite:
                yield other
            elif topic not in SIZE_OBSTACLES:
                break
        else:
            lane.recount()


def first_contra(pairing: Pairing, order: Order, book: str | None = None) -> Order | None:
    return next(contras(pairing, order, lanes_for(pairing, order, book)), None)


def crossable(
    pairing: Pairing,
    stock: Stock,
    book: str,
    *,
    buy: bool = True,
    against: str | None = None,
    among: Callable[[Lane], Iterable[Order]] = attrgetter("orders"),
) -> Iterator[tuple[Order, Order]]:
    """Each order of one side that must cross, with a contra, which may be of another book.

    `among` gives those of a lane's orders that are of interest.
    """
    side, other_side = stock.sides[book][buy], stock.sides[against or book][not buy]
    pegs, other_pegs = stock.market.pegs[buy], stock.market.pegs[not buy]
    ours, theirs = side.keenest(pegs), other_side.keenest(other_pegs)
    if ours + theirs < 0:
        return
    lanes, others = side.few(pegs, -theirs, -theirs), other_side.few(other_pegs, -ours, -ours)
    groups: Iterable[tuple[list[Lane], list[Lane]]]
    if lanes is None or others is None or len(lanes) * len(others) > 2 * FEW:
        by_client = side.by_client(pegs, -theirs), other_side.by_client(other_pegs, -ours)
        groups = _lanes_that_may_meet(pairing, *by_client, ours, theirs)
    else:
        groups = [(lanes, others)]
    for lanes, others in groups:
        for lane in lanes:
            yield from _crossable_in(pairing, lane, among(lane), others)


def _crossable_in(
    pairing: Pairing, lane: Lane, orders: Iterable[Order], others: list[Lane]
) -> Iterator[tuple[Order, Order]]:
    near = None
    for order in orders:
        near = near or [other for other in others if _may_meet(pairing, lane, other)]
        if not near:
            return
        if contra := next(contras(pairing, order, near), None):
            yield order, contra
    if orders is lane.orders:
        lane.recount()


def _lanes_that_may_meet(
    pairing: Pairing, groups: list[ClientLanes], others: list[ClientLanes], ours: int, theirs: int
) -> Iterator[tuple[list[Lane], list[Lane]]]:
    """For each group, its lanes and their contras. `ours` and `theirs` are each side's reach."""
    guideline = pairing.guideline
    largest = max((other.largest for other in others), default=0)
    heads = (other.head for other in others)
    kinds = {(head.client.tier, head.client.avoid_tiers, head.principal): head for head in heads}
    for group in groups:
        if group.least > largest or all(
            tiers_apart(guideline, group.head, k) for k in kinds.values()
        ):
            continue
        near = [
            lane
            for other in others
            if other.least <= group.largest and other.largest >= group.least
            if not blocked(guideline, group.head, other.head)
            for lane in other.suiting(-ours, group.largest, group.least)
        ]
        if near:
            size, least = max(lane.largest for lane in near), min(lane.least for lane in near)
            yield list(group.suiting(-theirs, size, least)), near


def skipped(
    ranking: Ranking,
    order: Order,
    contra: Order,
    price: int | None,
    *,
    own_first: bool = False,
    gone: Callable[[Facts, Order], bool] | None = None,
) -> tuple[Order, str] | None:
    """An order that had to be served before `order` by this contra, and by which topic."""
    pairing, facts = ranking.pairing, ranking.facts
    # With nothing but size and time to tell them apart, a lane's head settles it at a glance.
    plain = not (
        own_first or order.routed or order.principal or order.entry_cap or "tier" in ranking.tests
    )
    last, ladder = ranking.worst_place(order), order.lane and order.lane.ladder
    for lane in lanes_for(pairing, contra, order.book, ranking.lowest_rival(order, price)):
        head = lane.orders[0]
        if (
            plain
            and head.place >= last
            and lane.level == order.bound
            and lane.ladder is ladder
            and head.stated_peg == order.stated_peg
        ):
            continue
        if (head is order and len(lane.orders) == 1) or (
            (head.min_qty or contra.min_qty) and _too_small(lane, contra)
        ):
            continue
        lead, topic = ranking.compare_lanes(head, order, contra, price, own_first=own_first)
        if lead == BEHIND:
            continue
        for rival in lane.orders if lead == AHEAD else ranking.contenders(lane, order):
            # In a recording the trade may have been made before a rival that is logged ahead of it.
            if rival is order or facts.evidence.in_flight(rival.changed, facts.day.now):
                continue
            why = (
                topic
                if lead == AHEAD
                else ranking.breaks_tie(rival, order, contra, own_first=own_first)
            )
            if why is None:
                continue
            obstacle = pairing.obstacle(*as_pair(rival, contra))
            if obstacle is None and not (gone and gone(facts, rival)):
                return rival, why
            if obstacle and obstacle not in SIZE_OBSTACLES:
                break
    return None


def _too_small(lane: Lane, order: Order) -> bool:
    """Whether a minimum keeps the whole lane from the order, under any reading."""
    return lane.largest < order.min_qty <= order.open or order.open < lane.least


def _may_meet(pairing: Pairing, lane: Lane, other: Lane) -> bool:
    if other.largest < lane.least or lane.largest < other.least:
        return False
    topic = pairing.obstacle(*as_pair(lane.orders[0], other.orders[0]))
    return topic is None or topic in SIZE_OBSTACLES
