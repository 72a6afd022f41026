"""A FIX log's top-of-book market data, read a column at a time.

A feed writes the same few sequences of tags all day. Each is understood from one message, and
then found on the other lines. Deeper books, entries with ids and damage are left alone.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from alp_reference.prices import units
from alpcheck.audit.quotes import tape
from alpcheck.audit.read.batch import NONE_TAKEN, Batch, Taken
from alpcheck.audit.read.frames import separator_of
from alpcheck.fix_messages import Dialect
from alpcheck.fix_messages.values import from_utc, price
from alpcheck.tables.blocks import Block
from alpcheck.tables.columns import UNREAD, Column, Grid, Numbers
from alpcheck.tables.symbols import stock_code

WORTH_IT_BYTES = 20_000

_SOH = b"\x01"
_BEGINS = re.compile(rb"8=FIXT?\.\d\.\d$")
_MARKET_DATA = re.compile(rb"35=[WX]")
_FIELD = re.compile(rb"([1-9][0-9]{0,5})=(.*)")
_FIXED = frozenset((35, 269, 279, 290, 1023))
"""Tags whose values are part of a message's shape."""

_NOT_PLAIN = frozenset((8, 58, 278, 280, 355))
_SHAPES = 40


class _Entry(NamedTuple):
    side: int
    deleted: bool
    # Which cells hold its price and its size.
    price: int | None
    size: int | None


class _Shape(NamedTuple):
    was: int
    time: int
    symbols: list[int]
    entries: list[_Entry]


class _Found(NamedTuple):
    rows: Numbers
    stocks: Numbers
    right: Numbers
    wrong: Numbers


def read_market_data(batch: Batch, block: Block, dialect: Dialect) -> Taken:
    """Add the quotes to the batch."""
    data, separator = block.data, separator_of(block.data)
    if len(data) < WORTH_IT_BYTES or not separator or not _is_suited(data, separator, dialect):
        return NONE_TAKEN
    grid = Grid(data.replace(separator, _SOH) if len(separator) > 1 else data, _mark(separator))
    symbols: dict[str, int] = {}
    found = [
        _read(grid, lines, first, last, shape, symbols, separator)
        for lines, first, last, shape in _by_shape(grid, dialect)
    ]
    if not found:
        return NONE_TAKEN
    rows = tape.joined(each.rows for each in found)
    stocks, right, wrong = (np.concatenate(part) for part in [*zip(*found, strict=True)][1:])
    # As in `frames`, a wrong checksum counts only if most are right. If that is in doubt, it asks.
    if wrong.any() and 2 * (right.sum() + data.count(b"8=FIX") - len(rows)) > len(rows):
        taken = ~wrong
    else:
        taken = np.ones(len(rows), bool)
    # The last message may have been cut off, which `frames` can tell only if it has it.
    taken &= (rows["line"] < rows["line"].max(initial=0)) | (not block.last)
    rows["line"] += block.line
    rows = rows.compress(taken)
    batch.add_quotes(rows, stocks[taken], [*symbols])
    order = rows["line"].argsort(kind="stable")
    return Taken(rows["line"][order], rows["time"][order], int(right[taken].sum()))


def _is_suited(data: bytes, separator: bytes, dialect: Dialect) -> bool:
    """A `reset` begins a new day in the middle of a block."""
    if b"35=%b" % dialect.extension_type.encode() in data or not _MARKET_DATA.search(data):
        return False
    return separator == _SOH or (data.isascii() and (len(separator) == 1 or _SOH not in data))


def _mark(separator: bytes) -> int:
    return separator[0] if len(separator) == 1 else _SOH[0]


