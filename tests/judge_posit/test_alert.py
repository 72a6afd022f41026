"""Alert crosses in both editions, on hand-written replies."""

import pytest

from alp_reference.messages import Alert, Amend, Amended, Client
from judge_posit.posit_bench import Bench, back, trade

SECTION = {"posit-2019": "5-alert", "posit-2023": "4.1"}
CAPPED = Client("C", "institution", alert_max_notional="4000")  # 500 shares at the midpoint
JOINED = Client("C", "institution", alert_aggregate=True)

both = pytest.mark.parametrize("venue", SECTION)


def crossed(buy, sell, qty, price="7.80"):
    return trade(buy, sell, qty, price, "a")


def opened(venue, buys=1, sells=1, **options):
    bench = Bench(venue, **options)
    bench.alert(buys, sells)
    return bench


def broken(bench, venue):
    return [rule.removeprefix(SECTION[venue] + "-") for rule in bench.broken]


@both
@pytest.mark.parametrize(
    ("reply", "expected"),
    [
        ([crossed("b", "s", 600), back("b", 400)], []),
        ([], ["count"]),
        ([back("b", 1000), back("s", 600)], ["count"]),
        ([crossed("b", "s", 600)], ["return"]),
    ],
)
def test_a_complete_alert_crosses_and_returns_the_rest(venue, reply, expected):
    bench = opened(venue)
    bench.order("b", 1000, alert="a")
    bench.order("s", 600, *reply, alert="a")
    assert broken(bench, venue) == expected


@both
def test_no_cross_before_the_expected_orders(venue):
    bench = opened(venue, buys=2)
    bench.order("b", 600, alert="a")
    bench.order("s", 600, crossed("b", "s", 600), alert="a")
    assert broken(bench, venue) == ["count"]


@both
def test_an_alert_order_does_not_trade_outside_its_cross(venue):
    bench = opened(venue)
    bench.order("b", 600, alert="a")
    bench.order("s", 600, trade("b", "s", 600))
    assert broken(bench, venue) == ["only"]


@both
def test_an_order_for_a_lapsed_alert_is_refused(venue):
    bench = opened(venue)
    bench.lapse()
    bench.order("b", 600, alert="a")
    assert broken(bench, venue) == ["only"]


@both
@pytest.mark.parametrize(
    ("reply", "expected"), [([crossed("b", "s", 600, "7.79")], []), ([], ["retry"])]
)
def test_it_is_tried_again_on_a_quote(venue, reply, expected):
    bench = opened(venue)
    bench.order("b", 600, alert="a", limit="7.79")
    bench.order("s", 600, alert="a")
    bench.quote("7.77", "7.81", *reply)
    assert broken(bench, venue) == expected


@both
def test_orders_that_are_not_marketable_are_held(venue):
    bench = opened(venue)
    bench.order("b", 600, alert="a", limit="7.79")
    bench.order("s", 600, back("b", 600), back("s", 600), alert="a")
    assert broken(bench, venue) == ["retry"]


@both
@pytest.mark.parametrize("declared", ["hold", "return"])
@pytest.mark.parametrize("done", ["hold", "return"])
def test_marketable_orders_that_cannot_cross(venue, declared, done):
    rule = "POSIT19-5-alert-hold" if venue == "posit-2019" else "POSIT23-4.1-hold"
    bench = opened(venue, choices={rule: declared})
    bench.order("b", 1000, alert="a", min_qty=1000)
    bench.order(
        "s", 600, *([back("b", 1000), back("s", 600)] if done == "return" else []), alert="a"
    )
    assert broken(bench, venue) == ([] if declared == done else ["hold"])


@pytest.mark.parametrize(
    ("venue", "reply", "expected"),
    [
        ("posit-2019", [crossed("b", "s", 600)], []),
        ("posit-2019", [back("b", 600), back("s", 600)], ["timer"]),
        ("posit-2023", [crossed("b", "s", 600)], []),
        ("posit-2023", [back("b", 600), back("s", 600)], []),
        ("posit-2023", [], ["return"]),
    ],
)
def test_the_timer_ends(venue, reply, expected):
    bench = opened(venue, buys=2)
    bench.order("b", 600, alert="a")
    bench.order("s", 600, alert="a")
    bench.lapse(*reply)
    assert broken(bench, venue) == expected


@both
@pytest.mark.parametrize(("qty", "expected"), [(500, []), (600, ["notional"])])
def test_the_cap_on_value(venue, qty, expected):
    bench = opened(venue, clients=[CAPPED])
    bench.order("b", 1000, alert="a", client="C")
    reply = [crossed("b", "s", qty), back("b", 1000 - qty), back("s", 1000 - qty)]
    bench.order("s", 1000, *reply, alert="a")
    assert broken(bench, venue) == expected
    assert bench.counted("notional")


@both
@pytest.mark.parametrize("trades", [True, False])
def test_aggregated_orders_meet_a_minimum_together(venue, trades):
    bench = opened(venue, buys=2, clients=[JOINED])
    bench.order("b1", 500, alert="a", client="C", min_qty=500)
    bench.order("b2", 500, alert="a", client="C", min_qty=500)
    reply = [crossed("b1", "s", 400), crossed("b2", "s", 400), back("b1", 100), back("b2", 100)]
    bench.order("s", 800, *(reply if trades else []), alert="a", min_qty=800)
    assert broken(bench, venue) == ([] if trades else ["aggregate"])


