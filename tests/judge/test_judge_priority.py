import pytest

from alp_reference.messages import Client, Pulled, Routed
from judge.judged_day import Day, gone, trade


def test_sharing_a_fill_between_equal_prices_breaks_time_priority():
    day = Day("jpmx")
    day.new("s1", 1000, peg="mid")
    day.new("s2", 1000, peg="mid")
    reply = (trade("b1", "s1", 500, "60.05"), trade("b1", "s2", 500, "60.05"))
    assert day.new("b1", 1000, *reply, peg="mid") == ["JPMX-d-time"]


def test_an_order_that_could_not_trade_is_not_skipped():
    day = Day("jpmx", clients=[Client("C", "broker", avoid_tiers=("institution",))])
    day.new("s1", 500, peg="far", client="C")
    day.new("s2", 1000, peg="far", min_qty=600)
    day.new("s3", 500, peg="mid")
    assert day.new("b1", 500, trade("b1", "s3", 500, "60.05"), peg="mid") == []


@pytest.mark.parametrize(
    ("served", "broken"),
    [("s3", []), ("s1", ["BM-5"]), ("s2", ["BM-7.6-size"]), ("s4", ["BM-7.6-time"])],
)
def test_blockmatch_ranks_agency_then_size_then_time(served, broken):
    day = Day("blockmatch")
    day.new("s1", 9000, peg="mid", capacity="principal")
    for order, qty in (("s2", 500), ("s3", 800), ("s4", 800)):
        day.new(order, qty, peg="mid")
    assert day.new("b1", 100, trade("b1", served, 100, "60.05"), peg="mid") == broken


@pytest.mark.parametrize(("served", "broken"), [("s2", []), ("s1", ["POSIT23-5.2-broker"])])
def test_broker_priority_beats_size_and_time(served, broken):
    day = Day("posit-2023", clients=[Client("A", "broker", broker_priority=True)])
    day.new("s1", 900, peg="mid")
    day.new("s2", 100, peg="mid", client="A")
    assert day.new("b1", 100, trade("b1", served, 100, "60.05"), peg="mid") == broken


@pytest.mark.parametrize("served", ["s1", "s2"])
def test_an_odd_part_may_or_may_not_count_toward_size(served):
    day = Day("posit-2023")
    day.new("s1", 600, peg="mid")
    day.new("s2", 650, peg="mid")
    assert day.new("b1", 100, trade("b1", served, 100, "60.05"), peg="mid") == []


@pytest.mark.parametrize("served", ["b1", "b2"])
def test_a_midpoint_that_cannot_trade_may_rank_rounded_or_not(served):
    day = Day("blockmatch", bid="15.00", ask="15.01", choices={"BM-7.9-midpoint": "rounded"})
    day.new("b1", 100, limit="15.004")
    day.new("b2", 100, peg="mid")
    assert day.new("s1", 100, trade(served, "s1", 100, "15.004"), limit="15.00") == []


@pytest.mark.parametrize(("price", "broken"), [("60.05", []), ("60.08", ["CLSA-B14b-price"])])
def test_agency_passes_a_better_principal_only_at_a_price_that_both_would_get(price, broken):
    day = Day("clsa", ask="60.10", bid="60.00")
    day.new("s1", 100, limit="60.01", capacity="principal")
    day.new("s2", 100, limit="60.03" if not broken else price)
    assert day.new("b1", 100, trade("b1", "s2", 100, price), limit="60.10") == broken


def test_at_clsa_a_cross_at_the_open_may_wait_for_the_next_quote():
    day = Day("clsa", start="09:00:00", choices={"CLSA-B14d-unknown": "cross"})
    day.new("b1", 100, crossing=4)
    day.new("s1", 100, crossing=4)
    assert day.clock("09:30:15") == []
    assert day.quote("60.00", "60.10") == []
    assert day.quote("60.00", "60.20") == ["CLSA-B14a"]


def test_fill_or_kill_counts_only_contras_that_it_may_meet():
    clients = [Client("C", "broker", avoid_tiers=("institution",))]
    day = Day("blockmatch", clients=clients, choices={"BM-7.7-fok-contras": "several"})
    day.new("s1", 300, peg="mid")
    day.new("s2", 300, peg="mid", client="C")
    assert day.new("b1", 600, gone("b1", 600), peg="mid", tif="fok") == []
    day.new("s3", 300, peg="mid", client="D")
    assert day.new("b2", 600, gone("b2", 600), peg="mid", tif="fok") == ["BM-7.7-fok-contras"]


