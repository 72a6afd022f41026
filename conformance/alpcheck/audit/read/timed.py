"""Rows of orders, trades, quotes and trading states as events."""

from contextlib import suppress
from itertools import pairwise

from alp_reference import messages as kit
from alp_reference.times import iso
from alpcheck.audit.events import (
    Change,
    Event,
    Fill,
    Gap,
    Message,
    TradeReport,
    Unsure,
)
from alpcheck.audit.read.batch import CUT, EVERY_STOCK, REPORTS, UNREADABLE, Batch
from alpcheck.audit.read.meanings import MEANINGS
from alpcheck.audit.read.orders import read_order
from alpcheck.errors import InputError
from alpcheck.tables.blocks import Block
from alpcheck.tables.layout import Layout
from alpcheck.tables.numbers import Ambiguous
from alpcheck.tables.row import Row
from alpcheck.tables.symbols import stock_code

_DEFAULTS = {"orders": "new", "trades": "trade", "quotes": "quote", "reports": "report"}
_OF_A_TRADE = {"cancel": "bust", "cancelled": "bust", "amend": "correct", "amended": "correct",
               "new": "trade", "accepted": "trade"}  # fmt: skip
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
        self._now = 0
        self._times: list[int] = []
        self._events: list[Event] = []

    def read(self, block: Block, name: str, encoding: str) -> None:
        row, width = self._row, len(self._layout.header)
        unended = block.last and not block.data.endswith(b"\n")
        final = block.line + block.data.count(b"\n") if unended else 0
        for cells in row.each(self._batch, block, name, encoding):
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
            self._batch.skip(row.line, "an event of no use to an audit", row.text("action"))
            return
        now = row.time("time")
        messages = MEANINGS[action](row, iso(now), action)
        if messages == [None]:
            self._batch.skip(row.line, "a fill with no size or price of its own")
            return
        self._now = now
        later = self._ending(action)
        events = [(now, message) for message in messages] + later
        for event in [self._event(time, message) for time, message in events if message]:
            self._put(event)
        self._times.append(now)
        self._batch.records += 1

    def _action(self) -> str:
        row, role = self._row, self._layout.role
        if role == "statuses":
            return "status"
        if self._layout.summary:
            return "new"
        stated = row.word("action")
        if stated is None and role != "quotes":
            stated = row.word("status", "action")
        action: str = stated or _DEFAULTS[role]
        if role == "trades":
            busted = row.words.find("action", row.text("status")) in ("bust", "cancelled")
            if "action" not in row.cells and busted and "changes" not in row.cells:
                return "busted trade"
            return _OF_A_TRADE.get(action, action)
        return action

    def _ending(self, action: str) -> list[tuple[int, Message | None]]:
        """What the row of a request says of its answer, and of how the order ended."""
        row, now = self._row, self._now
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
        ending: list[tuple[int, Message | None]] = []
        if status not in (None, "new", "other"):
            ending.append((now, kit.Accepted(id)))
        if "cancel_time" in row.cells:
            ending.append((row.time("cancel_time", iso(now)[:10]), kit.Cancelled(id, 0)))
        elif self._layout.summary and status in ("cancel", "cancelled", "amended"):
            ending.append((now, Unsure(id)))
        return ending

    def _event(self, time: int, message: Message) -> Event:
        row, cells = self._row, self._row.cells
        event = Event(time, 1, self._batch.file, self._batch.next(), row.line, message)
        if isinstance(message, kit.Quote | kit.Status):
            return event
        event.owner = cells.get("client", "")
        if (number := cells.get("sequence", "")).isdecimal() and len(number) < 19:
            event.number = int(number)
        if type(message) is kit.New:
            event.blank = tuple(field for field in self._never_blank if field not in cells)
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
        if time := (time if whole else self._now or time) or self._now:
            gap = Gap("bid" in row.layout.columns, row.layout.role != "quotes")
            event = Event(time, 0, self._batch.file, self._batch.next(), row.line, gap)
            self._batch.add(row.symbol() if whole else EVERY_STOCK, event)

    def _rank(self) -> None:
        """At one time, causes go before effects, unless the file's own order says otherwise."""
        rises = sum(later > earlier for earlier, later in pairwise(self._times))
        falls = sum(later < earlier for earlier, later in pairwise(self._times))
        ids = [(len(event.record), event.record) for event in self._events]
        ids_fall = len(ids) > 1 and all(earlier > later for earlier, later in pairwise(ids))
        newest_first = rises == 0 and (falls > 0 or ids_fall)
        in_order = newest_first or 4 * falls <= rises
        has_orders = any(type(event.message) is kit.New for event in self._events)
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


def _is_remark(cells: list[str], width: int) -> bool:
    """A footer, a total or a row of units, and not a record that has been damaged."""
    wordy = not any(character.isdigit() for cell in cells for character in cell[:64])
    return (
        wordy or 2 * sum(map(bool, cells)) < max(width, 4) or cells[0].lower().startswith("total")
    )
