"""The file that `serve --quotes` follows: a CSV of quotes, or a trace."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from msgspec.structs import replace

from alp_reference import messages as m
from alp_reference.times import date_of, instant, iso, midnight
from alpcheck.errors import InputError
from alpcheck.files import text_lines
from alpcheck.fix.session.listings import DEFAULT_LOT
from alpcheck.fix.session.wall_clock import wall_clock
from alpcheck.fix.venue.pool import default_start
from alpcheck.tables import numbers
from alpcheck.tables.cells import BLANKS
from alpcheck.tables.moments import FIX_SPELLING, HONG_KONG, Moments, date_order, hour_of
from alpcheck.tables.names import USUAL, usual_name
from alpcheck.tables.records import rows
from alpcheck.tables.roles import gives_changes
from alpcheck.tables.symbols import stock_code
from alpcheck.tables.words import Words
from alpcheck.traces import trace_lines

Row = dict[str, str]
_Event = m.Quote | m.Status | m.ClosingPrice

_NEEDED = {"symbol", "bid", "ask"}
_PRICES = {"bid": 3, "ask": 3, "day_high": 4, "day_low": 4}
_TITLE_ROWS = 50


def read_script(path: Path, listed: Sequence[m.Instrument]) -> list[m.Input]:
    """A reset and then one day's market data in order. `listed` stocks keep their name and lot."""
    lines = [line for _, line in text_lines(path)]
    is_trace = next(filter(str.strip, lines), "").lstrip().startswith("{")
    reset, events, lots = _trace(path) if is_trace else (None, *_table(path, lines))
    if not events:
        raise InputError(f"{path}: there are no quotes in it")
    events.sort(key=lambda event: instant(event.time))
    first, last = instant(events[0].time), instant(events[-1].time)
    if midnight(first) != midnight(last):
        raise InputError(f"{path}: it runs from {date_of(first)} to {date_of(last)}; give one day")
    stocks = {stock_code(e.symbol): m.Instrument(e.symbol, DEFAULT_LOT) for e in events}
    stocks |= {code: m.Instrument(code, lot) for code, lot in lots.items()}
    stocks |= {stock_code(i.symbol): i for i in (*(reset.instruments if reset else ()), *listed)}
    start = replace(
        reset or m.Reset("", (), (), 1), time=iso(first), instruments=(*stocks.values(),)
    )
    return [start, *(replace(e, symbol=stocks[stock_code(e.symbol)].symbol) for e in events)]


def _trace(path: Path) -> tuple[m.Reset | None, list[_Event], dict[str, int]]:
    """The reference data and market data of a trace's first day. Its orders are left out."""
    reset = None
    events: list[_Event] = []
    for _, message in trace_lines(path):
        if isinstance(message, m.Reset):
            if reset or events:
                break
            reset = message
        elif isinstance(message, _Event):
            events.append(message)
    return reset, events, {}


def _table(path: Path, lines: list[str]) -> tuple[list[_Event], dict[str, int]]:
    table = list(_rows(path, lines))
    mark = numbers.decimal_mark(row[key] for _, row in table for key in _PRICES if key in row)
    order = date_order(row[key] for _, row in table for key in ("time", "date") if key in row)
    today = date_of(wall_clock())
    events: list[_Event] = []
    lots = {}
    for line, row in table:
        try:
            if "symbol" not in row:
                raise ValueError("the row gives no symbol")
            events.append(_quote(row, mark or ".", Moments(_offset(row), order, today)))
            if "lot" in row:
                lots[stock_code(row["symbol"])] = _lot(row["lot"], mark)
        except numbers.Ambiguous:
            problem = "the day or the month may come first; write the date like 2024-03-04"
            raise InputError(f"{path}, line {line}: {problem}") from None
        except ValueError as error:
            raise InputError(f"{path}, line {line}: {error}") from None
    return events, lots


def _rows(path: Path, lines: list[str]) -> Iterator[tuple[int, Row]]:
    delimiter, header_line, header = _header(path, lines)
    columns = _columns(header)
    body = list(rows(lines[header_line:], delimiter, header_line + 1))
    changes_only, words = gives_changes(columns, header, [cells for _, cells in body]), Words({})
    sides: dict[str, Row] = {}
    for line, cells in body:
        if not any(cells) or cells == header or cells[0].startswith("#"):
            continue
        if len(cells) <= max(columns[key] for key in _NEEDED) or any(cells[len(header) :]):
            problem = f"the row has {len(cells)} cells, and the header {len(header)}"
            raise InputError(f"{path}, line {line}: {problem}")
        given = {key: cells[at] for key, at in columns.items() if at < len(cells)}
        if "time" in columns and not given.get("time"):
            raise InputError(f"{path}, line {line}: the row gives no time")
        row = {key: cell for key, cell in given.items() if cell.casefold() not in BLANKS}
        if changes_only:
            kinds = (cell for name, cell in zip(header, cells, strict=False) if name == "Type")
            if words.find("action", next(kinds, "quote")) != "quote":
                continue
            stock = sides.setdefault(row.get("symbol", ""), {})
            stock |= {key: row[key] for key in _PRICES if key in row}
            row |= stock
        yield line, row


def _header(path: Path, lines: list[str]) -> tuple[str, int, list[str]]:
    for delimiter in ",;\t|":
        for line, cells in rows(lines[:_TITLE_ROWS], delimiter, 1):
            if _columns(cells).keys() >= _NEEDED:
                return delimiter, line, cells
    raise InputError(f"{path}: it is not a trace, and has no header like time,symbol,bid,ask")


def _columns(header: list[str]) -> dict[str, int]:
    """Where two columns could be the same field, the one with the more usual name."""
    known = [
        (USUAL[name], at) for at, cell in enumerate(header) if (name := usual_name(cell)) in USUAL
    ]
    return {field: at for (field, _), at in sorted(known, reverse=True)}


def _offset(row: Row) -> int:
    """FIX's spelling means UTC, and so does an hour before the open beside a GMT offset."""
    time = row.get("time", "")
    early = "zone" in row and (hour_of(time) or 0) < 9
    return 0 if early or FIX_SPELLING.fullmatch(time) else HONG_KONG


def _quote(row: Row, mark: str, moments: Moments) -> m.Quote:
    time = default_start()
    if "time" in row:
        time = moments.read(row["time"], row.get("date", ""))
    prices = [numbers.price(row.get(key, "0"), mark, places) for key, places in _PRICES.items()]
    bid, ask, high, low = (None if price == "0.00" else price for price in prices)
    return m.Quote(iso(time), stock_code(row["symbol"]), bid, ask, high, low)


def _lot(cell: str, mark: str | None) -> int:
    lot = numbers.shares(cell, mark or ".")
    if lot <= 0:
        raise ValueError("a lot must be more than zero")
    return lot