def _by_shape(grid: Grid, dialect: Dialect) -> Iterator[tuple[Numbers, int, int, _Shape]]:
    """The lines of each plain shape, with the cells at which their messages begin and end."""
    for width in np.unique(grid.widths[grid.widths > 7]).tolist():
        lines = np.flatnonzero(grid.widths == width)
        for _ in range(_SHAPES):
            if len(lines) < 2:
                break
            model = lines[:1]
            cells = [grid.cell(grid.column(model, at), 0) for at in range(min(width, 200))]
            first = next((at for at, cell in enumerate(cells) if _BEGINS.search(cell)), width)
            fields = _fields(cells, first)
            alike = _alike(grid, lines, first, fields)
            shape = _shape(fields, dialect) if b"".join(cells).count(b"8=FIX") == 1 else None
            if shape is not None:
                yield lines[alike], first, max(fields), shape
            lines = lines[1:][~alike[1:]]


def _fields(cells: list[bytes], first: int) -> dict[int, tuple[int, bytes]]:
    """By cell, from BodyLength to the checksum; of any other type of message, just the type."""
    fields = {}
    for at in range(first + 1, len(cells)):
        found = _FIELD.fullmatch(cells[at])
        if found is None:
            break
        tag, value = fields[at] = int(found[1]), found[2]
        if tag == 10 or (tag == 35 and value not in (b"W", b"X")):
            break
    return fields


def _alike(grid: Grid, lines: Numbers, first: int, fields: dict[int, tuple[int, bytes]]) -> Numbers:
    alike = np.full(len(lines), bool(fields))
    if fields:
        ends = grid.column(lines, first).ends
        alike &= grid.words[ends - 8] == grid.words[ends[0] - 8]
    for at, (tag, value) in fields.items():
        starts = grid.starts(lines, at)
        size = min(len(b"%d=%b|" % (tag, value)), 8) if tag in _FIXED else len(b"%d=" % tag)
        heads = grid.words[starts] & np.uint64((1 << 8 * size) - 1)
        alike &= heads == heads[0]
    return alike


def _shape(fields: dict[int, tuple[int, bytes]], dialect: Dialect) -> _Shape | None:
    tags = [tag for tag, _ in fields.values()]
    if tags[:2] != [9, 35] or tags[-1] != 10 or {*tags} & {*_NOT_PLAIN, dialect.tags["time"]}:
        return None
    cells = {tag: at for at, (tag, _) in fields.items()}
    update = fields[cells[35]][1] == b"X"
    time = cells.get(60) or cells.get(122) or cells.get(52)
    symbols = [at for at, (tag, _) in fields.items() if tag == 55]
    groups: list[dict[int, int]] = []
    for at, (tag, _) in fields.items():
        groups += [{}] * (tag == (279 if update else 269))
        groups[-1:] = [group | {tag: at} for group in groups[-1:]]
    entries = _entries([{tag: (at, fields[at][1]) for tag, at in g.items()} for g in groups])
    if time is None or not symbols or entries is None or tags.count(35) > 1:
        return None
    if update and any(48 in group and 55 not in group for group in groups):
        return None
    if not entries and (groups or update):
        return _Shape(tape.NO_QUOTE, time, symbols, entries)
    if update or any(entry.side < 2 for entry in entries):
        return _Shape(tape.UPDATE if update else tape.SNAPSHOT, time, symbols, entries)
    return None


def _entries(groups: list[dict[int, tuple[int, bytes]]]) -> list[_Entry] | None:
    """Those that are part of the quote, if each is the top of its side. Trades are no part."""
    entries = []
    for group in groups:
        kind, action, *levels = (group.get(tag, (0, b"1"))[1] for tag in (269, 279, 290, 1023))
        if 269 not in group or levels != [b"1", b"1"] or action not in (b"0", b"1", b"2"):
            return None
        if kind.decode("latin-1") in tape.ENTRY_TYPES:
            side = tape.ENTRY_TYPES.index(kind.decode())
            price, size = (group[tag][0] if tag in group else None for tag in (270, 271))
            if side > 1 and (price is None or action == b"2"):
                return None
            entries.append(_Entry(side, action == b"2", price, size if side < 2 else None))
        elif kind not in (b"2", b"B", b"9"):
            return None
    return entries if len({entry.side for entry in entries}) == len(entries) else None


