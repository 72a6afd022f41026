import pytest

from alp_reference.messages import Amend, Client, Instrument, New, Reset
from alpcheck.certify.simplify import simpler

TIME = "2024-03-04T10:00:00"
RESET = Reset(TIME, (Instrument("X", 100),), (Client("A"), Client("B")))
SELL = New(TIME, "s", "B", "X", "sell", 300, peg="mid")


def sizes_of_the_buy_alone(*inputs):
    days = simpler([RESET, *inputs], retime=False)
    return [day[1].qty for day in days if not any(getattr(m, "id", "") == "s" for m in day)]


@pytest.mark.parametrize(("minimum", "sizes"), [(None, [700]), (700, [700]), (800, [])])
def test_a_fill_is_folded_into_the_order_unless_that_leaves_less_than_its_minimum(minimum, sizes):
    buy = New(TIME, "b", "A", "X", "buy", 1000, peg="mid", min_qty=minimum)
    assert sizes_of_the_buy_alone(buy, SELL) == sizes


def test_no_fill_is_folded_into_an_order_that_is_amended():
    buy = New(TIME, "b", "A", "X", "buy", 1000, peg="mid")
    assert sizes_of_the_buy_alone(buy, SELL, Amend(TIME, "b", 700)) == []
