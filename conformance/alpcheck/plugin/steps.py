"""The kit's steps as pytest-bdd sees them. `bind` copies these fixtures into a test module."""

from typing import Any

import pytest
from pytest_bdd import parsers, step

from alpcheck.errors import AlpcheckError, EngineError
from alpcheck.plugin import settings
from alpcheck.report.summary import violation
from alpcheck.report.words import explain
from alpcheck.scenarios import Result, Scenario, skip_reason
from alpcheck.scenarios.examples import reach
from alpcheck.scenarios.model import Table
from alpcheck.scenarios.runner import UNTAGGED, Performance
from alpcheck.scenarios.script import Script
from alpcheck.scenarios.steps import apply, find
from alpcheck.text import printable


class Rehearsal:
    """One scenario under pytest-bdd, which calls for its steps one at a time."""

    def __init__(self, request: pytest.FixtureRequest, scenario: Scenario) -> None:
        self._request = request
        self._scenario = scenario
        self._script = Script(scenario.venue)
        self._performance: Performance | None = None
        self._engine = settings.Engine()

    def step(self, text: str, table: Table | None) -> None:
        apply(self._script, text, table)
        self._catch_up()

    def finish(self) -> None:
        if self._script.stocks:
            self._script.begin()
            self._catch_up()
        printed = self._performance and self._performance.result.printed
        if printed and self._engine.is_reference and not reach(self._scenario).matches:
            self._fail("The reference does not reach the printed outcome on any seed.")

    def _catch_up(self) -> None:
        actions, self._script.actions = self._script.actions, []
        try:
            self._performance = self._performance or self._begin()
            self._performance.perform(actions)
        except AlpcheckError as error:
            if isinstance(error, EngineError):
                self._engine.error = error
            problem = "\n".join(map(printable, str(error).split("\n")))
        else:
            problem = self._account(self._performance.result)
        if problem:
            self._fail(problem)

    def _begin(self) -> Performance:
        self._engine = settings.engine(self._request, self._scenario.venue)
        if self._engine.error or not self._engine.session:
            raise self._engine.error or EngineError("the engine did not start")
        if reason := skip_reason(self._scenario, self._engine.session):
            pytest.skip(reason)
        seed = self._scenario.seed(settings.seed(self._request.config))
        return Performance(self._scenario, self._engine.session, seed)

    def _account(self, result: Result) -> str:
        """The first step at fault, in the words of `alpcheck certify`."""
        if not result.findings:
            return ""
        at_fault = (index for index, step in enumerate(result.steps) if step.findings)
        steps = result.steps[: next(at_fault, len(result.steps)) + 1]
        findings = steps[-1].findings or result.findings
        return "\n\n".join(
            printable(finding.message)
            if finding.rule == UNTAGGED
            else explain(violation(self._scenario.venue, finding, steps))
            for finding in findings
        )

    def _fail(self, problem: str) -> None:
        scenario = self._scenario
        place = printable(f"{scenario.file}, line {scenario.line}: {scenario.name}")
        pytest.fail(f"{problem}\n\n{place}", pytrace=False)


REHEARSAL = pytest.StashKey[Rehearsal]()


class _KitStep(parsers.StepParser):
    def is_matching(self, name: str) -> bool:
        return find(name) is not None

    def parse_arguments(self, name: str) -> dict[str, Any]:
        return {"text": name}


@pytest.fixture
def _alpcheck_rehearsal(request: pytest.FixtureRequest) -> Rehearsal:
    if REHEARSAL not in request.node.stash:
        pytest.fail("bind this scenario with alpcheck.plugin.scenarios", pytrace=False)
    rehearsal: Rehearsal = request.node.stash[REHEARSAL]
    return rehearsal


@step(_KitStep("alpcheck"))
def _step(
    _alpcheck_rehearsal: Rehearsal, text: str, datatable: list[list[str]] | None = None
) -> None:
    _alpcheck_rehearsal.step(text, tuple(map(tuple, datatable)) if datatable else None)


FIXTURES = {
    name: value
    for name, value in dict(globals()).items()
    if name.startswith(("pytestbdd_stepdef", "_alpcheck_"))
}
