from pathlib import Path
from runpy import run_path
from types import SimpleNamespace

import pytest

from alp_specs.catalogue import rulebook, venues
from alpcheck.engines.reference import LocalConnection
from alpcheck.faults import build
from alpcheck.traces import read_trace

BENCHMARKS = Path(__file__).parents[2] / "benchmarks"
agreement = SimpleNamespace(**run_path(str(BENCHMARKS / "agreement.py")))
no_false_alarms = SimpleNamespace(**run_path(str(BENCHMARKS / "no_false_alarms.py")))


def every_reading(venue):
    return {(rule.id, name) for rule in rulebook(venue).open_rules() for name in rule.readings}


def faulty(venue, choices):
    return LocalConnection(build(venue, "sellers-minimum-ignored"))


@pytest.mark.parametrize("venue", venues())
def test_reference_and_judge_agree_and_every_rule_is_exercised(venue):
    outcome = agreement.compare(venue, 15_000)
    assert [finding for *_, finding in outcome.disagreements] == []
    assert agreement.unexercised(venue, outcome) == []
    assert outcome.readings == every_reading(venue)


@pytest.mark.parametrize("venue", venues())
def test_reference_and_judge_agree_on_small_books_with_every_term(venue):
    outcome = agreement.compare_on_small_books(venue, 4000)
    assert [finding for *_, finding in outcome.disagreements] == []


def test_small_books_show_a_fault():
    outcome = agreement.compare("jpmx", 1000, connect=faulty, source=agreement.SmallBooks)
    assert "JPMX-a-minimum" in {finding.rule for *_, finding in outcome.disagreements}


def test_a_disagreement_and_an_idle_rule_are_noticed():
    outcome = agreement.compare("jpmx", 1000, connect=faulty)
    assert "JPMX-a-minimum" in {finding.rule for *_, finding in outcome.disagreements}
    assert "JPMX-d-time" in agreement.unexercised("jpmx", agreement.Outcome())


@pytest.mark.parametrize("venue", venues())
def test_the_check_for_false_alarms_covers_every_reading_on_each_seed(venue):
    engines = no_false_alarms.covering_choices(venue, 7)
    assert {choice for choices in engines for choice in choices.items()} == every_reading(venue)


def test_the_check_for_false_alarms_passes_a_reference_and_fails_a_fault():
    choices = no_false_alarms.covering_choices("jpmx", 2)[0]
    assert no_false_alarms.alarms("jpmx", 2, choices, 500) == []
    assert no_false_alarms.alarms("jpmx", 2, choices, 500, faulty) != []


def test_a_disagreement_is_saved_as_a_trace_with_the_engines_readings(tmp_path):
    first = agreement.compare("jpmx", 1000, connect=faulty).disagreements[0]
    agreement.save("jpmx", first, tmp_path / "new" / "day.jsonl")
    hello, steps = read_trace(tmp_path / "new" / "day.jsonl")
    assert hello.choices == first[0]
    assert [step.input for step in steps] == [step.input for step in first[2]]
