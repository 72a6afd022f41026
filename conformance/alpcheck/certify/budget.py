"""How long each part of a run may take.

A run is sized in events, so that a seed repeats it. The clock only cuts short a default run
against a slow engine, and the report then says so.
"""

import math
import time
from dataclasses import dataclass

from alpcheck.certify.plan import EVENTS, Plan

# Seconds from the start of a default run: far enough off that a busy machine does not reach them.
_FIXED_TESTS_END = 75.0
_SEEDED_DAYS_END = 90.0

_LEAST_FOR_SEEDED_DAYS = 3.0
_SHRINK_SECONDS = 20.0
_SHRINK_SECONDS_IN_LONG_RUN = 60.0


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


class Budget:
    def __init__(self, plan: Plan, transport_events: int | None) -> None:
        self._plan = plan
        self._start = time.monotonic()
        sized = plan.events is not None or plan.minutes is not None
        self.events = plan.events or (math.inf if sized else transport_events or EVENTS)
        # A transport that names its own number of events has allowed for its speed.
        self._hurried = not sized and transport_events is None and plan.generates

    def fixed_tests(self) -> Deadline:
        """For all that comes before the seeded days."""
        return Deadline(self._start + _FIXED_TESTS_END) if self._hurried else Deadline()

    def seeded_days(self) -> Deadline:
        if self._hurried:
            least = time.monotonic() + _LEAST_FOR_SEEDED_DAYS
            return Deadline(max(self._start + _SEEDED_DAYS_END, least))
        return Deadline.after(60 * (self._plan.minutes or math.inf))

    def shrinking(self) -> Deadline:
        if self._plan.shrink_seconds is not None:
            return Deadline.after(self._plan.shrink_seconds)
        return Deadline.after(_SHRINK_SECONDS if self._hurried else _SHRINK_SECONDS_IN_LONG_RUN)
