"""A second index of one side's lanes, for books that are deep in orders which cannot trade.

A *group* holds one client's lanes with one peg and like minimums, so a search passes over all of
them at once if the client is blocked or no size suits. It is built when a search first needs it.
"""

from bisect import bisect_left, insort
from collections.abc import Hashable, Iterator
from operator import attrgetter
from typing import TYPE_CHECKING

from msgspec import Struct

from alp_reference.messages import Peg
from alp_specs.judge.book.orders import Order

if TYPE_CHECKING:
    from alp_specs.judge.book.lanes import Lane

_LEVEL = attrgetter("level")


class ClientLanes(Struct, eq=False):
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


class ByClient:
    def __init__(self) -> None:
        self._by_client: dict[Hashable, ClientLanes] = {}

    def add(self, lane: "Lane") -> None:
        head = lane.orders[0]
        key = (head.client.id, head.principal, head.peg, head.offset, lane.least.bit_length())
        group = self._by_client.get(key)
        if group is None:
            group = self._by_client[key] = ClientLanes(key, [], lane.least, lane.largest)
        insort(group.lanes, lane, key=_LEVEL)
        group.least, group.largest = min(group.least, lane.least), max(group.largest, lane.largest)
        lane.group = group

    def remove(self, lane: "Lane") -> None:
        group = lane.group
        assert group is not None
        del group.lanes[group.lanes.index(lane, bisect_left(group.lanes, lane.level, key=_LEVEL))]
        if not group.lanes:
            del self._by_client[group.key]

    def within(self, pegs: dict[Peg | None, int], reach: int) -> list[ClientLanes]:
        """The groups with a lane whose peg and limit come up to `reach`."""
        return [
            group
            for group in self._by_client.values()
            if (lane := group.lanes[-1]).level >= reach
            and pegs[lane.ladder.peg] + (lane.ladder.offset or 0) >= reach
        ]
