"""One fault gives one finding, under the rule that it breaks."""

import pytest

from alp_reference.messages import Client, ClientUpdate
from judge.judged_day import Day, trade


def test_a_forbidden_self_trade_is_filed_under_self_matching():
    day = Day("jpmx", clients=[Client("A", "institution", self_match="prevent")])
    day.new("s1", 100, peg="mid", client="A")
    assert day.new("b1", 100, trade("b1", "s1", 100, "60.05"), peg="mid") == ["JPMX-d-self-match"]


@pytest.mark.parametrize(("qty", "learns"), [(100, True), (300, False)])
def test_a_step_that_breaks_a_required_rule_shows_no_reading(qty, learns):
    """The first trade is at the earlier order's price. A second of 300 is more than s2 has."""
    day = Day("jpmx")
    before = day.judge.readings()
    day.new("s1", 100, peg="far")
    day.new("s2", 100, peg="far")
    trades = trade("b1", "s1", 100, "60.00"), trade("b1", "s2", qty, "60.00")
    assert (day.new("b1", 400, *trades, peg="far") == []) == learns
    assert (day.judge.readings() != before) == learns


@pytest.mark.parametrize(("limit", "rule"), [("60.052", "BM-7.9"), ("60.05", "BM-7.7-limit")])
def test_a_limit_rounded_the_wrong_way_is_filed_under_price_steps(limit, rule):
    day = Day("blockmatch")
    day.new("s1", 100, limit="60.055")
    assert day.new("b1", 100, trade("b1", "s1", 100, "60.055"), limit=limit) == [rule]


@pytest.mark.parametrize(
    ("before", "rule"), [("broker", "JPMX-c-settings"), (None, "JPMX-d-cross")]
)
def test_a_cross_that_only_old_settings_forbid_is_filed_under_their_change(before, rule):
    avoider = Client("A", "institution", avoid_tiers=("broker",))
    day = Day("jpmx", clients=[avoider, Client("B", before or "institution")])
    day.new("s1", 100, peg="mid")
    day.send(ClientUpdate, Client("B", "institution"))
    assert day.new("b1", 100, peg="mid") == [rule]
