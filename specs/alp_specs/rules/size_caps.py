"""Caps on the lots in one trade, and on the value of one order."""

from collections.abc import Sequence

from alp_reference.prices import SCALE
from alp_specs.rules.minimums import round_part
from alp_specs.rules.prices import held_to_limit
from alp_specs.rules.quote import UNBOUNDED
from alp_specs.rules.topics import rule
from alp_specs.rules.values import Entered, Guideline, Sized


@rule("max_lots")
def most_in_one_trade(max_lots: int, lot: int) -> int:
    """No single trade is for more than so many board lots, unless that is 0."""
    return max_lots * lot if max_lots else UNBOUNDED


@rule("over_max_lots")
def barred_by_size(guideline: Guideline, buy: Sized, sell: Sized, max_lots: int) -> bool:
    """A larger match is split, or else the pair or the large order itself does not cross."""
    cap, sizes = most_in_one_trade(max_lots, buy.lot), (round_part(buy), round_part(sell))
    if max(sizes) <= cap:
        return False
    reading = guideline.reading("over_max_lots")
    return reading == "bar_order" or (reading == "bar" and min(sizes) > cap)


@rule("max_value")
def is_too_dear(value: int, max_hkd: int) -> bool:
    """An order worth more than the cap never crosses, unless that is 0."""
    return 0 < max_hkd * SCALE < value


@rule("valuation")
def order_values(guideline: Guideline, order: Entered, quoted: Sequence[int]) -> tuple[int, int]:
    """The least and the most that an order can be said to be worth, at its limit or the quote."""
    if order.limit is not None and guideline.reading("valuation") == "limit":
        prices: Sequence[int] = (order.limit, abs(held_to_limit(guideline, order, UNBOUNDED)))
    else:
        prices = quoted or (0,)
    return round_part(order) * min(prices), order.total * max(prices)
