"""Violations are grouped by likely cause, and the cause leads."""

from pathlib import Path

import pytest
from msgspec.structs import replace

from alp_reference.messages import Amend, Client, Instrument, New, Reset
from alpcheck.certify import Plan, certify
from alpcheck.engines.reference import LocalConnection
from alpcheck.faults import build
from alpcheck.report.causes import by_likely_cause
from alpcheck.report.model import ShownStep, Violation
from alpcheck.report.words import by_cause

TIME = "2024-03-04T10:00:00"


def failure(rule, known=False, **terms):
    reset = Reset(TIME, (Instrument("5", 100),), (Client("A"),))
    inputs = (reset, New(TIME, "b1", "A", "5", "buy", 100, **terms))
    steps = [ShownStep(input=message, outputs=[]) for message in inputs]
    return Violation(rule=rule, message="", steps=steps, known=known)


def in_a_scenario(violation, *more):
    steps = violation.steps + [ShownStep(input=message, outputs=[]) for message in more]
    return replace(violation, steps=steps, found_by='the scenario "x"')


def groups(*violations, times=None, venue="blockmatch"):
    ordered = by_likely_cause(venue, violations, times)
    return [[each.rule for each in group] for group in by_cause(ordered)]


def test_failures_that_all_need_an_odd_limit_are_led_by_price_steps():
    rules = ["BM-7.6-size-basis", "BM-7.6-cross", "BM-7.6-price", "BM-7.9"]
    ordered = by_likely_cause("blockmatch", [failure(rule, limit="60.052") for rule in rules])
    assert [each.rule for each in ordered] == [rules[3], *rules[1:3], rules[0]]
    assert {each.cause for each in ordered} == {
        "One fault under BM-7.9 (Price steps) would explain 4 failures. "
        "Each reproduction has a limit between the exchange's ticks."
    }


def test_a_failure_that_needs_no_odd_limit_leads_one_that_does():
    found = groups(failure("BM-7.9", limit="60.052"), failure("BM-7.6-price", limit="60.05"))
    assert found[0][0] == "BM-7.6-price"


def test_unrelated_failures_stand_apart():
    found = groups(failure("BM-7.8", min_qty=100), failure("BM-7.11"), failure("BM-7.12"))
    assert sorted(found) == [["BM-7.11"], ["BM-7.12"], ["BM-7.8"]]


def test_a_known_failure_neither_leads_nor_hides_a_new_one():
    found = groups(failure("BM-7.6-cross", known=True), failure("BM-7.6-time"))
    assert found == [["BM-7.6-time"], ["BM-7.6-cross"]]


@pytest.mark.parametrize(("amends", "leader"), [(False, "BM-7.6-time"), (True, "BM-8.2-time")])
def test_a_fault_that_shows_without_an_amendment_is_not_about_amendments(amends, leader):
    amendment = Amend(TIME, "b1", 200)
    by_chance = replace(in_a_scenario(failure("BM-7.6-time"), *[amendment] * amends), found_by="")
    assert groups(in_a_scenario(failure("BM-8.2-time"), amendment), by_chance)[0][0] == leader


@pytest.mark.parametrize(("times", "leader"), [(40, "BM-KIT-quantities"), (2, "BM-8.2-time")])
def test_a_basic_rule_that_breaks_all_the_time_leads_one_that_broke_once(times, leader):
    rules = ("BM-8.2-time", "BM-KIT-quantities")
    failures = [in_a_scenario(failure(rule), Amend(TIME, "b1", 200)) for rule in rules]
    assert groups(*failures, times={"BM-KIT-quantities": times})[0][0] == leader


def test_a_generated_failure_of_the_rule_on_what_all_need_leads_a_scenario():
    terms = {"peg": "mid", "peg_offset": "0.05"}
    found = groups(
        in_a_scenario(failure("BM-7.6-cross", **terms)), failure("BM-7.7-offset", **terms)
    )
    assert found == [["BM-7.7-offset", "BM-7.6-cross"]]


def test_a_settled_point_follows_the_rule_that_it_refines():
    venue = str(Path(__file__).parents[2] / "examples/rulebooks/tiered.toml")
    rules = ["PEAK-4.4", "TIERED-through-touch"]
    assert groups(*map(failure, reversed(rules)), venue=venue) == [rules]


def test_a_run_leads_with_the_queue_and_not_the_invitations_that_follow_it():
    connection = LocalConnection(build("jpmx", "last-in-first-out"))
    report = certify("jpmx", connection, Plan(seed=1, generated=False, shrink_seconds=0))
    (group,) = by_cause(report.violations)
    assert group[0].rule == "JPMX-d-time" and "JPMX-a-invite" in {each.rule for each in group}
