"""POSIT 2019's continuous book, on hand-written replies."""

import sys

import pytest

from alp_reference.messages import Client
from alp_specs.judge import Recording
from judge_posit.posit_bench import Bench, back, trade

SHY = Client("C", "institution", avoid_clients=("B",))


def two_buys(first=1000, second=500, **options):
    bench = Bench(**options)
    bench.order("b1", first)
    bench.order("b2", second)
    return bench


def test_a_finding_shows_the_fills_and_a_permitted_outcome():
    bench = two_buys()
    bench.order("s", 600, trade("b1", "s", 600))
    assert bench.broken == ["6-pro-rata"]
    assert "b1 600, b2 0 and s 600" in bench.findings[0].message
    assert "b1 400, b2 200 and s 600" in bench.findings[0].permitted


def test_a_cross_left_undone_is_found_once():
    bench = two_buys()
    bench.order("s", 600)
    bench.quote("7.78", "7.82")
    bench.quote("7.77", "7.81")
    assert bench.broken == ["6-cross"]


def test_an_ioc_that_could_have_traded_is_a_cross_left_undone():
    bench = two_buys()
    bench.order("s", 600, back("s", 600), tif="ioc")
    assert bench.broken == ["6-cross"]


def test_leftovers_must_trade():
    bench = two_buys(1000, 1000)
    bench.order("b3", 1000)
    bench.order("s", 400, *(trade(buy, "s", 100) for buy in ("b1", "b2", "b3")))
    assert bench.broken == ["6-leftover"]


@pytest.mark.parametrize(
    ("price", "peg", "rule"),
    [("7.79", "far", "6-price-points"), ("7.83", "far", "6-bbo"), ("7.82", "mid", "6-peg")],
)
def test_a_wrong_price_is_one_finding_however_many_trades(price, peg, rule):
    bench = Bench()
    bench.order("b1", 1000, peg=peg)
    bench.order("b2", 500, peg=peg)
    bench.order("s", 600, trade("b1", "s", 400, price), trade("b2", "s", 200, price), peg="far")
    assert bench.broken == [rule]


def test_a_passive_ioc_must_be_refused():
    bench = Bench()
    bench.order("b", 100, back("b", 100), peg="near", tif="ioc")
    assert bench.broken == []
    bench.order("s1", 100, peg="far", limit="7.78")
    bench.order("b2", 100, trade("b2", "s1", 100, "7.78"), peg="near", tif="ioc")
    assert bench.broken == ["5-passive-ioc"]


def test_a_blocked_order_has_no_weight():
    bench = two_buys(clients=[SHY])
    bench.order("b3", 5000, client="C")
    bench.order("s", 600, trade("b1", "s", 400), trade("b2", "s", 200))
    assert bench.broken == []
    assert bench.counted("2-exclusion")
    assert not bench.judge.undecided


@pytest.mark.parametrize(
    ("fills", "broken"),
    [((400, 1600), []), ((0, 2000), []), ((500, 1500), ["6-pro-rata"])],
    ids=["shared", "the newcomer alone", "by time"],
)
def test_an_order_that_a_minimum_held_back_may_share_with_a_newcomer(fills, broken):
    bench = Bench()
    bench.order("b", 2000, min_qty=2000)
    bench.order("s1", 500)
    trades = [trade("b", name, qty) for name, qty in zip(("s1", "s2"), fills, strict=True) if qty]
    bench.order("s2", 2000, *trades)
    assert (bench.broken, bench.judge.undecided) == (broken, {})


def test_a_constrained_many_to_many_cross_is_undecided_but_must_leave_nothing():
    def crossed(*trades):
        bench = Bench(clients=[SHY])
        bench.quote(None, None)
        for name, client in (("b1", "A"), ("b2", "C"), ("s1", "B"), ("s2", "D")):
            bench.order(name, 1000 if name[0] == "b" else 400, client=client)
        bench.quote("7.78", "7.82", *trades)
        return bench

    greedy = crossed(trade("b1", "s1", 400), trade("b1", "s2", 400))
    assert (greedy.broken, greedy.judge.undecided) == ([], {"POSIT19-6-pro-rata": 1})
    assert crossed(trade("b1", "s1", 400)).broken == ["6-cross"]
    assert crossed(trade("b2", "s1", 400), trade("b1", "s2", 400)).broken == ["2-exclusion"]


@pytest.mark.parametrize(("rate", "broken"), [("7.8", []), ("7.79", ["6-usd-500"])])
def test_the_threshold_follows_the_rate_and_includes_usd_500(rate, broken):
    bench = Bench(rate=rate)
    bench.order("b1", 2000, min_qty=1500)
    bench.order("b2", 1000)
    bench.order("s", 1500, trade("b1", "s", 1500))
    assert bench.broken == broken


