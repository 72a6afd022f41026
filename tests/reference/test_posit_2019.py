"""POSIT 2019's continuous book. Expected values are the guideline's, or worked out from it."""

from collections import Counter

import pytest

from alp_reference.messages import Client
from reference.reference_driver import Day

ONE_DOLLAR = ("7.79", "7.81")
SEEDS = range(60)


def outcomes(buys, sells, choices=None, seeds=SEEDS, **sell_terms):
    """How often each row of traded shares comes out. An order is a size or (size, minimum)."""
    found = Counter()
    for seed in seeds:
        day = Day("posit-2019", choices, quote=None, seed=seed)
        names = []
        for place, orders, terms in ((day.buy, buys, {}), (day.sell, sells, sell_terms)):
            for order in orders:
                qty, minimum = order if isinstance(order, tuple) else (order, None)
                names.append(f"o{len(names)}")
                place(names[-1], qty, peg="mid", min_qty=minimum, **terms)
        day.quote(*ONE_DOLLAR)
        found[day.traded(*names)] += 1
    return found


@pytest.mark.parametrize(
    ("buys", "sells", "printed"),
    [
        pytest.param([1000, 500], [600], (400, 200, 600), id="1"),
        pytest.param([5000, 5000, 10000], [10000], (2500, 2500, 5000, 10000), id="2"),
        pytest.param([1000, 500], [500], (300, 200, 500), id="3"),
        pytest.param([1000, 100], [100], (100, 0, 100), id="5"),
        pytest.param([(1000, 500), 500], [600], (500, 100, 600), id="8"),
        pytest.param([(1000, 600), 500], [600], (600, 0, 600), id="9"),
        pytest.param([(2000, 1400), 1000], [1800], (1400, 400, 1800), id="10"),
        pytest.param([(1000, 700), (500, 400)], [900], (900, 0, 900), id="11"),
        pytest.param([(2000, 1500), 1000], [1800], (0, 1000, 1000), id="12"),
        pytest.param([(1000, 1000), 300, 200], [1000], (1000, 0, 0, 1000), id="13"),
        pytest.param([1000, 1000], [(2000, 2000)], (1000, 1000, 2000), id="14"),
        pytest.param(
            [(20000, 4000), 10000], [(2000, 1000), (3000, 1000)], (0, 5000, 2000, 3000), id="17"
        ),
        pytest.param([650], [650], (600, 600), id="A"),
        pytest.param([650], [350, 300], (600, 300, 300), id="B"),
        pytest.param([(950, 910)], [800], (0, 0), id="C"),
    ],
)
def test_allocation_examples_with_one_outcome(buys, sells, printed):
    assert set(outcomes(buys, sells, seeds=range(12))) == {printed}


def test_allocation_example_4_shorts_each_buyer_equally_often():
    found = outcomes([1000] * 4, [1000], seeds=range(800))
    assert set(found) == {
        (*(100 if n == short else 300 for n in range(4)), 1000) for short in range(4)
    }
    # 200 are expected of each, with a standard deviation of 12.
    assert all(150 < count < 250 for count in found.values())


def test_allocation_examples_6_and_7():
    assert set(outcomes([1000, 1000, 500, 500], [1500])) == {
        (500, 500, 300, 200, 1500),
        (500, 500, 200, 300, 1500),
        (500, 400, 300, 300, 1500),
        (400, 500, 300, 300, 1500),
    }


def test_allocation_examples_15_and_16():
    assert set(outcomes([1000, 1000], [(2000, 2000)], min_qty_per_contra=True)) == {(0, 0, 0)}
    found = outcomes([1000, 500, 900, 1000], [(2000, 1000)], min_qty_per_contra=True)
    assert set(found) == {(1000, 0, 0, 1000, 2000)}


@pytest.fixture
def day():
    return Day("posit-2019", quote=("20.00", "20.04"))


def test_pricing_example_1(day):
    day.buy("b", 1500, peg="near")
    assert day.sell("s", 1000, "20.00", peg="far") == ["trade b s 1000 20.00"]


def test_pricing_example_2(day):
    day.buy("b", 1500, "20.01", peg="near")
    assert day.sell("s", 2000, "20.00", peg="far", tif="ioc") == [
        "trade b s 1500 20.00",
        "cancelled s 500",
    ]


def test_pricing_example_3(day):
    day.sell("s1", 3000, peg="mid")
    day.sell("s2", 5000, "20.03", peg="mid")
    assert day.buy("b", 4000, peg="far", tif="ioc") == [
        "trade b s1 3000 20.02",
        "trade b s2 1000 20.04",
    ]


def test_pricing_example_4(day):
    day.sell("s", 1000, "20.03", peg="mid")
    assert day.buy("b1", 400, peg="far", tif="ioc") == ["trade b1 s 400 20.04"]
    day.quote("20.01", "20.05")
    assert day.buy("b2", 600, peg="far", tif="ioc") == ["trade b2 s 600 20.03"]


