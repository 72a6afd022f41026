"""A table's quotes, read a column at a time. A row that is in any way unusual is left alone."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from alp_reference.prices import units
from alpcheck.audit.quotes import tape
from alpcheck.audit.read.batch import NONE_TAKEN, Batch, Taken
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


def read_quote_rows(batch: Batch, block: Block, layout: Layout) -> Taken:
    """Add the quotes to the batch."""
    if not _is_suited(block, layout):
        return NONE_TAKEN
    columns, delimiter = layout.columns, layout.delimiter
    grid = Grid(block.data, ord(delimiter), quoted=True)
    lines = np.flatnonzero(grid.widths == len(layout.header))
    lines = lines[lines + block.line > layout.header_line]

    def read(field: str, reader: Callable[[bytes], int]) -> Numbers:
        return grid.read(grid.column(lines, columns[field]), reader)

    words = Words(layout.values)
    if "action" in columns:
        says = read("action", lambda cell: words.find("action", _text(cell, delimiter)) == "quote")
        lines = lines[says == 1]
    if "status" in columns:
        lines = lines[read("status", lambda cell: not _text(cell, delimiter)) == 1]
    symbols: list[str] = []

    def stock(cell: bytes) -> int:
        symbols.append(_symbol(cell, delimiter))
        return len(symbols) - 1

    def moment(cell: bytes, day: bytes) -> int:
        return layout.moments.read(_text(cell, delimiter), _text(day, delimiter))

    days = grid.column(lines, columns["date"]) if "date" in columns else None
    times = grid.times(grid.column(lines, columns["time"]), days, moment)
    stocks = read("symbol", stock)
    sound = (times != UNREAD) & (stocks != UNREAD)
    found = np.zeros(len(lines), tape.ROW)
    found["time"], found["line"] = times, lines + block.line
    blank = tape.UNCHANGED if layout.changes_only else 0
    for side, field in enumerate(tape.FIELDS):
        if field in columns:
            prices = read(field, _price_reader(delimiter, layout.mark, 3 + (side > 1), blank))
            found["prices"][:, side] = prices
            sound &= prices != UNREAD
    batch.add_quotes(found.compress(sound), stocks[sound], symbols)
    return Taken(lines[sound] + block.line, times[sound])


def _is_suited(block: Block, layout: Layout) -> bool:
    has = layout.columns.keys()
    return (
        len(block.data) > WORTH_IT_BYTES
        and has >= {"time", "symbol", "bid", "ask"}
        and (layout.role == "quotes" or (layout.role in ("orders", "trades") and "action" in has))
        # In Big5 and GBK a bar may be half of a character.
        and (layout.delimiter != "|" or block.data.isascii())
    )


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
