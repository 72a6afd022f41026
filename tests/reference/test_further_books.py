"""Alert crosses, the conditional and closing books, reporting and changes to trades."""

import pytest

from alp_reference import messages as m
from reference.reference_driver import DATE, Day

POSITS = ["posit-2019", "posit-2023"]
MID = {"peg": "mid", "alert": "x"}


def alerted(venue, choices=None, buys=1, sells=1, until="10:01:00", **settings):
    day = Day(venue, choices, **settings)
    day.send(m.Alert, "x", "X", buys, sells, f"{DATE}T{until}")
    return day


@pytest.mark.parametrize("venue", POSITS)
def test_an_alert_crosses_on_a_quote_that_makes_it_marketable_and_then_ends(venue):
    day = alerted(venue)
    day.buy("b", 500, "60.00", **MID)
    assert day.sell("s", 300, **MID) == []
    assert day.quote("59.95", "60.05") == ["trade b s 300 60.00 x", "cancelled b 200"]
    assert day.buy("late", 100, **MID) == ["rejected late"]


@pytest.mark.parametrize(
    ("reading", "reply"),
    [("cross", ["trade b s 100 60.05 x"]), ("no_cross", ["cancelled b 100", "cancelled s 100"])],
)
def test_an_incomplete_alert_at_its_timer(reading, reply):
    day = alerted("posit-2023", {"POSIT23-4.1-timer": reading}, buys=2)
    day.buy("b", 100, **MID)
    assert day.sell("s", 100, **MID) == []
    assert day.at("10:01:00") == reply


@pytest.mark.parametrize(
    ("reading", "reply"), [("hold", []), ("return", ["cancelled b 500", "cancelled s 100"])]
)
def test_marketable_alert_orders_that_cannot_cross(reading, reply):
    day = alerted("posit-2019", {"POSIT19-5-alert-hold": reading})
    day.buy("b", 500, min_qty=500, **MID)
    assert day.sell("s", 100, **MID) == reply


@pytest.mark.parametrize(
    ("venue", "traded"), [("posit-2019", (300, 300, 0)), ("posit-2023", (600, 0, 0))]
)
def test_large_resting_orders_join_an_alert_only_in_2019(venue, traded):
    day = alerted(venue, alert_threshold=1000)
    day.buy("large", 1000, peg="mid")
    day.buy("small", 900, peg="mid")
    day.buy("b", 1000, **MID)
    day.sell("s", 600, **MID)
    assert day.traded("b", "large", "small") == traded


def test_an_alert_share_under_usd_50000_is_not_protected():
    day = alerted("posit-2019", buys=2)
    day.buy("b1", 2000, min_qty=1500, **MID)
    day.buy("b2", 1000, **MID)
    day.sell("s", 1800, **MID)
    assert day.traded("b1", "b2") == (1500, 300)


@pytest.mark.parametrize("venue", POSITS)
def test_aggregated_orders_meet_a_minimum_together_within_their_cap(venue):
    client = m.Client("A", "institution", alert_aggregate=True, alert_max_notional="50000")
    day = alerted(venue, buys=2, clients=[client])
    day.buy("b1", 500, **MID)
    day.buy("b2", 500, **MID)
    day.sell("s", 1000, min_qty=700, **MID)
    assert day.traded("b1", "b2") == (500, 300)


@pytest.mark.parametrize(
    ("venue", "reply"), [("posit-2019", []), ("posit-2023", ["trade b s 100 60.05 x"])]
)
def test_an_alert_at_lunch(venue, reply):
    day = alerted(venue, time="12:30:00", until="12:31:00")
    day.buy("b", 100, peg="far", alert="x")
    assert day.sell("s", 100, peg="far", alert="x") == reply