@pytest.mark.parametrize(
    ("terms", "fills", "rule"),
    [
        ({}, [trade("b1", "s", 1000)], "5-minimum"),
        ({}, [], "6-aggregate"),
        (
            {"min_qty_per_contra": True},
            [trade("b1", "s", 1000), trade("b2", "s", 1000)],
            "5-per-contra",
        ),
    ],
)
def test_minimums(terms, fills, rule):
    bench = two_buys(1000, 1000)
    bench.order("s", 2000, *fills, min_qty=2000, **terms)
    assert bench.broken == [rule]


@pytest.mark.parametrize(
    ("size", "fills", "broken"),
    [(300, 0, []), (300, 300, ["5-remainder"]), (400, 400, []), (400, 0, ["5-remainder"])],
)
def test_a_remainder_fills_all_at_once(size, fills, broken):
    bench = Bench()
    bench.order("b", 1000, min_qty=600)
    bench.order("s1", 600, trade("b", "s1", 600))
    bench.order("s2", size, *([trade("b", "s2", fills)] if fills else []))
    assert bench.broken == broken


@pytest.mark.parametrize("again", [[], [trade("b2", "s", 500)]])
def test_a_new_remainder_may_fill_at_once_or_wait(again):
    bench = two_buys(2000, 500)
    bench.order("s", 2500, trade("b1", "s", 2000), *again, min_qty=1000, min_qty_per_contra=True)
    assert (bench.broken, bench.judge.undecided["POSIT19-6-pro-rata"]) == ([], 0)


def mixed_weight(bench, second):
    bench.order("b1", 299)
    bench.order("b2", 600)
    bench.order(
        "s", 500, trade("b1", "s", 200 if second else 100), trade("b2", "s", 300 if second else 400)
    )


def mixed_minimum(bench, second):
    bench.order("b", 950, min_qty=910)
    bench.order("s", 2000, *([trade("b", "s", 900), back("b", 50)] if second else []))


def passive_rank(bench, second):
    bench.order("b1", 1000, peg="near")
    bench.order("b2", 1000, limit="7.78")
    fills = [("b2", 1000)] if second else [("b1", 500), ("b2", 500)]
    bench.order("s", 1000, *(trade(buy, "s", qty, "7.78") for buy, qty in fills), peg="far")


@pytest.mark.parametrize(("reading", "broken"), [("last", []), ("together", ["6-passive-rank"])])
def test_a_passive_order_that_comes_last_may_miss_the_minimum_that_a_cross_needs(reading, broken):
    bench = Bench(choices={"POSIT19-6-passive-rank": reading})
    bench.order("b1", 300, peg="near", min_qty=300)
    bench.order("s", 600, peg="far", min_qty=600)
    bench.order("b2", 400, limit="7.78")
    assert bench.broken == broken


def test_an_order_left_from_the_midpoint_may_be_weighed_at_the_offer():
    bench = Bench()
    bench.quote("7.78", "7.82")
    bench.order("b", 10_300, peg="far", min_qty=10_300)
    bench.order("s1", 5100, peg="far")
    bench.order("s2", 600, peg="far", limit="7.82")
    bench.order("s3", 9900, peg="far", limit="7.82", min_qty=9900)
    assert bench.broken == []


def locked_pegs(bench, second):
    bench.quote("7.80", "7.80")
    bench.order("b0", 100)
    bench.order("s0", 100, trade("b0", "s0", 100))
    bench.order("b", 100, peg="near")
    bench.order("s", 100, *([trade("b", "s", 100)] if second else []), peg="near")


@pytest.mark.parametrize("script", [mixed_weight, mixed_minimum, passive_rank, locked_pegs])
@pytest.mark.parametrize("second", [False, True])
def test_an_open_point_passes_either_way_unless_the_other_was_declared(script, second):
    rule = f"POSIT19-6-{script.__name__.replace('_', '-')}"
    free = Bench()
    readings = free.judge.readings()[rule]
    script(free, second)
    assert (free.broken, free.judge.readings()[rule]) == ([], (readings[second],))
    held = Bench(choices={rule: readings[not second]})
    script(held, second)
    (finding,) = held.findings
    assert finding.rule == rule


LOG = {"recording": Recording(latency=50_000)}


@pytest.mark.parametrize(("last", "broken"), [(("b2", 200), []), (("b1", 200), ["6-pro-rata"])])
def test_a_logged_execution_may_come_in_pieces(last, broken):
    bench = two_buys(**LOG)
    bench.order("s", 600)
    bench.wait(0.01, trade("b1", "s", 400))
    bench.wait(0.01, trade(last[0], "s", last[1]))
    bench.wait(1)
    assert bench.broken == broken


