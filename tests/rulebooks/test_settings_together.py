"""Settings that none of the five venues has together, worked out from what each means alone."""

import pytest

from alp_reference import messages as m
from alp_reference.rulebooks.values import changed, plainest
from alp_reference.venues import build
from alp_specs.catalogue import rulebook, vary
from alp_specs.judge import Judge
from judge import judged_day
from reference.reference_driver import DATE, Day


class JudgedDay(Day):
    """The reference's day, in which the judge must find nothing."""

    def __init__(self, book, **options):
        self.judge = Judge(book)
        super().__init__(build(book), **options)

    def send(self, kind, *fields, **named):
        reply = super().send(kind, *fields, **named)
        assert self.judge.step(self.message, self.outputs) == []
        return reply

    def alert(self):
        self.send(m.Alert, "a", "X", 1, 1, f"{DATE}T15:00:00")


def pool(settle=None, **settings):
    return vary(changed(plainest(), **settings), settle)


def test_a_mixed_lot_cannot_be_filled_whole_so_it_is_killed():
    book = pool({"odd_part": "on_entry"}, mixed_lots="round_part", time_in_force=("day", "fok"))
    day = JudgedDay(book)
    day.sell("s", 500)
    assert day.buy("b", 499, tif="fok") == ["cancelled b 499"]


def test_an_indicator_does_not_peg_a_closing_order_and_the_exchange_cannot_fill_it():
    day = JudgedDay(pool(features=("routing", "closing")), stock={"previous_close": "59.00"})
    assert day.buy("b", 100, tif="close", crossing=4) == []
    assert day.send(m.ExchangeFill, "b", 100, "60.00") == ["refused b"]
    assert day.sell("s", 100, tif="close", crossing=2) == ["trade b s 100 59.00"]


def test_an_alert_order_that_bypasses_the_pool_may_be_refused():
    day = JudgedDay(pool({"opted_out_orders": "bypass"}, features=("routing", "alert")))
    day.alert()
    assert day.buy("b", 100, alert="a", crossing=0) == ["rejected b"]


@pytest.mark.parametrize(("ask", "traded"), [("0.41", 0), ("0.405", 100)])
def test_at_lunch_an_alert_waits_for_a_midpoint_with_three_decimals(ask, traded):
    book = pool(alerts_at_lunch=True, ticks="three_decimals")
    day = JudgedDay(book, time="12:10:00", quote=("0.395", ask))
    day.alert()
    day.sell("s", 100, "0.395", alert="a")
    day.buy("b", 100, "0.41", alert="a")
    assert day.traded("b") == (traded,)


def test_a_match_that_a_cap_on_value_makes_small_is_not_barred():
    """HKD 30,025 buys five lots at 60.05."""
    book = pool({"over_max_lots": "bar"}, features=("alert",), max_trade_lots=5)
    day = JudgedDay(book, clients=[m.Client("A", "institution", alert_max_notional="30025")])
    day.alert()
    day.sell("s", 600, alert="a", peg="mid")
    day.buy("b", 600, alert="a", peg="mid")
    assert day.traded("b") == (500,)


@pytest.mark.parametrize(("qty", "reply"), [(1000, ["trade b s 1000 100.00"]), (1100, [])])
def test_a_closing_order_is_valued_at_the_closing_price(qty, reply):
    book = pool(features=("closing",), max_order_value=100_000)
    day = JudgedDay(book, quote=None, stock={"previous_close": "100.00"})
    day.buy("b", qty, tif="close")
    assert day.sell("s", 1000, tif="close") == reply


@pytest.mark.parametrize(
    ("cap", "rule"),
    [({"max_order_value": 100_000}, "POOL-max-value"), ({"max_trade_lots": 10}, "POOL-max-lots")],
)
def test_the_closing_book_is_held_to_the_caps(cap, rule):
    book = pool(features=("closing",), **cap)
    day = judged_day.Day(book, bid=None, instrument={"previous_close": "100.00"})
    day.new("b", 1100, tif="close")
    assert day.new("s", 1100, judged_day.trade("b", "s", 1100, "100.00"), tif="close") == [rule]


def test_what_an_order_gave_stays_given_when_it_is_left_out():
    """The shares are 200, 100 and 100. The smallest tops up the second, and has nothing left."""
    day = JudgedDay(vary(rulebook("posit-2019"), {"freed_shares": "largest"}))
    for name, qty, minimum in (("s1", 400, None), ("s2", 300, 200), ("s3", 200, 200)):
        day.sell(name, qty, peg="mid", min_qty=minimum)
    day.buy("b", 400, peg="mid")
    assert day.traded("s1", "s2", "s3") == (200, 200, 0)


def test_an_iceberg_that_refills_in_an_alert_goes_to_the_back():
    day = JudgedDay(pool({"refill_time": "back"}, features=("alert", "iceberg")))
    day.send(m.Alert, "a", "X", 1, 2, f"{DATE}T15:00:00")
    day.sell("s1", 500, alert="a", peg="mid", display_qty=100)
    day.sell("s2", 100, alert="a", peg="mid")
    day.buy("b", 200, alert="a", peg="mid")
    assert day.traded("s1", "s2") == (100, 100)


