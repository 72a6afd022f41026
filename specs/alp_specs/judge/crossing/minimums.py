"""Minimum quantities where each contra must meet them alone."""

from alp_specs.judge.book.orders import Order
from alp_specs.judge.case import Case


def permits_fill(case: Case, order: Order, qty: int) -> bool:
    """Whether the order's minimum lets it trade this many shares with one contra."""
    if qty >= order.min_qty:
        return True
    if order.round_part >= order.min_qty:
        return False
    whole = qty >= order.round_part
    if whole and "remainder" in case.rules and not _plain_remainder(order):
        return True
    reading = case.reading("remainder")
    return reading == "lapse" or (reading == "fill" and whole)


def demands_fill(case: Case, order: Order, qty: int) -> bool:
    """Whether its minimum leaves an engine no ground to withhold such a fill."""
    return qty >= order.min_qty or (_plain_remainder(order) and permits_fill(case, order, qty))


def may_cancel_remainder(case: Case, order: Order) -> bool:
    if order.round_part >= order.min_qty:
        return False
    if "remainder" not in case.rules:
        return case.reading("remainder") == "cancel" or order.new.cancel_below_min
    return not _plain_remainder(order) or case.reading("remainder") == "cancel"


def must_cancel_remainder(case: Case, order: Order) -> bool:
    # The minimum of an aggregated Alert order applies to its whole group.
    if not order.under_minimum or (order.new.alert and order.client.alert_aggregate):
        return False
    if "remainder" in case.rules:
        return _plain_remainder(order) and case.reading("remainder") == "cancel"
    asked = order.new.cancel_below_min and order.shrunk_by_fill
    return asked or case.reading("remainder") == "cancel"


def _plain_remainder(order: Order) -> bool:
    """The open rule is about what a fill leaves. An amendment or odd part is a further doubt."""
    return order.shrunk_by_fill and order.under_minimum and not order.total % order.stock.lot
