"""Rows of orders, trades, quotes and trading states as events."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise

import numpy as np

from alp_reference import messages as kit
from alp_reference.prices import units
from alp_reference.times import iso
from alpcheck.audit.events import (
    Change,
    Event,
    Fill,
    Gap,
    Message,
    TradeReport,
)
from alpcheck.audit.quotes import tape
from alpcheck.audit.read.actions import action_of, ending_of
from alpcheck.audit.read.alike import Line, read_alike
from alpcheck.audit.read.batch import CUT, EVERY_STOCK, NONE_TAKEN, REPORTS, UNREADABLE, Batch
from alpcheck.audit.read.meanings import MEANINGS
from alpcheck.audit.read.orders import read_order, unstated_price
from alpcheck.audit.read.table_columns import read_in_bulk
from alpcheck.errors import InputError
from alpcheck.tables.blocks import Block
from alpcheck.tables.layout import Layout
from alpcheck.tables.numbers import Ambiguous
from alpcheck.tables.row import Row, is_blank
from alpcheck.tables.symbols import stock_code

_REQUESTS = ("new", "amend", "cancel")
_OF_A_TRADE = (kit.Trade, Fill, Change)
# Whatever else a row may be, it is read singly.
_PLAIN = (
    kit.New, kit.Amend, kit.Cancel, kit.Accepted, kit.Rejected, kit.Amended, kit.Refused,
    kit.Cancelled, kit.Trade,
)  # fmt: skip
_NEVER_BLANK = ("client", "capacity", "fix_capacity")
_RANKS: dict[type, int] = {
    kit.Quote: 0, kit.Status: 0, kit.New: 1, kit.Trade: 3, Fill: 3, Change: 4, TradeReport: 4,
}  # fmt: skip


class TimedReader:
    def __init__(self, batch: Batch, layout: Layout) -> None:
        self._batch = batch
        self._layout = layout
        self._row = Row(layout)
        self._never_blank = dict.fromkeys(f for f in _NEVER_BLANK if f in layout.columns)
        has = layout.columns.keys()
        self._tells_endings = layout.final_states or bool(has & {"status", "cancel_time"})
        self._renames = bool(has & {"request", "previous"})
        self._taken = NONE_TAKEN
        self._quoted = False
        # The line and the time of each row that was read singly.
        self._lines: list[int] = []
        self._times: list[int] = []
        self._events: list[Event] = []

    def read(self, block: Block, name: str, encoding: str) -> None:
        row, width = self._row, len(self._layout.header)
        unended = block.last and not block.data.endswith(b"\n")
        final = block.line + block.data.count(b"\n") if unended else 0
        self._taken, times = read_in_bulk(self._batch, block, self._layout)
        rows = row.split(block, name, encoding, self._taken.rest(block))
        alike = self._read_alike(rows, times, block.number)
        symbol_at = self._layout.columns.get("symbol")
        for line, cells in rows:
            if events := alike.get(line):
                symbol = "" if symbol_at is None else cells[symbol_at]
                self._take(events, line, times[line], None if is_blank(symbol) else symbol)
            elif row.holds_a_record(self._batch, line, cells, name):
                try:
                    if line == final and (len(cells) < width or block.truncated):
                        raise ValueError(CUT)
                    if len(cells) > width and any(cells[width:]):
                        raise ValueError(f"the row has {len(cells)} cells, and the header {width}")
                    self._read_row(times.get(line))
                except Ambiguous as error:
                    raise InputError(f"{name}, line {line}: {error}") from None
                except ValueError as error:
                    self._lose(cells, str(error), cut=line == final)
        self._rank()

    def _read_alike(
        self, rows: list[Line], times: dict[int, int], block: int
    ) -> dict[int, tuple[Event, ...]]:
        width = len(self._layout.header)
        rows = [row for row in rows if row[0] in times and len(row[1]) == width]
        if not rows or self._row.suspect or self._layout.role not in ("orders", "trades"):
            return {}

        # A reader of its own, so that nothing is counted twice.
        reader = TimedReader(self._batch, self._layout)

        def single(line: int, cells: list[str], now: int) -> list[Event]:
            reader._batch, reader._events = Batch(self._batch.file, block), []
            reader._row.move_to(line, cells)
            reader._read_row(now)
            plain = all(type(event.message) in _PLAIN for event in reader._events)
            return reader._events if plain else []

        return read_alike(rows, times, self._layout, single)

    def _read_row(self, now: int | None) -> None:
        row = self._row
        action = action_of(row)
        if action == "other":
            self._batch.skip(row.line, "an event of no use to an audit", row.text("action", "side"))
            return
        now = now or row.time("time")
        messages = MEANINGS[action](row, iso(now), action)
        if messages[0] is None:
            self._batch.skip(row.line, "a fill with no size or price of its own")
            return
        if action == "quote":
            events = self._quote(now, messages)
        else:
            events = [self._event(now, message) for message in messages if message is not None]
        if action in _REQUESTS and self._tells_endings:
            for time, message in ending_of(row, action, now):
                events.append(self._event(time, message))
                events[-1].derived = True
        self._take(events, row.line, now, row.cells.get("symbol"))

    def _take(self, events: Sequence[Event], line: int, now: int, symbol: str | None) -> None:
        for event in events:
            self._put(event, symbol)
        self._events += events
        self._lines.append(line)
        self._times.append(now)
        self._batch.records += 1

    def _quote(self, now: int, messages: list[Message | None]) -> list[Event]:
        """The events of the row, besides what goes on the tape."""
        events = []
        row, blank = self._row, tape.UNCHANGED if self._layout.changes_only else 0
        for message in messages:
            if type(message) is kit.Quote:
                prices = tuple(
                    units(getattr(message, field) or "0") if field in row.cells else blank
                    for field in tape.FIELDS
                )
                if max(prices) <= tape.MOST:
                    self._batch.add_quote(message.symbol, now, row.line, prices)
                    self._quoted = True
                    continue
            if message is not None:
                events.append(self._event(now, message))
        return events

    def _event(self, time: int, message: Message) -> Event:
        row, cells, kind = self._row, self._row.cells, type(message)
        event = Event(time, 1, self._batch.file, self._batch.next_on(row.line), row.line, message)
        if kind is kit.Quote or kind is kit.Status:
            return event
        event.owner = cells.get("client", "")
        if "sequence" in cells and cells["sequence"].isdecimal() and len(cells["sequence"]) < 19:
            event.number = int(cells["sequence"])
        event.tagged = "fix_capacity" in cells and "capacity" not in cells
        if kind in _OF_A_TRADE:
            _describe_trade(event, row)
            return event
        if self._renames:
            event.request = cells.get("request") or (row.text("id") if "previous" in cells else "")
            event.pool_id = row.text("id") if "request" in cells else ""
        if type(message) is kit.New:
            if not cells.keys() >= self._never_blank.keys():
                event.blank = tuple(field for field in self._never_blank if field not in cells)
            if "order_type" in cells:
                event.blank += unstated_price(row, message)
        elif "side" in cells or kind is kit.Amended:
            event.terms = _terms(message, row, iso(time))
        return event

    def _put(self, event: Event, symbol: str | None) -> None:
        message, batch = event.message, self._batch
        id = getattr(message, "id", None)
        if type(message) is TradeReport:
            batch.add(REPORTS, event)
        elif symbol is not None:
            symbol = stock_code(symbol)
            batch.add(symbol, event)
            if type(message) is kit.New or (event.request and id):
                batch.claim(event.request or str(id), symbol, event)
                if event.pool_id:
                    batch.claim(event.pool_id, symbol, event)
        elif isinstance(id := id or getattr(message, "buy", None), str):
            batch.add_by_id(id, event)
        else:
            batch.add(EVERY_STOCK, event)

    def _lose(self, cells: list[str], cause: str, *, cut: bool) -> None:
        row = self._row
        time = None
        with suppress(ValueError):
            time = row.time("time")
        if time is None and not cut and _is_remark(cells, len(self._layout.header)):
            self._batch.skip(row.line, "a title or a comment", next(filter(None, cells)))
            return
        self._batch.skip(row.line, CUT if cut else UNREADABLE, cause, lost=True)
        whole = row.width == len(self._layout.header) and "symbol" in row.cells
        known = (self._lines[-1], self._times[-1]) if self._lines else (0, 0)
        before = self._taken.latest(row.line, *known)
        if time := (time if whole else before or time) or before:
            shelf = row.symbol() if whole else EVERY_STOCK
            gap = Gap(
                "bid" in row.layout.columns or row.layout.role == "quotes",
                row.layout.role != "quotes",
                row.layout.role == "statuses",
            )
            event = Event(time, 0, self._batch.file, self._batch.next_on(row.line), row.line, gap)
            self._batch.add(shelf, event)
            if self._layout.changes_only:
                self._batch.add_quote(shelf, time, row.line, (tape.UNKNOWN, tape.UNKNOWN, 0, 0))

    def _rank(self) -> None:
        """At one time, causes go before effects, unless the file's own order says otherwise."""
        taken = self._taken
        steps = np.diff(np.insert(taken.times, taken.lines.searchsorted(self._lines), self._times))
        rises, falls = int((steps > 0).sum()), int((steps < 0).sum())
        ids = ((len(event.record), event.record) for event in self._events)
        by_ids = len(self._events) > 1 and not (self._quoted or len(taken.lines))
        ids_fall = by_ids and all(earlier > later for earlier, later in pairwise(ids))
        newest_first = rises == 0 and (falls > 0 or ids_fall)
        in_order = newest_first or 4 * falls <= rises
        has_orders = any(type(event.message) is kit.New for event in self._events)
        self._batch.newest_first = newest_first
        self._batch.quote_rank = int(in_order and has_orders)
        if in_order and has_orders and not newest_first:
            return
        ranks = {}
        for event in self._events:
            if not (in_order and has_orders):
                event.rank = _RANKS.get(type(event.message), 2)
            ranks[event.sequence] = event.rank
        for events in self._batch.shelves.values():
            for event in events:
                event.rank = ranks.get(event.sequence, event.rank)
                if newest_first:
                    event.sequence = (event.sequence & 0xFFFFFFFF) - (event.line << 32)


def _describe_trade(event: Event, row: Row) -> None:
    event.record = row.text("exec_id", "trade_id")
    if type(event.message) is kit.Trade:
        event.owner, event.seller = row.cells.get("buyer", ""), row.cells.get("seller", "")
    if "report_time" in row.layout.columns:
        reported = "report_time" in row.cells
        event.reported = row.time("report_time", iso(event.time)[:10]) if reported else -1


def _terms(answer: Message, row: Row, time: str) -> kit.New | None:
    """The order as an answer describes it."""
    if type(answer) is kit.Amended:
        qty, limit = row.shares("new_qty", "qty"), row.price("new_limit", "limit", "price")
        return kit.New(time, answer.id, "", "", "buy", qty or 0, limit) if qty or limit else None
    if type(answer) in (kit.Accepted, kit.Rejected):
        with suppress(ValueError):
            return read_order(row, time)
    return None


def _is_remark(cells: list[str], width: int) -> bool:
    """A footer, a total or a row of units, and not a record that has been damaged."""
    wordy = not any(character.isdigit() for cell in cells for character in cell[:64])
    return (
        wordy or 2 * sum(map(bool, cells)) < max(width, 4) or cells[0].lower().startswith("total")
    )
