"""What a check may look at. Nothing here can report, count or change a verdict."""

from collections.abc import Mapping
from dataclasses import dataclass

from msgspec import Struct

from alp_specs.catalogue import Fact
from alp_specs.judge.book.day import Day
from alp_specs.judge.readings import Readings
from alp_specs.judge.step import Step
from alp_specs.judge.terms import Terms


@dataclass(frozen=True, slots=True)
class Evidence:
    """How well the steps show what happened. An engine under test shows it all, exactly."""

    # The id of each rule that the steps can decide, by topic.
    rule_ids: Mapping[str, str]
    # The rest is for a recording: see `recording/`.
    recorded: bool = False
    latency: int = 0
    missing: frozenset[Fact] = frozenset()

    def checks(self, topic: str) -> bool:
        """Whether the venue has this rule and the steps can decide it."""
        return topic in self.rule_ids

    def lacks(self, *facts: Fact) -> bool:
        return not self.missing.isdisjoint(facts)

    def in_flight(self, time: int, now: int) -> bool:
        """Whether the engine may not yet have acted on what happened at this time."""
        return self.latency > 0 and time + self.latency >= now


class Facts(Struct, frozen=True):
    terms: Terms
    guideline: Readings
    evidence: Evidence
    day: Day
    step: Step
