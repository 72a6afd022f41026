"""A table's quotes and times, read a column at a time. What is unusual is read singly."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from alp_reference.prices import units
from alpcheck.audit.quotes import tape
from alpcheck.audit.read.batch import NONE_TAKEN, Batch, Taken
from alpcheck.audit.read.meanings import STATES
from alpcheck.tables import numbers
from alpcheck.tables.blocks import Block
from alpcheck.tables.cells import may_be_ruined
from alpcheck.tables.columns import UNREAD, Grid, Numbers
from alpcheck.tables.layout import Layout
from alpcheck.tables.records import rows
from alpcheck.tables.row import is_blank
from alpcheck.tables.symbols import stock_code
from alpcheck.tables.words import Words

WORTH_IT_BYTES = 4000


def read_in_bulk(batch: Batch, block: Block, layout: Layout) -> tuple[Taken, dict[int, int]]:
    """Add the quotes to the batch. Gives their lines, and by line the times of the other rows."""
    # In Big5 and GBK a bar may be half of a character.
    if len(block.data) < WORTH_IT_BYTES or (layout.delimiter == "|" and not block.data.isascii()):
        return NONE_TAKEN, {}
    columns, delimiter = layout.columns, layout.delimiter
    grid = Grid(block.data, ord(delimiter), quoted=True)
    lines = np.flatnonzero(grid.widths == len(layout.header))
    lines = lines[lines + block.line > layout.header_line]

    def moment(cell: bytes, day: bytes) -> int:
        return layout.moments.read(_text(cell, delimiter), _text(day, delimiter))

    days = grid.column(lines, columns["date"]) if "date" in columns else None
    times = grid.times(grid.column(lines, columns["time"]), days, moment)
    lines, times = lines[times != UNREAD], times[times != UNREAD]
    quoted = np.zeros(len(lines), bool)
    if _has_quotes(layout):
        quoted[_add_quotes(batch, grid, layout, lines, times, block.line)] = True
    lines += block.line
    others = dict(zip(lines[~quoted].tolist(), times[~quoted].tolist(), strict=True))
    return Taken(lines[quoted], times[quoted]), others


def _add_quotes(
    batch: Batch, grid: Grid, layout: Layout, lines: Numbers, times: Numbers, first_line: int
) -> Numbers:
    """Gives the places, among those lines, of the ones that it took."""
    columns, delimiter, places = layout.columns, layout.delimiter, np.arange(len(lines))

    def read(field: str, reader: Callable[[bytes], int]) -> Numbers:
        return grid.read(grid.column(lines[places], columns[field]), reader)

    def word(cell: bytes) -> str | None:
        return words.find("action", _text(cell, delimiter))

    def stock(cell: bytes) -> int:
        return symbols.setdefault(_symbol(cell, delimiter), len(symbols))

    words = Words(layout.values)
    symbols: dict[str, int] = {}
    if "action" in columns:
        places = places[read("action", lambda cell: word(cell) == "quote") == 1]
    if "status" in columns:
        places = places[read("status", lambda cell: word(cell) in STATES) == 0]
    stocks = read("symbol", stock)
    sound = stocks != UNREAD
    found = np.zeros(len(places), tape.ROW)
    found["time"], found["line"] = times[places], lines[places] + first_line
    blank = tape.UNCHANGED if layout.changes_only else 0
    for side, field in enumerate(tape.FIELDS):
        if field in columns:
            prices = read(field, _price_reader(delimiter, layout.mark, 3 + (side > 1), blank))
            found["prices"][:, side] = prices
            sound &= prices != UNREAD
    batch.add_quotes(found.compress(sound), stocks[sound], [*symbols])
    taken: Numbers = places[sound]
    return taken


def _has_quotes(layout: Layout) -> bool:
    mixed = layout.role in ("orders", "trades") and "action" in layout.columns
    return layout.columns.keys() >= {"symbol", "bid", "ask"} and (layout.role == "quotes" or mixed)


def _text(cell: bytes, delimiter: str) -> str:
    """As a row would have it; "" for a blank."""
    text = cell.decode("ascii")
    if may_be_ruined(text):
        raise ValueError(text)
    text = next(rows([text], delimiter, 1))[1][0]
    return "" if is_blank(text) else text


@lru_cache(maxsize=1 << 14)
def _symbol(cell: bytes, delimiter: str) -> str:
    if text := _text(cell, delimiter):
        return stock_code(text)
    raise ValueError(cell)


@lru_cache(maxsize=16)
def _price_reader(
    delimiter: str, mark: str | None, places: int, blank: int
) -> Callable[[bytes], int]:
    @lru_cache(maxsize=1 << 15)
    def price(cell: bytes) -> int:
        text = _text(cell, delimiter)
        value = units(numbers.price(text, mark, places)) if text else blank
        return value if value <= tape.MOST else UNREAD

    return price
