"""What a run is to do."""

import secrets
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path

from alp_specs.catalogue import rulebook
from alpcheck.errors import InputError
from alpcheck.scenarios import Scenario, load, scenarios

EVENTS = 40_000


@dataclass(frozen=True, kw_only=True)
class Plan:
    seed: int = field(default_factory=lambda: secrets.randbelow(1_000_000))
    # The sources of tests. `generated` is seeded days, Hypothesis's days and the check of chance.
    scenarios: bool = True
    generated: bool = True
    # The days derived from the proofs. Unless set, they go with `generated`.
    derived: bool | None = None
    feature_files: tuple[Path, ...] = ()
    # Seeded days go on until either is reached. With neither, the run is short: see `Budget`.
    events: int | None = None
    minutes: float | None = None
    shrink_seconds: float | None = None
    jobs: int = 1
    # Selection: rule ids, with * for any text, and parts of scenarios' names or places.
    only_rules: tuple[str, ...] = ()
    only_scenarios: tuple[str, ...] = ()
    # End the search at the first violation of one of these rules, and shrink only those.
    stop_at: frozenset[str] = frozenset()
    # Known failures: rule id and reason.
    known: Mapping[str, str] = field(default_factory=dict)
    # Unless set, these go with `generated` too: every term after every history; days that grow.
    histories: bool | None = None
    growth: bool | None = None

    @property
    def generates(self) -> bool:
        return self.generated and not self.only_scenarios

    @property
    def derives(self) -> bool:
        return self._has(self.derived)

    @property
    def covers_histories(self) -> bool:
        return self._has(self.histories)

    @property
    def grows(self) -> bool:
        return self._has(self.growth)

    def _has(self, source: bool | None) -> bool:
        return self.generates if source is None else source and not self.only_scenarios

    @property
    def thorough(self) -> bool:
        """Whether each selected rule gets all of its tests."""
        return all(
            (self.scenarios, self.generates, self.derives, self.covers_histories, self.grows)
        )


def selected_rules(venue: str, plan: Plan) -> frozenset[str]:
    """The testable rules that the run is about."""
    testable = [rule.id for rule in rulebook(venue).testable()]
    selected: set[str] = set()
    for pattern in plan.only_rules or ("*",):
        matches = {rule for rule in testable if fnmatchcase(rule.lower(), pattern.lower())}
        if not matches:
            raise InputError(
                f"--rule {pattern!r} matches no testable rule; "
                f"`alpcheck rules --venue {venue}` lists them"
            )
        selected |= matches
    return frozenset(selected)


def selected_scenarios(venue: str, plan: Plan) -> list[Scenario]:
    """The kit's scenarios and then the user's, as far as the plan selects them."""
    chosen = list(scenarios(venue)) if plan.scenarios else []
    for path in plan.feature_files:
        chosen += load(path, venue)
    for text in plan.only_scenarios:
        if not any(_named(scenario, [text]) for scenario in chosen):
            raise InputError(f"--scenario {text!r} is in no {venue} scenario's name or file name")
    if plan.only_scenarios:
        chosen = [scenario for scenario in chosen if _named(scenario, plan.only_scenarios)]
    if plan.only_rules:
        rules = selected_rules(venue, plan)
        chosen = [scenario for scenario in chosen if rules.intersection(scenario.rules)]
    if not (chosen or plan.generates or plan.derives or plan.covers_histories or plan.grows):
        raise InputError("these options leave nothing to run")
    return chosen


def _named(scenario: Scenario, texts: Iterable[str]) -> bool:
    name, file = scenario.name.lower(), scenario.where.rpartition(":")[0]
    return any(
        text.lower() in name or text in file or (":" in text and scenario.where.endswith(text))
        for text in texts
    )
