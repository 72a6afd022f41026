"""The index changes no reply: each engine is run with it and without it."""

from random import Random

import pytest
from deep_books import BIDS, SHAPES, TICK, Book, deep_book

from alp_reference.index import lanes
from alp_reference.index.long_queues import QuickProRata
from alp_reference.matching import allocation
from alp_reference.matching.allocation import Claim, ProRata, Stakes
from alp_reference.messages import Trade
from alp_reference.venues import Engine, build, names, open_rules, unindexed
from alpcheck.generate import Days

each_venue = pytest.mark.parametrize("venue", names())


def trades_if_alike(venue, inputs, dice):
    choices = {rule: dice.choice(readings) for rule, readings in open_rules(venue).items()}
    plain, fast = Engine(unindexed(venue, choices)), build(venue, choices)
    trades = 0
    for message in inputs:
        reply = plain.handle(message)
        assert fast.handle(message) == reply, (choices, message)
        trades += sum(type(output) is Trade for output in reply)
    return trades


def crowded_day(venue, dice):
    """Sixty buys gather, and then sells and quotes come among more of them."""
    book = Book(venue, sellers_avoid_buyers=dice.random() < 0.3)
    book.dice = dice
    for number in range(110):
        side = "buy" if number < 60 else dice.choice(("buy", "sell"))
        lots, more = dice.choice((1, 2, 5, 10, 10, 40)), {}
        if dice.random() < 0.5:
            more = {"min_qty": 100 * dice.randint(1, lots), "min_qty_per_contra": number % 3 == 0}
        if side == "buy" and dice.random() < 0.4:
            more["client"] = "passer"
        elif "routing" in build(venue).hello().features and dice.random() < 0.6:
            more |= {"crossing": 3, "client": f"{side}{number // 8 % 3}"}
        limit = dice.choice((None, BIDS[0] + TICK * dice.randint(0, 4)))
        book.order(side, lots, dice.choice(("near", "mid", "mid", "far")), limit, **more)
        if number % 10 == 9:
            book.quote(dice.choice(BIDS))
    return book.inputs


@each_venue
@pytest.mark.parametrize("deep", [0, lanes.DEEP])
def test_generated_days_get_the_same_replies(venue, deep, monkeypatch):
    monkeypatch.setattr(lanes, "DEEP", deep)
    days = Days(venue, 11 + deep)
    assert sum(trades_if_alike(venue, days.day(n), Random(n)) for n in range(40)) > 20


@each_venue
def test_crowded_days_get_the_same_replies(venue):
    # Under some readings a day has no trade at all.
    dice = map(Random, range(4))
    assert sum(trades_if_alike(venue, crowded_day(venue, each), each) for each in dice) > 12


@each_venue
@pytest.mark.parametrize("shape", SHAPES)
def test_deep_books_get_the_same_replies(venue, shape):
    resting, traffic = deep_book(venue, shape, 60, rounds=1)
    trades_if_alike(venue, resting + traffic, Random(shape))


def long_queue(dice):
    parts = ProRata(
        threshold_usd=dice.choice((0, 500, 10**6)),
        leftover=dice.choice(list(allocation.LEFTOVER.values())),
        donors=dice.choice(list(allocation.DONOR.values())),
        gives=dice.choice(list(allocation.EQUAL_DONOR.values())),
        weight=dice.choice(list(allocation.MIXED_WEIGHT.values())),
        passive_last=dice.random() < 0.2,
    )
    buys = []
    for _ in range(dice.randint(20, 70)):
        lots = dice.choice((1, 3, 5, 5, 8, 20, dice.randint(1, 300)))
        least = dice.randint(0, min(lots, 6)) * (dice.random() < 0.8)
        buys.append(Claim(100 * lots, 100 * least, dice.choice((0, 50)), dice.random() < 0.1))
    return parts, (buys, [Claim(100 * dice.randint(1, 7))], Stakes(100, 600_000, 78_000))


def test_a_long_queue_is_allocated_as_if_one_order_were_left_out_at_a_time():
    for seed in range(150):
        plain, cross = long_queue(Random(seed))
        assert QuickProRata(**vars(plain)).allocate(*cross) == plain.allocate(*cross), seed


def test_an_index_that_overlooks_an_order_would_be_noticed(monkeypatch):
    add = lanes.Lanes.add
    monkeypatch.setattr(lanes.Lanes, "add", lambda self, o: o.time % 7 and add(self, o))
    with pytest.raises(AssertionError):
        trades_if_alike("jpmx", crowded_day("jpmx", Random(1)), Random(1))
