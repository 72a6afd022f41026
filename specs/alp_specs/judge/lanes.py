"""An index of one side of a book, so that no check has to look at every order.

Orders are filed by peg, then by limit, then in *lanes* of orders that differ only in size and
time. A quote moves nothing in it, and a lane that is out of reach or blocked is passed over whole.
"""

from bisect import bisect_left, insort
from collections.abc import Hashable, Iterator

from alp_reference.messages import Peg
from alp_specs.judge.market import UNBOUNDED
from alp_specs.judge.orders import Order, Place


class Lane:
    """Like orders, sorted by the best place in the queue that any reading could give them."""

    __slots__ = ("key", "ladder", "largest", "level", "orders", "places")

    def __init__(self, ladder: "_Ladder", level: int, key: Hashable) -> None:
        self.ladder, self.level, self.key = ladder, level, key
        self.places: list[Place] = []
        self.orders: list[Order] = []
        self.largest = 0  # no order here has more open; some may have less


class _Ladder:
    """The orders of one peg and offset, by limit."""

    __slots__ = ("bounds", "levels", "offset", "peg")

    def __init__(self, peg: Peg | None, offset: int | None) -> None:
        self.peg, self.offset = peg, offset
        self.bounds: list[int] = []
        self.levels: dict[int, dict[Hashable, Lane]] = {}


class Side:
    def __init__(self) -> None:
        self.ladders: dict[tuple[Peg | None, int | None], _Ladder] = {}

    def add(self, order: Order, place: Place) -> None:
        ladder = self.ladders.get((order.peg, order.offset))
        if ladder is None:
            ladder = self.ladders[order.peg, order.offset] = _Ladder(order.peg, order.offset)
        level = ladder.levels.get(order.bound)
        if level is None:
            level = ladder.levels[order.bound] = {}
            insort(ladder.bounds, order.bound)
        key = (
            order.client.id,
            order.principal,
            order.min_qty,
            order.open < order.min_qty,
            order.entry_cap,
            order.routed,
            order.stated_peg,
            order.new.meets_conditional,
            order.new.min_qty_per_contra,
        )
        lane = level.get(key)
        if lane is None:
            lane = level[key] = Lane(ladder, order.bound, key)
        position = bisect_left(lane.places, place)
        lane.places.insert(position, place)
        lane.orders.insert(position, order)
        if order.open > lane.largest:
            lane.largest = order.open
        order.lane, order.place = lane, place

    def remove(self, order: Order) -> None:
        lane = order.lane
        assert lane is not None
        order.lane = None
        position = bisect_left(lane.places, order.place)
        del lane.places[position], lane.orders[position]
        if lane.orders:
            return
        ladder = lane.ladder
        level = ladder.levels[lane.level]
        del level[lane.key]
        if not level:
            del ladder.levels[lane.level], ladder.bounds[bisect_left(ladder.bounds, lane.level)]
            if not ladder.bounds:
                del self.ladders[ladder.peg, ladder.offset]

    def keenest(self, pegs: dict[Peg | None, int]) -> int:
        """No order here reaches further than this under the quote."""
        best = -UNBOUNDED
        for ladder in self.ladders.values():
            reach = min(pegs[ladder.peg] + (ladder.offset or 0), ladder.bounds[-1])
            if reach > best:
                best = reach
        return best

    def lanes(
        self, pegs: dict[Peg | None, int], reach: int = -UNBOUNDED, bound: int = -UNBOUNDED
    ) -> Iterator[Lane]:
        """The lanes whose peg and limit come up to `reach`, and whose limit up to `bound`."""
        lowest = max(reach, bound)
        for ladder in self.ladders.values():
            if pegs[ladder.peg] + (ladder.offset or 0) >= reach:
                for level in reversed(ladder.bounds):
                    if level < lowest:
                        break
                    yield from ladder.levels[level].values()
