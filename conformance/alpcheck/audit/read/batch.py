"""The events of one block, sorted by day and stock and made into pages."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from math import gcd
from zlib import crc32

from alp_reference.messages import Hello, Quote, Reset
from alp_reference.times import DAY, MINUTE
from alpcheck.audit.events import Claim, Event, Feed, Place
from alpcheck.audit.skips import Skips
from alpcheck.audit.spill import Page, paginate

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


class Batch:
    def __init__(self, file: int, block: int) -> None:
        self.file = file
        self.sequence = block << 32
        self.records = 0
        self.skips = Skips()
        self.resets: list[tuple[Reset, int]] = []
        self.hellos: list[Hello] = []
        self.shelves: dict[tuple[int, int, str], list[Event]] = defaultdict(list)

    def skip(self, line: int, reason: str, example: str = "", *, lost: bool = False) -> None:
        self.skips.add((self.file, line), reason, example, lost=lost)

    def next(self) -> int:
        self.sequence += 1
        return self.sequence

    def add(self, shelf: str, event: Event) -> None:
        self.shelves[len(self.resets), event.time // DAY, shelf].append(event)

    def add_by_id(self, id: str, event: Event) -> None:
        self.add(BY_ID[crc32(id.casefold().encode(errors="replace")) % len(BY_ID)], event)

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
        return Parsed(
            self.file, reach, self.records, pages, dict(contents), self.resets, self.hellos,
            self.skips, grain,
        )  # fmt: skip