@pytest.mark.parametrize(
    ("buy", "sell", "traded"), [(500, 250, 250), (500, 400, 400), (200, 250, 200)]
)
def test_blockmatch_firm_up_outcomes(buy, sell, traded):
    day = Day("blockmatch")
    day.buy("cb", 500_000, conditional=True)
    assert day.sell("cs", 250_000, conditional=True) == [
        "invited cb buy 500000",
        "invited cs sell 250000",
    ]
    day.buy("b", buy * 1000, peg="mid", firm_up="cb")
    assert day.sell("s", sell * 1000, peg="mid", firm_up="cs") == [f"trade b s {traded}000 60.05"]


def test_a_firm_up_is_late_after_two_seconds():
    day = Day("blockmatch")
    day.buy("cb", 100, conditional=True)
    day.sell("cs", 100, conditional=True)
    day.at("10:00:02")
    assert day.buy("b", 100, peg="mid", firm_up="cb") == []
    day.at("10:00:02.000001")
    assert day.sell("s", 100, peg="mid", firm_up="cs") == ["accepted s True", "trade b s 100 60.05"]
    assert day.send(m.FirmUpRate, "A") + day.send(m.FirmUpRate, "B") == ["rate A 1 1", "rate B 1 0"]


def test_only_a_flagged_firm_order_that_admits_the_midpoint_draws_invitations():
    day = Day("blockmatch")
    day.buy("small", 100, conditional=True)
    day.buy("large", 200, conditional=True)
    assert day.sell("s1", 100, peg="mid") == []
    assert day.sell("s2", 100, "60.10", meets_conditional=True) == []
    assert day.amend("s2", limit="60.05") == [
        "amended s2",
        "invited large buy 200",
        "invited small buy 100",
    ]


def test_jpmx_takes_conditional_orders_from_its_router_alone():
    day = Day("jpmx")
    day.sell("s", 100)
    assert day.buy("direct", 100, conditional=True) == ["rejected direct"]
    assert day.buy("c", 100, conditional=True, source="router") == ["invited c buy 100"]
    assert day.cancel("c") == ["refused c"]


@pytest.fixture
def closing():
    day = Day(
        "blockmatch", time="07:30:00", quote=None, stock={"previous_close": "59"}, reporting=True
    )
    day.buy("b", 300, tif="close")
    day.buy("larger", 900, tif="close")
    assert day.sell("s", 100, tif="close") == ["trade b s 100 59.00"]
    day.cancel("larger")
    assert day.at("16:10:00") == []
    return day


def test_an_indicative_fill_is_repriced_and_reported_the_next_day(closing):
    assert closing.send(m.ClosingPrice, "X", "61") == ["repriced b s 61.00"]
    assert closing.sell("s2", 100, tif="close") == ["trade b s2 100 61.00"]
    assert closing.at("2024-03-05T09:01:29") == ["cancelled b 100"]
    assert closing.at("2024-03-05T09:01:30") == ["reported b s True", "reported b s2 True"]


def test_an_indicative_fill_with_no_closing_price_is_cancelled(closing):
    assert closing.at("18:30:00") == ["cancelled b 200", "busted b s"]
    assert closing.at("2024-03-05T09:45:00") == []


def test_a_lunch_trade_can_be_corrected_until_it_is_reported():
    day = Day("blockmatch", time="12:30:00", reporting=True)
    day.buy("b", 300, peg="mid")
    assert day.sell("s", 300, peg="mid") == ["trade b s 300 60.05"]
    assert day.send(m.Correct, "b", "s", 150, "60.00") == ["refused b"]
    assert day.send(m.Correct, "b", "s", 200, "60.00") == ["corrected b s 200 60.00"]
    assert day.at("13:00:30") == ["reported b s"]
    assert day.send(m.Bust, "b", "s") == ["refused b"]


def test_jpmx_can_cancel_a_reported_trade_once():
    day = Day("jpmx", reporting=True)
    day.buy("b", 100)
    assert day.sell("s", 100) == ["trade b s 100 60.05", "reported b s"]
    assert day.send(m.Bust, "b", "s") + day.send(m.Bust, "b", "s") == ["busted b s", "refused b"]
