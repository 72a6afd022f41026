"""FIX messages as events. What each field means is for `alpcheck.fix_messages` to say."""

from contextlib import suppress

from msgspec.structs import replace

from alp_reference.messages import (
    Accepted,
    Amend,
    Amended,
    Cancel,
    Cancelled,
    ExchangeFill,
    Hello,
    Invited,
    New,
    Pending,
    Refused,
    Rejected,
    Reset,
)
from alp_reference.times import instant
from alpcheck import fix_messages as mapping
from alpcheck.audit.events import Change, Done, Event, Feed, Fill, Gap, Message, Restated
from alpcheck.audit.read.batch import CUT, EVERY_STOCK, UNREADABLE, Batch, Taken
from alpcheck.audit.read.frames import Frame
from alpcheck.fix_messages import BadField, Dialect, Fields, Pairs, Report
from alpcheck.fix_messages.values import from_utc, optional_whole
from alpcheck.tables.symbols import stock_code

_SESSION_TYPES = frozenset("0124A5")
_MARKET_DATA = ("W", "X")
_NO_ID = ("NONE", "UNKNOWN", "0", "N/A")
_CODED_REASONS = {
    (103, "1"): "unknown symbol",
    (103, "2"): "exchange closed",
    (103, "3"): "order exceeds limit",
    (103, "4"): "too late to enter",
    (103, "6"): "duplicate order",
    (378, "6"): "cancel on trading halt",
    (378, "7"): "cancel on system failure",
    (378, "12"): "cancel on connection loss",
    (378, "13"): "cancel on logout",
}


class FixReader:
    def __init__(self, batch: Batch, dialect: Dialect, taken: Taken) -> None:
        self._taken = taken
        self._batch = batch
        self._dialect = dialect
        self._line = self._now = 0

    def read(self, frame: Frame) -> None:
        fields = dict(frame.pairs)
        kind = fields.get(35, "")
        if kind in _SESSION_TYPES and frame.damage is None:
            self._batch.skip(frame.line, "a FIX session message")
        elif frame.damage is not None:
            self._lose(frame, fields, frame.damage)
        else:
            try:
                self._read(frame, fields, kind)
            except BadField as error:
                self._lose(frame, fields, str(error))

    def _read(self, frame: Frame, fields: Fields, kind: str) -> None:
        if not kind:
            raise BadField(35, None)
        if kind == self._dialect.extension_type:
            self._extension(frame, fields)
        elif kind in ("D", "F", "G"):
            self._request(frame, fields, kind)
        elif kind in ("8", "9"):
            self._report(frame, fields)
        elif kind in _MARKET_DATA:
            self._market_data(frame, fields)
        elif kind in ("f", "h"):
            time = mapping.read_time(fields, self._dialect)
            for message in mapping.Market(self._dialect).read(frame.pairs, fields, time):
                self._put_input(frame, time, message)
        else:
            self._batch.skip(frame.line, "a FIX message of no use to an audit", f"35={kind}")

    def _event(self, frame: Frame, time: str, message: Message) -> Event:
        self._line, self._now = frame.line, instant(time)
        self._batch.records += 1
        sequence = self._batch.next_on(frame.line)
        return Event(self._now, 1, self._batch.file, sequence, frame.line, message)

    def _put_input(self, frame: Frame, time: str, message: Message) -> None:
        symbol, id = getattr(message, "symbol", None), getattr(message, "id", None)
        event = self._event(frame, time, message)
        if symbol is not None:
            self._batch.add(stock_code(symbol), event)
        elif id is not None:
            self._batch.add_by_id(id, event)
        else:
            self._batch.add(EVERY_STOCK, event)

    def _extension(self, frame: Frame, fields: Fields) -> None:
        message = mapping.read_extension(fields, self._dialect)
        if isinstance(message, Reset):
            self._batch.resets.append((message, frame.line))
        elif message is None or isinstance(message, Hello):
            self._batch.skip(frame.line, "a FIX session message")
        else:
            time = getattr(message, "time", None) or mapping.read_time(fields, self._dialect)
            self._put_input(frame, time, message)

    def _request(self, frame: Frame, fields: Fields, kind: str) -> None:
        time = mapping.read_time(fields, self._dialect)
        message: New | Amend | Cancel
        if kind == "D":
            message = mapping.read_order(frame.pairs, fields, self._dialect, time)
        elif not (id := fields.get(41) or fields.get(37)):
            raise BadField(41, None)
        elif kind == "G":
            message = mapping.read_amend(fields, self._dialect, time, id, 0, None)
        else:
            message = Cancel(time, id)
        event = self._event(frame, time, message)
        event.request = fields.get(11, "")
        event.record = f"{fields.get(49)} {fields.get(34)}" if fields.get(34, "0") != "0" else ""
        if kind == "G":
            event.terms = self._terms(frame.pairs, fields, time)
        self._put(event, frame.pairs, fields, message.id, session=fields.get(49, ""))

    def _report(self, frame: Frame, fields: Fields) -> None:
        report = mapping.read_report(fields, self._dialect)
        id = report.previous or report.id or report.order_id
        if id is None:
            raise BadField(11, None)
        time = mapping.read_time(fields, self._dialect)
        terms = self._terms(frame.pairs, fields, time)
        if report.reason is None and (103 in fields or 378 in fields):
            report = replace(report, reason=_coded_reason(fields))
        message = _meaning(report, id, time)
        if message is None:
            self._batch.skip(frame.line, "a report that changes nothing", f"150={report.exec_type}")
            return
        event = self._event(frame, time, message)
        event.request, event.record = report.id or "", report.exec_id or ""
        if terms is not None:
            # Of an order first seen at a fill, only what was open before that fill matters.
            filled = (report.cum or 0) - (report.last_qty or 0) if report.kind == "fill" else 0
            event.terms = replace(terms, qty=terms.qty - filled) if filled > 0 else terms
        self._put(event, frame.pairs, fields, id, session=fields.get(56, ""))
        if type(message) is Fill and report.status == "2" and report.cum != report.qty:
            done = replace(event, message=Done(id), terms=None, record="", derived=True)
            done.sequence = self._batch.next_on(frame.line)
            self._put(done, frame.pairs, fields, id, session=event.session)

    def _terms(self, pairs: Pairs, fields: Fields, time: str) -> New | None:
        try:
            return mapping.read_order(pairs, fields, self._dialect, time)
        except BadField:
            return None

    def _put(self, event: Event, pairs: Pairs, fields: Fields, id: str, session: str) -> None:
        event.session, event.resent, event.tagged = session, mapping.is_resend(fields), True
        event.owner = mapping.read_client(pairs, fields, self._dialect) or session
        with suppress(BadField):
            event.number = optional_whole(fields, 34) or 0
            if 60 in fields and fields.get(52, fields[60]) != fields[60]:
                event.sent = from_utc(fields[52], 52) - from_utc(fields[60])
        event.pool_id = fields[37] if fields.get(37, "0").upper() not in _NO_ID else ""
        symbol = _symbol(fields)
        if symbol is None:
            self._batch.add_by_id(id, event)
            return
        self._batch.add(symbol, event)
        if isinstance(event.message, New | Accepted | Amend | Amended):
            self._batch.claim(event.request or id, symbol, event)

    def _market_data(self, frame: Frame, fields: Fields) -> None:
        try:
            time = mapping.read_time(fields, self._dialect)
        except BadField:
            if (entered := mapping.entry_time(frame.pairs)) is None:
                raise
            time = entered
        pairs = [(tag, stock_code(value) if tag == 55 else value) for tag, value in frame.pairs]
        event = self._event(frame, time, Feed(pairs))
        symbols = {value for tag, value in pairs if tag == 55 and value not in ("", "[N/A]")}
        for shelf in sorted(symbols) or [_symbol(fields) or EVERY_STOCK]:
            self._batch.add(shelf, event)

    def _lose(self, frame: Frame, fields: Fields, cause: str) -> None:
        """Mark the place, so that nothing is later blamed on the pool for want of this message."""
        kind = fields.get(35)
        if kind in _SESSION_TYPES:
            self._batch.skip(frame.line, "a FIX session message")
            return
        self._batch.skip(frame.line, CUT if cause == CUT else UNREADABLE, cause, lost=True)
        time = self._taken.latest(frame.line, self._line, self._now)
        with suppress(BadField):
            time = time or instant(mapping.read_time(fields, self._dialect))
        if time:
            gap = Gap(quotes=kind not in tuple("DFG89"), orders=kind not in _MARKET_DATA)
            sequence = self._batch.next_on(frame.line)
            event = Event(time, 1, self._batch.file, sequence, frame.line, gap)
            trusted = cause.startswith("tag ")
            self._batch.add((trusted and _symbol(fields)) or EVERY_STOCK, event)


