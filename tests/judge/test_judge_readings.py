import pytest

from alp_specs.judge import Judge
from judge.judged_day import Day, gone, trade


def decrease_then_trade(day, served, n):
    """Two sells queue, the first is decreased, and a buy takes all of one."""
    first, second = f"s{n}1", f"s{n}2"
    day.new(first, 200, peg="mid")
    day.new(second, 100, peg="mid")
    day.amend(first, qty=100)
    taken, left = (first, second) if served == "first" else (second, first)
    broken = day.new(f"b{n}", 100, trade(f"b{n}", taken, 100, "60.05"), peg="mid")
    day.new(f"bb{n}", 100, trade(f"bb{n}", left, 100, "60.05"), peg="mid")
    return broken


@pytest.mark.parametrize(
    ("served", "left"),
    [("first", ("decrease_keeps", "price_only", "never")), ("second", ("always",))],
)
def test_any_reading_passes_and_is_reported(served, left):
    day = Day("jpmx")
    assert decrease_then_trade(day, served, 1) == []
    assert day.judge.readings()["JPMX-d-amend-time"] == left


def test_an_engine_cannot_change_its_reading():
    day = Day("jpmx")
    decrease_then_trade(day, "second", 1)
    assert decrease_then_trade(day, "first", 2) == ["JPMX-d-amend-time"]


@pytest.mark.parametrize(
    "held",
    [{"choices": {"JPMX-d-amend-time": "never"}}, {"shown": {"JPMX-d-amend-time": ["never"]}}],
)
def test_an_engine_is_held_to_what_it_declared_or_showed(held):
    assert decrease_then_trade(Day("jpmx", **held), "second", 1) == ["JPMX-d-amend-time"]


@pytest.mark.parametrize(
    ("reply", "reading"),
    [
        ([], "skip"),
        ([gone("s1", 100)], "cancel_newest"),
        ([gone("b1", 100)], "cancel_oldest"),
        ([gone("b1", 100), gone("s1", 100)], "cancel_both"),
    ],
)
def test_each_way_of_preventing_a_self_match_passes(reply, reading):
    day = Day("posit-2023", choices={"POSIT23-5.2-self-match-action": reading})
    day.new("b1", 100, peg="mid")
    assert day.new("s1", 100, *reply, peg="mid", client="A") == []


def test_an_open_point_does_not_excuse_a_cancel_that_it_does_not_cover():
    day = Day("posit-2023")
    day.new("b1", 100, peg="near")
    assert day.new("s1", 100, gone("b1", 100), peg="near", client="A") == ["POSIT23-4-accept"]


def test_a_rule_is_counted_only_when_it_decides_something():
    day = Day("jpmx", count=True)
    day.new("s1", 100, peg="mid")
    day.new("b1", 100, trade("b1", "s1", 100, "60.05"), peg="mid")
    assert day.judge.exercised["JPMX-d-time"] == day.judge.exercised["JPMX-d-amend-time"] == 0
    decrease_then_trade(day, "first", 2)
    assert day.judge.exercised["JPMX-d-time"] == day.judge.exercised["JPMX-d-amend-time"] == 1


def test_an_unknown_reading_is_an_error():
    with pytest.raises(ValueError, match="has no reading 'sometimes'"):
        Judge("jpmx", choices={"JPMX-d-amend-time": "sometimes"})


@pytest.mark.parametrize(
    ("cancels", "broken"),
    [([gone("s1", 100), gone("b1", 200)], []), ([], ["POSIT23-5.2-time"])],
)
def test_self_match_cancels_may_be_listed_after_the_trades_that_they_made_way_for(cancels, broken):
    day = Day("posit-2023", start="09:29:00")
    day.new("s1", 100, peg="mid", client="C")
    day.new("s2", 100, peg="mid")
    day.new("b1", 200, peg="mid", client="C")
    day.new("b2", 100, peg="mid")
    assert day.clock("09:30:00", trade("b2", "s2", 100, "60.05"), *cancels) == broken


@pytest.mark.parametrize(("cap", "broken"), [("on_entry", []), ("floating", ["BM-11.2-cap"])])
def test_a_conditional_order_capped_under_the_midpoint_is_owed_no_invitation(cap, broken):
    day = Day("blockmatch", choices={"BM-11.2-cap": cap})
    day.new("b1", 500, limit="60.30", conditional=True)
    day.new("s1", 500, limit="60.10", meets_conditional=True)
    assert day.quote("60.10", "60.30") == broken
