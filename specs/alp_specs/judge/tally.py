"""What a run has put to the test. Nothing here affects a finding."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from alp_specs.judge.findings import Finding

# Finding which rules decided an outcome costs as much as judging it. So once they have been found
# this often, one outcome in so many is looked into, and a count is the least that it can be.
OFTEN, ONE_IN = 20, 20
# After a rule that is still rare, this many are all looked into: a day keeps to its themes.
_AFTER_A_RARE_RULE = 40


class Tally:
    """`earlier` has the counts of the same run's earlier judges, by rule id."""

    def __init__(
        self, rule_ids: Mapping[str, str], earlier: Mapping[str, int], *, counting: bool
    ) -> None:
        self._rule_ids = rule_ids
        self._earlier = earlier
        self._since_rare = _AFTER_A_RARE_RULE if earlier else 0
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

    def looks_into(self) -> bool:
        """Whether to find the rules that decided this outcome, for `count_each`."""
        self._since_rare += 1
        return self.counting and (
            self._since_rare <= _AFTER_A_RARE_RULE or not self._since_rare % ONE_IN
        )

    def count_each(self, topics: set[str]) -> None:
        for topic in self._rule_ids.keys() & topics if self.counting else ():
            rule = self._rule_ids[topic]
            self.exercised[rule] += 1
            if self.exercised[rule] + self._earlier.get(rule, 0) < OFTEN:
                self._since_rare = 0

    def cannot_decide(self, topic: str) -> None:
        if topic in self._rule_ids:
            self.undecided[self._rule_ids[topic]] += 1
