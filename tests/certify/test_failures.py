"""Shrinking, the files that a failure leaves, and known failures."""

import pytest
from msgspec.structs import replace

from alp_reference.messages import Amend, Amended, New, Reset, Status
from alp_reference.venues import build
from alp_specs.judge import Judge
from alpcheck import scenarios
from alpcheck.certify import Plan, certify, replay
from alpcheck.certify.fair_play import liberties
from alpcheck.engines import EngineSpec
from alpcheck.engines.reference import LocalConnection
from alpcheck.errors import InputError
from alpcheck.report.summary import exit_code
from alpcheck.session import Session, Step
from alpcheck.traces import read_trace
from certify.certify_support import HERE, Altered, altered

IOC, MINIMUM, COOLING_OFF = "JPMX-a-ioc", "JPMX-a-minimum", "JPMX-a-cooling-off"


def generated(*rules):
    return Plan(
        seed=3,
        scenarios=False,
        events=3000,
        only_rules=rules,
        shrink_seconds=600,
        histories=False,
        growth=False,
    )


def two_faults(message):
    if not isinstance(message, New):
        return message
    return replace(message, min_qty=None, tif="day" if message.tif == "ioc" else message.tif)


def session_with(connection):
    return Session(connection, Judge("jpmx"))


def broken_by(inputs):
    steps = session_with(altered("jpmx", two_faults)).send(inputs)
    return {finding.rule for step in steps for finding in step.findings}


def test_each_broken_rule_is_saved_as_a_minimal_trace_and_a_scenario(tmp_path):
    report = certify("jpmx", altered("jpmx", two_faults), generated(IOC, MINIMUM), tmp_path)
    # One order shows the first. The second needs a quote and two orders.
    assert {each.rule: each.inputs for each in report.violations} == {IOC: 1, MINIMUM: 3}
    for found in report.violations:
        hello, steps = read_trace(tmp_path / found.trace)
        reset, *inputs = (step.input for step in steps)
        assert (len(inputs), hello.shown, len(reset.instruments)) == (found.inputs, {}, 1)
        assert {c.id for c in reset.clients} == {m.client for m in inputs if isinstance(m, New)}
        assert found.rule in broken_by([reset, *inputs])
        for gone in range(len(inputs)):
            assert found.rule not in broken_by([reset, *inputs[:gone], *inputs[gone + 1 :]])
        [scenario] = scenarios.load(tmp_path / found.scenario, "jpmx")
        wrong = scenarios.run(scenario, session_with(altered("jpmx", two_faults)), 1)
        assert found.rule in [finding.rule for finding in wrong.findings]
        assert scenarios.run(scenario, session_with(altered("jpmx")), 1).findings == []


class ChangesItsMind:
    """Trades in a cooling-off on days with an even seed, and waits on the others."""

    def hello(self):
        return replace(build("jpmx").hello(), choices={})

    def handle(self, message):
        if isinstance(message, Reset):
            self.engine = build("jpmx", {COOLING_OFF: ("trade", "wait")[message.seed % 2]})
        return self.engine.handle(message)


def test_a_change_of_reading_is_saved_with_what_was_shown_before(tmp_path):
    plan = Plan(
        seed=3,
        events=5000,
        only_rules=(COOLING_OFF,),
        shrink_seconds=600,
        histories=False,
        growth=False,
    )
    report = certify("jpmx", LocalConnection(ChangesItsMind()), plan, tmp_path)
    [found] = report.violations
    [shown] = [each.shown for each in report.readings if each.rule == COOLING_OFF]
    assert (found.rule, found.repeats, len(shown)) == (COOLING_OFF, True, 1)
    assert read_trace(tmp_path / found.trace)[0].shown == {COOLING_OFF: tuple(shown)}


