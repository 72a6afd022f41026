"""CLSA's orders that also stand on the exchange, and the model of the exchange's book."""

import pytest

from alp_reference import messages as m
from alp_reference.exchange import Exchange
from reference.reference_driver import Day, words


def illustration():
    """The two books with which both illustrations in B11 start."""
    day, exchange = Day("clsa", quote=("30.00", "30.10")), Exchange("X")
    day.buy("b1", 20_000, "30.00")
    day.buy("b2", 90_000, "29.95")
    day.sell("s1", 80_000, "30.10")
    day.sell("s2", 70_000, "30.15")
    for level in [("buy", "30.00", 40_000), ("buy", "29.95", 50_000), ("sell", "30.10", 20_000)]:
        exchange.add(day.time, *level)
    return day, exchange


def test_illustration_1():
    day, exchange = illustration()
    assert day.sell("s", 150_000, "30.05", "C", crossing=1) == ["routed s 150000 30.05"]
    assert exchange.take(day.message, day.outputs) == []
    exchange.withdraw("buy", "30.00")
    assert exchange.depth("buy") == [("29.95", 50_000)]
    assert exchange.depth("sell") == [("30.05", 150_000), ("30.10", 20_000)]


def test_illustration_2():
    day, exchange = illustration()
    reply = day.sell("s", 150_000, "30.00", "C", crossing=1)
    assert reply == ["trade b1 s 20000 30.00", "routed s 130000 30.00"]
    (fill,) = exchange.take(day.message, day.outputs)
    assert [words(each) for each in day.engine.handle(fill)] == ["filled s 40000 30.00"]
    assert exchange.depth("sell") == [("30.00", 90_000), ("30.10", 20_000)]
    assert day.cancel("s") == ["pulled s 90000", "cancelled s 90000"]
    exchange.take(day.message, day.outputs)
    assert exchange.held("s") == 0


def test_the_exchange_fills_by_time_and_will_not_give_back_what_it_lacks():
    day, exchange = Day("clsa"), Exchange("X")
    exchange.add(day.time, "buy", "60.00", 100)
    day.buy("b", 300, "60.04", crossing=0)
    exchange.take(day.message, day.outputs)
    assert exchange.add(day.time, "sell", "60.00", 200) == [
        m.ExchangeFill(day.time, "b", 100, "60.00")
    ]
    with pytest.raises(ValueError, match="holds 200"):
        exchange.take(m.Clock(day.time), [m.Pulled("b", 300)])


def test_only_the_crossed_shares_are_pulled_and_a_new_limit_pulls_all():
    day = Day("clsa")
    day.buy("b", 500, "60.07", crossing=1)
    assert day.sell("s", 200) == ["pulled b 200", "trade b s 200 60.05"]
    assert day.amend("b", qty=400) == ["amended b", "pulled b 100"]
    assert day.amend("b", limit="60.00") == ["amended b", "pulled b 200", "routed b 200 60.00"]


def test_a_cancel_at_lunch_waits_for_the_exchange():
    day = Day("clsa")
    day.buy("b", 500, crossing=1)
    day.at("12:10:00")
    assert day.amend("b", qty=400) == ["refused b"]
    assert day.cancel("b") == ["pending b"]
    assert day.cancel("b") == ["refused b"]
    assert day.sell("s", 100, crossing=1) == []
    assert day.at("13:00:15") == ["pulled b 500", "cancelled b 500", "routed s 100"]


@pytest.mark.parametrize(
    ("reading", "served"),
    [("always", ["a2", "a3", "a1", "c", "a4"]), ("when_partial", ["a2", "a1", "a3", "c", "a4"])],
)
def test_consecutive_orders_of_one_client(reading, served):
    day = Day("clsa", {"CLSA-D3b-when": reading})
    for name, crossing in [("a1", 1), ("a2", 2), ("a3", 1), ("c", 2), ("a4", 2)]:
        day.buy(name, 100, "60.05", name[0].upper(), crossing=crossing)
    day.sell("s", 500)
    assert [each.buy for each in day.outputs if isinstance(each, m.Trade)] == served
