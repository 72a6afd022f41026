"""An order's shares: ordered equals filled plus cancelled plus open, after every change."""

from msgspec import Struct


class Quantities(Struct, frozen=True, gc=False):
    total: int
    filled: int
    cancelled: int
    open: int


def ordered(total: int) -> Quantities:
    return Quantities(total, 0, 0, total)


def fill(before: Quantities, qty: int) -> Quantities:
    return Quantities(before.total, before.filled + qty, before.cancelled, before.open - qty)


def cancel(before: Quantities, qty: int) -> Quantities:
    return Quantities(before.total, before.filled, before.cancelled + qty, before.open - qty)


def amend(before: Quantities, total: int) -> Quantities:
    """The new total includes what has filled, so only the open shares change."""
    return Quantities(total, before.filled, before.cancelled, before.open + total - before.total)


def round_part(qty: int, lot: int) -> int:
    """The whole board lots in a quantity."""
    return qty - qty % lot


def up_to_lot(qty: int, lot: int) -> int:
    return round_part(qty + lot - 1, lot)


def affordable(qty: int, budget: int | None, price: int, lot: int) -> int:
    """As much of `qty` as a cap on value allows, in whole lots."""
    if budget is None or qty * price <= budget:
        return qty
    return round_part(budget // price, lot)


def displayed(shown: int, open_qty: int) -> int:
    """An iceberg never displays more than is left of it."""
    return min(shown, open_qty)


def to_pull(on_exchange: int, open_after: int) -> int:
    """The fewest shares to take back so that the exchange holds no more than stays open."""
    return max(on_exchange - open_after, 0)
