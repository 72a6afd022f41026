"""The continuous books that rank their orders. Expected values are worked out from the rules."""

import pytest

from alp_reference import messages as m
from reference.reference_driver import Day

RANKED = ["jpmx", "posit-2023", "clsa", "blockmatch"]


@pytest.mark.parametrize(
    ("venue", "first"),
    [("jpmx", "small"), ("clsa", "small"), ("posit-2023", "large"), ("blockmatch", "large")],
)
def test_size_ranks_only_where_the_guideline_says(venue, first):
    day = Day(venue)
    day.buy("worse", 900, "60.00")
    day.buy("small", 100, "60.05")
    day.buy("large", 500, "60.05", "C")
    assert day.sell("s", 100, "60.05") == [f"trade {first} s 100 60.05"]


@pytest.mark.parametrize("venue", ["clsa", "blockmatch"])
def test_agency_goes_ahead_of_a_larger_and_earlier_principal_order(venue):
    day = Day(venue)
    day.buy("house", 900, "60.05", capacity="principal")
    day.buy("client", 100, "60.05", "C")
    assert day.sell("s", 200, "60.05") == ["trade client s 100 60.05", "trade house s 100 60.05"]


@pytest.mark.parametrize(
    ("reading", "price"), [("midpoint", "60.10"), ("earlier", "60.20"), ("later", "60.05")]
)
def test_the_price_between_two_limits(reading, price):
    day = Day("jpmx", {"JPMX-a-trade-price": reading}, quote=("60.00", "60.20"))
    day.buy("b", 100, "61.00")
    assert day.sell("s", 100, "60.05") == [f"trade b s 100 {price}"]


@pytest.mark.parametrize(
    ("touch", "market", "first"),
    [("equal", "first", "early"), ("by_limit", "first", "market"), ("by_limit", "touch", "high")],
)
def test_limits_beyond_the_far_touch(touch, market, first):
    day = Day("jpmx", {"JPMX-d-through-touch": touch, "JPMX-d-market-rank": market})
    day.buy("early", 100, "60.10")
    day.buy("market", 100)
    day.buy("high", 100, "60.50")
    assert day.sell("s", 100) == [f"trade {first} s 100 60.05"]


@pytest.mark.parametrize(
    ("reading", "after_fill", "small", "whole"),
    [
        ("fill", [], 0, 300),
        ("rest", [], 0, 0),
        ("cancel", ["cancelled b 300"], 0, 0),
        ("lapse", [], 100, 200),
    ],
)
def test_a_remainder_under_the_minimum(reading, after_fill, small, whole):
    day = Day("jpmx", {"JPMX-a-remainder": reading})
    day.buy("b", 1000, min_qty=700)
    assert day.sell("s1", 700)[1:] == after_fill
    day.sell("s2", 100, tif="ioc")
    assert day.traded("b") == (small,)
    day.sell("s3", 300)
    assert day.traded("b") == (whole,)


def test_a_fill_that_lowers_a_minimum_frees_a_resting_pair():
    day = Day("jpmx")
    day.buy("b", 1000, min_qty=700)
    day.sell("s1", 300)
    assert day.sell("s2", 700) == ["trade b s2 700 60.05", "trade b s1 300 60.05"]


@pytest.mark.parametrize(("reading", "first"), [("decrease_keeps", "b1"), ("always", "b2")])
def test_time_after_a_decrease(reading, first):
    day = Day("jpmx", {"JPMX-d-amend-time": reading})
    day.buy("b1", 500)
    day.buy("b2", 500)
    assert day.amend("b1", qty=300) == ["amended b1"]
    assert day.sell("s", 100) == [f"trade {first} s 100 60.05"]


@pytest.mark.parametrize(
    ("reading", "reply"),
    [
        ("skip", []),
        ("cancel_newest", ["cancelled s 100"]),
        ("cancel_oldest", ["cancelled b 100"]),
        ("cancel_both", ["cancelled b 100", "cancelled s 100"]),
    ],
)
def test_self_match_prevention(reading, reply):
    day = Day("posit-2023", {"POSIT23-5.2-self-match-action": reading})
    day.buy("b", 100)
    assert day.sell("s", 100, client="A") == reply


