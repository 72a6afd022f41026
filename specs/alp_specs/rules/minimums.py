"""How many shares two orders trade, and what a minimum quantity allows.

An order for 2,000 with a minimum of 800 takes no fill of 400. After a fill of 1,600, its last 400
are a *remainder*, which may fill whole, rest, be cancelled or lose its minimum.
"""

from alp_specs.rules.topics import rule
from alp_specs.rules.values import Guideline, Sized


def round_part(order: Sized) -> int:
    """The open shares that make whole lots."""
    return order.open - order.open % order.lot


@rule("cross", "iceberg")
def available(order: Sized) -> int:
    """A trade takes all the whole lots that both orders have, and that an iceberg displays."""
    shares = order.shown if order.display else order.open
    return shares - shares % order.lot


@rule("iceberg")
def displays(display: int, open_shares: int) -> int:
    """An iceberg starts with its display size, and shows as much again once that is used up."""
    return min(display, open_shares)


@rule("min_qty", "remainder")
def permits_fill(guideline: Guideline, order: Sized, qty: int) -> bool:
    """Each fill reaches the order's minimum, unless what is left of the order cannot."""
    if qty >= order.min_qty:
        return True
    if round_part(order) >= order.min_qty:
        return False
    whole = qty >= round_part(order)
    if whole and guideline.has("remainder") and not is_plain_remainder(order):
        return True
    reading = guideline.reading("remainder")
    return reading == "lapse" or (reading == "fill" and whole)


@rule("min_qty")
def demands_fill(guideline: Guideline, order: Sized, qty: int) -> bool:
    """Whether its minimum leaves an engine no ground to withhold such a fill."""
    if qty >= order.min_qty:
        return True
    return is_plain_remainder(order) and permits_fill(guideline, order, qty)


def is_plain_remainder(order: Sized) -> bool:
    """The open rule is about what a fill leaves. An amendment or odd part is a further doubt."""
    return order.shrunk_by_fill and order.open < order.min_qty and order.total % order.lot == 0


@rule("remainder", "cancel_below_min")
def may_cancel_remainder(guideline: Guideline, order: Sized, asked: bool) -> bool:
    """What cannot reach its minimum may go if the venue cancels it, or its client `asked`."""
    if round_part(order) >= order.min_qty:
        return False
    if not guideline.has("remainder"):
        return guideline.reading("remainder") == "cancel" or asked
    return not is_plain_remainder(order) or guideline.reading("remainder") == "cancel"


@rule("remainder", "cancel_below_min")
def must_cancel_remainder(guideline: Guideline, order: Sized, asked: bool) -> bool:
    """It has to go where a fill left it, and wherever the venue always cancels."""
    if order.open >= order.min_qty:
        return False
    if guideline.has("remainder"):
        return is_plain_remainder(order) and guideline.reading("remainder") == "cancel"
    return (asked and order.shrunk_by_fill) or guideline.reading("remainder") == "cancel"


@rule("small_remainder", "aggregation")
def least_lots(min_qty: int, lot: int, lots: int) -> int:
    """The least that an order of so many lots takes from all its contras in one execution.

    A minimum is rounded up to a lot. With less left, all that is left must trade at once.
    """
    return min(-(-min_qty // lot), lots)


@rule("mixed_minimum")
def out_of_reach_by_rounding(guideline: Guideline) -> bool:
    """An order of 950 with a minimum of 910 either never trades, or may trade its 900."""
    return guideline.reading("mixed_minimum") == "never"


@rule("per_contra")
def supplied_by_each(supplied: list[int], least: int, completed: bool) -> bool:
    """If the client asked, each contra meets the minimum. One more may take the last shares."""
    return sum(1 for qty in supplied if qty < least) <= completed
