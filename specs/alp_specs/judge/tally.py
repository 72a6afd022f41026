"""What a run has put to the test. Nothing here affects a finding."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from alp_specs.judge.findings import Finding


class Tally:
    def __init__(self, rule_ids: Mapping[str, str], *, counting: bool) -> None:
        self._rule_ids = rule_ids
        self.counting = counting
        self.exercised: Counter[str] = Counter()
        self.undecided: Counter[str] = Counter()
        self.tolerated: list[Finding] = []
        # The random draws that a pro-rata venue has shown, and the seeds that it has been given.
        self.draws: list[Any] = []
        self._seeds: set[int | None] = set()
        self.fresh_seed = True

    def note_seed(self, seed: int | None) -> None:
        """A seed that is used again repeats its draws, which are then no new evidence."""
        self.fresh_seed = seed is None or seed not in self._seeds
        self._seeds.add(seed)

    def count(self, topic: str) -> None:
        """The rule decided an outcome. Never call this inside a check, which may run many times."""
        if self.counting and topic in self._rule_ids:
            self.exercised[self._rule_ids[topic]] += 1

    def count_each(self, topics: set[str]) -> None:
        for topic in self._rule_ids.keys() & topics if self.counting else ():
            self.exercised[self._rule_ids[topic]] += 1

    def cannot_decide(self, topic: str) -> None:
        if topic in self._rule_ids:
            self.undecided[self._rule_ids[topic]] += 1