def _symbol(fields: Fields) -> str | None:
    symbol = fields.get(55)
    symbol = symbol if symbol and symbol != "[N/A]" else fields.get(48)
    return stock_code(symbol) if symbol else None


def _coded_reason(fields: Fields) -> str:
    tag, name = (103, "OrdRejReason") if 103 in fields else (378, "ExecRestatementReason")
    return _CODED_REASONS.get((tag, fields[tag])) or f"{name} {fields[tag]}"


def _meaning(report: Report, id: str, time: str) -> Message | None:
    """A cancel that states no size has 0, which stands for all that was open."""
    qty, price, reason = report.last_qty or 0, report.last_price or "0", report.reason
    buy = report.side and report.side == "buy"
    if report.kind == "fill" and qty:
        if report.on_exchange:
            return ExchangeFill(time, id, qty, _to_four_places(price))
        return Fill(id, buy, qty, price, report.match, report.alert, report.cum)
    if report.kind in ("bust", "correction"):
        of = report.ref_id or report.match or report.exec_id or ""
        return Change(of) if report.kind == "bust" else Change(of, qty, price)
    still_open = report.kind == "cancelled" and report.status in ("0", "1") and report.leaves
    if report.kind == "restated" or (still_open and not report.taken):
        # Some pools lower OrderQty, and others only LeavesQty.
        left = None if report.leaves is None or report.cum is None else report.leaves + report.cum
        totals = [total for total in (report.qty, left) if total is not None]
        return Restated(id, min(totals), reason) if totals else None
    meanings: dict[str, Message | None] = {
        "accepted": Accepted(id, report.late, reason=reason),
        "rejected": Rejected(id, reason=reason),
        "amended": Amended(id, reason=reason),
        "refused": Refused(id, reason=reason),
        "cancelled": Cancelled(id, report.taken or 0, reason=reason),
        "pending_cancel": Pending(id),
        "invited": Invited(id, "", report.side or "buy", report.taken or 0, report.extra),
    }
    return meanings.get(report.kind)


def _to_four_places(price: str) -> str:
    whole, _, fraction = price.lstrip("-").partition(".")
    return f"{whole}.{fraction[:4] or '0'}"
