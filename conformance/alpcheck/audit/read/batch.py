"""The events of one block, sorted by day and stock and made into pages."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from math import gcd
from typing import NamedTuple
from zlib import crc32

import numpy as np

from alp_reference.messages import Hello, Quote, Reset
from alp_reference.times import DAY, MINUTE, midnight
from alpcheck.audit.events import Claim, Event, Feed, Place
from alpcheck.audit.quotes import tape
from alpcheck.audit.skips import Skips
from alpcheck.audit.spill import Page, paginate, paginate_rows
from alpcheck.tables.blocks import Block
from alpcheck.tables.columns import Numbers

EVERY_STOCK = "\0every"
"""The shelf for what concerns all stocks. Every other shelf is a stock's, or one of `BY_ID`."""

BY_ID = tuple(f"\0id{number}" for number in range(16))
"""Shelves for events that name an order and no stock, and for the claims that place them."""

REPORTS = "\0reports"
"""The shelf for reports to the exchange, which may come a day after their trades."""

UNREADABLE = "could not be read"
CUT = "cut off at the end of the file"

Stretch = tuple[int, int]
"""How many resets of its block stand before an event, and the number of its day."""


@dataclass
class Contents:
    """What a stretch of the recording holds."""

    kinds: Counter[str] = field(default_factory=Counter)
    first: int = 1 << 62
    last: int = 0
    end: Place = (0, 0)
    # The time of the last quote in any stock, and a bit for each minute of the day that has one.
    last_quote: int = 0
    quoted_minutes: int = 0

    def update(self, other: "Contents") -> None:
        self.kinds.update(other.kinds)
        self.last_quote = max(self.last_quote, other.last_quote)
        self.quoted_minutes |= other.quoted_minutes
        self.first = min(self.first, other.first)
        self.last, self.end = max((self.last, self.end), (other.last, other.end))


@dataclass
class Parsed:
    file: int
    reach: int
    records: int
    pages: list[tuple[Stretch, str, Page]]
    contents: dict[Stretch, Contents]
    resets: list[tuple[Reset, int]]
    hellos: list[Hello]
    skips: Skips
    # The greatest divisor that its times and a minute have in common.
    grain: int


class Taken(NamedTuple):
    """The lines of a block that were read in bulk, in order, and their times."""

    lines: Numbers
    times: Numbers
    # Of FIX messages, how many have a right checksum.
    right: int = 0

    def rest(self, block: Block) -> list[int] | None:
        """The other lines; None if that is all of them."""
        if not len(self.lines):
            return None
        left = np.ones(block.data.count(b"\n") + (not block.data.endswith(b"\n")), bool)
        left[self.lines - block.line] = False
        return [*(np.flatnonzero(left) + block.line).tolist()]

    def latest(self, line: int, known_line: int, known_time: int) -> int:
        """The time of the last record before a line, given the last that was read singly."""
        at = int(self.lines.searchsorted(line)) - 1
        return int(self.times[at]) if at >= 0 and self.lines[at] > known_line else known_time


NONE_TAKEN = Taken(np.zeros(0, np.int64), np.zeros(0, np.int64))