def test_broker_priority_beats_size_and_time_but_not_price():
    day = Day("posit-2023", clients=[m.Client("B", "broker", broker_priority=True)])
    day.buy("large", 900, peg="mid")
    day.buy("own", 100, client="B", peg="mid")
    day.buy("better", 100, peg="far")
    assert day.sell("s", 200, peg="far") == ["trade better s 100 60.00", "trade own s 100 60.00"]


def test_posit_2023_rounds_a_limit_and_trades_at_the_takers_price():
    day = Day("posit-2023", quote=("60.00", "60.20"))
    day.sell("s", 100, "60.01")
    assert day.buy("b", 100, "60.19") == ["trade b s 100 60.15"]


@pytest.mark.parametrize("venue", RANKED)
def test_contras_are_not_added_up_to_meet_a_minimum(venue):
    day = Day(venue)
    day.sell("s1", 300, "60.05")
    day.sell("s2", 300, "60.05")
    assert day.buy("b", 600, "60.05", min_qty=400) == []


@pytest.mark.parametrize(
    ("venue", "opens"),
    [
        ("jpmx", "09:30:00"),
        ("posit-2019", "09:30:00"),
        ("clsa", "09:30:15"),
        ("blockmatch", "09:30:00"),
    ],
)
def test_orders_wait_for_the_open_and_go_at_the_close(venue, opens):
    day = Day(venue, time="09:00:00")
    day.buy("b", 300, "60.05")
    assert day.sell("s", 100, "60.05") == []
    assert day.at(opens) == ["trade b s 100 60.05"]
    assert day.at("15:59:59") == []
    assert day.at("16:00:00") == ["cancelled b 200"]
    assert day.buy("late", 100, "60.05") == ["rejected late"]


def test_an_order_is_gone_at_its_expiry_even_if_crossing_starts_then():
    day = Day("posit-2023", time="12:30:00")
    day.buy("b", 100, expire="2024-03-04T13:00:00")
    day.sell("s", 100)
    assert day.at("13:00:00") == ["cancelled b 100"]


def test_new_settings_reach_resting_orders():
    day = Day("clsa", clients=[m.Client("A", "institution", avoid_clients=("B",))])
    day.buy("b", 300)
    assert day.sell("s", 100) == []
    assert day.send(m.ClientUpdate, m.Client("A", "institution")) == ["trade b s 100 60.05"]
    assert day.send(m.ClientUpdate, m.Client("A", "institution", opted_out=True)) == [
        "cancelled b 200"
    ]


def test_each_suspension_needs_its_own_resume():
    day = Day("jpmx")
    day.send(m.Suspend)
    day.send(m.Suspend, "X")
    day.buy("b", 100)
    day.sell("s", 100)
    assert day.send(m.Resume) == []
    assert day.send(m.Resume, "X") == ["trade b s 100 60.05"]


# CLSA


@pytest.mark.parametrize(
    ("reading", "first"), [("order_price", "house"), ("trade_price", "client")]
)
def test_agency_at_the_same_trade_price(reading, first):
    day = Day("clsa", {"CLSA-B5": reading})
    day.buy("house", 100, "60.10", capacity="principal")
    day.buy("client", 100, "60.05", "C")
    assert day.sell("s", 100) == [f"trade {first} s 100 60.05"]


@pytest.mark.parametrize(
    ("reading", "sizes"), [("split", [300_000, 100_000]), ("bar", []), ("bar_order", [])]
)
def test_a_match_of_over_3000_lots(reading, sizes):
    day = Day("clsa", {"CLSA-B12b-split": reading})
    day.buy("b", 400_000)
    assert day.sell("s", 400_000) == [f"trade b s {qty} 60.05" for qty in sizes]


@pytest.mark.parametrize(("qty", "traded"), [(500_000, 100), (500_100, 0)])
def test_an_order_worth_over_50_million_does_not_cross(qty, traded):
    day = Day("clsa")
    day.buy("b", qty, "100")
    day.sell("s", 100)
    assert day.traded("b") == (traded,)


