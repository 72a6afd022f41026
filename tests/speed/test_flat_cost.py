"""An event's work does not grow with the book. Work is counted in lines run, not in time."""

import sys
from functools import cache
from typing import NamedTuple

import pytest
from deep_books import BIDS, SHAPES, Book, deep_book

from alp_reference.messages import Quote, Trade
from alp_reference.times import SECOND
from alp_reference.venues import build, names
from alp_specs.judge import Judge, Recording

SHALLOW, DEEP = 150, 1500


class Work(NamedTuple):
    # Lines, so that a loop which calls nothing counts too; and the orders that any variable held.
    lines: int
    orders: int


def work_of(call, message, *more):
    lines, orders = 0, set()

    def count(frame, event, value):
        nonlocal lines
        lines += 1
        if type(message) is Quote:
            held = frame.f_locals.values()
            orders.update(each.id for each in held if type(each).__name__ == "Order")
        return count

    before = sys.gettrace()
    sys.settrace(count)
    try:
        return call(message, *more), Work(lines, len(orders))
    finally:
        sys.settrace(before)


def play(venue, resting, traffic, recording=None):
    """For each input of the traffic: it, its reply, and the reference's and the judge's work."""
    engine = build(venue)
    judge = Judge(venue, choices=engine.hello().choices, recording=recording, count=True)
    for message in resting:
        assert judge.step(message, engine.handle(message)) == []
    steps = []
    for message in traffic:
        reply, answering = work_of(engine.handle, message)
        findings, judging = work_of(judge.step, message, reply)
        assert findings == []
        steps.append((message, reply, {"reference": answering, "judge": judging}))
    assert not judge.undecided
    return steps


@cache
def steps_on(venue, shape, depth):
    """The first round, which may build an index, is left out."""
    resting, traffic = deep_book(venue, shape, depth, rounds=3)
    first = len(traffic) // 3
    return play(venue, resting + traffic[:first], traffic[first:])


def total(steps, who):
    return sum(work[who].lines for _, _, work in steps)


def trades(steps):
    return sum(type(output) is Trade for _, reply, _ in steps for output in reply)


@pytest.mark.parametrize("who", ["reference", "judge"])
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("venue", names())
def test_ten_times_the_orders_cost_at_most_twice(venue, shape, who):
    shallow, deep = (steps_on(venue, shape, depth) for depth in (SHALLOW, DEEP))
    assert trades(shallow) == trades(deep)
    assert total(deep, who) <= 2 * total(shallow, who)


@pytest.mark.parametrize("who", ["reference", "judge"])
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("venue", names())
def test_a_quote_does_not_touch_every_order(venue, shape, who):
    steps = steps_on(venue, shape, DEEP)
    touched = [work[who].orders for message, _, work in steps if type(message) is Quote]
    assert max(touched) < DEEP / 10


def test_a_walk_over_every_order_would_be_noticed():
    engine = build("jpmx")
    resting, traffic = deep_book("jpmx", "pegs", SHALLOW, rounds=1)
    for message in resting:
        engine.handle(message)
    _, work = work_of(lambda _: [o.buy for o, _ in engine.pool.blotter.live.values()], traffic[0])
    assert work.lines >= work.orders == SHALLOW


def judging(venue, rest, traffic, depth, recording=None):
    book = Book(venue)
    for _ in range(depth):
        rest(book)
    traffic(book)
    built = len(book.inputs)
    traffic(book)
    return total(play(venue, book.inputs[:built], book.inputs[built:], recording), "judge")


def conditional_buy(book):
    book.order("buy", book.dice.randint(1, 50), "mid", conditional=True, source="router")


def routed_buy(book):
    book.order("buy", book.dice.randint(5, 50), "mid", BIDS[-1], crossing=3)


def passive_buy(book):
    book.order("buy", book.dice.randint(1, 50), "near")


def quote_and_buy(book):
    book.quote(BIDS[1])
    passive_buy(book)


def small_sell(book):
    book.order("sell", 1, "mid")


def late_ioc(book):
    for _ in range(3):
        book.quote(BIDS[0])
    book.order("sell", 1, "mid", tif="ioc")


@pytest.mark.parametrize(
    ("venue", "rest", "traffic", "recording"),
    [
        ("jpmx", conditional_buy, quote_and_buy, None),
        ("blockmatch", conditional_buy, quote_and_buy, None),
        ("clsa", routed_buy, small_sell, None),
        ("jpmx", passive_buy, late_ioc, Recording(latency=SECOND // 20)),
    ],
    ids=["conditional-jpmx", "conditional-blockmatch", "routed", "recording"],
)
def test_further_books_and_recordings_stay_flat(venue, rest, traffic, recording):
    shallow, deep = (judging(venue, rest, traffic, depth, recording) for depth in (60, 600))
    assert deep <= 2 * shallow
