"""Running totals of the resting orders, so that a book which cannot cross is seen to at once.

Orders are filed by side, client and peg, and then by limit. An event costs a look at each client's
totals and touches no order, however many are out of reach, blocked or held back by minimums.
"""

from bisect import bisect_left, bisect_right, insort
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

from msgspec import Struct

from alp_reference.messages import Peg
from alp_specs.judge.book.orders import CONTINUOUS, Order
from alp_specs.rules.minimums import least_lots
from alp_specs.rules.quote import UNBOUNDED, Market


class Totals(Struct, frozen=True):
    """Some orders of one client and side, in lots."""

    sample: Order
    lots: int
    largest: int
    # The least that lets one of them trade: from all contras together, and from a single one.
    need: int
    single_need: int


class _Level(Struct):
    """The orders at one limit, and each of their figures in a sorted list."""

    orders: dict[Order, Totals] = {}
    lots: int = 0
    sizes: list[int] = []
    needs: list[int] = []
    single_needs: list[int] = []


class Ladder:
    """One client's orders with one side and peg."""

    def __init__(self) -> None:
        self.bounds: list[int] = []
        self.levels: dict[int, _Level] = {}
        self.version = 0
        self._totals: dict[int, Totals] = {}

    def add(self, order: Order) -> None:
        level = self.levels.get(order.bound)
        if level is None:
            level = self.levels[order.bound] = _Level()
            insort(self.bounds, order.bound)
        level.orders[order] = own = totals_of(order, order.open // order.lot)
        level.lots += own.lots
        insort(level.sizes, own.lots)
        insort(level.needs, own.need)
        insort(level.single_needs, own.single_need)
        self._changed()

    def remove(self, order: Order, bound: int) -> None:
        level = self.levels[bound]
        own = level.orders.pop(order)
        if level.orders:
            level.lots -= own.lots
            del level.sizes[bisect_right(level.sizes, own.lots) - 1]
            del level.needs[bisect_right(level.needs, own.need) - 1]
            del level.single_needs[bisect_right(level.single_needs, own.single_need) - 1]
        else:
            del self.levels[bound], self.bounds[bisect_left(self.bounds, bound)]
        self._changed()

    def keenest(self) -> Order:
        return next(reversed(self.levels[self.bounds[-1]].orders))

    def totals(self, reach: int) -> Totals:
        """Of the orders whose limits come up to `reach`. There must be one."""
        first = bisect_left(self.bounds, reach)
        if first not in self._totals:
            lots, largest, need, single_need = 0, 0, UNBOUNDED, UNBOUNDED
            for bound in self.bounds[first:]:
                level = self.levels[bound]
                lots += level.lots
                largest = max(largest, level.sizes[-1])
                need = min(need, level.needs[0])
                single_need = min(single_need, level.single_needs[0])
            self._totals[first] = Totals(self.keenest(), lots, largest, need, single_need)
        return self._totals[first]

    def orders(self, reach: int, lots: int = 0) -> Iterator[Order]:
        """Those orders, passing over each limit at which none has that many lots."""
        for bound in self.bounds[bisect_left(self.bounds, reach) :]:
            if self.levels[bound].sizes[-1] >= lots:
                for order in self.levels[bound].orders:
                    if order.open >= order.lot and not order.doomed:
                        yield order

    def _changed(self) -> None:
        self.version += 1
        self._totals.clear()


class Resting:
    """One stock's continuous book. It catches up with changed orders only when it is read."""

    def __init__(self) -> None:
        self._ladders: dict[tuple[bool, Peg | None], dict[str, Ladder]] = defaultdict(dict)
        self._filed: dict[Order, tuple[Ladder, int]] = {}
        self.changed: dict[Order, None] = {}

    def within(self, buy: bool, price: int, market: Market) -> list[Ladder]:
        """One side's ladders that hold an order which may trade at the price."""
        if self.changed:
            self.catch_up()
        reach = price if buy else -price
        return [
            ladder
            for peg, keenness in market.pegs[buy].items()
            if keenness >= reach
            for ladder in self._ladders[buy, peg].values()
            if ladder.bounds and ladder.bounds[-1] >= reach
        ]

    def samples(self, buy: bool) -> list[Order]:
        """The keenest order of each client and peg."""
        self.catch_up()
        return [
            ladder.keenest()
            for (side, _), ladders in self._ladders.items()
            if side == buy and ladders
            for ladder in ladders.values()
            if ladder.bounds
        ]

    def catch_up(self) -> None:
        for order in self.changed:
            if filed := self._filed.pop(order, None):
                filed[0].remove(order, filed[1])
            if rests(order):
                ladders = self._ladders[order.buy, order.peg]
                ladder = ladders.get(order.client.id) or ladders.setdefault(
                    order.client.id, Ladder()
                )
                ladder.add(order)
                self._filed[order] = ladder, order.bound
        self.changed.clear()


def rests(order: Order) -> bool:
    free = not (order.doomed or order.barred)
    return free and order.book == CONTINUOUS and order.open >= order.lot


def totals_of(order: Order, lots: int) -> Totals:
    need = least_lots(order.min_qty, order.lot, lots) or 1
    if order.new.min_qty_per_contra:
        return Totals(order, lots, lots, UNBOUNDED, need)
    return Totals(order, lots, lots, need, UNBOUNDED)


def satisfiable(
    own: Totals, contras: Iterable[Totals], meet: Callable[[Order, Order], bool]
) -> bool:
    """Whether the contras hold enough for at least one of these orders."""
    lots = 0
    for contra in contras:
        too_small = contra.need == UNBOUNDED and contra.single_need > own.largest
        if not too_small and meet(own.sample, contra.sample):
            lots += contra.lots
            if lots >= own.need or contra.largest >= own.single_need:
                return True
    return False
