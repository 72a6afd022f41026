"""The two sides' fills, paired into trades. A trade takes the place of its first fill."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from itertools import islice, takewhile

from msgspec import Struct
from msgspec.structs import replace

from alp_reference.messages import Trade
from alp_reference.times import SECOND
from alpcheck.audit.events import UNKNOWN_BUY, UNKNOWN_SELL, Event, Fill
from alpcheck.audit.rebuild.window import HELD, WINDOW

_LOOK_AHEAD = 40


class LoggedTrade(Struct):
    """A trade, and the records that name each of its orders. A side that is not logged is None."""

    event: Event
    trade: Trade
    buy: Event | None
    sell: Event | None
    guessed: bool = False
    # How the two sides' reports of it differ.
    mismatch: str = ""


class _Waiting(Struct, eq=False):
    event: Event
    fill: Fill
    left: int
    number: int

    @property
    def name(self) -> str:
        """Some pools give both sides one execution id in place of a match id."""
        return self.fill.match or self.event.record


class FillPairing:
    def __init__(self, symbol: str, delay: int) -> None:
        self._symbol = symbol
        self._delay = delay
        self._held: deque[Event | _Waiting] = deque()
        self._by_match: dict[str, list[_Waiting]] = defaultdict(list)
        self._by_terms: dict[tuple[str, int], deque[_Waiting]] = defaultdict(deque)
        self._fills = 0

    def pair(self, events: Iterable[Event]) -> Iterator[Event | LoggedTrade]:
        held = self._held
        for event in events:
            while held and (len(held) > HELD or _time(held[0]) + WINDOW < event.time):
                yield from self._release()
            if type(event.message) is Fill:
                self._hold(event, event.message)
            elif held:
                held.append(event)
            else:
                yield self._whole(event) if type(event.message) is Trade else event
        while held:
            yield from self._release()

    def _hold(self, event: Event, fill: Fill) -> None:
        self._fills += 1
        waiting = _Waiting(event, fill, fill.qty, self._fills)
        self._held.append(waiting)
        self._by_terms[fill.price, fill.qty].append(waiting)
        if waiting.name:
            self._by_match[waiting.name].append(waiting)

    def _whole(self, event: Event) -> Event | LoggedTrade:
        if type(event.message) is not Trade:
            return event
        return LoggedTrade(event, event.message, event, replace(event, owner=event.seller))

    def _release(self) -> Iterator[Event | LoggedTrade]:
        first = self._held.popleft()
        if not isinstance(first, _Waiting):
            yield self._whole(first)
            return
        fill = first.fill
        alike = self._by_terms[fill.price, fill.qty]
        alike.popleft()
        named = self._by_match.get(first.name) or [first]
        named.remove(first)
        if first.left:
            yield from self._trades(first, [w for w in named[:200] if _opposes(first, w)], alike)
        if not alike:
            del self._by_terms[fill.price, fill.qty]
        if not named:
            self._by_match.pop(first.name, None)

    def _trades(
        self, first: _Waiting, named: list[_Waiting], alike: deque[_Waiting]
    ) -> Iterator[LoggedTrade]:
        """By match id; else by size and price; else a fill may be the sum of several contras."""
        if len(named) == 1 and self._disagree(first, named[0]):
            yield self._mismatched(first, named[0])
            return
        if not named and first.fill.match and first.event.session:
            yield self._trade(first, None)
            return
        whole = first.left == first.fill.qty
        near = takewhile(lambda other: other.event.time <= first.event.time + SECOND, alike)
        equal = (w for w in named or near if whole and _opposes(first, w) and _equals(first, w))
        if partner := next(equal, None):
            adjacent = partner.number == first.number + 1 and partner.event.file == first.event.file
            sure = (
                len(named) == 1 or next(equal, None) is None or (adjacent and self._in_pairs(first))
            )
            yield self._trade(first, partner, guessed=not sure)
            return
        soon = takewhile(lambda each: _time(each) <= first.event.time + self._delay, self._held)
        for other in named or soon:
            if isinstance(other, _Waiting) and _opposes(first, other) and first.left:  # noqa: SIM102
                if other.fill.price == first.fill.price:
                    yield self._trade(first, other, guessed=True)
        if first.left:
            yield self._trade(first, None)

    def _in_pairs(self, first: _Waiting) -> bool:
        """Whether the fills just after this pair also come two by two, as one log writes them."""
        soon = takewhile(lambda each: _time(each) <= first.event.time + self._delay, self._held)
        fills = [each for each in islice(soon, _LOOK_AHEAD) if isinstance(each, _Waiting)]
        pairs = zip(fills[1::2], fills[2::2], strict=False)
        return all(_opposes(one, other) and _equals(one, other) for one, other in pairs)

    def _disagree(self, one: _Waiting, other: _Waiting) -> bool:
        alone = one.fill.match is not None and len(self._by_match[one.name]) == 1
        whole = one.left == one.fill.qty and other.left == other.fill.qty
        return alone and whole and not _equals(one, other)

    def _mismatched(self, one: _Waiting, other: _Waiting) -> LoggedTrade:
        logged = self._trade(one, other)
        one.left = other.left = 0
        logged.mismatch = " but ".join(
            f"{fill.id} was told {fill.qty:,} at {fill.price}" for fill in (one.fill, other.fill)
        )
        return logged

    def _trade(
        self, first: _Waiting, other: _Waiting | None, *, guessed: bool = False
    ) -> LoggedTrade:
        qty = min(first.left, other.left) if other else first.left
        first.left -= qty
        if other:
            other.left -= qty
        buy, sell = (other, first) if first.fill.buy is False else (first, other)
        trade = Trade(
            self._symbol,
            buy.fill.id if buy else UNKNOWN_BUY,
            sell.fill.id if sell else UNKNOWN_SELL,
            qty,
            first.fill.price,
            first.fill.alert,
        )
        return LoggedTrade(
            first.event, trade, buy.event if buy else None, sell.event if sell else None, guessed
        )


def _time(held: Event | _Waiting) -> int:
    return held.event.time if isinstance(held, _Waiting) else held.time


def _opposes(one: _Waiting, other: _Waiting) -> bool:
    return other.left > 0 and (one.fill.buy is None or one.fill.buy != other.fill.buy)


def _equals(one: _Waiting, other: _Waiting) -> bool:
    return (one.left, one.fill.price) == (other.left, other.fill.price)
