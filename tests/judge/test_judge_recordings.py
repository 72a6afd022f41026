from alp_reference.messages import Clock
from alp_reference.times import SECOND
from alp_specs.judge import Recording
from judge.judged_day import Day, trade

MILLISECOND = SECOND // 1000
SLOW = Recording(latency=50 * MILLISECOND)


def test_a_trade_on_a_quote_just_replaced_is_tolerated_and_listed():
    day = Day("jpmx", recording=SLOW)
    day.new("b1", 500, peg="mid")
    day.quote("61.00", "61.10")
    stale = trade("b1", "s1", 100, "60.05")
    assert day.new("s1", 100, stale, peg="mid", after=50 * MILLISECOND) == []
    assert [finding.rule for finding in day.judge.tolerated] == ["JPMX-a-bbo"]
    staler = trade("b1", "s2", 100, "60.05")
    assert day.new("s2", 100, staler, peg="mid", after=1) == ["JPMX-a-bbo"]


def test_a_fill_may_follow_its_cause_within_the_latency():
    day = Day("jpmx", recording=SLOW)
    day.new("b1", 500, peg="mid")
    assert day.new("s1", 100, peg="mid") == []
    assert day.send(Clock, reply=[trade("b1", "s1", 100, "60.05")], after=MILLISECOND) == []
    assert day.new("s2", 100, peg="mid") == []
    assert day.send(Clock) == ["JPMX-d-cross"]


def test_what_is_owed_at_the_end_is_reported():
    day = Day("jpmx", recording=Recording())
    day.new("b1", 500, peg="mid")
    day.new("s1", 100, peg="mid")
    assert [finding.rule for finding in day.judge.finish()] == ["JPMX-d-cross"]


def test_without_quotes_limits_are_still_checked_and_the_rest_is_named():
    day = Day("jpmx", bid=None, recording=Recording(missing=frozenset({"quotes"})))
    day.new("b1", 500, limit="60.05")
    assert day.new("s1", 100, trade("b1", "s1", 100, "60.05")) == []
    assert day.new("s2", 100, trade("b1", "s2", 100, "60.10")) == ["JPMX-a-limit"]
    assert "quotes" in day.judge.unchecked()["JPMX-a-bbo"]
    assert "JPMX-a-limit" not in day.judge.unchecked()


def test_a_trade_between_orders_from_before_the_log_is_held_to_the_quote():
    day = Day("jpmx", recording=Recording(missing=frozenset({"orders"})))
    assert day.send(Clock, reply=[trade("b1", "s1", 100, "60.05")]) == []
    assert day.send(Clock, reply=[trade("b1", "s1", 100, "60.15")]) == ["JPMX-a-bbo"]
