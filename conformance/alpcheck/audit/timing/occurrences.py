"""Steps taken apart again into what the files show, and which of those must come before which.

A request with its answer is one occurrence, at some time between the two stamps. A trade, or a
cancel that nobody asked for, is another: no file says which input caused it.
"""

import re
from dataclasses import dataclass, field

from alp_reference import messages as kit
from alpcheck.audit.events import Event
from alpcheck.audit.step import Step
from alpcheck.audit.timing.clocks import Clocks

_ANSWERS = (kit.Accepted, kit.Rejected, kit.Amended, kit.Refused, kit.Pending, kit.Filled)
_MARKET = (kit.Quote, kit.Status)
_MASS_CANCEL = 50
_NUMBERED = re.compile(r"(.*?)([0-9]{1,18})")


@dataclass(slots=True, eq=False)
class Occurrence:
    step: Step
    # False for an output alone.
    is_input: bool
    earliest: int
    latest: int
    # The step's outputs that go with it, by place: those before any trade, and those after.
    first: list[int] = field(default_factory=list)
    last: list[int] = field(default_factory=list)
    # The lines on which the pool tells of it.
    reports: tuple[Event, ...] = ()

    @property
    def message(self) -> kit.Input | kit.Output:
        return self.step.message if self.is_input else self.step.outputs[self.first[0]]

    @property
    def orders(self) -> tuple[str, ...]:
        return orders_named(self.message)


def orders_named(message: kit.Input | kit.Output) -> tuple[str, ...]:
    if type(message) is kit.Trade:
        return message.buy, message.sell
    id = getattr(message, "id", None)
    return () if id is None else (id,)


