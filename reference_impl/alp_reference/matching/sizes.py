"""How many shares an order offers to one trade, how few it will take, and what goes back."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from alp_reference.matching.quantities import displayed, round_part, up_to_lot
from alp_reference.matching.records import Order

Size = Callable[[Order, int], int]
"""From an order and the board lot to a number of shares."""

Returned = Callable[[Order, int, bool], int]
"""The shares to cancel back, given the lot and whether the order has just traded."""


def tradable(order: Order, lot: int) -> int:
    """Whole lots only, and of an iceberg only what it displays."""
    if order.display is None:
        return round_part(order.qty.open, lot)
    return round_part(displayed(order.shown, order.qty.open), lot)


def tradable_up_to(max_lots: int, order: Order, lot: int) -> int:
    """An order with more lots open than one trade may have offers nothing."""
    size = tradable(order, lot)
    return size if size <= max_lots * lot else 0


# The size of one trade, from the shares that both orders offer


def in_full(qty: int, lot: int) -> int:
    return qty


def split_at(max_lots: int, qty: int, lot: int) -> int:
    return min(qty, max_lots * lot)


def barred_over(max_lots: int, qty: int, lot: int) -> int:
    return qty if qty <= max_lots * lot else 0


def over_max_lots(max_lots: int) -> dict[str, tuple[Size, Callable[[int, int, int], int]]]:
    """By reading: what an order offers to a trade, and what one trade may take of that."""
    return {
        "split": (tradable, split_at),
        "bar": (tradable, barred_over),
        "bar_order": (partial(tradable_up_to, max_lots), barred_over),
    }


# Minimums. With none stated, the least that an order takes is one lot.


def stated_minimum(order: Order, lot: int) -> int:
    return up_to_lot(order.minimum, lot) if order.minimum > lot else lot


def minimum_or_all_left(order: Order, lot: int) -> int:
    """Once less than the minimum is left, it may fill all at once."""
    if order.qty.open < order.minimum:
        return max(round_part(order.qty.open, lot), lot)
    return stated_minimum(order, lot)


def minimum_until_short(order: Order, lot: int) -> int:
    """Once less than the minimum is left, the minimum lapses."""
    return lot if order.qty.open < order.minimum else stated_minimum(order, lot)


def minimum_beyond_round_part(order: Order, lot: int) -> int:
    """950 shares with a minimum of 910 need 1,000, even if the odd 50 have gone back."""
    if order.qty.total - order.qty.filled < order.minimum:
        return minimum_or_all_left(order, lot)
    return stated_minimum(order, lot)


def minimum_within_round_part(order: Order, lot: int) -> int:
    """950 shares with a minimum of 910 need their 900."""
    return max(min(stated_minimum(order, lot), round_part(order.qty.open, lot)), lot)


def all_if_fill_or_kill(usual: Size, order: Order, lot: int) -> int:
    """One contra must fill it."""
    return max(usual(order, lot), order.qty.open) if order.tif == "fok" else usual(order, lot)


MIXED_MINIMUM: dict[str, Size] = {
    "never": minimum_beyond_round_part,
    "round_part": minimum_within_round_part,
}


# What is cancelled back


def under_minimum(order: Order, lot: int, traded: bool) -> int:
    return order.qty.open if order.qty.open < order.minimum else 0


def under_minimum_on_request(order: Order, lot: int, traded: bool) -> int:
    """Only after an execution, and only if the client asked."""
    return under_minimum(order, lot, traded) if traded and order.cancel_below_min else 0


def odd_part_at_last(order: Order, lot: int, traded: bool) -> int:
    return order.qty.open if order.qty.open < lot else 0


def odd_part_at_once(order: Order, lot: int, traded: bool) -> int:
    """A fill-or-kill order cannot lose a part and trade the rest."""
    odd = order.qty.open % lot
    return order.qty.open if order.tif == "fok" and odd > 0 else odd


def odd_part_after_a_trade(order: Order, lot: int, traded: bool) -> int:
    return order.qty.open % lot if traded else odd_part_at_last(order, lot, traded)


ODD_PART: dict[str, Returned] = {
    "after_round_part": odd_part_at_last,
    "on_entry": odd_part_at_once,
    "any": odd_part_after_a_trade,
}


class Remainder(NamedTuple):
    """What becomes of an order with less than its minimum left."""

    minimum: Size
    returned: tuple[Returned, ...] = ()


REMAINDER: dict[str, Remainder] = {
    "fill": Remainder(minimum_or_all_left),
    "rest": Remainder(stated_minimum),
    "cancel": Remainder(stated_minimum, (under_minimum,)),
    "lapse": Remainder(minimum_until_short),
}
