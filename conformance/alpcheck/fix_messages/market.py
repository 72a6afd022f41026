"""Quotes and trading states: market data (W, X), SecurityStatus (f), TradingSessionStatus (h)."""

from typing import cast

from alp_reference.messages import ClosingPrice, Input, Quote, Resume, Status, Suspend, TradingState
from alp_reference.prices import units
from alp_reference.times import instant, iso
from alpcheck.fix_messages.dialect import Dialect
from alpcheck.fix_messages.orders import read_symbol
from alpcheck.fix_messages.values import BadField, Body, Fields, Pairs, from_utc, price, to_utc

BID, OFFER, CLOSE, HIGH, LOW = "0", "1", "5", "7", "8"
HALTED, OPEN = "1", "2"
MESSAGE_TYPES = frozenset("WXfh")

QUOTED_SIZE = "600000"
"""The size of each bid and offer that is written: whole lots of most stocks."""

_DELETE = "2"
_PREVIOUS_DAY = "4"

Entry = dict[int, str]


class _Book:
    """One stock's prices by entry type, each under the key by which an update names it."""

    def __init__(self) -> None:
        self.prices: dict[str, dict[str, str]] = {BID: {}, OFFER: {}, HIGH: {}, LOW: {}}

    def quote(self, time: str, symbol: str) -> Quote:
        bid, high = (max(self.prices[k].values(), key=units, default=None) for k in (BID, HIGH))
        ask, low = (min(self.prices[k].values(), key=units, default=None) for k in (OFFER, LOW))
        return Quote(time, symbol, bid, ask, high, low)

    def put(self, kind: str, key: str, entry: Entry) -> None:
        """A price or a size of nothing is how some feeds show an empty side."""
        quoted = kind in (BID, OFFER)
        value = price(entry.get(270) or "0", 270, 3 if quoted else 4)
        if units(value) and (not quoted or entry.get(271, "1").strip("0.")):
            self.prices[kind][key if quoted else ""] = value
        else:
            self.prices[kind].pop(key if quoted else "", None)


class Market:
    """Follows one feed. It keeps each stock's book, because an X gives only what changed."""

    def __init__(self, dialect: Dialect) -> None:
        self._dialect = dialect
        self._books: dict[str, _Book] = {}
        self._entries: dict[str, tuple[str, str]] = {}
        self._day = ""

    def read(self, pairs: Pairs, fields: Fields, time: str) -> list[Input]:
        """The inputs that a message amounts to: none if it says nothing that a pool acts on."""
        if time[:10] != self._day:
            self._day, self._books, self._entries = time[:10], {}, {}
        kind = fields.get(35)
        if kind == "W":
            return self._snapshot(read_symbol(fields), _entries(pairs, 269), time)
        if kind == "X":
            return self._update(_entries(pairs, 279), fields, time)
        if kind == "f" and (state := self._dialect.value(fields, "state")):
            return [Status(time, read_symbol(fields), cast(TradingState, state))]
        if kind == "h" and fields.get(340) in (HALTED, OPEN):
            return [Suspend(time) if fields[340] == HALTED else Resume(time)]
        return []

    def _snapshot(self, symbol: str, entries: list[Entry], time: str) -> list[Input]:
        kinds = {entry[269] for entry in entries}
        if kinds == {CLOSE}:
            return _closing_price(symbol, entries[0], time)
        book = self._books.setdefault(symbol, _Book())
        # A snapshot of trades and statistics alone leaves the bid and offer as they were.
        quoted = BID in kinds or OFFER in kinds or kinds <= {HIGH, LOW, "J"}
        if quoted:
            book.prices[BID], book.prices[OFFER] = {}, {}
        for entry in entries:
            if entry[269] in book.prices:
                key = entry.get(278) or _level(entry)
                taken = key in book.prices[entry[269]]
                book.put(entry[269], f"{key}@{entry.get(270)}" if taken else key, entry)
        return [book.quote(time, symbol)] if quoted or kinds & {HIGH, LOW} else []

    def _update(self, entries: list[Entry], fields: Fields, time: str) -> list[Input]:
        changed: dict[str, _Book] = {}
        closes: list[Input] = []
        symbol = fields.get(55) or fields.get(48) or ""
        for entry in entries:
            known = self._entries.get(entry.get(280) or entry.get(278, ""), (symbol, ""))
            symbol, kind = entry.get(55) or entry.get(48) or known[0], entry.get(269) or known[1]
            if kind and not symbol:
                raise BadField(55, None)
            if kind == CLOSE and entry[279] != _DELETE:
                closes += _closing_price(symbol, entry, time)
            elif kind in (BID, OFFER, HIGH, LOW):
                changed[symbol] = self._books.setdefault(symbol, _Book())
                self._change(changed[symbol], symbol, kind, entry)
        return [*(book.quote(time, name) for name, book in changed.items()), *closes]

    def _change(self, book: _Book, symbol: str, kind: str, entry: Entry) -> None:
        prices = book.prices[kind]
        key = entry.get(278) or _level(entry)
        if key not in prices and entry[279] != "0":
            key = entry.get(280) or _level(entry)
        old = prices.pop(key, None)
        if entry[279] == _DELETE:
            self._entries.pop(key, None)
            return
        if 278 in entry:
            self._entries[entry[278]] = (symbol, kind)
        book.put(kind, entry.get(278) or key, entry if old is None else {270: old} | entry)