def _read(
    grid: Grid,
    lines: Numbers,
    first: int,
    last: int,
    shape: _Shape,
    symbols: dict[str, int],
    separator: bytes,
) -> _Found:
    def values(at: int, tag_size: int) -> Column:
        starts, ends = grid.column(lines, at)
        return Column(starts + tag_size + 1, ends)

    def stock(cell: bytes) -> int:
        return symbols.setdefault(_symbol(cell), len(symbols))

    rows = np.zeros(len(lines), tape.ROW)
    rows["line"], rows["origin"] = lines, shape.was
    tag_size = grid.cell(grid.column(lines[:1], shape.time), 0).index(b"=")
    times = grid.times(values(shape.time, tag_size), None, lambda cell, _: from_utc(cell.decode()))
    stocks, *repeats = (grid.read(values(at, 2), stock) for at in shape.symbols)
    sound = (times != UNREAD) & (stocks != UNREAD) & (grid.read(values(first + 1, 1), _whole) >= 0)
    for repeat in repeats:
        sound &= repeat == stocks
    rows["time"], rows["prices"] = times, tape.UNCHANGED
    if shape.was == tape.SNAPSHOT:
        rows["prices"][:, :2] = 0
    for side, deleted, price_at, size_at in shape.entries:
        prices = np.full(len(lines), 0 if deleted or shape.was == tape.SNAPSHOT else tape.UNCHANGED)
        if price_at is not None and not deleted:
            prices = grid.read(values(price_at, 3), _quoted_price if side < 2 else _price)
            sound &= prices != UNREAD
        if size_at is not None:
            # A size that begins with another digit than 0 is something.
            sizes = values(size_at, 3)
            doubtful = np.flatnonzero(grid.bytes[sizes.starts] - np.uint8(49) > 8)
            prices[doubtful[grid.read(sizes.of(doubtful), lambda c: not c.strip(b"0.")) == 1]] = 0
        rows["prices"][:, side] = prices
    stated, right = _checksums(grid, lines, first, last, separator)
    sound &= stated != UNREAD
    wrong = ~right & (stated != 0)
    return _Found(rows.compress(sound), stocks[sound], right[sound], wrong[sound])


def _checksums(
    grid: Grid, lines: Numbers, first: int, last: int, separator: bytes
) -> tuple[Numbers, Numbers]:
    """What each message states, and whether that is right, as it stands or as it was sent."""
    begins, (starts, ends) = grid.column(lines, first), grid.column(lines, last)
    found = _BEGINS.search(grid.cell(begins, 0))
    spans = np.stack((begins.ends - len(found[0] if found else b""), starts), axis=1)
    totals = np.add.reduceat(grid.bytes, spans.ravel(), dtype=np.uint8)[::2].astype(np.int64)
    as_sent = totals - (_mark(separator) - _SOH[0]) * (last - first)
    as_it_stands = as_sent + (sum(separator) - _SOH[0]) * (last - first)
    stated = grid.read(Column(starts + 3, starts + 6), _whole)
    stated[ends - starts < 6] = UNREAD
    return stated, (stated == as_sent % 256) | (stated == as_it_stands % 256)


def _whole(cell: bytes) -> int:
    return int(cell) if cell.isdigit() and len(cell) < 10 else UNREAD


@lru_cache(maxsize=1 << 14)
def _symbol(cell: bytes) -> str:
    symbol = stock_code(cell.decode("ascii"))
    if symbol in ("", "[N/A]"):
        raise ValueError(symbol)
    return symbol


def _price(cell: bytes, places: int = 4) -> int:
    value = units(price(cell.decode("ascii"), 270, places))
    return value if value <= tape.MOST else UNREAD


@lru_cache(maxsize=1 << 15)
def _quoted_price(cell: bytes) -> int:
    return _price(cell, 3)
