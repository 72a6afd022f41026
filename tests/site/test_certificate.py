"""What a compliance officer sees first, in report.json, on the terminal and in the browser."""

from collections import Counter
from datetime import UTC, datetime

import pytest

from alp_specs.catalogue import rulebook, venues
from alpcheck.report import Violation
from alpcheck.report.duties import by_duty, code_of_conduct
from alpcheck.report.html import html_report
from alpcheck.report.summary import Tally, summarise
from alpcheck.report.terminal import print_report


def report_of(violations=(), *, shown=None, venue="clsa", **fields):
    tally = Tally(
        exercised=Counter(rule.id for rule in rulebook(venue).testable()),
        undecided=Counter({rulebook(venue).by_topic()["cross"].id: 1234}),
        unchecked={rulebook(venue).by_topic()["opt_out"].id: "no column says who opted out"},
        shown=shown or {},
    )
    return summarise("certify", venue, tally, violations, events=5000, **fields)


def test_a_report_says_when_it_finished():
    before = datetime.now(UTC).replace(microsecond=0)
    assert before <= datetime.fromisoformat(report_of().finished) <= datetime.now(UTC)


@pytest.mark.parametrize(
    ("fits", "warned"),
    [(["order_price"], True), (["trade_price"], False), (["order_price", "trade_price"], False)],
)
def test_a_reading_that_lets_a_principal_order_go_first_is_a_warning(fits, warned):
    warnings = report_of(shown={"CLSA-B5": fits}).warnings
    assert any("CLSA-B5" in each and "ahead of an agency" in each for each in warnings) == warned


@pytest.mark.parametrize("venue", venues())
def test_every_testable_rule_stands_under_a_duty(venue):
    grouped = by_duty(rulebook(venue))
    assert all(grouped.values())
    placed = {rule.id for rules in grouped.values() for rule in rules}
    assert placed == {rule.id for rule in rulebook(venue).testable()}


def test_the_duties_name_only_topics_and_readings_that_exist():
    rules = [rule for venue in venues() for rule in rulebook(venue).rules]
    code = code_of_conduct()
    assert {topic for duty in code.duty for topic in duty.topics} <= {r.topic for r in rules}
    cautioned = {(topic, name) for topic, names in code.cautions.items() for name in names}
    assert cautioned <= {(rule.topic, name) for rule in rules for name in rule.readings}


def test_a_broken_rule_counts_against_its_duty():
    rule = rulebook("clsa").by_topic()["agency_priority"].id
    duties = {each.duty: each for each in report_of([Violation(rule=rule, message="")]).duties}
    assert duties["Agency priority"].counts["failed"] == 1
    assert "failed" not in duties["Qualified investors"].counts
    assert duties["Confidentiality"].rules == []


def test_the_terminal_leads_with_what_needs_action_and_folds_the_rest(capsys):
    found = [
        Violation(rule="JPMX-a-bbo", message="First.", cause="a stale quote"),
        Violation(rule="JPMX-d-time", message="Another matter."),
        Violation(rule="JPMX-a-peg", message="Same again.", cause="a stale quote"),
    ]
    report = report_of(found, venue="jpmx", warnings=["Mind this."])
    report.violations = found
    print_report(report)
    text = capsys.readouterr().out
    in_order = ("a stale quote", "Same again.", "Another matter.", "Mind this.", "no column says")
    assert sorted(in_order, key=text.index) == list(in_order)
    assert "JPMX-a-ioc" not in text
    assert text.splitlines()[-1].endswith("checks: 1,234. Warnings: 1. Start with JPMX-a-bbo.")
    print_report(report, all_rules=True)
    assert "JPMX-a-ioc" in capsys.readouterr().out


def test_the_first_screen_says_what_a_pass_covers(tab, tmp_path):
    report = report_of(
        shown={"CLSA-B5": ["order_price"]},
        reach={"resting_orders": 10_000, "quantity": 2**32},
        shortfalls=["It refuses ids of over 20 characters."],
    )
    report.finished = "2026-03-04T16:05:09+08:00"
    (tmp_path / "report.html").write_bytes(html_report(report))
    tab.goto((tmp_path / "report.html").as_uri())
    header = tab.locator("header")
    for fact in (
        "4 March 2026, 16:05 UTC+08:00",
        "resting orders 10,000",
        "1,234 checks",
        "no column says who opted out",
        "ahead of an agency order",
        "over 20 characters",
    ):
        assert fact in header.inner_text()
    box = header.bounding_box()
    assert box["y"] + box["height"] <= tab.viewport_size["height"]
    opting_out = tab.locator(".duty", has_text="paragraph 19.8")
    assert opting_out.locator(".not-checked").count() == 1
    assert "Confidentiality" in tab.locator("#untestable-duties + ul").inner_text()
