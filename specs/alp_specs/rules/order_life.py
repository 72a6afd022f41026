"""From an order's answer to its end: amendments, cancels, time in force and odd parts."""

from fractions import Fraction

from alp_reference.messages import (
    Accepted,
    Amend,
    Amended,
    Cancel,
    ForceCancel,
    Input,
    New,
    Output,
    Refused,
    Rejected,
)
from alp_specs.rules.invariants import whole_lots
from alp_specs.rules.minimums import round_part
from alp_specs.rules.topics import rule
from alp_specs.rules.values import Guideline, Sized

_ANSWERS: dict[type, tuple[type, ...]] = {
    New: (Accepted, Rejected),
    Amend: (Amended, Refused),
    Cancel: (Refused,),
    ForceCancel: (Refused,),
}


@rule("reply")
def answers(request: Input, output: Output) -> bool:
    """A request gets one answer of its own kind that names it. A cancel's `cancelled` is one."""
    fits = type(output) in _ANSWERS.get(type(request), ())
    return fits and getattr(output, "id", None) == getattr(request, "id", None)


@rule("fix_reports")
def is_average_price(stated: Fraction, average: Fraction, places: int = 4) -> bool:
    """An execution report's AvgPx follows from the fills. It may be rounded to three places, or
    be rounded or cut short at the places to which it is written, if those are at least two.
    """
    error, step = stated - average, Fraction(1, 10 ** max(places, 2))
    return abs(error) <= Fraction(5, 10_000) or -step < error <= step / 2


@rule("cancel", "force_cancel")
def cancel_is_carried_out(open_after: int) -> bool:
    """A cancel takes off all that is open, so only one for a finished order may be refused."""
    return open_after == 0


@rule("amend")
def may_refuse_amendment(order: Sized, wanted: Sized, same_limit: bool) -> bool:
    """Only one that ends the order, changes nothing or leaves an awkward size may be refused."""
    if wanted.total == order.total:
        return same_limit or wanted.open <= 0
    awkward = not whole_lots(wanted.total, order.lot) or round_part(wanted) < order.min_qty
    return awkward or wanted.open <= 0


@rule("ioc", "fok")
def is_immediate(new: New) -> bool:
    """An immediate order trades on arrival, and what is left is cancelled in the same reply."""
    return new.tif in ("ioc", "fok")


@rule("fok")
def all_or_none(filled: int, total: int) -> bool:
    """A fill-or-kill order fills completely or not at all."""
    return filled <= 0 or filled >= total


@rule("fok_contras")
def needs_one_contra(guideline: Guideline, total: int, supplied: int) -> bool:
    """Several contras may fill a fill-or-kill order, or else one that supplies less is no use."""
    return supplied < total and guideline.reading("fok_contras") == "one"


@rule("expire")
def has_expired(expiry: int, now: int) -> bool:
    """An order is cancelled at its expiry time, and neither earlier nor later."""
    return expiry <= now


@rule("odd_part")
def may_cancel_odd_part(guideline: Guideline, order: Sized, just_entered: bool) -> bool:
    """An odd part goes back on entry, once no whole lot is left, or at any time."""
    reading = guideline.reading("odd_part")
    if reading == "on_entry":
        return just_entered
    return reading == "any" or order.open < order.lot


@rule("odd_part")
def must_cancel_odd_part(guideline: Guideline, order: Sized) -> bool:
    """It does not stay past that moment."""
    if whole_lots(order.open, order.lot):
        return False
    reading = guideline.reading("odd_part")
    return reading == "on_entry" or (reading == "after_round_part" and order.open < order.lot)
