"""A second index of one side's lanes, for books that are deep in orders which cannot trade.

A *shelf* holds one client's lanes with one peg and like minimums, so a search passes over all of
them at once if the client is blocked or no size suits. It is built when a search first needs it.
"""

from bisect import bisect_left, insort
from collections.abc import Hashable, Iterator
from operator import attrgetter
from typing import TYPE_CHECKING

from msgspec import Struct

from alp_reference.messages import Peg
from alp_specs.judge.orders import Order

if TYPE_CHECKING:
    from alp_specs.judge.lanes import Lane

_LEVEL = attrgetter("level")


class Shelf(Struct, eq=False):
    """`least` and `largest` may be out of date, but only so as to promise too much."""

    key: Hashable
    lanes: "list[Lane]"  # by limit, the keenest last
    least: int
    largest: int

    @property
    def head(self) -> Order:
        return self.lanes[-1].orders[0]

    def suiting(self, lowest: int, size: int, minimum: int) -> "Iterator[Lane]":
        """The lanes whose limit comes up to `lowest`, and that may suit this size and minimum."""
        found = False
        for lane in reversed(self.lanes):
            if lane.level < lowest:
                break
            if lane.least <= size and lane.largest >= minimum:
                found = True
                yield lane
        if not found:
            self.recount()

    def recount(self) -> None:
        self.least = min(lane.least for lane in self.lanes)
        self.largest = max(lane.largest for lane in self.lanes)


class Shelves:
    def __init__(self) -> None:
        self._shelves: dict[Hashable, Shelf] = {}

    def add(self, lane: "Lane") -> None:
        head = lane.orders[0]
        key = (head.client.id, head.principal, head.peg, head.offset, lane.least.bit_length())
        shelf = self._shelves.get(key)
        if shelf is None:
            shelf = self._shelves[key] = Shelf(key, [], lane.least, lane.largest)
        insort(shelf.lanes, lane, key=_LEVEL)
        shelf.least, shelf.largest = min(shelf.least, lane.least), max(shelf.largest, lane.largest)
        lane.shelf = shelf

    def remove(self, lane: "Lane") -> None:
        shelf = lane.shelf
        assert shelf is not None
        del shelf.lanes[shelf.lanes.index(lane, bisect_left(shelf.lanes, lane.level, key=_LEVEL))]
        if not shelf.lanes:
            del self._shelves[shelf.key]

    def within(self, pegs: dict[Peg | None, int], reach: int) -> list[Shelf]:
        """The shelves with a lane whose peg and limit come up to `reach`."""
        return [
            shelf
            for shelf in self._shelves.values()
            if (lane := shelf.lanes[-1]).level >= reach
            and pegs[lane.ladder.peg] + (lane.ladder.offset or 0) >= reach
        ]
