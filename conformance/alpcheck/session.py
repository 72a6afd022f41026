"""Drive an engine and put each of its replies to the judge."""

import time
from collections.abc import Iterable, Iterator

from msgspec import Struct

from alp_reference.messages import Alert, Clock, Input, Output, Reset
from alp_reference.times import DAY, instant, iso, midnight
from alp_specs.judge import Finding, Judge
from alpcheck.engines.base import Connection


class Step(Struct, frozen=True):
    """An input, the engine's reply, and the rules that the reply broke."""

    input: Input
    outputs: list[Output]
    findings: list[Finding] = []


class Clocks:
    """Adds the `clock` that the protocol promises at each boundary that the inputs pass."""

    def __init__(self, boundaries: Iterable[int]) -> None:
        self._times_of_day = tuple(boundaries)
        self._ahead: list[int] = []

    def add(self, inputs: Iterable[Input]) -> Iterator[Input]:
        for message in inputs:
            now = instant(message.time)
            if isinstance(message, Reset):
                days = (midnight(now), midnight(now) + DAY)
                times = (day + each for day in days for each in self._times_of_day)
                self._ahead = sorted((each for each in times if each > now), reverse=True)
            while self._ahead and self._ahead[-1] <= now:
                boundary = self._ahead.pop()
                if boundary < now or not isinstance(message, Clock):
                    yield Clock(iso(boundary))
            if isinstance(message, Alert) and instant(message.until) > now:
                self._ahead = sorted({*self._ahead, instant(message.until)}, reverse=True)
            yield message


class Session:
    """One engine before one judge. `steps` holds what has happened since the last reset."""

    def __init__(self, connection: Connection, judge: Judge) -> None:
        self.connection = connection
        self.judge = judge
        self.steps: list[Step] = []
        self.events = 0
        # Seconds spent waiting for replies, which leaves out the judge's own time.
        self.waited = 0.0
        self._clocks = Clocks(judge.boundaries)

    def send(self, inputs: Iterable[Input]) -> list[Step]:
        """Send the inputs, with clocks added, and return the judged steps."""
        return list(self.play(inputs))

    def play(self, inputs: Iterable[Input]) -> Iterator[Step]:
        """As `send`, but yield each step as soon as it is judged."""
        messages = list(self._clocks.add(inputs))
        asked = time.monotonic()
        for message, outputs in zip(messages, self.connection.exchange(messages), strict=True):
            self.waited += time.monotonic() - asked
            if isinstance(message, Reset):
                self.steps = []
            order = self.connection.order_of_reply
            judged = self.judge.step(message, outputs, teaches=order == "known")
            findings = (judged if order != "unknown" else []) + self.connection.findings()
            step = Step(message, outputs, findings)
            self.steps.append(step)
            self.events += 1
            yield step
            asked = time.monotonic()