def test_an_order_that_overtakes_a_logged_cross_leaves_it_undecided():
    bench = two_buys(**LOG)
    bench.order("s", 600)
    bench.order("b3", 5000)
    bench.wait(0.01, trade("b1", "s", 400), trade("b2", "s", 200))
    bench.wait(1)
    assert (bench.broken, bench.judge.undecided) == ([], {"POSIT19-6-pro-rata": 1})


def test_a_logged_cross_is_overdue_after_the_latency():
    bench = two_buys(**LOG)
    bench.order("s", 600)
    bench.wait(0.01)
    assert bench.broken == []
    bench.wait(1)
    assert bench.broken == ["6-cross"]


@pytest.mark.parametrize("fact", ["orders", "quotes", "clients", "lots"])
def test_a_log_that_lacks_a_fact_is_not_held_to_the_allocation(fact):
    bench = two_buys(recording=Recording(missing=frozenset({fact})))
    bench.order("s", 600, trade("b1", "s", 600))
    assert bench.broken == []
    assert not bench.counted("6-pro-rata")


def calls(action):
    made = []
    sys.setprofile(lambda frame, event, arg: made.append(event))
    try:
        action()
    finally:
        sys.setprofile(None)
    return len(made)


@pytest.mark.parametrize(
    "terms",
    [
        {"client": "C"},
        {"min_qty": 10**6},
        {"limit": "7.70"},
        {"min_qty": 5000, "min_qty_per_contra": True},
    ],
)
def test_an_event_without_a_cross_costs_the_same_on_a_deep_book(terms):
    def cost(depth):
        bench = Bench(clients=[SHY])
        for at in range(depth):
            bench.order(f"b{at}", 10**6 + 100 * at, **terms)
            bench.order(f"s{at}", 100)
        spent = calls(
            lambda: (
                bench.order("s", 100),
                bench.order("b", 10**6, **terms),
                bench.quote("7.79", "7.83"),
            )
        )
        assert bench.broken == []
        return spent

    assert cost(300) < 1.2 * cost(10)


@pytest.mark.parametrize("at_offer", [[], [("s1", 600), ("s2", 400)]])
def test_an_order_that_the_midpoint_suited_need_not_be_tried_again_at_the_touch(at_offer):
    bench = Bench()
    bench.order("s1", 900)
    bench.order("s2", 600, peg="near")
    trades = [trade("b", sell, qty, "7.82") for sell, qty in at_offer]
    bench.order("b", 1000, *trades, peg="far", min_qty=1000)
    assert bench.broken == []


def test_orders_that_a_limit_keeps_from_the_midpoint_are_added_up_at_the_touch():
    bench = Bench()
    bench.order("s1", 900, limit="7.81")
    bench.order("s2", 600, peg="near")
    bench.order("b", 1000, peg="far", min_qty=1000)
    assert bench.broken == ["6-aggregate"]


@pytest.mark.parametrize("rest", [[], [trade("b2", "s", 100)]])
def test_giving_to_a_larger_order_can_take_a_share_under_the_contras_minimum(rest):
    """Shares of 200 each; b1 takes 100 from b2, which is then too small until 100 are left."""
    bench = Bench()
    bench.order("b1", 300, min_qty=300, min_qty_per_contra=True)
    bench.order("b2", 200)
    bench.order("s", 400, trade("b1", "s", 300), *rest, min_qty=200, min_qty_per_contra=True)
    assert bench.broken == []


@pytest.mark.parametrize(("asked", "expected"), [(True, []), (False, ["5-remainder"])])
def test_a_remainder_that_is_cancelled_last_takes_no_part_at_the_next_price(asked, expected):
    bench = Bench()
    bench.quote(None, None)
    bench.order("b1", 300)
    bench.order("b2", 500, peg="near")
    bench.order("s1", 300, peg="far", min_qty=200, cancel_below_min=asked)
    bench.order("s2", 300, peg="far")
    midpoint = trade("b1", "s1", 200), trade("b1", "s2", 100)
    cancels = [back("s1", 100)] * asked
    bench.quote("7.78", "7.82", *midpoint, trade("b2", "s2", 200, "7.78"), *cancels)
    assert bench.broken == expected


@pytest.mark.parametrize(("cancelled", "expected"), [(True, []), (False, ["6-mixed-weight"])])
def test_an_odd_part_that_is_cancelled_last_need_not_be_weighed(cancelled, expected):
    """Weights of 200 and 600 give shares of 200 and 500, a lot too many; 250 gives 200 and 400."""
    bench = Bench(choices={"POSIT19-6-mixed-weight": "whole", "POSIT19-5-odd-part": "any"})
    bench.order("b1", 250)
    bench.order("b2", 600)
    cancels = [back("b1", 50)] * cancelled
    bench.order("s", 600, trade("b1", "s", 100), trade("b2", "s", 500), *cancels)
    assert bench.broken == expected