class Evidence:
    def __init__(self, clocks: Clocks, delay: int) -> None:
        self.clocks = clocks
        self._delay = delay
        self._slack = clocks.engine_slack
        # The furthest apart that two occurrences' stamps can be, if their times overlap.
        self.reach = delay + 2 * clocks.width + self._slack

    def occurrences(self, step: Step) -> list[Occurrence]:
        """The input, and then each output that may have had another cause."""
        cause = Occurrence(step, True, *self._interval(step))
        found = [cause]
        # When a pool clears its book, there is no doubt about what caused each cancel.
        cleared = not orders_named(step.message) and _cancels(step) > _MASS_CANCEL
        for at, reports in enumerate(step.reports):
            if cleared and type(step.outputs[at]) is kit.Cancelled:
                (cause.last if len(found) > 1 else cause.first).append(at)
                continue
            if (bound := _bound(step, at)) is None:
                found.append(self._effect(step, at, cause))
                continue
            (cause.first if bound == "first" else cause.last).append(at)
            if bound == "first" and reports and not cause.reports and not reports[0].derived:
                cause.reports = reports
        if cause.reports and orders_named(step.message):
            earliest, latest = self._stamped(cause.reports[0])
            cause.earliest = min(max(cause.earliest, earliest - self._delay), step.time, earliest)
            cause.earliest = min(cause.earliest, earliest - self.clocks.lag)
            cause.latest = max(latest, step.time)
        return found

    def precedes(self, one: Occurrence, other: Occurrence) -> bool:
        """Whether the files show that the one happened before the other."""
        if one.latest < other.earliest:
            return True
        if other.is_input and isinstance(other.message, _MARKET):
            return self._precedes_market(one, other.step)
        if one.is_input and isinstance(one.message, _MARKET):
            return other.is_input and self._follows_market(other, one.step)
        # A trade may be told later than the answer to a later request, so that order says nothing.
        comparable = other.is_input or type(one.message) is type(other.message) is kit.Trade
        if comparable and any(self._told_before(a, b) for a in one.reports for b in other.reports):
            return True
        request = other.step.event if other.is_input else None
        if request is None or other.reports:
            return False
        earlier = one.reports or ((one.step.event,) if one.is_input and one.step.event else ())
        return any(self._written_before(event, request) for event in earlier)

    def _interval(self, step: Step) -> tuple[int, int]:
        clocks = self.clocks
        if isinstance(step.message, _MARKET):
            clock = clocks.of(step.place[0], market=True)
            return step.time - clock.early, step.time + clock.precision - 1 + clock.late
        if step.event is None:
            # A boundary of the day, by the engine's own clock.
            return step.time - clocks.lag - self._slack, step.time + self._slack
        earliest, latest = self._stamped(step.event)
        if step.event.derived and type(step.message) is kit.Clock:
            # An unseen cause has only the stamp of what it caused.
            earliest -= self._delay
        return min(earliest, step.time), max(latest, step.time)

    def _effect(self, step: Step, at: int, cause: Occurrence) -> Occurrence:
        earliest, latest = map(min, zip(*map(self._stamped, step.reports[at]), strict=True))
        reports = tuple(event for event in step.reports[at] if not event.derived)
        # A line may be written long after its cause, if what it tells was still possible then.
        earliest = min(earliest - self._delay, cause.latest + 1)
        return Occurrence(step, False, earliest, max(latest, cause.earliest), [at], [], reports)

    def stamp(self, event: Event) -> int:
        """Its own stamp, by the pool's clock."""
        return event.time - event.shift - self.clocks.of(event.file).ahead

    def _stamped(self, event: Event) -> tuple[int, int]:
        clock, time = self.clocks.of(event.file), self.stamp(event)
        return time - clock.early, time + clock.precision - 1 + clock.late

    def _told_before(self, one: Event, other: Event) -> bool:
        if one.file != other.file:
            return self._stamped(one)[1] < self._stamped(other)[0]
        if one.session and one.session == other.session and one.owner == other.owner:
            return one.sequence < other.sequence
        counted = _counted(one, other)
        if counted is not None and not (one.number and other.number):
            return counted > 0 and self.stamp(one) <= self._stamped(other)[1]
        return self._written_before(one, other)

    def _written_before(self, one: Event, other: Event) -> bool:
        if one.file != other.file or one.derived or other.derived:
            return False
        if one.number and other.number and not one.session:
            return one.number < other.number
        clock = self.clocks.of(one.file)
        gap = self.stamp(other) - self.stamp(one)
        in_order = clock.in_time_order and one.sequence < other.sequence
        return gap > clock.early + clock.late or (in_order and gap >= clock.early + clock.late)

    def _precedes_market(self, one: Occurrence, market: Step) -> bool:
        if one.is_input and isinstance(one.message, _MARKET):
            same_file = one.step.place[0] == market.place[0]
            return same_file and (one.step.time, one.step.turn) < (market.time, market.turn)
        events = one.reports or ((one.step.event,) if one.is_input and one.step.event else ())
        return any(self._shares_clock(event, market) < 0 for event in events)

    def _follows_market(self, request: Occurrence, market: Step) -> bool:
        event = request.step.event
        return event is not None and self._shares_clock(event, market) > 0

    def _shares_clock(self, event: Event, market: Step) -> int:
        """-1 or 1 if the event is before or after the quote in a file with one clock; else 0."""
        file, line = market.place
        own, feed = self.clocks.of(file), self.clocks.of(file, market=True)
        one_clock = own.in_time_order and not (own.late or feed.ahead or feed.late > feed.precision)
        if event.file != file or event.derived or not one_clock:
            return 0
        if event.line < line and event.time <= market.time:
            return -1
        return int(event.line > line and event.time >= market.time)


def _cancels(step: Step) -> int:
    return sum(type(output) is kit.Cancelled for output in step.outputs)


def _bound(step: Step, at: int) -> str | None:
    """Whether an output opens or closes its input's reply; None if another may have caused it."""
    output, message = step.outputs[at], step.message
    own = orders_named(output) == orders_named(message)
    if own and isinstance(message, kit.New) and not isinstance(output, _ANSWERS):
        immediate = message.tif in ("ioc", "fok")
        return "last" if immediate or not step.reports[at] else None
    asked = own and (isinstance(output, _ANSWERS) or not isinstance(message, kit.Amend) or not at)
    return "first" if asked or not step.reports[at] else None


def _counted(one: Event, other: Event) -> int | None:
    """How many trades apart two are, where their ids count up."""
    if not (type(one.message) is type(other.message) is kit.Trade):
        return None
    first, second = _NUMBERED.fullmatch(one.record), _NUMBERED.fullmatch(other.record)
    if first is None or second is None or first[1] != second[1]:
        return None
    apart = int(second[2]) - int(first[2])
    return apart if 0 < abs(apart) < 1000 else None
