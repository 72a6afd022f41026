"""The best and the worst place in its lane that any reading could give an order."""

from collections.abc import Collection

from alp_specs.judge.book.orders import Order, Place
from alp_specs.judge.readings import Readings
from alp_specs.rules.priority import time_after_amendments


def best_place(readings: Readings, by_size: Collection[str], order: Order) -> Place:
    """`by_size` holds the books that rank by size."""
    time = min(_times(readings, order)) if order.restamped else order.entered
    if order.book not in by_size:
        return (0, time, order.entered)
    return (-(max(_sizes(readings, order)) // order.lot), time, order.entered)


def worst_place(readings: Readings, order: Order, *, by_size: bool) -> Place:
    time = max(_times(readings, order)) if order.restamped else order.entered
    return (-(min(_sizes(readings, order)) // order.lot) if by_size else 0, time, 0)


def _times(readings: Readings, order: Order) -> list[int]:
    stamps = [time_after_amendments(order, reading) for reading in readings.span("amend_time")]
    if not order.refilled:
        return stamps
    return [
        max(time, order.refilled) if reading == "back" else time
        for time in stamps
        for reading in readings.span("refill_time")
    ]


def _sizes(readings: Readings, order: Order) -> list[int]:
    if order.open == order.total and not order.display:
        return [order.open]
    sizes = [order.open if each == "open" else order.total for each in readings.span("size_basis")]
    return [*sizes, order.shown] if order.display else sizes
