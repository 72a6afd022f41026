"""The recording as days, each with the index of its spilled pages."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date

from msgspec.structs import replace

from alp_reference.messages import DayKind, Hello, Reset
from alp_reference.times import DAY, date_of, instant
from alpcheck.audit.events import Place
from alpcheck.audit.read.batch import Contents, Parsed
from alpcheck.audit.read.sources import Source
from alpcheck.audit.skips import Skips
from alpcheck.audit.spill import Spill
from alpcheck.audit.timing.clocks import Clocks

_ORDER_KINDS = ("New", "Accepted", "Rejected", "Cancelled", "Trade", "Fill")


@dataclass
class Day:
    """A date of the recording, or all that follows one `reset`."""

    number: int
    reset: Reset | None = None
    place: Place = (-1, 0)
    # Whether it is from a trace, and whether it is judged as one.
    traced: bool = False
    lockstep: bool = False
    # A saved failure is whole by construction, so nothing in it is taken for missing data.
    saved_failure: bool = False
    # Whether its file ends with it.
    ends_file: bool = False
    over_fix: bool = False
    # The files that give orders, trades and quotes.
    order_files: set[int] = field(default_factory=set)
    trade_files: set[int] = field(default_factory=set)
    quote_files: set[int] = field(default_factory=set)
    contents: Contents = field(default_factory=Contents)
    clocks: Clocks = field(default_factory=Clocks)

    @property
    def has_orders(self) -> bool:
        return any(self.contents.kinds[kind] for kind in _ORDER_KINDS)


Shelves = dict[str, bytearray]


class Days:
    def __init__(self, spill: Spill) -> None:
        self.spill = spill
        self.records: Counter[int] = Counter()
        self.skips = Skips()
        self.hellos: list[tuple[Source, Hello]] = []
        self._days: dict[tuple[int, Place], tuple[Day, Shelves]] = {}
        self._current: dict[int, tuple[Day, Shelves]] = {}

    def __iter__(self) -> Iterator[tuple[Day, Shelves]]:
        return (self._days[key] for key in sorted(self._days))

    def add(self, source: Source, parsed: Parsed) -> None:
        """Blocks must come in their file's order: a block goes on from the last `reset` before."""
        self.records[source.number] += parsed.records
        source.note_times(parsed.grain, parsed.records)
        self.skips.update(parsed.skips)
        self.hellos += [(source, hello) for hello in parsed.hellos]
        begun = [self._current.get(source.number)]
        begun += [self._begin(source, reset, line) for reset, line in parsed.resets]
        found = {
            (resets, number): begun[resets] or self._dated(number)
            for resets, number in parsed.contents
        }
        for stretch, contents in parsed.contents.items():
            day = found[stretch][0]
            day.contents.update(contents)
            if contents.kinds["New"] or contents.kinds["Accepted"]:
                day.order_files.add(source.number)
            if contents.kinds["Trade"] or contents.kinds["Fill"]:
                day.trade_files.add(source.number)
            if contents.kinds["Quote"] or contents.kinds["Feed"]:
                day.quote_files.add(source.number)
            day.traced |= source.lockstep
            day.over_fix |= source.kind == "FIX log" and bool(contents.kinds["Accepted"])
        self.spill.write((found[at][1][shelf], page) for at, shelf, page in parsed.pages)

    def lend_quotes(self) -> None:
        """A trace that has no quotes takes those that another file gives for its date."""
        for day, shelves in self:
            lender = self._days.get((day.number, (-1, 0)))
            if day.reset and lender and not lender[0].has_orders and not _is_quoted(day):
                day.lockstep = False
                day.contents.kinds.update(lender[0].contents.kinds)
                for shelf, index in lender[1].items():
                    shelves[shelf] += index

    def override(self, kinds: Mapping[date | None, DayKind]) -> None:
        """A `reset` says what kind of day it is, unless the user says otherwise."""
        for day, _ in self:
            kind = kinds.get(date_of(day.number * DAY)) or kinds.get(None)
            if kind and day.reset:
                day.reset = replace(day.reset, day=kind)

    def _dated(self, number: int) -> tuple[Day, Shelves]:
        return self._days.setdefault((number, (-1, 0)), (Day(number), defaultdict(bytearray)))

    def _begin(self, source: Source, reset: Reset, line: int) -> tuple[Day, Shelves]:
        if source.number in self._current:
            self._current[source.number][0].ends_file = False
        saved = any(of is source and hello.shown is not None for of, hello in self.hellos)
        place = (source.number, line)
        day = Day(
            instant(reset.time) // DAY,
            reset,
            place,
            source.lockstep,
            source.lockstep,
            saved,
            ends_file=True,
        )
        entry = self._days[day.number, place] = (day, defaultdict(bytearray))
        self._current[source.number] = entry
        return entry


def _is_quoted(day: Day) -> bool:
    return bool(day.contents.kinds["Quote"] or day.contents.kinds["Feed"])