def _level(entry: Entry) -> str:
    """An entry with no id stands for its level of the book, and by default for the top."""
    return "#" + (entry.get(1023) or entry.get(290) or "1")


def _entries(pairs: Pairs, first: int) -> list[Entry]:
    entries: list[Entry] = []
    for tag, value in pairs:
        if tag == first:
            entries.append({tag: value})
        elif entries:
            entries[-1][tag] = value
    return entries


def _closing_price(symbol: str, entry: Entry, time: str) -> list[Input]:
    if entry.get(286) == _PREVIOUS_DAY or not entry.get(270):
        return []
    return [ClosingPrice(time, symbol, price(entry[270], 270))]


def entry_time(pairs: Pairs) -> str | None:
    """When the feed says that the last entry was made."""
    fields = dict(pairs)
    if not (fields.get(272) and fields.get(273)):
        return None
    return iso(from_utc(f"{fields[272]}-{fields[273]}", 273))


def write_market(message: Input, dialect: Dialect, sent: str) -> Body | None:
    """The standard message for an input, if there is one. `sent` is the time to show."""
    stamp = to_utc(instant(sent))
    match message:
        case Quote(symbol=symbol, bid=bid, ask=ask, day_high=high, day_low=low):
            return _write_snapshot(symbol, {BID: bid, OFFER: ask, HIGH: high, LOW: low}, stamp)
        case ClosingPrice(symbol=symbol, price=close) if close is not None:
            return _write_snapshot(symbol, {CLOSE: close}, stamp)
        case Status(symbol=symbol, state=state):
            return [(35, "f"), (55, symbol), (325, "Y"), dialect.field("state", state), (60, stamp)]
        case Suspend(symbol=None) | Resume(symbol=None):
            status = HALTED if isinstance(message, Suspend) else OPEN
            return [(35, "h"), (336, "1"), (325, "Y"), (340, status)]
    return None


def _write_snapshot(symbol: str, prices: dict[str, str | None], stamp: str) -> Body:
    given = {kind: value for kind, value in prices.items() if value is not None}
    body = [(35, "W"), (55, symbol), (268, str(len(given)))]
    for kind, value in given.items():
        size = [(271, QUOTED_SIZE)] if kind in (BID, OFFER) else []
        body += [(269, kind), (270, value), *size, (272, stamp[:8]), (273, stamp[9:])]
    return body