@pytest.mark.parametrize(
    ("resting", "joins", "expected"),
    [(1000, True, []), (1000, False, ["resting"]), (900, False, []), (900, True, ["resting"])],
)
def test_a_resting_order_joins_from_the_threshold_in_2019(resting, joins, expected):
    bench = opened("posit-2019", threshold=1000)
    bench.order("b0", resting)
    bench.order("b", 1000, alert="a")
    share = 500 if joins else 1000
    reply = [
        crossed("b", "s", share),
        *([crossed("b0", "s", 500), back("b", 500)] if joins else []),
    ]
    bench.order("s", 1000, *reply, alert="a")
    assert broken(bench, "posit-2019") == expected


def test_aggregated_orders_take_all_that_they_can_in_2023():
    bench = opened("posit-2023", buys=2, clients=[JOINED])
    bench.order("b1", 600, alert="a", client="C", min_qty=600)
    bench.order("b2", 600, alert="a", client="C", min_qty=600)
    bench.order("s", 800, crossed("b1", "s", 600), back("b2", 600), back("s", 200), alert="a")
    assert bench.broken == ["4.1-aggregate"]


def test_no_resting_order_joins_in_2023():
    bench = opened("posit-2023", buys=0)
    bench.order("b0", 1000)
    bench.order("s", 1000, crossed("b0", "s", 1000), alert="a")
    assert bench.broken == ["4.1-only"]


@pytest.mark.parametrize(
    ("reply", "expected"),
    [
        ([crossed("b1", "s", 1500), crossed("b2", "s", 300), back("b1", 500), back("b2", 700)], []),
        ([crossed("b2", "s", 1000), back("b1", 2000), back("s", 800)], ["6-alert-threshold"]),
    ],
)
def test_example_12_tops_up_under_the_higher_threshold(reply, expected):
    bench = opened("posit-2019", buys=2)
    bench.order("b1", 2000, alert="a", min_qty=1500)
    bench.order("b2", 1000, alert="a")
    bench.order("s", 1800, *reply, alert="a")
    assert bench.broken == expected


@pytest.mark.parametrize(("first", "expected"), [("b2", []), ("b1", ["5.2-size"])])
def test_2023_serves_the_larger_order_first(first, expected):
    bench = opened("posit-2023", buys=2)
    sizes = {"b1": 500, "b2": 600}
    for name, qty in sizes.items():
        bench.order(name, qty, alert="a")
    rest = [
        back(name, left) for name, qty in sizes.items() if (left := qty - 500 * (name == first))
    ]
    bench.order("s", 500, crossed(first, "s", 500), *rest, alert="a")
    assert bench.broken == expected


@pytest.mark.parametrize(
    ("venue", "reply", "expected"),
    [
        ("posit-2023", [crossed("b", "s", 600)], []),
        ("posit-2023", [crossed("b", "s", 600, "7.78")], ["2.4-lunch"]),
        ("posit-2023", [], ["2.4-lunch"]),
        ("posit-2019", [], []),
        ("posit-2019", [crossed("b", "s", 600)], ["6-hours"]),
    ],
)
def test_lunch(venue, reply, expected):
    bench = opened(venue, start="12:15")
    bench.order("b", 600, alert="a", peg="far")
    bench.order("s", 600, *reply, alert="a", peg="far")
    assert bench.broken == expected


@pytest.mark.parametrize(("aggregates", "expected"), [(True, []), (False, ["hold"])])
def test_aggregated_orders_may_all_be_as_old_as_their_first(aggregates, expected):
    client = Client("C", "institution", alert_aggregate=aggregates)
    choices = {"POSIT23-5.2-self-match-action": "cancel_oldest", "POSIT23-4.1-hold": "hold"}
    bench = opened("posit-2023", buys=2, clients=[client], choices=choices)
    bench.order("b1", 100, client="C", alert="a")
    bench.order("s", 600, client="C", alert="a")
    bench.order("b2", 900, back("b1", 100), back("b2", 900), client="C", alert="a")
    assert broken(bench, "posit-2023") == expected


@pytest.mark.parametrize(("peg", "expected"), [(None, []), ("far", ["aggregate"])])
def test_an_unpegged_order_is_not_aggregated_with_a_far_pegged_one(peg, expected):
    bench = opened("posit-2023", buys=2, clients=[JOINED])
    bench.order("b1", 200, client="C", peg="far", alert="a")
    bench.order("b2", 200, client="C", peg=peg, alert="a")
    bench.order("s", 400, min_qty=400, alert="a")
    assert broken(bench, "posit-2023") == expected


@pytest.mark.parametrize(("price", "expected"), [("7.78", []), ("7.82", ["5.2-taker"])])
def test_aggregated_orders_have_the_time_of_the_earliest_after_an_amendment(price, expected):
    bench = opened("posit-2023", buys=3, clients=[JOINED])
    bench.order("b1", 100, client="C", peg="far", alert="a")
    bench.order("b2", 100, client="C", peg="far", alert="a")
    bench.order("s", 300, peg="far", alert="a")
    bench.step(Amend(bench.time(), "b1", 200), Amended("b1"))
    trades = crossed("b2", "s", 100, price), crossed("b1", "s", 200, price)
    bench.step(Alert(bench.time(), "a", "X", 2, 1, bench.until), *trades)
    assert broken(bench, "posit-2023")[:1] == expected
