"""Running totals of the resting orders, so that a book which cannot cross is seen to at once.

Orders are filed by side, client and peg, and then by limit. An event costs a look at each client's
totals and touches no order, however many are out of reach, blocked or held back by minimums.
"""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from alp_reference.messages import Peg
from alp_specs.judge.market import UNBOUNDED, Market
from alp_specs.judge.orders import CONTINUOUS, Order
from alp_specs.judge.prorata.entries import least_lots


class Totals(NamedTuple):
    """Some orders of one client and side, in lots."""

    sample: Order
    lots: int
    largest: int
    # The least that lets one of them trade: from all contras together, and from a single one.
    need: int
    single_need: int


class _Level:
    def __init__(self) -> None:
        self.orders: dict[Order, tuple[int, int, int]] = {}
        self.lots = 0
        self.sorted: tuple[list[int], list[int], list[int]] = ([], [], [])


class Ladder:
    """One client's orders with one side and peg."""

    def __init__(self) -> None:
        self.bounds: list[int] = []
        self.levels: dict[int, _Level] = {}
        self.version = 0
        self._totals: dict[int, Totals] = {}

    def add(self, order: Order) -> None:
        if order.bound not in self.levels:
            self.levels[order.bound] = _Level()
            insort(self.bounds, order.bound)
        level = self.levels[order.bound]
        level.orders[order] = figures = totals_of(order, order.open // order.stock.lot)[2:]
        level.lots += figures[0]
        for values, figure in zip(level.sorted, figures, strict=True):
            insort(values, figure)
        self._changed()

    def remove(self, order: Order, bound: int) -> None:
        level = self.levels[bound]
        figures = level.orders.pop(order)
        level.lots -= figures[0]
        for values, figure in zip(level.sorted, figures, strict=True):
            del values[bisect_left(values, figure + 1) - 1]
        if not level.orders:
            del self.levels[bound], self.bounds[bisect_left(self.bounds, bound)]
        self._changed()

    def keenest(self) -> Order:
        return next(reversed(self.levels[self.bounds[-1]].orders))

    def totals(self, reach: int) -> Totals:
        """Of the orders whose limits come up to `reach`. There must be one."""
        first = bisect_left(self.bounds, reach)
        if first not in self._totals:
            levels = [self.levels[bound] for bound in self.bounds[first:]]
            self._totals[first] = Totals(
                self.keenest(),
                sum(level.lots for level in levels),
                max(level.sorted[0][-1] for level in levels),
                min(level.sorted[1][0] for level in levels),
                min(level.sorted[2][0] for level in levels),
            )
        return self._totals[first]

    def orders(self, reach: int, lots: int = 0) -> Iterator[Order]:
        """Those orders, passing over each limit at which none has that many lots."""
        for bound in self.bounds[bisect_left(self.bounds, reach) :]:
            if self.levels[bound].sorted[0][-1] >= lots:
                yield from self.levels[bound].orders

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
        sides = (ladders for (side, _), ladders in self._ladders.items() if side == buy)
        return [each.keenest() for ladders in sides for each in ladders.values() if each.bounds]

    def catch_up(self) -> None:
        for order in self.changed:
            if filed := self._filed.pop(order, None):
                filed[0].remove(order, filed[1])
            if order.book == CONTINUOUS and order.open >= order.stock.lot and not order.doomed:
                ladders = self._ladders[order.buy, order.peg]
                ladder = ladders.get(order.client.id) or ladders.setdefault(
                    order.client.id, Ladder()
                )
                ladder.add(order)
                self._filed[order] = ladder, order.bound
        self.changed.clear()


def totals_of(order: Order, lots: int) -> Totals:
    need = max(1, least_lots(order, lots))
    needs = (UNBOUNDED, need) if order.new.min_qty_per_contra else (need, UNBOUNDED)
    return Totals(order, lots, lots, *needs)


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
