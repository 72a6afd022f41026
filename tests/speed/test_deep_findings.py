"""The short cuts taken on deep books fail no right engine, and hide no fault."""

import pytest
from deep_books import BIDS, deep_book
from msgspec.structs import replace

from alp_reference.messages import Accepted, New, Quote, Trade
from alp_reference.prices import decimal
from alp_reference.venues import build, names
from alp_specs.judge import Judge
from alp_specs.judge.book import lanes
from alp_specs.judge.prorata import continuous
from alp_specs.judge.queued import search
from alpcheck import faults
from alpcheck.generate import Days
from alpcheck.session import Clocks


def days_of(venue, numbers):
    days, clocks = Days(venue, 7), Clocks(Judge(venue).boundaries)
    return [list(clocks.add(days.day(number))) for number in numbers]


def treat_every_book_as_deep(monkeypatch):
    for module, name in ((lanes, "FEW"), (search, "FEW"), (continuous, "DEEP")):
        monkeypatch.setattr(module, name, 0)


@pytest.mark.parametrize("venue", names())
def test_the_reference_passes(venue, monkeypatch):
    inputs = [message for day in days_of(venue, range(40)) for message in day]
    replies = list(map(build(venue).handle, inputs))
    treat_every_book_as_deep(monkeypatch)
    assert not any(map(Judge(venue).step, inputs, replies))


@pytest.mark.parametrize("venue", names())
def test_faults_are_first_found_at_the_same_step(venue, monkeypatch):
    played = []
    for number, fault in enumerate(faults.faults(venue)):
        for day in days_of(venue, (2 * number, 2 * number + 1)):
            played.append((day, list(map(faults.build(venue, fault.name).handle, day))))

    def first_findings():
        judged = (map(Judge(venue).step, day, replies) for day, replies in played)
        return [next((at for at, found in enumerate(day) if found), None) for day in judged]

    usual = first_findings()
    treat_every_book_as_deep(monkeypatch)
    assert any(usual)
    assert first_findings() == usual


def judge_on(venue, shape):
    # Declared, because a reading that lets an unmet minimum hold up the queue would owe no cross.
    engine = build(venue)
    judge = Judge(venue, choices=engine.hello().choices)
    resting, traffic = deep_book(venue, shape, 200, rounds=1)
    for message in resting + traffic:
        assert judge.step(message, engine.handle(message)) == []
    return engine, judge, [each for each in resting if type(each) is New], traffic[-1].time


@pytest.mark.parametrize("venue", names())
@pytest.mark.parametrize("shape", ["blocked", "minimums"])
def test_the_one_cross_that_a_quote_allows_in_a_deep_book_is_owed(venue, shape):
    engine, judge, resting, now = judge_on(venue, shape)
    limit = decimal(BIDS[1] + (BIDS[1] - BIDS[0]))
    buy = replace(resting[0], time=now, id="one", client="passer", qty=20_000, min_qty=None)
    buy = replace(buy, limit=limit, min_qty_per_contra=False)
    assert judge.step(buy, engine.handle(buy)) == []
    quote = Quote(now, buy.symbol, decimal(BIDS[0]), limit)
    assert any(type(output) is Trade for output in engine.handle(quote))
    assert "one" in judge.step(quote, [])[0].orders


@pytest.mark.parametrize("venue", names())
def test_a_trade_under_the_minimum_of_an_order_deep_in_the_book_is_found(venue):
    _, judge, resting, now = judge_on(venue, "minimums")
    buy = resting[-2]
    sell = replace(resting[-1], time=now, id="one", qty=100, min_qty=None)
    trade = Trade(buy.symbol, buy.id, "one", 100, decimal(2 * BIDS[2] - BIDS[1]))
    (finding,) = judge.step(sell, [Accepted("one"), trade])
    assert buy.id in finding.orders
    assert "minimum" in finding.message
