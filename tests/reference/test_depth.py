"""The work of an event does not grow with the book. Work is counted in calls, not in time."""

import cProfile
import pstats

import pytest

from alp_reference import venues
from alp_reference.messages import Client
from reference.reference_driver import Day

MID = {"peg": "mid", "crossing": 4}


def passive_pegs(day, n):
    place = day.buy if n % 2 else day.sell
    place(f"o{n}", 100, f"60.{n % 5}0", peg="near", crossing=7)


def blocked(day, n):
    if n % 2:
        day.buy(f"o{n}", 100, client="C", **MID)
    else:
        day.sell(f"o{n}", 100, **MID)


def minimums(day, n):
    if n:
        day.buy(f"o{n}", 110_000, min_qty=70_000 + 100 * n, **MID)
    else:
        day.sell("small", 100, **MID)


def long_queue(day, n):
    day.buy(f"o{n}", 1000, **MID)


def calls(venue, add, depth):
    day = Day(venue, clients=[Client("C", "broker", avoid_tiers=("institution",))])
    for n in range(depth):
        add(day, n)
    with cProfile.Profile() as profile:
        day.quote("60.05", "60.15")
        day.sell("probe", 100, tif="ioc", **MID)
        day.cancel("o1")
    return pstats.Stats(profile).total_calls


@pytest.mark.parametrize("venue", venues.names())
@pytest.mark.parametrize("add", [passive_pegs, blocked, minimums, long_queue])
def test_ten_times_the_orders_cost_no_more(venue, add):
    shallow, deep = calls(venue, add, 30), calls(venue, add, 300)
    # A pro-rata cross must weigh every order that shares in it.
    must_weigh = add is long_queue and venues.compose(venue).allocation is not None
    assert deep < shallow * (11 if must_weigh else 1.2)


def test_a_cross_among_many_minimums_costs_in_step_with_their_number():
    def work(depth):
        day = Day("posit-2019")
        for n in range(depth):
            day.buy(f"o{n}", 1000, peg="mid", min_qty=500)
        with cProfile.Profile() as profile:
            reply = day.sell("s", 1000, peg="mid")
        assert [trade.split()[3] for trade in reply] == ["500", "500"]
        return pstats.Stats(profile).total_calls

    assert work(1000) < 12 * work(100)