def test_a_failure_that_does_not_repeat_says_so():
    engine = Altered("jpmx")
    handle, slips = engine.handle, [[]]
    engine.handle = lambda m: slips.pop() if slips and isinstance(m, New) else handle(m)
    plan = Plan(seed=1, generated=False, stop_at=frozenset({"JPMX-KIT-reply"}))
    report = certify("jpmx", LocalConnection(engine), plan)
    assert (report.verdict, report.violations[0].repeats) == ("fails", False)


def test_shrinking_may_not_leave_an_amendment_that_changes_nothing():
    time = "2024-03-04T10:00:00"
    start = [
        Step(Reset(time, (), ()), []),
        Step(New(time, "b", "A", "X", "buy", 100, "1", "mid"), []),
    ]
    up, down = (Step(Amend(time, "b", qty), [Amended("b")]) for qty in (200, 100))
    assert liberties([*start, up, down]) == set()
    assert liberties([*start, down]) == {"an amendment that changes nothing"}


def test_a_new_run_removes_the_last_ones_failures_and_nothing_else(tmp_path):
    plan = Plan(seed=1, generated=False, only_rules=(IOC,))
    certify("jpmx", altered("jpmx", two_faults), plan, tmp_path)
    assert (tmp_path / "failures" / f"{IOC}.jsonl").exists()
    (tmp_path / "failures" / "mine.jsonl").touch()
    certify("jpmx", EngineSpec(), plan, tmp_path)
    assert [path.name for path in (tmp_path / "failures").iterdir()] == ["mine.jsonl"]


def test_known_failures_keep_the_build_green_until_they_pass():
    def run(engine, *known):
        known = dict.fromkeys(known, "on the list")
        plan = Plan(seed=1, events=1, only_rules=(IOC,), known=known, shrink_seconds=0)
        return certify("jpmx", engine, plan)

    def keeps_ioc(message):
        return replace(message, tif="day") if getattr(message, "tif", "") == "ioc" else message

    listed = run(altered("jpmx", keeps_ioc), IOC)
    assert (listed.verdict, listed.violations[0].known, exit_code(listed)) == ("fails", True, 0)
    assert exit_code(run(altered("jpmx", keeps_ioc), MINIMUM)) == 1
    mended = run(altered("jpmx"), IOC)
    assert (mended.fixed, exit_code(mended)) == ([IOC], 1)


def test_a_users_own_scenario_can_fail_and_be_replayed(tmp_path):
    own = HERE / "own_scenario.feature"
    plan = Plan(seed=1, scenarios=False, generated=False, feature_files=(own,))
    report = certify("jpmx", EngineSpec(), plan, tmp_path)
    [found] = report.violations
    assert "A small order is refused" in found.found_by
    assert "<failure" in (tmp_path / "junit.xml").read_text()
    assert exit_code(replay("jpmx", tmp_path / found.scenario, EngineSpec())) == 1


def test_a_trace_of_another_venue_is_not_replayed(tmp_path):
    plan = Plan(seed=1, generated=False, only_rules=(IOC,))
    [found, *_] = certify("jpmx", altered("jpmx", two_faults), plan, tmp_path).violations
    with pytest.raises(InputError, match="a trace of jpmx, not of clsa"):
        replay("clsa", tmp_path / found.trace, EngineSpec())


def test_a_required_rule_leads_the_open_one_that_it_explains():
    def deaf(message):
        return replace(message, state="trading") if isinstance(message, Status) else message

    def causes(*rules):
        plan = Plan(seed=1, generated=False, only_rules=rules, shrink_seconds=0)
        report = certify("jpmx", altered("jpmx", deaf, declaring_wait), plan)
        assert {each.rule for each in report.violations} == set(rules)
        return [(each.rule, "JPMX-d-halt" in each.cause) for each in report.violations]

    def declaring_wait(hello):
        return replace(hello, choices={COOLING_OFF: "wait"})

    assert causes(COOLING_OFF, "JPMX-d-halt") == [("JPMX-d-halt", True), (COOLING_OFF, True)]
    assert causes(COOLING_OFF) == [(COOLING_OFF, False)]
