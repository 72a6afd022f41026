"""Looking through the index for an order that was skipped, or a cross that was not made."""

from collections.abc import Callable, Iterable, Iterator

from alp_specs.judge.case import Case
from alp_specs.judge.lanes import Lane, Side
from alp_specs.judge.ledger import Stock
from alp_specs.judge.orders import Order, as_pair
from alp_specs.judge.pairs import SIZE_OBSTACLES, Pairing
from alp_specs.judge.ranking import AHEAD, BEHIND, Ranking
from alp_specs.judge.standing import worst_place


def side_of(order: Order) -> Side:
    return order.stock.sides[order.book][order.buy]


def side_against(order: Order, book: str | None = None) -> Side:
    return order.stock.sides[book or order.book][not order.buy]


def lanes_against(pairing: Pairing, order: Order, book: str | None = None) -> Iterator[Lane]:
    """The lanes of the other side that overlap the order on price."""
    pegs = order.stock.market.pegs[not order.buy]
    return side_against(order, book).lanes(pegs, -pairing.reach(order))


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
            lane.largest = max(other.open for other in lane.orders)


def first_contra(pairing: Pairing, order: Order, book: str | None = None) -> Order | None:
    return next(contras(pairing, order, lanes_against(pairing, order, book)), None)


def crossable(
    pairing: Pairing, stock: Stock, book: str, *, buy: bool = True
) -> Iterator[tuple[Order, Order]]:
    """Each order of one side that must cross, with a contra."""
    sides, pegs = stock.sides[book], stock.market.pegs
    theirs = sides[not buy].keenest(pegs[not buy])
    ours = sides[buy].keenest(pegs[buy])
    if ours + theirs < 0:
        return
    others = list(sides[not buy].lanes(pegs[not buy], -ours))
    largest = max((lane.largest for lane in others), default=0)
    for lane in sides[buy].lanes(pegs[buy], -theirs):
        head = lane.orders[0]
        if largest < head.min_qty and not head.under_minimum:
            continue
        near = [other for other in others if _may_meet(pairing, lane, other)]
        for order in lane.orders if near else ():
            if contra := next(contras(pairing, order, near), None):
                yield order, contra


def skipped(
    ranking: Ranking,
    order: Order,
    contra: Order,
    price: int | None,
    *,
    own_first: bool = False,
    gone: Callable[[Case, Order], bool] | None = None,
) -> tuple[Order, str] | None:
    """An order that had to be served before `order` by this contra, and by which topic."""
    pairing, case = ranking.pairing, ranking.case
    pegs = order.stock.market.pegs[order.buy]
    # With nothing but size and time to tell them apart, a lane's head settles it at a glance.
    plain = not (own_first or order.routed or order.principal or order.entry_cap)
    last, ladder = worst_place(case, order), order.lane and order.lane.ladder
    for lane in side_of(order).lanes(
        pegs, -pairing.reach(contra), ranking.lowest_rival(order, price)
    ):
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
            if rival is order or (case.latency and rival.changed + case.latency >= case.now):
                continue
            why = topic if lead == AHEAD else ranking.breaks_tie(rival, order, contra)
            if why is None:
                continue
            obstacle = pairing.obstacle(*as_pair(rival, contra))
            if obstacle is None and not (gone and gone(case, rival)):
                return rival, why
            if obstacle and obstacle not in SIZE_OBSTACLES:
                break
    return None


def _too_small(lane: Lane, order: Order) -> bool:
    """Whether a minimum keeps the whole lane from the order, under any reading."""
    if lane.largest < order.min_qty <= order.open:
        return True
    head = lane.orders[0]
    return order.open < head.min_qty <= head.open


def _may_meet(pairing: Pairing, lane: Lane, other: Lane) -> bool:
    head, other_head = lane.orders[0], other.orders[0]
    if (
        other.largest < head.min_qty <= head.open
        or lane.largest < other_head.min_qty <= other_head.open
    ):
        return False
    topic = pairing.obstacle(*as_pair(head, other_head))
    return topic is None or topic in SIZE_OBSTACLES
