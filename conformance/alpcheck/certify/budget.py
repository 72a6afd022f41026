"""How long each part of a run may take.

A run is sized in events, so that a seed repeats it. The clock only cuts short a default run
against a slow engine, and the report then says so.
"""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import psutil

from alpcheck.certify.plan import EVENTS, Plan
from alpcheck.session import Session

# Seconds from the start of a default run: far enough off that a busy machine does not reach them.
_FIXED_TESTS_END = 75.0
_SEEDED_DAYS_END = 90.0
_FIXED_TESTS_END_OVER_A_SESSION = 300.0
_DERIVED_OVER_A_SESSION = 30.0

# Seconds of waiting for the engine. The kit's own time does not count.
_HISTORIES_WAIT = 30.0
_GROWTH_WAIT = 25.0
_FAVOUR_WAIT = 20.0
_SLOWEST_MACHINE = 0.25

_LEAST_FOR_SEEDED_DAYS = 3.0
_SHRINK_SECONDS = 20.0
_SHRINK_SECONDS_IN_LONG_RUN = 60.0


class OutOfTimeError(Exception):
    pass


@dataclass(frozen=True)
class Deadline:
    at: float = math.inf

    @classmethod
    def after(cls, seconds: float) -> "Deadline":
        return cls(time.monotonic() + seconds)

    def left(self) -> float:
        return self.at - time.monotonic()

    def passed(self) -> bool:
        return self.left() <= 0


@dataclass
class Patience:
    """Seconds that may yet be spent waiting for the engine. A part draws on its whole too."""

    seconds: float
    whole: "Patience | None" = None

    def left(self) -> float:
        return self.seconds

    def part(self, share: float) -> "Patience":
        return Patience(self.seconds * share, self)

    def spend(self, seconds: float) -> None:
        self.seconds -= seconds
        if self.whole:
            self.whole.spend(seconds)

    @contextmanager
    def counting(self, session: Session) -> Iterator[None]:
        before = session.waited
        yield
        self.spend((session.waited - before) * _pace_of_the_machine())


def _pace_of_the_machine() -> float:
    """Under 1 while it has more work than cores, which is no fault of the engine's."""
    return max(
        _SLOWEST_MACHINE, min(1.0, (psutil.cpu_count() or 1) / max(psutil.getloadavg()[0], 1))
    )


class Budget:
    def __init__(self, plan: Plan, transport_events: int | None) -> None:
        self._plan = plan
        self._start = time.monotonic()
        sized = plan.events is not None or plan.minutes is not None
        self.events = plan.events or (math.inf if sized else transport_events or EVENTS)
        # A transport that names its own number of events has allowed for its speed.
        self._hurried = not sized and transport_events is None and plan.generates
        # The size of the histories and the growing days, against those of a default run.
        self.share = self.events / EVENTS if self.events < math.inf else max(plan.minutes or 1, 1)
        self._over_a_session = transport_events is not None and not sized and plan.generates
        if transport_events is not None and not sized:
            self.share /= 3

    def histories(self) -> Patience:
        return Patience(_HISTORIES_WAIT if self._hurried else self._asked_for(math.inf))

    def favour(self) -> Patience:
        return Patience(_FAVOUR_WAIT if self._hurried else self._asked_for(math.inf))

    def growth(self) -> Patience:
        """Bounded however the run is sized: a plain engine may need hours for a deep book."""
        return Patience(self._asked_for(_GROWTH_WAIT * max(self.share, 1)))

    def _asked_for(self, otherwise: float) -> float:
        minutes = self._plan.minutes
        return otherwise if minutes is None else 30 * minutes

    def fixed_tests(self) -> Deadline:
        """For all that comes before the seeded days."""
        if self._over_a_session:
            return Deadline(self._start + _FIXED_TESTS_END_OVER_A_SESSION)
        return Deadline(self._start + _FIXED_TESTS_END) if self._hurried else Deadline()

    def derived_tests(self) -> Deadline:
        """There are thousands, and a gateway may take ten a second."""
        own = Deadline.after(_DERIVED_OVER_A_SESSION if self._over_a_session else math.inf)
        return Deadline(min(own.at, self.fixed_tests().at))

    def seeded_days(self) -> Deadline:
        if self._hurried:
            least = time.monotonic() + _LEAST_FOR_SEEDED_DAYS
            return Deadline(max(self._start + _SEEDED_DAYS_END, least))
        return Deadline.after(60 * (self._plan.minutes or math.inf))

    def shrinking(self) -> Deadline:
        if self._plan.shrink_seconds is not None:
            return Deadline.after(self._plan.shrink_seconds)
        return Deadline.after(_SHRINK_SECONDS if self._hurried else _SHRINK_SECONDS_IN_LONG_RUN)
