"""Whole engines: right ones pass however they read the silences, and each fault is named."""

import random
from math import floor

import pytest

from alp_reference.messages import Client, Clock, Instrument, New, Quote, Reset
from alp_reference.times import instant, iso
from alp_reference.venues import build
from alp_specs.catalogue import rulebook
from alp_specs.judge import Judge
from judge_posit.dense_days import dense_day
from judge_posit.other_engine import LIBERTIES, OtherEngine
from judge_posit.posit_bench import play

TIME = "2024-03-04T10:00:00"


def with_clocks(day):
    noon = instant("2024-03-04T12:00")
    return [Clock(m.time) if instant(m.time) == noon else m for m in day]


@pytest.mark.parametrize(
    ("venue", "alerts"), [("posit-2019", False), ("posit-2019", True), ("posit-2023", True)]
)
def test_the_reference_passes_under_every_reading(venue, alerts):
    for seed in range(100):
        dice = random.Random(seed)
        choices = {rule.id: dice.choice([*rule.readings]) for rule in rulebook(venue).open_rules()}
        day = with_clocks(dense_day(dice, venue, alerts=alerts)[:24])
        assert play(build(venue, choices), Judge(venue, choices=choices), day) == [], seed


def test_an_engine_that_reads_the_silences_otherwise_passes():
    for seed in range(120):
        dice = random.Random(seed)
        engine = OtherEngine(**{name: dice.choice(ways) for name, ways in LIBERTIES.items()})
        assert play(engine, Judge("posit-2019"), dense_day(dice, simple=True)[:20]) == [], seed


def aimed_day(dice, minimums):
    """A few buys and a sell at USD 1, sent before the quote. The larger buys have the minimums."""
    sizes = sorted((100 * dice.randint(3, 40) for _ in range(dice.randint(2, 3))), reverse=True)
    least = [dice.randint(size // 3, size) for size in sizes[:minimums]] + [None] * 3
    orders = [
        New(TIME, f"b{at}", "A", "X", "buy", size, peg="far", min_qty=least[at])
        for at, size in enumerate(sizes)
    ]
    dice.shuffle(orders)
    sold = dice.randrange(100, sum(sizes) + 1, 100)
    return [
        Reset(TIME, (Instrument("X", 100),), (Client("A"), Client("B")), dice.getrandbits(31)),
        *orders,
        New(
            TIME,
            "s",
            "B",
            "X",
            "sell",
            sold,
            peg="far",
            min_qty=None if minimums else dice.choice([None, sold]),
        ),
        Quote(iso(instant(TIME)), "X", "7.78", "7.82"),
    ]


@pytest.mark.parametrize(
    ("fault", "minimums", "rule"),
    [
        ({"split": "time"}, 0, "6-pro-rata"),
        ({"split": "size"}, 0, "6-pro-rata"),
        ({"split": "equal"}, 0, "6-pro-rata"),
        ({"rounding": "down"}, 0, "6-pro-rata"),
        ({"rounding": "up"}, 0, "6-pro-rata"),
        ({"percent": 100}, 1, "6-80-20"),
        ({"percent": 35}, 1, "6-80-20"),
        ({"percent": 10}, 1, "6-80-20"),
        ({"percent_rounding": floor}, 1, "6-80-20"),
        ({"usd": 1000}, 1, "6-usd-500"),
        ({"usd": 64}, 1, "6-usd-500"),
        ({"extra_top_up": 1}, 1, "6-top-up"),
        ({"tops_up": False}, 1, "6-top-up"),
        ({"smallest_first": True}, 2, "6-top-up"),
        ({"aggregates": False}, 0, "6-aggregate"),
        ({"touch_first": True}, 0, "6-midpoint-first"),
        ({"crosses_on_quote": False}, 1, "6-cross"),
    ],
    ids=str,
)
def test_a_fault_is_caught_once_and_under_its_rule(fault, minimums, rule):
    days = (aimed_day(random.Random(seed), minimums) for seed in range(150))
    results = (play(OtherEngine(**fault), Judge("posit-2019"), day) for day in days)
    assert [f"POSIT19-{rule}"] in ([finding.rule for finding in each] for each in results)
