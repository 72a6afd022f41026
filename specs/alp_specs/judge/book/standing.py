"""An order's time and size in a queue, which depend on how open rules are read."""

from alp_specs.judge.book.orders import Order, Place
from alp_specs.judge.case import Case


def times(case: Case, order: Order) -> tuple[int, int]:
    """The earliest and latest time that the order may rank by. They are usually the same."""
    if not order.restamped:
        return order.entered, order.entered
    time = order.entered
    if order.amended:
        time = _amended_time(order, case.reading("amend_time"))
    if order.refilled > time and case.reading("refill_time") == "back":
        time = order.refilled
    return time, max(time, order.maybe_amended)


def size(case: Case, order: Order) -> int:
    if order.display and case.reading("iceberg_size") == "displayed":
        return order.shown
    if order.open == order.total or case.reading("size_basis") == "open":
        return order.open
    return order.total


def earlier(case: Case, one: Order, other: Order) -> bool:
    """Whether `one` is certainly ahead on time."""
    return times(case, one)[1] < times(case, other)[0]


def best_place(case: Case, order: Order) -> Place:
    """No reading puts the order further forward among like orders than this."""
    time = min(_possible_times(case, order)) if order.restamped else order.entered
    if order.book not in case.terms.ranked_by_size:
        return (0, time, order.entered)
    return (-(max(_possible_sizes(case, order)) // order.stock.lot), time, order.entered)


def worst_place(case: Case, order: Order) -> Place:
    """No reading puts the order further back among like orders than this."""
    time = max(_possible_times(case, order)) if order.restamped else order.entered
    if order.book not in case.terms.ranked_by_size:
        return (0, time, 0)
    return (-(min(_possible_sizes(case, order)) // order.stock.lot), time, 0)


def _amended_time(order: Order, reading: str) -> int:
    stamps = {
        "always": order.amended,
        "decrease_keeps": max(order.repriced, order.enlarged),
        "price_only": order.repriced,
        "never": 0,
    }
    return max(order.entered, stamps[reading])


def _span(case: Case, topic: str) -> tuple[str, ...]:
    # Counting asks what the other readings would have done, so it must find their orders too.
    return (*case.readings.span(topic, struck_off_too=case.counting),)


def _possible_times(case: Case, order: Order) -> list[int]:
    stamps = [_amended_time(order, reading) for reading in _span(case, "amend_time")]
    if order.refilled:
        stamps = [
            max(time, order.refilled) if reading == "back" else time
            for time in stamps
            for reading in _span(case, "refill_time")
        ]
    return stamps


def _possible_sizes(case: Case, order: Order) -> list[int]:
    if order.open == order.total and not order.display:
        return [order.open]
    sizes = [order.open if basis == "open" else order.total for basis in _span(case, "size_basis")]
    return [*sizes, order.shown] if order.display else sizes