def test_pricing_example_5(day):
    day.buy("b1", 2000, "20.02", peg="mid")
    day.buy("b2", 5000, "20.00", peg="near")
    assert day.sell("s", 1500, "20.00", peg="far", tif="ioc") == ["trade b1 s 1500 20.02"]


@pytest.mark.parametrize(
    ("rule", "reading", "buys", "sell", "expected"),
    [
        # 133, 133 and 147 each round to 100, which leaves one lot.
        ("leftover", "largest", [1000, 1000, 1100], 400, {(100, 100, 200)}),
        (
            "leftover",
            "in_turn",
            [1000, 1000, 1100],
            400,
            {(200, 100, 100), (100, 200, 100), (100, 100, 200)},
        ),
        # Shares of 500, 300 and 200, of which the first needs 100 more.
        ("donor", "smallest", [(1000, 600), 600, 400], 1000, {(600, 300, 100)}),
        ("donor", "largest", [(1000, 600), 600, 400], 1000, {(600, 200, 200)}),
        ("equal-donor", "no", [(1000, 600), 1000], 1000, {(0, 1000)}),
        ("equal-donor", "yes", [(1000, 600), 1000], 1000, {(600, 400)}),
        ("mixed-weight", "round_part", [299, 600], 500, {(100, 400)}),
        ("mixed-weight", "whole", [299, 600], 500, {(200, 300)}),
        ("mixed-minimum", "never", [(950, 910)], 2000, {(0,)}),
        ("mixed-minimum", "round_part", [(950, 910)], 2000, {(900,)}),
    ],
)
def test_open_points_of_allocation(rule, reading, buys, sell, expected):
    found = outcomes(buys, [sell], {f"POSIT19-6-{rule}": reading})
    assert {row[:-1] for row in found} == expected


@pytest.mark.parametrize(("reading", "traded"), [("together", (500, 500)), ("last", (0, 1000))])
def test_passive_orders_at_the_bid(reading, traded):
    day = Day("posit-2019", {"POSIT19-6-passive-rank": reading})
    day.buy("near", 1000, peg="near")
    day.buy("mid", 1000, "60.00", peg="mid")
    day.sell("s", 1000, peg="far")
    assert day.traded("near", "mid") == traded


def test_a_share_of_exactly_usd_500_is_not_protected():
    assert set(outcomes([(2000, 1500), 1000], [1500])) == {(1500, 0, 1500)}


def test_a_pair_still_trades_when_the_group_comes_to_nothing():
    # As example 12, but the 1,000 that would be left is under the seller's minimum.
    assert set(outcomes([(2000, 1500), 1000], [(1800, 1500)])) == {(1800, 0, 1800)}


def test_an_incoming_order_is_shared_among_the_contras_that_it_may_meet():
    day = Day("posit-2019", clients=[Client("C", "institution", avoid_clients=("B",))])
    day.buy("b1", 1000, peg="mid")
    day.buy("b2", 9000, client="C", peg="mid")
    day.buy("b3", 500, client="D", peg="mid")
    day.sell("s", 600, peg="mid")
    assert day.traded("b1", "b2", "b3") == (400, 0, 200)


def test_an_incoming_order_joins_a_resting_one_to_meet_a_minimum(day):
    day.buy("b", 2000, peg="mid", min_qty=2000)
    assert day.sell("s1", 1000, peg="mid") == []
    day.sell("s2", 1000, peg="mid", tif="ioc")
    assert day.traded("b", "s1", "s2") == (2000, 1000, 1000)


def test_a_small_remainder_fills_whole_or_is_cancelled_on_request(day):
    day.buy("b", 1000, peg="mid", min_qty=700)
    day.sell("s1", 700, peg="mid")
    assert day.sell("s2", 200, peg="mid", tif="ioc") == ["cancelled s2 200"]
    assert day.sell("s3", 300, peg="mid") == ["trade b s3 300 20.02"]
    day.buy("c", 1000, peg="mid", min_qty=700, cancel_below_min=True)
    assert day.sell("s4", 700, peg="mid") == ["trade c s4 700 20.02", "cancelled c 300"]


def test_client_defaults_give_way_to_the_order():
    day = Day(
        "posit-2019", clients=[Client("A", "broker", default_peg="near", default_min_qty=500)]
    )
    day.buy("b1", 500)
    assert day.sell("s", 400, peg="far") == []
    assert day.buy("b2", 400, peg="mid", min_qty=0) == ["trade b2 s 400 60.05"]
    assert day.sell("s2", 500, peg="far") == ["trade b1 s2 500 60.00"]


def test_giving_to_an_equal_leaves_no_order_under_its_minimum():
    found = outcomes([(600, 600), (600, 600)], [800], {"POSIT19-6-equal-donor": "yes"})
    assert set(found) == {(600, 0, 600), (0, 600, 600)}


def test_a_contra_that_is_left_out_takes_its_minimum_for_each_counterparty_with_it():
    # Shares of 2,000 and 1,900. The first can reach only 2,400, so the second trades alone.
    found = outcomes([3900], [(3300, 3300), (3000, 600)], min_qty_per_contra=True)
    assert set(found) == {(3000, 0, 3000)}