def test_agency_that_passes_the_best_principal_order_passes_those_behind_it():
    choices = {"CLSA-B5": "trade_price", "CLSA-B14b-rank": "limit"}
    day = Day("clsa", ask="60.20", choices=choices)
    day.new("b1", 300, limit="60.25", capacity="principal")
    day.new("b2", 300, limit="60.25", capacity="principal", crossing=4)
    day.new("b3", 200, limit="60.20")
    assert day.new("s1", 200, trade("b3", "s1", 200, "60.20"), limit="60.10") == []


def test_broker_priority_can_take_the_first_movers_contra_away():
    own = Client("A", "broker", broker_priority=True)
    day = Day("posit-2023", bid=None, clients=[own], choices={"POSIT23-5.2-first-mover": "buy"})
    day.new("b1", 1800, limit="60.10", client="C")
    day.new("s1", 600, limit="60.00", client="C")
    day.new("b2", 1500, limit="60.10")
    day.new("s2", 300, limit="60.05", client="A")
    reply = (trade("b2", "s1", 600, "60.10"), trade("b2", "s2", 300, "60.05"))
    assert day.quote("60.00", "60.10", *reply) == []


def test_the_first_mover_may_be_any_of_a_run_of_neighbours():
    """s1 can take all that reach it, so it takes them by time. For s2, b3 would come first."""
    choices = {"CLSA-B14a-first-mover": "buy", "CLSA-B14b-rank": "touch", "CLSA-B5": "order_price"}
    day = Day("clsa", bid=None, choices=choices | {"CLSA-D3b-when": "when_partial"})
    for order, qty, indicator in (("b1", 200, 1), ("b2", 300, 1), ("b3", 300, 3)):
        day.new(order, qty, Routed(order, qty), crossing=indicator)
    day.new("s1", 600, crossing=7)
    day.new("s2", 900, crossing=4, limit="60.05")
    reply = (
        *(Pulled("b1", 200), trade("b1", "s1", 200, "60.10")),
        *(Pulled("b2", 300), trade("b2", "s1", 300, "60.10")),
        *(Pulled("b3", 300), trade("b3", "s2", 300, "60.05")),
    )
    assert day.quote("60.00", "60.10", *reply) == []


@pytest.mark.parametrize(("told", "expected"), [(True, []), (False, ["JPMX-d-price"])])
def test_a_first_mover_loses_a_contra_whose_self_match_cancel_is_listed_last(told, expected):
    choices = {
        "JPMX-d-first-mover": "sell",
        "JPMX-d-self-match": "prevent",
        "JPMX-d-self-match-action": "cancel_newest",
    }
    day = Day("jpmx", bid=None, choices=choices)
    day.new("s1", 100, peg="far", client="A")
    day.new("s2", 500, peg="far", min_qty=400)
    day.new("s3", 300, peg="far", min_qty=300, client="C")
    day.new("b1", 600, peg="far")
    day.new("b2", 300, peg="mid", min_qty=300, client="D")
    reply = [trade("b2", "s3", 300, "60.05"), *[gone("b1", 600)] * told]
    assert day.quote("60.00", "60.10", *reply)[:1] == expected


@pytest.mark.parametrize(("newer", "expected"), [(True, []), (False, ["self-match-action"])])
def test_the_own_order_that_justifies_a_cancel_may_stand_anywhere_in_its_queue(newer, expected):
    """b3 is neither first nor last by size, and is the only buy that came after the sell."""
    day = Day("posit-2023", bid=None, choices={"POSIT23-5.2-self-match-action": "cancel_oldest"})
    day.new("b1", 900, peg="mid")
    day.new("b2", 100, peg="mid")
    day.new("s1", 500, peg="mid", client="A")
    day.new("b3", 500, peg="mid" if newer else "near")
    found = day.quote("60.00", "60.10", gone("s1", 500))
    assert [rule.removeprefix("POSIT23-5.2-") for rule in found] == expected
