"""Shrink a failure through the real connection, keeping its rule."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

from alp_reference import wire
from alp_reference.messages import Alert, Clock, Input
from alp_reference.times import DAY, instant
from alp_specs.judge import Judge
from alpcheck.certify.budget import Deadline, OutOfTimeError
from alpcheck.certify.evidence import Shown, Sighting, sightings
from alpcheck.certify.fair_play import liberties
from alpcheck.certify.simplify import is_tidy, simpler
from alpcheck.engines import Connection
from alpcheck.session import Session, Step

# A random engine that ignores its seed may need a few tries to fail again.
_TRIES = 3
# Up to this many inputs, every pair is tried for removal too.
_FEW = 12
# With over this many steps, so many inputs tried in vain show that the size itself is the cause.
_MANY, _IN_VAIN = 60, 8000


class Shrinker:
    """`best` is always a true failure. Each trial has a judge of its own, and so leaves no mark."""

    def __init__(self, venue: str, connection: Connection, sighting: Sighting) -> None:
        self.best = sighting
        self.repeats: bool | None = None
        self.minimal = False
        self._venue = venue
        self._connection = connection
        self._boundaries = frozenset(Judge(venue).boundaries)
        self._liberties = liberties(sighting.steps)
        self._deadline = Deadline()
        self._passed: set[bytes] = set()
        self._in_vain = 0

    @property
    def inputs(self) -> list[Input]:
        """Those of the best failure, from its reset, without the clocks that the kit adds."""
        return own_inputs(self.best.steps, self._boundaries)

    def size(self) -> tuple[int, int, int, bool, int]:
        return self._size(self.best)

    def shorten(self, deadline: Deadline) -> None:
        """Remove inputs until none can go. Raises OutOfTimeError, and may then be called again."""
        self._deadline = deadline
        if self.repeats is None:
            self.repeats = self._repeat()
        while self.repeats and not self.minimal:
            self.minimal = not self._remove()

    def simplify(self, deadline: Deadline) -> None:
        """Make what is left plainer, which may let more go."""
        self.shorten(deadline)
        while self.repeats and self._simplify_once():
            self.shorten(deadline)
        if self.repeats:
            self.repeats = self._trial(self.inputs, self.best.shown) is not None

    def _repeat(self) -> bool:
        """Fail again: if it can be, without the readings that earlier days showed."""
        for shown in ({}, self.best.shown) * _TRIES:
            if again := self._trial(self.inputs, shown):
                self.best = again
                return True
        return False

    def _remove(self) -> bool:
        """Delta debugging: runs of inputs, ever shorter, down to one. True if any went."""
        before = self.size()
        length = len(self.inputs) // 2
        while length:
            end = len(self.inputs)
            while end > 1:
                inputs, start = self.inputs, max(1, end - length)
                self._improve(inputs[:start] + inputs[end:])
                end = min(start, len(self.inputs))
            length //= 2
        return self.size() < before

    def _simplify_once(self) -> bool:
        before = self.size()
        for rule in self.best.shown:
            self._improve(
                self.inputs, {r: names for r, names in self.best.shown.items() if r != rule}
            )
        while any(map(self._improve, self._candidates(self.inputs))):
            pass
        return self.size() < before

    def _candidates(self, inputs: list[Input]) -> Iterator[list[Input]]:
        yield from simpler(inputs, retime=self._connection.sets_clock)
        if len(inputs) <= _FEW:
            for pair in combinations(range(1, len(inputs)), 2):
                yield [message for index, message in enumerate(inputs) if index not in pair]

    def _improve(self, inputs: list[Input], shown: Shown | None = None) -> bool:
        shown = self.best.shown if shown is None else shown
        key = wire.encode([inputs, shown])
        if key in self._passed or self._connection.why_not(inputs):
            return False
        if self._in_vain >= _IN_VAIN and len(self.best.steps) > _MANY and self.best.grown:
            raise OutOfTimeError
        self._in_vain += len(inputs)
        found = self._trial(inputs, shown)
        if found and self._size(found) < self.size() and liberties(found.steps) <= self._liberties:
            self.best, self.minimal, self._in_vain = found, False, 0
            return True
        self._passed.add(key)
        return False

    def _trial(self, inputs: list[Input], shown: Shown) -> Sighting | None:
        """The same rule broken again, and still first in its day and the guideline's, if it was."""
        if self._deadline.passed():
            raise OutOfTimeError
        judge = Judge(self._venue, choices=self._connection.hello.choices, shown=shown)
        for found in sightings(Session(self._connection, judge).send(inputs), shown):
            if found.finding.rule == self.best.finding.rule:
                weaker = found.finding.detail and not self.best.finding.detail
                if weaker or (found.follows and not self.best.follows):
                    return None
                return replace(found, found_by=self.best.found_by, grown=self.best.grown)
        return None

    def _size(self, sighting: Sighting) -> tuple[int, int, int, bool, int]:
        inputs = own_inputs(sighting.steps, self._boundaries)
        text = len(wire.encode(inputs))
        return len(inputs), len(sighting.steps), len(sighting.shown), not is_tidy(inputs), text


def own_inputs(steps: Sequence[Step], boundaries: frozenset[int]) -> list[Input]:
    """The inputs without the clocks on the way that a session would add again by itself."""
    *earlier, last = (step.input for step in steps)
    timers = {instant(message.until) for message in earlier if isinstance(message, Alert)}

    def is_added(message: Input) -> bool:
        time = instant(message.time)
        return isinstance(message, Clock) and (time % DAY in boundaries or time in timers)

    return [*(message for message in earlier if not is_added(message)), last]
