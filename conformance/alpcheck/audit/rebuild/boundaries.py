"""No line of a log says that a session began or ended, so a `clock` is added there."""

from collections.abc import Iterable

from alp_reference import messages as kit
from alp_reference.times import DAY, instant, iso, midnight
from alpcheck.audit.events import Event, Fill
from alpcheck.audit.rebuild.timeline import Timeline
from alpcheck.audit.rebuild.window import Held

_NEVER = 1 << 62


class Boundaries:
    def __init__(self, line: Timeline, times_of_day: Iterable[int]) -> None:
        self._line = line
        start = instant(line.static.reset.time)
        times = [midnight(start) + day + time for time in times_of_day for day in (0, DAY)]
        self._ahead = sorted((time for time in (*times, _NEVER) if time > start), reverse=True)
        # No event before this time passes one.
        self.due = self._ahead[-1] - line.slack

    def passed_by(self, event: Event, last: int) -> list[Held]:
        """`last` is the time of the event before."""
        line, passed = self._line, []
        # What a boundary causes may be stamped just before it, by another clock.
        caused = isinstance(event.message, kit.Cancelled | kit.Trade | Fill)
        while self._ahead[-1] <= event.time + line.slack * caused:
            passed.append(self._ahead.pop())
        self.due = self._ahead[-1] - line.slack
        # The last step may really have come after a boundary that is just ahead of its stamp.
        near = [time for time in passed[:-1] if time - last <= line.delay + line.slack]
        return [
            Held(kit.Clock(iso(time)), time, event.place, logged=event.time, added=True)
            for time in (*near, *passed[-1:])
        ]
