"""The guidelines' worked examples, each beside what the reference makes of it."""

from dataclasses import dataclass

from alp_specs.judge import Judge
from alpcheck.engines.reference import ReferenceConnection
from alpcheck.scenarios.files import scenarios
from alpcheck.scenarios.model import Printed, Scenario
from alpcheck.scenarios.runner import run
from alpcheck.session import Session, Step

# The rarest printed outcome comes up on one seed in four.
_SEEDS = range(100)


@dataclass(frozen=True)
class WorkedExample:
    scenario: Scenario
    seed: int
    steps: list[Step]
    printed: list[Printed]
    # The reference gave every printed table, and the judge permitted it.
    matches: bool


def worked_examples(venue: str) -> list[WorkedExample]:
    return [reach(scenario) for scenario in scenarios(venue) if scenario.worked_example]


def reach(scenario: Scenario) -> WorkedExample:
    """The first seed on which the reference gives the printed result, or else the last tried."""
    with ReferenceConnection(scenario.venue) as connection:
        session = Session(connection, Judge(scenario.venue))
        for seed in _SEEDS:
            result = run(scenario, session, seed)
            matches = all(table.matches for table in result.printed)
            if matches or result.findings:
                break
    matches = matches and not result.findings
    return WorkedExample(scenario, seed, result.steps, result.printed, matches)
