"""One side of a book, indexed so that no search need look at every order.

A *lane* holds orders that meet the same contras and follow the quote in the same way. Within it,
a *queue* holds those with one limit, in rank order. Nothing here depends on the quote, so a new
quote moves nothing, and the head of a queue answers for all of it on price and counterparty.
"""

from bisect import bisect_left, insort
from collections.abc import Hashable, Iterator

from alp_reference.books.side import Side
from alp_reference.matching.ranking import Key
from alp_reference.matching.records import Order
from alp_reference.matching.rules import Rules

Entry = tuple[Key, str, Order, int, int]
"""Rank, id, the order, and the size and minimum that it had when it was filed."""

DEEP = 24
"""With more orders than this, it pays to rule out whole lanes by their sizes."""


def band(size: int, minimum: int) -> int:
    """Minimums within a factor of two share a lane. Any constant would do as well."""
    return minimum.bit_length() if size > 0 else 0


class Queue:
    """`largest` and `least` may be out of date, but only so as to promise too much."""

    __slots__ = ("entries", "lane", "largest", "least", "total")

    def __init__(self, lane: "Lane", least: int) -> None:
        self.lane = lane
        self.entries: list[Entry] = []
        self.largest = 0
        self.least = least
        self.total = 0

    def __iter__(self) -> Iterator[Order]:
        return (entry[2] for entry in self.entries)

    @property
    def head(self) -> Order:
        return self.entries[0][2]

    def may_suit(self, size: int, minimum: int) -> bool:
        """False if no order here could trade with one of this size and minimum."""
        return self.largest >= minimum and self.least <= size

    def recount(self) -> None:
        self.largest = max(entry[3] for entry in self.entries)
        self.least = min(entry[4] for entry in self.entries)
        self.lane.counted = None


class Lane:
    """Queues from the most aggressive limit to the least."""

    __slots__ = ("counted", "limits", "queues")

    def __init__(self) -> None:
        self.limits: list[int] = []
        self.queues: list[Queue] = []
        self.counted: tuple[int, int] | None = None

    @property
    def head(self) -> Order:
        return self.queues[0].entries[0][2]

    def sizes(self) -> tuple[int, int]:
        """The largest size and the least minimum in any of its queues."""
        if self.counted is None:
            self.counted = (
                max(queue.largest for queue in self.queues),
                min(queue.least for queue in self.queues),
            )
        return self.counted

    def may_suit(self, size: int, minimum: int) -> bool:
        largest, least = self.sizes()
        return largest >= minimum and least <= size


class Lanes(Side):
    def __init__(self, rules: Rules, lot: int) -> None:
        super().__init__(rules, lot)
        self.rules = rules
        self.lot = lot
        self.lanes: dict[Hashable, Lane] = {}
        self._places: dict[str, tuple[Hashable, int, Queue, Entry]] = {}

    @property
    def deep(self) -> bool:
        return len(self._places) > DEEP

    def add(self, order: Order) -> None:
        self.orders[order.id] = order
        size, minimum = self.rules.size(order, self.lot), self.rules.minimum(order, self.lot)
        if size < minimum:
            size = 0
        key = (
            order.group, order.peg, order.offset, order.limit is None, order.capacity,
            order.flagged, order.routed, order.per_contra, band(size, minimum),
        )  # fmt: skip
        lane = self.lanes.get(key)
        if lane is None:
            lane = self.lanes[key] = Lane()
        limit = -(order.limit or 0) if order.buy else order.limit or 0
        place = bisect_left(lane.limits, limit)
        if place == len(lane.limits) or lane.limits[place] != limit:
            lane.limits.insert(place, limit)
            lane.queues.insert(place, Queue(lane, minimum))
        queue, lane.counted = lane.queues[place], None
        entry = (self.rules.rank(order), order.id, order, size, minimum)
        insort(queue.entries, entry)
        queue.total += size
        if size > queue.largest:
            queue.largest = size
        if minimum < queue.least:
            queue.least = minimum
        self._places[order.id] = (key, limit, queue, entry)

    def discard(self, order: Order) -> bool:
        found = self._places.pop(order.id, None)
        if found is None:
            return False
        del self.orders[order.id]
        key, limit, queue, entry = found
        del queue.entries[bisect_left(queue.entries, entry)]
        queue.total -= entry[3]
        if not queue.entries:
            lane = queue.lane
            lane.counted = None
            place = bisect_left(lane.limits, limit)
            del lane.limits[place], lane.queues[place]
            if not lane.queues:
                del self.lanes[key]
        return True