class Batch:
    def __init__(self, file: int, block: int) -> None:
        self.file = file
        self.sequence = block << 32
        self._block, self._line = block, 0
        self.records = 0
        self.skips = Skips()
        self.resets: list[tuple[Reset, int]] = []
        self.hellos: list[Hello] = []
        self.shelves: dict[tuple[int, int, str], list[Event]] = defaultdict(list)
        # How its quotes rank among the events of their time, and whether the last comes first.
        self.quote_rank, self.newest_first = 1, False
        self._stocks: dict[str, int] = {}
        self._quotes: list[tuple[Numbers, Numbers]] = []
        self._single_quotes: list[tuple[int, int, int, tuple[int, ...]]] = []
        self._single_stocks: list[int] = []

    def skip(self, line: int, reason: str, example: str = "", *, lost: bool = False) -> None:
        self.skips.add((self.file, line), reason, example, lost=lost)

    def next(self) -> int:
        self.sequence += 1
        return self.sequence

    def next_on(self, line: int) -> int:
        """A sequence that follows the lines, as that of a quote on the tape does."""
        if line != self._line:
            # A log with no line ends has one line in many blocks.
            self._line, self.sequence = line, (line << 32) + (self._block << 16)
        self.sequence += 1
        return self.sequence

    def add_quote(self, symbol: str, time: int, line: int, prices: tuple[int, ...]) -> None:
        self._line, self.sequence = line, (line << 32) + tape.AMONG_A_LINES_EVENTS
        self._single_quotes.append((time, line, tape.TABLE, prices))
        self._single_stocks.append(self._stocks.setdefault(symbol, len(self._stocks)))

    def add_quotes(self, rows: Numbers, stocks: Numbers, symbols: list[str]) -> None:
        """`stocks` has each row's place in `symbols`."""
        own = [self._stocks.setdefault(symbol, len(self._stocks)) for symbol in symbols]
        self._quotes.append((rows, np.array(own, np.int64)[stocks]))
        self.records += len(rows)

    def add(self, shelf: str, event: Event) -> None:
        self.shelves[len(self.resets), event.time // DAY, shelf].append(event)

    def add_by_id(self, id: str, event: Event) -> None:
        shelf = BY_ID[crc32(id.casefold().encode("utf-8", "replace")) % len(BY_ID)]
        self.shelves[len(self.resets), event.time // DAY, shelf].append(event)

    def claim(self, id: str, symbol: str, event: Event, *, rejected: bool = False) -> None:
        claim = Event(
            event.time, event.rank, event.file, event.sequence, event.line,
            Claim(id, symbol, rejected),
        )  # fmt: skip
        claim.owner = event.owner
        self.add_by_id(id, claim)

    def parsed(self, reach: int) -> Parsed:
        pages: list[tuple[Stretch, str, Page]] = []
        contents: dict[Stretch, Contents] = defaultdict(Contents)
        grain = MINUTE
        for (resets, day, shelf), events in self.shelves.items():
            pages += [((resets, day), shelf, page) for page in paginate(events)]
            kinds = Counter([type(event.message).__name__ for event in events])
            if shelf in BY_ID:
                kinds["unplaced"] = len(events) - kinds["Claim"]
                kinds["renamed"] = sum(bool(event.request) for event in events)
            seen = Contents(kinds, events[0].time, events[-1].time, events[-1].place)
            if kinds["Quote"] or kinds["Feed"]:
                times = [e.time for e in events if type(e.message) in (Quote, Feed)]
                seen.last_quote = times[-1]
                seen.quoted_minutes = sum({1 << (time % DAY // MINUTE) for time in times})
            contents[resets, day].update(seen)
            grain = gcd(grain, *[event.time for event in events])
        for day, rows, stocks in self._quotes_by_day():
            pages += [((0, day), symbol, page) for symbol, page in self._pages(rows, stocks)]
            contents[0, day].update(_contents_of(rows, self.file))
            grain = gcd(grain, tape.grain(rows["time"]))
        return Parsed(
            self.file, reach, self.records, pages, dict(contents), self.resets, self.hellos,
            self.skips, grain,
        )  # fmt: skip

    def _quotes_by_day(self) -> Iterator[tuple[int, Numbers, Numbers]]:
        if self._single_quotes:
            single = np.array(self._single_quotes, tape.ROW), np.array(self._single_stocks)
            self._quotes.append(single)
        if not self._quotes:
            return
        rows = tape.joined(rows for rows, _ in self._quotes)
        stocks = np.concatenate([stocks for _, stocks in self._quotes])
        rows["origin"] += tape.origin(self.quote_rank, self.file)
        if self.newest_first:
            rows["line"] *= -1
        days = rows["time"] // DAY
        if len(days) and days.min() == days.max():
            yield int(days[0]), rows, stocks
            return
        for day in np.unique(days).tolist():
            yield day, rows.compress(days == day), stocks[days == day]

    def _pages(self, rows: Numbers, stocks: Numbers) -> Iterator[tuple[str, Page]]:
        symbols = [*self._stocks]
        return ((symbols[stock], page) for stock, page in paginate_rows(rows, stocks))


def _contents_of(rows: Numbers, file: int) -> Contents:
    times = rows["time"]
    first, last = int(times.min()), int(times.max())
    end = (file, abs(int(rows["line"][times == last].max())))
    minutes = np.flatnonzero(np.bincount((times - midnight(first)) // MINUTE)).tolist()
    return Contents(Counter(Quote=len(rows)), first, last, end, last, sum(1 << m for m in minutes))
