"""Rows that differ only in their times, names, sizes and prices, read many at a time.

Nothing here knows what a row means. One row of each kind goes to the reader of single rows with
marks in those cells, which shows where each cell ends up. The other rows' values are put there.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import repeat
from operator import itemgetter
from typing import Any

import numpy as np
from msgspec import Struct

from alp_reference.times import DAY, iso, midnight
from alpcheck.audit.events import Event
from alpcheck.tables import numbers
from alpcheck.tables.layout import Layout
from alpcheck.tables.row import is_blank
from alpcheck.tables.symbols import stock_code

FEWEST = 8
"""So many rows of a kind are worth it."""

Line = tuple[int, list[str]]
Single = Callable[[int, list[str], int], list[Event]]
"""The events of a row, from its line, its cells and its time."""

_NAMES = (
    "id", "request", "previous", "client", "buy", "sell", "buyer", "seller", "trade_id", "exec_id",
)  # fmt: skip
_SIZES = ("qty", "new_qty", "last_qty", "cancelled_qty")
_PRICES = ("limit", "new_limit", "price", "last_price")
_MARK = 98_765_000


def read_alike(
    rows: Sequence[Line], times: Mapping[int, int], layout: Layout, single: Single
) -> dict[int, tuple[Event, ...]]:
    """By line, the events of the rows that it takes. Each row has the header's width and a time."""
    readers = dict(_readers(layout))
    columns = [*zip(*(cells for _, cells in rows), strict=True)]
    values = {at: _usual(columns[at], reader) for at, reader in readers.items()}
    days = [times[line] // DAY for line, _ in rows]
    # A cell that is blank or unusual makes a kind of its own, as does any in another column.
    fixed = {*layout.columns.values()} - {*readers, layout.columns["time"]}
    unusual = ({cell: cell for cell in {*columns[at]} - values[at].keys()} for at in readers)
    keys = zip(
        days,
        *(columns[at] for at in fixed),
        *(map(odd.get, columns[at]) for at, odd in zip(readers, unusual, strict=True) if odd),
        strict=True,
    )
    kinds: dict[object, list[Line]] = defaultdict(list)
    for key, row in zip(keys, rows, strict=True):
        kinds[key].append(row)
    events: dict[int, tuple[Event, ...]] = {}
    for kind in (kind for kind in kinds.values() if len(kind) >= FEWEST):
        varying = {at: readers[at] for at in readers if kind[0][1][at] in values[at]}
        with suppress(ValueError):
            events.update(_of_a_kind(kind, times, varying, values, single))
    return events


def _readers(layout: Layout) -> Iterator[tuple[int, Callable[[str], object]]]:
    """The columns that vary. Each reader gives nothing, or an error, for a cell that is unusual."""

    def price(cell: str) -> str | None:
        value = numbers.price(cell, layout.mark)
        return value if cell[0].isdigit() and value != "0.00" else None

    readers: dict[str, Callable[[str], object]] = {
        "symbol": stock_code,
        "sequence": lambda cell: cell.isdecimal() and len(cell) < 16 and int(cell),
        **dict.fromkeys(_NAMES, str),
        **dict.fromkeys(_PRICES, price),
    }
    # What a row says of its order's end depends on whether these two are equal.
    sizes = _SIZES if layout.columns.keys().isdisjoint(("filled", "status")) else ("cancelled_qty",)
    readers |= dict.fromkeys(sizes, partial(numbers.shares, mark=layout.mark))
    return ((at, readers[field]) for field, at in layout.columns.items() if field in readers)


def _usual(cells: Iterable[str], reader: Callable[[str], object]) -> dict[str, object]:
    distinct = [cell for cell in {*cells} if not is_blank(cell)]
    if reader is str:
        return dict(zip(distinct, distinct, strict=True))
    values = {}
    for cell in distinct:
        with suppress(ValueError):
            values[cell] = reader(cell)
    return {cell: value for cell, value in values.items() if value}


def _of_a_kind(
    rows: list[Line],
    times: Mapping[int, int],
    varying: Mapping[int, Callable[[str], object]],
    values: Mapping[int, Mapping[str, object]],
    single: Single,
) -> Iterable[tuple[int, tuple[Event, ...]]]:
    """None of them, unless the first comes out just as it does when read singly."""
    (first, cells), lines = rows[0], [line for line, _ in rows]
    marked = [str(_MARK + at) if at in varying else cell for at, cell in enumerate(cells)]
    marked_time, own_times = midnight(times[first]) + 1, [*map(times.__getitem__, lines)]
    table = [cells for _, cells in rows]
    columns: dict[object, Callable[[], Iterable[object]]] = {
        reader(marked[at]): partial(_column, table, at, None if reader is str else values[at])
        for at, reader in varying.items()
    }
    columns[marked_time] = lambda: own_times
    columns[iso(marked_time)] = partial(_written, own_times)
    columns[_MARK - 1] = lambda: lines
    models = single(_MARK - 1, marked, marked_time)
    for model in models:
        start = model.sequence - (model.line << 32)
        columns[model.sequence] = partial(_sequences, lines, start)
    made = [*zip(*(_like(model, columns) for model in models), strict=True)]
    same = made and [*made[0]] == single(first, cells, times[first])
    return zip(lines, made, strict=True) if same else ()


def _column(
    table: list[list[str]], at: int, values: Mapping[str, object] | None
) -> Iterable[object]:
    cells = map(itemgetter(at), table)
    return cells if values is None else map(values.__getitem__, cells)


def _written(times: list[int]) -> list[str]:
    """As `iso` writes them."""
    texts = np.datetime_as_string(np.array(times, "datetime64[us]")).tolist()
    return [f"{text.removesuffix('.000000')}+08:00" for text in texts]


def _sequences(lines: list[int], start: int) -> list[int]:
    return [(line << 32) + start for line in lines]


def _like(model: object, columns: Mapping[object, Callable[[], Iterable[object]]]) -> Iterable[Any]:
    """The model for each row in turn, with that row's value wherever it has a mark."""
    if not isinstance(model, Struct):
        return columns[model]() if model in columns else repeat(model)
    placed: tuple[str, ...] = type(model).__match_args__
    named = {name: getattr(model, name) for name in model.__struct_fields__[len(placed) :]}
    make = partial(type(model), **named) if any(named.values()) else type(model)
    return map(make, *(_like(getattr(model, name), columns) for name in placed))
