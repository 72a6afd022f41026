"""What a run, or a part of one, has seen: counts, readings, and a few sightings of each fault."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from alp_specs.judge import Finding, Judge
from alpcheck.engines import Connection
from alpcheck.session import Session, Step

Shown = dict[str, tuple[str, ...]]
"""The readings of each open rule that are still possible."""

_KEPT = 3


@dataclass(frozen=True, kw_only=True)
class Sighting:
    """A finding, with the steps from the reset to the one at fault."""

    finding: Finding
    steps: Sequence[Step]
    # As they stood before the reset.
    shown: Shown
    found_by: str = ""
    found_after: int = 0
    # A rule broken earlier that day, which may be the real cause.
    follows: str | None = None
    # A matter of chance, shown by many days together.
    statistical: bool = False
    # A failed Then step, which the judge cannot see: the scenario as a feature file.
    scenario: str | None = None
    # Seen on a day that had grown: a `rungs.Grown`.
    grown: object = None

    @property
    def shrinkable(self) -> bool:
        return not self.statistical and self.scenario is None

    def promise(self) -> tuple[bool, bool, bool, int]:
        """Lower for one that is likelier to make a short and true reproduction.

        A breach of the guideline's own demand goes before one of a detail that the kit adds.
        """
        added = bool(self.finding.detail)
        return not self.shrinkable, self.follows is not None, added, len(self.steps)


@dataclass
class Evidence:
    shown: Shown = field(default_factory=dict)
    events: int = 0
    exercised: Counter[str] = field(default_factory=Counter)
    undecided: Counter[str] = field(default_factory=Counter)
    broken: Counter[str] = field(default_factory=Counter)
    # By rule: what first caught it, and the sightings most worth shrinking.
    first: dict[str, Sighting] = field(default_factory=dict)
    best: dict[str, list[Sighting]] = field(default_factory=dict)
    # Why tests were not sent, and how many.
    skipped: Counter[str] = field(default_factory=Counter)

    @contextmanager
    def session(
        self,
        venue: str,
        connection: Connection,
        *,
        count: bool = True,
        counted: Mapping[str, int] | None = None,
    ) -> Iterator[Session]:
        """A new judge that knows the readings so far. Its counts are kept however it ends."""
        choices = connection.hello.choices
        judge = Judge(venue, choices=choices, shown=self.shown, count=count, counted=counted)
        session = Session(connection, judge)
        try:
            yield session
        finally:
            self.events += session.events
            self.exercised.update(judge.exercised)
            self.undecided.update(judge.undecided)
            self.shown = judge.readings()

    def add_day(
        self, steps: Sequence[Step], shown: Shown, found_by: str, events: int, grown: object = None
    ) -> None:
        """Note a day's findings. `events` counts this session's steps to the end of the day."""
        self.broken.update(finding.rule for step in steps for finding in step.findings)
        for sighting in sightings(steps, shown):
            after = self.events + events - len(steps) + len(sighting.steps)
            self.add(replace(sighting, found_by=found_by, found_after=after, grown=grown))

    def add(self, sighting: Sighting) -> None:
        rule = sighting.finding.rule
        self.first.setdefault(rule, sighting)
        self.best[rule] = sorted([*self.best.get(rule, ()), sighting], key=Sighting.promise)[:_KEPT]

    def merge(self, later: "Evidence") -> None:
        """Take in a part of the run that started from these readings."""
        for rule, first in later.first.items():
            self.first.setdefault(rule, replace(first, found_after=self.events + first.found_after))
            for sighting in later.best[rule]:
                self.add(sighting)
        self.shown = later.shown
        self.events += later.events
        self.exercised.update(later.exercised)
        self.undecided.update(later.undecided)
        self.broken.update(later.broken)
        self.skipped.update(later.skipped)


def sightings(steps: Sequence[Step], shown: Shown) -> Iterator[Sighting]:
    """The first finding of each rule in one day."""
    seen: list[str] = []
    for position, step in enumerate(steps):
        earlier = seen[0] if seen else None
        for finding in step.findings:
            if finding.rule not in seen:
                seen.append(finding.rule)
                so_far = steps[: position + 1]
                yield Sighting(finding=finding, steps=so_far, shown=shown, follows=earlier)
