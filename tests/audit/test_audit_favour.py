"""What a recording can show of favour."""

from dataclasses import replace
from random import Random

import pytest

from alp_reference.matching.pricing import earlier_price
from alp_reference.messages import Cancel, Client, Instrument, New, Quote, Reset
from alp_reference.times import SECOND, instant, iso
from alp_reference.venues import Engine, compose
from alpcheck import faults
from audit.audit_exports import run
from audit.audit_recordings import play, write_trace


def day_of(rounds, tiers):
    """Each round is its orders' clients, sides, sizes and terms. What is left is cancelled."""
    start = instant("2024-03-04T10:00:00")
    clients = tuple(Client(name, tier) for name, tier in zip("ABCD", tiers, strict=True))
    day = [
        Reset(iso(start), (Instrument("0005", 100),), clients, 1),
        Quote(iso(start), "0005", "60.00", "60.20"),
    ]
    for orders in rounds:
        ids = [f"o{Random(len(day) + n).getrandbits(40)}" for n in range(len(orders))]
        for name, (client, side, qty, terms) in zip(ids, orders, strict=True):
            day.append(
                New(iso(start + len(day) * SECOND), name, client, "0005", side, qty, **terms)
            )
        day += [Cancel(iso(start + len(day) * SECOND), name) for name in ids]
    return day


def audited(folder, venue, day, engine):
    write_trace(folder, play(venue, day, engine), "day.jsonl")
    return run(folder, venue)


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (None, None),
        ("leftover-to-oldest", "The earliest order"),
        ("leftover-to-liquidity-providers", "Tier liquidity_provider"),
    ],
)
def test_leftovers(tmp_path, fault, words):
    dice, mid = Random(1), {"peg": "mid"}
    buyers = [dice.sample(["A", "D", dice.choice("BC")], 3) for _ in range(40)]
    rounds = [
        [*((n, "buy", 1000, mid) for n in names), ("D", "sell", 400, mid)] for names in buyers
    ]
    day = day_of(rounds, ["institution", "liquidity_provider", "liquidity_provider", "broker"])
    report = audited(tmp_path, "posit-2019", day, fault and faults.build("posit-2019", fault))
    assert [words in each.message for each in report.violations] == [True] * bool(fault)


def crosses(*, broker_first):
    dice, terms = Random(2), {"buy": {"limit": "60.15"}, "sell": {"limit": "60.05"}}
    for _ in range(90):
        clients = [dice.choice("AB"), dice.choice("CD")]
        sides = dice.sample(["buy", "sell"], 2)
        pair = [(c, side, 500, terms[side]) for c, side in zip(clients, sides, strict=True)]
        yield pair if broker_first or dice.random() < 0.5 else pair[::-1]


TIERS = ["broker", "broker", "institution", "institution"]


def to_brokers(buy, sell, low, high, market):
    return low if buy.client.tier == "broker" else high


@pytest.mark.parametrize(("venue", "rules"), [("jpmx", ["JPMX-g-equal"]), ("blockmatch", [])])
def test_brokers_that_take_the_spread(tmp_path, venue, rules):
    engine = Engine(replace(compose(venue), price=to_brokers, choices={}))
    report = audited(tmp_path, venue, day_of(crosses(broker_first=False), TIERS), engine)
    assert [each.rule for each in report.violations] == rules
    (said,) = [each.message for each in report.violations] + report.warnings
    assert "Tier broker had the better of the midpoint in 90 of 90" in said


def test_a_tier_that_gains_only_by_when_it_comes_is_not_accused(tmp_path):
    engine = Engine(replace(compose("jpmx"), price=earlier_price, choices={}))
    report = audited(tmp_path, "jpmx", day_of(crosses(broker_first=True), TIERS), engine)
    assert not report.violations and not report.warnings
