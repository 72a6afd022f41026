"""Runs a scenario through pytest-bdd, as the kit has read it.

pytest-bdd's own reader gives some files another meaning than `certify` does, so it is not used.
Its steps, hooks and reports are. This module holds all that leans on its inner workings.
"""

from collections import OrderedDict

import pytest
from pytest_bdd import gherkin_parser as gherkin
from pytest_bdd import parser, reporting
from pytest_bdd.scenario import _execute_scenario, get_step_function

from alpcheck.plugin.steps import REHEARSAL, Rehearsal
from alpcheck.scenarios.model import SKIP_TAGS, XFAIL, Line, Scenario
from alpcheck.scenarios.runner import TAGGED_SKIP
from alpcheck.scenarios.steps import find, no_such_step
from alpcheck.text import printable


def perform(request: pytest.FixtureRequest, scenario: Scenario) -> None:
    __tracebackhide__ = True
    told = _scenario(scenario)
    rehearsal = request.node.stash[REHEARSAL] = Rehearsal(request, scenario)
    reporting.before_scenario(request, told.feature, told)
    try:
        if SKIP_TAGS.intersection(scenario.tags):
            pytest.skip(TAGGED_SKIP)
        if flaw := _unknown_step(request, scenario, told) or scenario.flaw:
            pytest.fail(printable(flaw), pytrace=False)
        # Only now: a mistyped step is not the failure that was expected.
        if XFAIL in scenario.tags:
            request.applymarker(pytest.mark.xfail)
        _execute_scenario(told.feature, told, request)
        rehearsal.finish()
    except BaseException:
        _cut_short(reporting.scenario_reports_registry[request.node])
        raise


def _unknown_step(
    request: pytest.FixtureRequest, scenario: Scenario, told: parser.Scenario
) -> str | None:
    for step in told.steps:
        if not find(step.name) and get_step_function(request, step) is None:
            return f"{scenario.file}, line {step.line_number}: {no_such_step(step.name)}"
    return None


def _cut_short(report: reporting.ScenarioReport) -> None:
    """Unless marked as failed, a step shows as passed. So marked, it takes the test's outcome."""
    if not report.step_reports:
        report.add_step_report(reporting.StepReport(report.scenario.steps[0]))
    report.fail()


def _scenario(scenario: Scenario) -> parser.Scenario:
    file = scenario.file.resolve()
    feature = parser.Feature(
        scenarios=OrderedDict(),
        filename=str(file),
        rel_filename=f"{file.parent.name}/{file.name}",
        language="en",
        keyword="Feature",
        name=scenario.feature,
        tags=set(),
        background=None,
        line_number=1,
        description="",
    )
    return parser.Scenario(
        feature=feature,
        keyword="Scenario Outline" if scenario.row else "Scenario",
        name=scenario.name,
        line_number=scenario.line,
        steps=[_step(line) for line in scenario.lines],
        description=scenario.description,
        tags=set(scenario.tags),
    )


def _step(line: Line) -> parser.Step:
    at = gherkin.Location(column=1, line=line.line)
    rows = [
        gherkin.Row("", at, [gherkin.Cell(at, cell) for cell in row]) for row in line.table or ()
    ]
    table = gherkin.DataTable(at, rows) if rows else None
    return parser.Step(line.text, line.kind, 4, line.line, line.keyword, table, line.block)