def test_a_limit_that_is_capped_on_entry_is_valued_as_capped():
    """1,000 shares are worth HKD 60,100 at the offer, and 61,000 at the limit that was sent."""
    settle = {"cap_basis": "on_entry", "valuation": "limit"}
    day = JudgedDay(pool(settle, ticks="price_steps", max_order_value=60_500))
    day.buy("b", 1000, "61.00")
    assert day.sell("s", 100, peg="mid") == ["trade b s 100 60.05"]


def test_an_iceberg_is_not_aggregated_with_a_plain_order():
    client = m.Client("B", "institution", alert_aggregate=True)
    day = JudgedDay(pool(features=("alert", "iceberg")), clients=[client])
    day.send(m.Alert, "a", "X", 1, 2, f"{DATE}T15:00:00")
    day.sell("s1", 200, alert="a", peg="mid", display_qty=100)
    day.sell("s2", 200, alert="a", peg="mid")
    assert day.buy("b", 400, alert="a", peg="mid") == [
        "trade b s1 100 60.05 a",
        "trade b s2 200 60.05 a",
        "trade b s1 100 60.05 a",
    ]


def test_a_brokers_own_conditional_order_is_invited_first():
    book = pool(features=("conditional",), priority=("broker", "time"))
    day = JudgedDay(book, clients=[m.Client("A", "broker", broker_priority=True)])
    terms = {"peg": "mid", "conditional": True, "source": "router"}
    day.sell("other", 100, **terms)
    day.sell("own", 100, client="A", **terms)
    assert day.buy("b", 100, **terms) == ["invited b buy 100", "invited own sell 100"]


def test_a_fill_or_kill_order_is_the_taker_of_an_iceberg_that_refills():
    book = pool(prices="taker", features=("iceberg",), time_in_force=("day", "fok"))
    day = JudgedDay(vary(book, {"refill_time": "back"}))
    day.sell("s", 300, "60.00", display_qty=100)
    assert day.buy("b", 200, "60.10", tif="fok") == ["trade b s 100 60.10"] * 2


@pytest.mark.parametrize(("reading", "broken"), [("largest", 0), ("again", 1)])
def test_shares_may_be_handed_on_after_a_second_division(reading, broken):
    """Without s3 the shares are 2, 3, 3 and 3 lots. Those of s0 and s1 then go to the largest."""
    day = judged_day.Day(vary(rulebook("posit-2019"), {"freed_shares": reading}))
    for number, (qty, minimum) in enumerate(((7, 6), (8, 4), (8, 0), (12, 11), (12, 0))):
        day.new(f"s{number}", 100 * qty, peg="mid", min_qty=100 * minimum or None)
    trades = judged_day.trade("b", "s2", 300, "60.05"), judged_day.trade("b", "s4", 800, "60.05")
    assert len(day.new("b", 1100, *trades, peg="mid")) == broken


def test_a_match_with_aggregated_orders_is_split_at_the_cap():
    book = pool({"over_max_lots": "split"}, features=("alert",), max_trade_lots=5)
    day = JudgedDay(book, clients=[m.Client("B", "institution", alert_aggregate=True)])
    day.send(m.Alert, "a", "X", 1, 2, f"{DATE}T15:00:00")
    day.sell("s1", 400, alert="a", peg="mid")
    day.sell("s2", 400, alert="a", peg="mid")
    day.buy("b", 800, alert="a", peg="mid")
    assert day.traded("s1", "s2") == (400, 400)


def test_a_short_sale_firms_up_a_sell():
    day = JudgedDay(pool(conditional_orders="at_midpoint", short_sales="taken"))
    day.sell("c1", 100, client="B", peg="mid", conditional=True)
    day.buy("c2", 100, client="A", peg="mid", conditional=True)
    day.send(m.New, "s", "B", "X", "short_sell", 100, peg="mid", firm_up="c1")
    day.send(m.FirmUpRate, "B")
    assert day.outputs == [m.Rate("B", 1, 1)]


def test_an_alert_order_is_not_held_to_the_form_of_a_conditional_one():
    day = JudgedDay(pool(features=("alert", "conditional", "iceberg")))
    day.alert()
    day.sell("s", 200, alert="a", peg="mid", display_qty=100, conditional=True, source="router")
    assert day.outputs == [m.Accepted("s")]


def test_an_order_that_had_its_turn_at_the_midpoint_may_cost_another_its_minimum():
    """Weighed with s2 at the offer, s3 falls short and b with it, so those two cross alone."""
    day = JudgedDay(
        vary(rulebook("posit-2019"), {"passive_rank": "together"}), quote=("8.17", "8.23")
    )
    day.sell("s1", 400, peg="near")
    day.sell("s2", 5000, peg="far")
    day.sell("s3", 10_000, "8.21", peg="far", min_qty=10_000)
    day.buy("b", 10_100, peg="far", min_qty=10_000)
    assert day.traded("s1", "s3") == (0, 10_000)
