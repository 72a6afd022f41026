"""A book's events on one clock, and in an order that each file's own order allows."""

from collections.abc import Hashable, Iterable, Iterator
from heapq import heappop, heappush
from itertools import groupby, pairwise
from typing import TypeVar

from msgspec.structs import replace

from alp_reference.messages import Quote, Status
from alp_reference.times import iso
from alpcheck.audit.events import Event, position
from alpcheck.audit.rebuild.fills import LoggedTrade
from alpcheck.audit.timing.clocks import Clocks

_Item = TypeVar("_Item", Event, Event | LoggedTrade)

_BURST = 2000


def on_one_clock(events: Iterable[Event], clocks: Clocks) -> Iterable[Event]:
    shifts = {(file, True): -clock.ahead for file, clock in clocks.market.items()}
    for file, clock in clocks.orders.items():
        shifts[file, False] = clocks.held_back.get(file, 0) - clock.ahead
    if files := {file for file, clock in clocks.orders.items() if not clock.numbered}:
        events = (replace(event, number=0) if event.file in files else event for event in events)
    return _shifted(events, shifts) if any(shifts.values()) else events


def _shifted(events: Iterable[Event], shifts: dict[tuple[int, bool], int]) -> Iterator[Event]:
    least = min(0, *shifts.values())
    waiting: list[tuple[tuple[int, ...], int, Event]] = []
    for number, event in enumerate(events):
        while waiting and waiting[0][0][0] < event.time + least:
            yield heappop(waiting)[2]
        shift = shifts.get((event.file, type(event.message) in (Quote, Status)), 0)
        moved = restamped(event, event.time + shift) if shift else event
        heappush(waiting, (position(moved), number, moved))
    while waiting:
        yield heappop(waiting)[2]


def restamped(event: Event, time: int) -> Event:
    moved = replace(event, time=time, shift=event.shift + time - event.time)
    if event.message is not None and hasattr(event.message, "time"):
        moved.message = replace(event.message, time=iso(time))
    if event.terms is not None:
        moved.terms = replace(event.terms, time=iso(time))
    return moved


def in_file_order(items: Iterable[_Item], reach: int) -> Iterator[_Item]:
    """Of order events within `reach` of each other, none goes before its session's earlier ones.

    With a log for each client, that puts a trade after what either side was told before it.
    """
    burst: list[_Item] = []
    until = 0
    for item in items:
        event = _event(item)
        if burst and (event.time > until or len(burst) >= _BURST):
            yield from _ordered(burst) if len(burst) > 1 else burst
            burst = []
        if event.session or event.number:
            until = event.time + reach
        elif not burst:
            yield item
            continue
        burst.append(item)
    yield from _ordered(burst)


def _ordered(burst: list[_Item]) -> list[_Item]:
    before = _predecessors(burst)
    if all(earlier < at for at, each in enumerate(before) for earlier in each):
        return burst
    return list(_never_earlier(burst[at] for at in _after_their_predecessors(before)))


def _after_their_predecessors(before: list[list[int]]) -> Iterator[int]:
    seen: set[int] = set()
    stack = [(at, False) for at in reversed(range(len(before)))]
    while stack:
        at, ready = stack.pop()
        if ready:
            yield at
        elif at not in seen:
            seen.add(at)
            stack += [(at, True), *((earlier, False) for earlier in sorted(before[at])[::-1])]


def _predecessors(burst: list[_Item]) -> list[list[int]]:
    streams: dict[Hashable, list[tuple[int, int, str]]] = {}
    for at, item in enumerate(burst):
        legs = (item.buy, item.sell) if isinstance(item, LoggedTrade) else (item,)
        for event in legs:
            if event is not None and not event.derived and (event.session or event.number):
                place = event.sequence if event.session else event.number
                streams.setdefault((event.file, event.session), []).append((place, at, event.owner))
    before: list[list[int]] = [[] for _ in burst]
    for stream in streams.values():
        for earlier, later in pairwise(_in_turn(sorted(stream))):
            before[later].append(earlier)
    return before


def _in_turn(stream: list[tuple[int, int, str]]) -> list[int]:
    """Each item once. A trade has a line for each side, and follows all that either was told."""
    items = [at for at, _ in groupby(at for _, at, _ in stream)]
    turns = {at: turn for turn, at in enumerate(dict.fromkeys(items))}
    if len(turns) == len(items):
        return items
    before: list[list[int]] = [[] for _ in turns]
    last: dict[str, int] = {}
    for _, at, owner in stream:
        if last.get(owner, at) != at:
            before[turns[at]].append(turns[last[owner]])
        last[owner] = at
    items = list(turns)
    return [items[turn] for turn in _after_their_predecessors(before)]


def _never_earlier(items: Iterable[_Item]) -> Iterator[_Item]:
    now = 0
    for item in items:
        event = _event(item)
        now = max(now, event.time)
        if event.time == now:
            yield item
        elif isinstance(item, LoggedTrade):
            item.event = restamped(event, now)
            yield item
        else:
            yield restamped(event, now)


def _event(item: Event | LoggedTrade) -> Event:
    return item.event if isinstance(item, LoggedTrade) else item
