"""Rows of orders, trades, quotes and trading states as events."""

import re
from contextlib import suppress
from itertools import pairwise

import numpy as np

from alp_reference import messages as kit
from alp_reference.prices import units
from alp_reference.times import DAY, iso
from alpcheck.audit.events import (
    Change,
    Event,
    Fill,
    Gap,
    LastTerms,
    Message,
    TradeReport,
    Unsure,
)
from alpcheck.audit.quotes import tape
from alpcheck.audit.read.batch import CUT, EVERY_STOCK, NONE_TAKEN, REPORTS, UNREADABLE, Batch
from alpcheck.audit.read.meanings import MEANINGS
from alpcheck.audit.read.orders import read_order, unstated_price
from alpcheck.audit.read.quote_rows import read_quote_rows
from alpcheck.errors import InputError
from alpcheck.tables.blocks import Block
from alpcheck.tables.layout import Layout
from alpcheck.tables.numbers import Ambiguous
from alpcheck.tables.row import Row
from alpcheck.tables.symbols import stock_code

_DEFAULTS = {"orders": "new", "trades": "trade", "reports": "report"}
_OF_A_TRADE = {"cancel": "bust", "cancelled": "bust", "amend": "correct", "amended": "correct",
               "new": "trade", "accepted": "trade"}  # fmt: skip
_HALT = re.compile("(?i)halt|suspen")
_NEVER_BLANK = ("client", "capacity", "fix_capacity")
_RANKS: dict[type, int] = {
    kit.Quote: 0, kit.Status: 0, kit.New: 1, kit.Trade: 3, Fill: 3, Change: 4, TradeReport: 4,
}  # fmt: skip


