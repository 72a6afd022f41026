"""An index of one side of a book, so that no check has to look at every order.

Orders are filed by peg, then by limit, then in *lanes* of orders that differ only in size and
time. A quote moves nothing in it, and a lane that is out of reach or blocked is passed over whole.
"""

from bisect import bisect_left, insort
from collections.abc import Hashable, Iterator

from msgspec import Struct

from alp_reference.messages import Peg
from alp_specs.judge.book.by_client import ByClient, ClientLanes
from alp_specs.judge.book.orders import Order, Place
from alp_specs.rules.quote import UNBOUNDED

FEW = 24
"""Up to this many lanes are looked at one by one."""


class Lane(Struct, eq=False):
    """Like orders, sorted by the best place in the queue that any reading could give them."""

    ladder: "_Ladder"
    level: int
    key: Hashable
    places: list[Place]
    orders: list[Order]
    largest: int  # no order here has more open; some may have less
    least: int  # their minimum, unless they have less than that open
    group: ClientLanes | None = None

    def recount(self) -> None:
        self.largest = max(order.open for order in self.orders)


class _Ladder(Struct, eq=False):
    """The orders of one peg and offset, by limit."""

    side: "Side"
    peg: Peg | None
    offset: int | None
    bounds: list[int] = []
    levels: dict[int, dict[Hashable, Lane]] = {}


class Side:
    def __init__(self) -> None:
        self.ladders: dict[tuple[Peg | None, int | None], _Ladder] = {}
        self._by_client: ByClient | None = None

    def add(self, order: Order, place: Place) -> None:
        ladder = self.ladders.get((order.peg, order.offset))
        if ladder is None:
            ladder = self.ladders[order.peg, order.offset] = _Ladder(self, order.peg, order.offset)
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
            order.new.side,
            order.new.meets_conditional,
            order.new.min_qty_per_contra,
        )
        lane = level.get(key)
        if lane is None:
            least = order.min_qty if order.min_qty <= order.open else 0
            lane = level[key] = Lane(ladder, order.bound, key, [place], [order], order.open, least)
            if self._by_client is not None:
                self._by_client.add(lane)
        else:
            position = bisect_left(lane.places, place)
            lane.places.insert(position, place)
            lane.orders.insert(position, order)
            if order.open > lane.largest:
                lane.largest = order.open
            if lane.group is not None and order.open > lane.group.largest:
                lane.group.largest = order.open
        order.lane, order.place = lane, place

    def remove(self, order: Order) -> None:
        lane = order.lane
        assert lane is not None
        order.lane = None
        if len(lane.orders) > 1:
            position = bisect_left(lane.places, order.place)
            del lane.places[position], lane.orders[position]
            return
        if self._by_client is not None:
            self._by_client.remove(lane)
        lane.places, lane.orders = [], []
        ladder = lane.ladder
        level = ladder.levels[lane.level]
        del level[lane.key]
        if not level:
            del ladder.levels[lane.level], ladder.bounds[bisect_left(ladder.bounds, lane.level)]
            if not ladder.bounds:
                del self.ladders[ladder.peg, ladder.offset]

    def clear(self) -> None:
        for ladder in self.ladders.values():
            for level in ladder.levels.values():
                for lane in level.values():
                    lane.orders, lane.group = [], None
            ladder.levels.clear()
        self.ladders.clear()
        self._by_client = None

    def keenest(self, pegs: dict[Peg | None, int]) -> int:
        """No order here reaches further than this under the quote."""
        best = -UNBOUNDED
        for ladder in self.ladders.values():
            peg, bound = pegs[ladder.peg] + (ladder.offset or 0), ladder.bounds[-1]
            if peg > best and bound > best:
                best = peg if peg < bound else bound
        return best

    def lanes(
        self, pegs: dict[Peg | None, int], reach: int = -UNBOUNDED, lowest: int = -UNBOUNDED
    ) -> Iterator[Lane]:
        """The lanes whose peg and limit come up to `reach`, and whose limit up to `lowest` too."""
        for ladder in self.ladders.values():
            if pegs[ladder.peg] + (ladder.offset or 0) >= reach:
                for level in reversed(ladder.bounds):
                    if level < reach or level < lowest:
                        break
                    yield from ladder.levels[level].values()

    def at_limit(self, bound: int) -> Iterator[Lane]:
        for ladder in self.ladders.values():
            yield from ladder.levels.get(bound, {}).values()

    def few(self, pegs: dict[Peg | None, int], reach: int, lowest: int) -> list[Lane] | None:
        """The lanes whose peg comes up to `reach` and whose limit up to `lowest`, unless many."""
        found: list[Lane] = []
        for ladder in self.ladders.values():
            if pegs[ladder.peg] + (ladder.offset or 0) >= reach:
                for level in reversed(ladder.bounds):
                    if level < lowest:
                        break
                    if len(found) + len(lanes := ladder.levels[level]) > FEW:
                        return None
                    found += lanes.values()
        return found

    def by_client(self, pegs: dict[Peg | None, int], reach: int) -> list[ClientLanes]:
        if self._by_client is None:
            self._by_client = ByClient()
            for ladder in self.ladders.values():
                for level in ladder.levels.values():
                    for lane in level.values():
                        self._by_client.add(lane)
        return self._by_client.within(pegs, reach)
