"""The judge of a pool that is known only by its settings."""

from itertools import permutations

import pytest

from alp_reference.messages import Alert, Client, Rejected
from alp_reference.rulebooks import vary
from alp_reference.rulebooks.values import changed, plainest
from judge.judged_day import SYMBOL, Day, gone, trade


def broken(day, rules):
    return [day.judge.rulebook.rule(rule).topic for rule in rules]


def three_sells(tests, favoured):
    tiers = {"tiers": ("institution", favoured), "tier_priority": (favoured,)}
    book = changed(plainest(), priority=("price", *tests, "time"), **tiers)
    day = Day(vary(book, {"broker_principal": "house"}), clients=[Client("C", favoured)])
    day.new("s-size", 300, peg="mid", capacity="principal")
    day.new("s-tier", 200, peg="mid", capacity="principal", client="C")
    day.new("s-agency", 200, peg="mid")
    return day


@pytest.mark.parametrize("tests", [*permutations(("agency", "tier", "size"))], ids="-".join)
@pytest.mark.parametrize("served", ["agency", "tier", "size"])
def test_the_first_test_in_the_list_decides(tests, served):
    """Each of three sells is the best by one test alone."""
    day = three_sells(tests, "pension_fund")
    rules = day.new("b1", 100, trade("b1", f"s-{served}", 100, "60.05"), peg="mid")
    assert bool(rules) == (served != tests[0])
    assert set(broken(day, rules)) <= {f"{test}_priority" for test in tests}


@pytest.mark.parametrize(
    ("served", "topics"),
    [("tier", {"broker_principal"}), ("size", {"agency_priority", "tier_priority"})],
)
def test_a_brokers_own_order_is_blamed_only_where_ranking_it_as_agency_explains_it(served, topics):
    day = three_sells(("agency", "tier", "size"), "broker")
    rules = day.new("b1", 100, trade("b1", f"s-{served}", 100, "60.05"), peg="mid")
    assert rules
    assert set(broken(day, rules)) <= topics


@pytest.mark.parametrize(("served", "topics"), [("s1", []), ("s2", ["time_priority"])])
def test_a_better_limit_earns_nothing_where_price_does_not_rank(served, topics):
    day = Day(changed(plainest(), priority=("time",), prices="midpoint_only"))
    day.new("s1", 100, limit="60.05")
    day.new("s2", 100, limit="60.00")
    assert broken(day, day.new("b1", 100, trade("b1", served, 100, "60.05"), peg="far")) == topics


@pytest.mark.parametrize("priority", [("size", "time"), ("pro_rata",)], ids=str)
def test_a_midpoint_pool_crosses_there_and_nowhere_else(priority):
    def second_order(price, peg):
        day = Day(changed(plainest(), priority=priority, prices="midpoint_only"))
        day.new("s1", 100, peg="far")
        trades = [trade("b1", "s1", 100, price)] if price else []
        return broken(day, day.new("b1", 100, *trades, peg=peg))

    assert second_order("60.05", "far") == second_order(None, "near") == []
    assert second_order("60.00", "far") == ["midpoint_only"]
    assert second_order(None, "mid") == ["cross"]


@pytest.mark.parametrize(("peg", "topics"), [("near", []), ("mid", ["accept"])])
def test_only_what_is_not_offered_may_be_refused(peg, topics):
    day = Day(changed(plainest(), pegs=("mid",)))
    assert broken(day, day.new("b1", 100, answer=Rejected, peg=peg)) == topics


@pytest.mark.parametrize(("qty", "topics"), [(500, []), (600, ["max_lots"])])
def test_a_cap_is_the_rulebooks_own(qty, topics):
    day = Day(changed(plainest(), max_trade_lots=5))
    day.new("s1", qty, peg="mid")
    assert broken(day, day.new("b1", qty, trade("b1", "s1", qty, "60.05"), peg="mid")) == topics


@pytest.mark.parametrize(("price", "topics"), [("60.00", []), ("60.05", ["trade_price"])])
def test_a_settled_point_is_required_whatever_the_engine_declares(price, topics):
    book = vary(plainest(), {"trade_price": "earlier"})
    rule = book.by_topic()["trade_price"].id
    day = Day(book, choices={rule: "midpoint"})
    day.new("s1", 100, peg="far")
    assert broken(day, day.new("b1", 100, trade("b1", "s1", 100, price), peg="far")) == topics
    assert rule not in day.judge.readings()


@pytest.mark.parametrize(("cap", "topics"), [("6005", []), ("6010", ["alert_count"])])
def test_an_alert_cross_is_owed_only_if_the_cap_covers_any_price_the_engine_may_pick(cap, topics):
    """A lot costs 6,000 at the bid and 6,010 at the offer."""
    book = changed(plainest(), features=("core", "alert"), prices="within_quote")
    day = Day(book, clients=[Client("A", "institution", alert_max_notional=cap)])
    day.send(Alert, "x", SYMBOL, 1, 1, "2024-03-04T10:30:00")
    day.new("b1", 100, peg="far", alert="x")
    day.new("s1", 100, gone("b1", 100), gone("s1", 100), peg="far", alert="x")
    assert broken(day, [finding.rule for finding in day.findings]) == topics
