"""Quotes as rows of numbers: every one is kept, at a small part of the cost of an event."""

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from math import gcd
from typing import TypeVar

import numpy as np

from alp_reference.messages import Quote
from alp_reference.prices import decimal
from alp_reference.times import MINUTE, iso
from alpcheck.audit.events import Event, Feed, Message
from alpcheck.fix_messages.market import BID, HIGH, LOW, OFFER
from alpcheck.tables.columns import Numbers

_Origin = TypeVar("_Origin", int, Numbers)

ROW = np.dtype([("time", "<i8"), ("line", "<i4"), ("origin", "<i4"), ("prices", "<i4", 4)])
"""`line` is below zero in a file that has its newest first. The prices are `FIELDS`, 0 for none."""

FIELDS = ("bid", "ask", "day_high", "day_low")
ENTRY_TYPES = (BID, OFFER, HIGH, LOW)
MOST = (1 << 31) - 1

UNCHANGED, UNKNOWN = -1, -2
"""In place of a price: the row does not give it; a row that may have given it was lost."""

TABLE, SNAPSHOT, UPDATE, NO_QUOTE = range(4)
"""What a row was: a table's row, a FIX W or X message, or one of those with no quote in it."""

AMONG_A_LINES_EVENTS = 1 << 31


def origin(rank: int, file: int) -> int:
    """A row's `origin` is this plus what the row was."""
    return rank << 28 | file << 2


def file_of(origin: _Origin) -> _Origin:
    return origin >> 2 & (1 << 26) - 1


def position(time: int, line: int, origin: int) -> tuple[int, int, int, int]:
    """A row's place among events."""
    return time, origin >> 28, file_of(origin), (line << 32) + AMONG_A_LINES_EVENTS


def grain(times: Numbers) -> int:
    """The greatest divisor of them all. A few mostly show that there is none."""
    few = gcd(MINUTE, *times[:50].tolist())
    return few if few == 1 or not (times % few).any() else int(np.gcd.reduce(times))


def joined(parts: Iterable[Numbers]) -> Numbers:
    return np.frombuffer(bytearray().join(part.data for part in parts), ROW)


def in_order(rows: Numbers) -> Numbers:
    if (rows["time"][1:] > rows["time"][:-1]).all():
        return rows
    return rows.take(np.lexsort((rows["line"], rows["origin"] >> 2, rows["time"])))


def completed(
    chunks: Iterable[Numbers], passing: Callable[[Numbers, Numbers, Numbers], Numbers]
) -> Iterator[Numbers]:
    """One stock's rows with each side as it then stood, but for those with a side unknown.

    `passing` is told the rows, which sides each gave and the prices before, and names any to drop.
    """
    before = None
    for chunk in chunks:
        quotes = chunk["origin"] & 3 != NO_QUOTE
        rows = chunk if quotes.all() else chunk.compress(quotes)
        if not len(rows):
            continue
        if before is None:
            # A FIX feed begins with an empty book, and a table wherever its export began.
            start = UNKNOWN if rows["origin"][0] & 3 == TABLE else 0
            before = np.array([start, start, 0, 0])
        prices = rows["prices"]
        if prices.min() >= 0:
            before = prices[-1]
            yield rows
            continue
        sides = prices[:, :2] >= 0
        for side, column in enumerate(prices.T):
            given = np.where(column == UNCHANGED, 0, np.arange(1, len(rows) + 1))
            column[:] = np.concatenate(([before[side]], column))[np.maximum.accumulate(given)]
        stood = prices.min(axis=1) >= 0
        stood[passing(rows, sides, before)] = False
        before = prices[-1]
        if len(known := rows.compress(stood)):
            yield known


def quote(time: int, symbol: str, prices: Iterable[int]) -> Quote:
    return Quote(iso(time), symbol, *map(_spelled, prices))


@lru_cache(maxsize=1 << 16)
def _spelled(price: int) -> str | None:
    return decimal(price) if price else None


def plain(rows: Numbers) -> Iterator[tuple[int, int, int, list[int]]]:
    """The rows as Python's own numbers, made a few at a time."""
    for at in range(0, len(rows), 1 << 12):
        some = rows[at : at + (1 << 12)]
        yield from zip(*(some[name].tolist() for name in ROW.names or ()), strict=True)


def events(rows: Numbers, symbol: str, *, as_sent: bool = False) -> Iterator[Event]:
    """With `as_sent`, what came over FIX is again market data, to be read beside other such."""
    for time, line, its_origin, prices in plain(rows):
        was = its_origin & 3 if as_sent else TABLE
        message: Message = (
            quote(time, symbol, prices) if was == TABLE else _feed(symbol, was, prices)
        )
        yield Event(*position(time, line, its_origin), abs(line), message)


def _feed(symbol: str, was: int, prices: list[int]) -> Feed:
    """An update has an entry for the bid even if only a size changed."""
    pairs = [(35, "W" if was == SNAPSHOT else "X"), (55, symbol)]
    for kind, price in zip(ENTRY_TYPES, prices, strict=True) if was != NO_QUOTE else ():
        if price != UNCHANGED or (was == UPDATE and kind == BID):
            pairs += [(279, "1")] * (was == UPDATE) + [(269, kind)]
            pairs += [(270, decimal(price))] * (price != UNCHANGED)
    return Feed(pairs)
