"""Plainer versions of a day, for the shrinker to try. The reset is always first."""

from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import Any, TypeVar

from msgspec import NODEFAULT, Struct
from msgspec.structs import fields, replace

from alp_reference.messages import Amend, ClientUpdate, Input, New, Quote, Reset
from alp_reference.times import SECOND, at, instant, iso, midnight

S = TypeVar("S", bound=Struct)

_TIDY_START = at(10)
# With more, there are too many pairs to try.
_FEW_ORDERS = 16

# Optional fields that the kit always sends, or whose absence means something else altogether.
_KEPT = frozenset({"seed", "spreads", "tier", "peg", "crossing", "day_high", "day_low", "nth"})
# Fields that go when another does.
_DEPENDENTS = {"min_qty": {"min_qty_per_contra": False, "cancel_below_min": False}}


def simpler(inputs: list[Input], *, retime: bool) -> Iterator[list[Input]]:
    yield from _without_unused(inputs)
    yield from _without_options(inputs)
    yield from _amended_from_the_start(inputs)
    yield from _net_of_a_fill(inputs)
    if retime:
        yield from _retimed(inputs)


def is_tidy(inputs: Sequence[Input]) -> bool:
    """Whether the inputs come a second apart from 10:00, which shows that time plays no part."""
    return [instant(message.time) for message in inputs] == _tidy_times(inputs)


def _without_unused(inputs: list[Input]) -> Iterator[list[Input]]:
    reset, *rest = inputs
    assert isinstance(reset, Reset)
    named = [getattr(message, "client", None) for message in rest]
    names = {getattr(client, "id", client) for client in named}
    symbols = {getattr(message, "symbol", None) for message in rest}
    # One of each stays, since an engine may fairly expect that.
    instruments = tuple(i for i in reset.instruments if i.symbol in symbols)
    yield [replace(reset, instruments=instruments or reset.instruments[:1]), *rest]
    names.update(name for c in named for name in getattr(c, "avoid_clients", ()))
    used = [client for client in reset.clients if client.id in names] or reset.clients[:1]
    clients = tuple(
        replace(client, avoid_clients=tuple(n for n in client.avoid_clients if n in names))
        for client in used
    )
    yield [replace(reset, clients=clients), *rest]


def _without_options(inputs: list[Input]) -> Iterator[list[Input]]:
    yield [replace(m, day_high=None, day_low=None) if isinstance(m, Quote) else m for m in inputs]
    for index, message in enumerate(inputs):
        for plainer in _plainer_messages(message):
            yield [*inputs[:index], plainer, *inputs[index + 1 :]]


def _plainer_messages(message: Input) -> Iterator[Input]:
    if isinstance(message, Reset):
        for name in ("clients", "instruments"):
            items: tuple[Any, ...] = getattr(message, name)
            for index, item in enumerate(items):
                for plainer in _plainer(item):
                    yield replace(message, **{name: (*items[:index], plainer, *items[index + 1 :])})
    if isinstance(message, ClientUpdate):
        yield from (replace(message, client=client) for client in _plainer(message.client))
    for candidate in _plainer(message):
        if not _loses_its_price(message, candidate):
            yield candidate


def _plainer(value: S) -> Iterator[S]:
    """The value with each optional field in turn at its default."""
    for field in fields(value):
        optional = field.default is not NODEFAULT and field.name not in _KEPT
        if optional and getattr(value, field.name) != field.default:
            yield replace(value, **{field.name: field.default}, **_DEPENDENTS.get(field.name, {}))


def _loses_its_price(before: Input, after: Input) -> bool:
    """Not every venue takes a bare market order, nor a conditional one made firm."""
    if isinstance(after, Amend):
        return after.qty is None and after.limit is None
    if not isinstance(before, New) or not isinstance(after, New):
        return False
    bare = after.limit is None and after.peg is None and after.crossing is None
    terms = [(order.limit, order.conditional, order.tif == "close") for order in (before, after)]
    return bare and terms[0] != terms[1]


def _amended_from_the_start(inputs: list[Input]) -> Iterator[list[Input]]:
    """An order that arrives with the terms to which it was amended."""
    for index, amendment in enumerate(inputs):
        if isinstance(amendment, Amend):
            rest = inputs[:index] + inputs[index + 1 :]
            yield [_amended(m, amendment) if isinstance(m, New) else m for m in rest]


def _amended(order: New, amendment: Amend) -> New:
    qty = amendment.qty or order.qty
    if order.id != amendment.id or qty < max(order.min_qty or 0, order.display_qty or 0):
        return order
    return replace(order, qty=qty, limit=amendment.limit or order.limit)


def _net_of_a_fill(inputs: list[Input]) -> Iterator[list[Input]]:
    """An order that arrives with what a smaller contra would have left of it."""
    changed = {m.id for m in inputs if isinstance(m, Amend)}
    orders = [m for m in inputs if isinstance(m, New) and m.id not in changed]
    for order, contra in permutations(orders if len(orders) <= _FEW_ORDERS else (), 2):
        opposed = order.symbol == contra.symbol and (order.side == "buy") != (contra.side == "buy")
        left = order.qty - contra.qty
        if opposed and left >= max(1, order.min_qty or 0, order.display_qty or 0):
            yield [replace(order, qty=left) if m is order else m for m in inputs if m is not contra]


def _retimed(inputs: list[Input]) -> Iterator[list[Input]]:
    """Draw the inputs together, so that fewer boundaries, with their clocks, lie between them."""
    times = [instant(message.time) for message in inputs]
    schedules = [_tidy_times(inputs)]
    for gap in (SECOND, 0):
        for pivot in reversed(range(1, len(times))):
            earlier = [times[pivot] - gap * (pivot - index) for index in range(pivot)]
            schedules.append(earlier + times[pivot:])
        for pivot in range(len(times) - 1):
            later = [times[pivot] + gap * step for step in range(len(times) - pivot)]
            schedules.append(times[:pivot] + later)
    for schedule in schedules:
        if schedule != times and midnight(schedule[0]) == midnight(times[0]):
            yield [replace(m, time=iso(time)) for m, time in zip(inputs, schedule, strict=True)]


def _tidy_times(inputs: Sequence[Input]) -> list[int]:
    start = midnight(instant(inputs[0].time)) + _TIDY_START
    return [start + index * SECOND for index in range(len(inputs))]