class TimedReader:
    def __init__(self, batch: Batch, layout: Layout) -> None:
        self._batch = batch
        self._layout = layout
        self._row = Row(layout)
        self._never_blank = [field for field in _NEVER_BLANK if field in layout.columns]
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
        self._taken = read_quote_rows(self._batch, block, self._layout)
        for cells in row.each(self._batch, block, name, encoding, self._taken.rest(block)):
            try:
                if row.line == final and (len(cells) < width or block.truncated):
                    raise ValueError(CUT)
                if any(cells[width:]):
                    raise ValueError(f"the row has {len(cells)} cells, and the header {width}")
                self._read_row()
            except Ambiguous as error:
                raise InputError(f"{name}, line {row.line}: {error}") from None
            except ValueError as error:
                self._lose(cells, str(error), cut=row.line == final)
        self._rank()

    def _read_row(self) -> None:
        row = self._row
        action = self._action()
        if action == "other":
            self._batch.skip(row.line, "an event of no use to an audit", row.text("action", "side"))
            return
        now = row.time("time")
        messages = MEANINGS[action](row, iso(now), action)
        if messages == [None]:
            self._batch.skip(row.line, "a fill with no size or price of its own")
            return
        if action == "quote":
            self._quote(now, messages)
        else:
            events = [self._event(now, message) for message in messages if message]
            for time, message in self._ending(action, now):
                events.append(self._event(time, message))
                events[-1].derived = True
            for event in events:
                self._put(event)
        self._lines.append(row.line)
        self._times.append(now)
        self._batch.records += 1

    def _quote(self, now: int, messages: list[Message | None]) -> None:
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
                self._put(self._event(now, message))

    def _of_a_feed(self) -> str:
        """A vendor's history has the exchange's trades too, and may give a row to each side."""
        row, cells = self._row, self._row.cells
        if "side" in row.layout.columns:
            side = row.words.find("side", row.needed("side"))
            if side is None and row.words.read("action", cells["side"]):
                return "other"
            cells["bid" if side == "buy" else "ask"] = cells.get("price", "0")
        action: str = row.word("action") or "quote"
        if action not in ("other", "trade", "bust", "correct"):
            return action
        if _HALT.search(" ".join(row.all_cells)):
            raise ValueError("it may tell of a halt; give trading states in a file of their own")
        return "other"

    def _action(self) -> str:
        row, role = self._row, self._layout.role
        if role == "statuses":
            return "status"
        if self._layout.summary:
            return "new"
        if role == "quotes":
            return self._of_a_feed()
        action: str = row.word("action") or row.word("status", "action") or _DEFAULTS[role]
        if role == "trades":
            busted = row.words.find("action", row.text("status")) in ("bust", "cancelled")
            if "action" not in row.cells and busted and "changes" not in row.cells:
                return "busted trade"
            return _OF_A_TRADE.get(action, action)
        return action

    def _ending(self, action: str, now: int) -> list[tuple[int, Message]]:
        """What the row of a request says of its answer, and of how the order ended."""
        row = self._row
        if action not in ("new", "amend", "cancel"):
            return []
        id = row.needed("previous", "id", "request")
        both = self._layout.summary or "action" in row.cells
        status = row.word("status", "action") if both else None
        reason = row.cells.get("reason")
        if status in ("rejected", "refused"):
            return [(now, (kit.Rejected if action == "new" else kit.Refused)(id, reason=reason))]
        if action != "new":
            return []
        ending: list[tuple[int, Message]] = []
        if status not in (None, "new", "other"):
            ending.append((now, kit.Accepted(id)))
        ended = status in ("cancel", "cancelled")
        updated = self._later("update_time", now) if self._layout.final_states else None
        cancelled = self._later("cancel_time", now) or (ended and updated)
        if self._layout.final_states and _may_be_amended(row):
            ending.append((now, LastTerms(id, updated or cancelled or now + DAY)))
        if cancelled:
            ending.append((cancelled, kit.Cancelled(id, 0, reason=reason)))
        elif self._layout.summary and (ended or (status == "amended" and not updated)):
            ending.append((now, Unsure(id)))
        return ending

    def _later(self, field: str, now: int) -> int | None:
        return self._row.time(field, iso(now)[:10]) if field in self._row.cells else None

    def _event(self, time: int, message: Message) -> Event:
        row, cells = self._row, self._row.cells
        event = Event(time, 1, self._batch.file, self._batch.next_on(row.line), row.line, message)
        if isinstance(message, kit.Quote | kit.Status):
            return event
        event.owner = cells.get("client", "")
        if (number := cells.get("sequence", "")).isdecimal() and len(number) < 19:
            event.number = int(number)
        if type(message) is kit.New:
            event.blank = tuple(field for field in self._never_blank if field not in cells)
            event.blank += unstated_price(row, message)
        event.tagged = "fix_capacity" in cells and "capacity" not in cells
        if isinstance(message, kit.Trade | Fill | Change):
            event.record = row.text("exec_id", "trade_id")
            if isinstance(message, kit.Trade):
                event.owner, event.seller = row.text("buyer"), row.text("seller")
            if "report_time" in row.layout.columns:
                reported = "report_time" in cells
                event.reported = row.time("report_time", iso(time)[:10]) if reported else -1
            return event
        event.request = cells.get("request") or (row.text("id") if "previous" in cells else "")
        event.pool_id = row.text("id") if "request" in cells else ""
        if isinstance(message, kit.Accepted | kit.Rejected) and "side" in cells:
            with suppress(ValueError):
                event.terms = read_order(row, iso(time))
        if isinstance(message, kit.Amended):
            qty, limit = row.shares("new_qty", "qty"), row.price("new_limit", "limit", "price")
            if qty or limit:
                event.terms = kit.New(iso(time), message.id, "", "", "buy", qty or 0, limit)
        return event

    def _put(self, event: Event) -> None:
        message, symbol = event.message, self._row.cells.get("symbol")
        id = getattr(message, "id", None) or getattr(message, "buy", None)
        if isinstance(message, TradeReport):
            self._batch.add(REPORTS, event)
        elif symbol is not None:
            symbol = stock_code(symbol)
            self._batch.add(symbol, event)
            if isinstance(message, kit.New) or (event.request and id):
                self._batch.claim(event.request or str(id), symbol, event)
                if event.pool_id:
                    self._batch.claim(event.pool_id, symbol, event)
        elif isinstance(id, str):
            self._batch.add_by_id(id, event)
        else:
            self._batch.add(EVERY_STOCK, event)
        self._events.append(event)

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


def _may_be_amended(row: Row) -> bool:
    count = row.text("amendments").casefold()
    first_version = row.text("version") in ("0", "1")
    return not first_version and count not in ("0", "0.0", "n", "no", "false")


def _is_remark(cells: list[str], width: int) -> bool:
    """A footer, a total or a row of units, and not a record that has been damaged."""
    wordy = not any(character.isdigit() for cell in cells for character in cell[:64])
    return (
        wordy or 2 * sum(map(bool, cells)) < max(width, 4) or cells[0].lower().startswith("total")
    )