@pytest.mark.parametrize(("reading", "reply"), [("move", ["trade b s2 100 0.201"]), ("skip", [])])
def test_a_midpoint_with_four_decimals(reading, reply):
    day = Day("clsa", {"CLSA-Cd-midpoint": reading}, quote=("0.200", "0.203"))
    day.buy("b", 100, crossing=4)
    assert day.sell("s1", 100, crossing=4) == []
    assert day.sell("s2", 100) == reply


@pytest.mark.parametrize(("reading", "reply"), [("move", ["trade b s 100 60.00"]), ("skip", [])])
def test_the_days_high(reading, reply):
    day = Day("clsa", {"CLSA-B14d-reprice": reading})
    day.quote("60.00", "60.10", day_high="60.00", day_low="59.00")
    day.buy("b", 100)
    assert day.sell("s", 100) == reply


# BlockMatch


def test_fill_or_kill_leaves_the_book_as_it_was():
    day = Day("blockmatch", clients=[m.Client("C", "institution", avoid_tiers=("institution",))])
    day.sell("ice", 300, "60.05", display_qty=100)
    day.sell("plain", 100, "60.05")
    day.sell("blocked", 900, "60.05", "C")
    assert day.buy("b1", 500, "60.05", tif="fok") == ["cancelled b1 500"]
    assert day.buy("b2", 400, "60.05", tif="fok") == [
        f"trade b2 {name} 100 60.05" for name in ("ice", "plain", "ice", "ice")
    ]


def test_an_iceberg_that_keeps_its_time():
    day = Day("blockmatch", {"BM-7.7-refill": "top"})
    day.sell("ice", 300, "60.05", display_qty=100)
    day.sell("plain", 100, "60.05")
    assert day.buy("b", 200, "60.05") == ["trade b ice 100 60.05"] * 2


def test_a_peg_with_an_offset_follows_the_quote_on_a_step():
    day = Day("blockmatch")
    day.buy("b", 100, peg="near", peg_offset="0.019")
    assert day.sell("s", 100, "60.061") == []
    assert day.quote("60.05", "60.10") == ["trade b s 100 60.065"]


@pytest.mark.parametrize(
    ("reading", "reply"), [("floating", ["trade b s 100 60.25"]), ("on_entry", [])]
)
def test_whether_the_far_touch_cap_moves(reading, reply):
    day = Day("blockmatch", {"BM-11.2-cap": reading})
    day.buy("b", 100, "61.00")
    day.quote("60.20", "60.30")
    assert day.sell("s", 100, "60.20") == reply


@pytest.mark.parametrize(
    ("reading", "reply"), [("exact", ["trade b s 100 10.005"]), ("rounded", [])]
)
def test_a_midpoint_between_two_steps(reading, reply):
    day = Day("blockmatch", {"BM-7.9-midpoint": reading}, quote=("10.00", "10.01"))
    day.buy("b", 100, peg="mid")
    assert day.sell("s", 100, peg="mid") == reply


def test_no_agency_order_passes_a_better_one_to_get_ahead_of_a_principal_order():
    choices = {"CLSA-B5": "trade_price", "CLSA-B10-trade-price": "earlier"}
    day = Day("clsa", choices, time="09:00:00")
    day.buy("first", 100, "60.05")
    day.sell("s", 100, "60.00")
    day.buy("second", 100, "60.05", "C")
    day.buy("house", 100, "60.10", "D", capacity="principal")
    assert day.at("09:30:15") == ["trade house s 100 60.00"]


def test_the_first_movers_choice_stands_where_choices_run_in_a_circle():
    """Agency overtakes principal for some contras only, so no two are each other's choice."""
    choices = {
        "CLSA-B5": "trade_price",
        "CLSA-B10-trade-price": "later",
        "CLSA-B14a-first-mover": "sell",
    }
    day = Day("clsa", choices, quote=None)
    day.sell("agency_sell", 500, "60.05", "D")
    day.buy("house_buy", 300, None, "C", capacity="principal")
    day.sell("first", 500, None, "C", capacity="principal")
    day.buy("agency_buy", 600, "60.05", "E")
    day.sell("second", 300, None, "B", capacity="principal")
    assert day.quote("60.00", "60.10")[0] == "trade agency_buy first 500 60.05"
