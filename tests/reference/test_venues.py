"""What holds for every venue: it agrees with the catalogue, and no input can break it."""

import random
from collections import Counter
from dataclasses import replace
from itertools import product

import pytest

from alp_reference import messages as m
from alp_reference import venues
from alp_reference.matching.eligibility import is_prevented
from alp_reference.matching.pegs import admits
from alp_reference.times import MINUTE, instant, iso
from alp_specs import catalogue
from reference.reference_driver import Day

each_venue = pytest.mark.parametrize("venue", catalogue.venues())


@each_venue
def test_features_and_readings_are_the_catalogues(venue):
    book = catalogue.rulebook(venue)
    readings = {rule.id: tuple(rule.readings) for rule in book.open_rules()}
    assert venues.open_rules(venue) == readings
    hello = venues.build(venue).hello()
    assert hello.features == book.features
    assert hello.choices == {rule: names[0] for rule, names in readings.items()}
    last = {rule: names[-1] for rule, names in readings.items()}
    assert venues.build(venue, last).hello().choices == last


@each_venue
def test_every_reading_has_a_part(venue):
    for rule, readings in venues.open_rules(venue).items():
        for reading in readings:
            assert venues.build(venue, {rule: reading}).hello().choices[rule] == reading


@pytest.mark.parametrize(
    ("venue", "choices", "message"),
    [
        ("nyse", None, "unknown venue"),
        ("jpmx", {"CLSA-B5": "order_price"}, "not an open rule of jpmx"),
        ("clsa", {"CLSA-B5": "best"}, "it has order_price, trade_price"),
    ],
)
def test_unknown_names_are_errors(venue, choices, message):
    with pytest.raises(ValueError, match=message):
        venues.build(venue, choices)


def test_a_part_can_be_replaced():
    day = Day(venues.Engine(replace(venues.compose("jpmx"), rank=lambda order: (-order.time,))))
    day.buy("early", 100)
    day.buy("late", 100)
    assert day.sell("s", 100) == ["trade late s 100 60.05"]


def wild_inputs(rng, count):
    """Inputs of every feature, sensible or not, that are mostly close enough to trade."""
    pick, now = rng.choice, instant("2024-03-04T10:00:00")

    def rarely(*values, usual=None):
        return pick(values) if rng.random() < 0.06 else usual

    def price():
        return rarely("0", "0.0001", "60.0333", "9" * 18, usual=pick(["60.00", "60.05", "60.10"]))

    def qty():
        return rarely(-100, 0, 50, 950, 10**9, usual=pick([100, 200, 300, 500, 1000]))

    def client(name):
        return m.Client(
            name,
            pick(["institution", "broker"]),
            rarely(("broker",), usual=()),
            rarely(("A",), usual=()),
            self_match=rarely("prevent", "only"),
            broker_priority=rarely(True, usual=False),
            default_min_qty=rarely(-1, 300),
            alert_max_notional=rarely("0", "20000"),
            alert_aggregate=pick([True, False]),
            opted_out=rarely(True, usual=False),
        )

    for n in range(count):
        now += rarely(-MINUTE, 20 * MINUTE, 90 * MINUTE, usual=1)
        time, later, symbol = (
            iso(now),
            iso(now + pick([-1, 1, 30]) * MINUTE),
            rarely("?", usual="X"),
        )
        one, other = (str(n - rng.randrange(1, 9)) for _ in range(2))
        if n == 3:
            stock = m.Instrument("X", 100, previous_close=pick([None, "0", "60"]))
            yield m.Reset(time, (stock,), tuple(map(client, "ABCD")), n, reporting=True)
        elif rng.random() < 0.55:
            yield m.New(
                time,
                rarely(one, usual=str(n)),
                pick("ABCD"),
                symbol,
                rarely("short_sell", usual=pick(["buy", "sell"])),
                qty(),
                pick([None, price()]),
                pick([None, "near", "mid", "far"]),
                rarely("ioc", "fok", "close", usual="day"),
                pick([None, None, qty()]),
                rarely("principal", usual="agency"),
                rarely(later),
                pick([True, False]),
                rarely(True, usual=False),
                rarely(-1, 0, 5, None, usual=pick([1, 2, 3, 7])),
                rarely("x"),
                rarely(-1, 0, 10**8),
                rarely("-100", "0.01"),
                rarely(True, usual=False),
                True,
                rarely(one),
                "router",
            )
        else:
            quote = m.Quote(
                time,
                symbol,
                rarely(None, "0", "61", usual="60.00"),
                pick(["60.00", "60.10", "60.20"]),
            )
            yield pick(
                [quote] * 6
                + [
                    m.Amend(time, one, qty()),
                    m.Amend(time, one, limit=price()),
                    m.Cancel(time, one),
                    m.Status(time, symbol, rarely("halted", "vcm", usual="trading")),
                    m.Clock(time),
                    m.ClientUpdate(time, client(pick("ABCDE"))),
                    m.ForceCancel(time, one),
                    rarely(m.Suspend(time), usual=m.Resume(time)),
                    m.Bust(time, one, other, pick([-1, 0, 1, 2])),
                    m.Correct(time, one, other, qty(), price()),
                    m.Alert(time, "x", symbol, pick([-1, 1]), 1, later),
                    m.ExchangeFill(time, one, qty(), price()),
                    m.ClosingPrice(time, symbol, pick([None, price()])),
                    m.FirmUpRate(time, "A"),
                ]
            )


def pairs_left(engine):
    """Resting pairs that could trade, found by trying every pair and not through the index."""
    venue, stock = engine.venue, engine.pool.stocks.get("X")
    if stock is None or not stock.crossing or venue.minimum_blocks:
        return []
    book, market = engine.pool.books["X"], stock.market

    def can_trade(buy, sell):
        if venue.allocation is None:
            return venue.fit(buy, sell, market)
        return any(
            all(admits(each.buy, venue.bound(each, market), price) for each in (buy, sell))
            and venue.trade_qty(buy, sell, price, market)
            for price in venue.prices(market)
        )

    return [
        (buy.id, sell.id)
        for buy, sell in product(book.sides[True], book.sides[False])
        if venue.may_meet(buy, sell) and not is_prevented(buy, sell) and can_trade(buy, sell)
    ]


def count_shares(message, outputs, totals, gone):
    for output in outputs:
        if isinstance(output, m.Accepted | m.Amended) and message.qty is not None:
            totals[output.id] = message.qty
        elif isinstance(output, m.Trade):
            assert output.qty > 0 and output.qty % 100 == 0
            gone.update({output.buy: output.qty, output.sell: output.qty})
        elif isinstance(output, m.Cancelled | m.Filled | m.Invited):
            assert output.qty > 0
            gone[output.id] += output.qty


@each_venue
def test_wild_inputs_conserve_shares_and_leave_no_pair_that_could_trade(venue):
    trades = 0
    for seed in range(80):
        rng = random.Random(seed)
        choices = {rule: rng.choice(names) for rule, names in venues.open_rules(venue).items()}
        engine, totals, gone = venues.build(venue, choices), {}, Counter()
        for message in wild_inputs(rng, 80):
            outputs = engine.handle(message)
            count_shares(message, outputs, totals, gone)
            trades += sum(isinstance(each, m.Trade) for each in outputs)
            assert pairs_left(engine) == [], seed
        count_shares(None, engine.handle(m.Clock("2024-03-06T00:00:00")), totals, gone)
        assert gone == totals, seed
    assert trades > 100
