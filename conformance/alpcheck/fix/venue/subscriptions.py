"""MarketDataRequest: the exchange's quote as the venue has it. The pool's own book stays dark."""

from dataclasses import dataclass, field

from alp_reference.times import instant
from alpcheck.fix.venue.members import Member
from alpcheck.fix.venue.pool import Pool, stock_key
from alpcheck.fix_messages import Fields, Pairs
from alpcheck.fix_messages.market import BID, HIGH, LOW, OFFER
from alpcheck.fix_messages.values import Body, required, text, to_utc

MAX_STOCKS = 5_000
"""Of one session, over all its subscriptions."""

MAX_PER_STOCK = 10

_SNAPSHOT, _SUBSCRIBE, _UNSUBSCRIBE = "012"
_FULL, _INCREMENTAL = "01"
_NEW, _CHANGE, _DELETE = "012"
# MDReqRejReason.
_UNKNOWN_SYMBOL, _DUPLICATE_ID, _BANDWIDTH, _REQUEST_TYPE, _UPDATE_TYPE, _ENTRY_TYPE = "012468"
_KINDS = (BID, OFFER, HIGH, LOW)


@dataclass(eq=False, slots=True)
class _Subscription:
    """One stock of one request."""

    member: Member
    request: str
    # As the client spelt it.
    symbol: str
    kinds: list[str]
    incremental: bool
    sent: dict[str, str] = field(default_factory=dict)


class Subscriptions:
    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        self._by_stock: dict[int | str, list[_Subscription]] = {}
        self._by_member: dict[Member, dict[str, list[_Subscription]]] = {}

    def request(self, member: Member, pairs: Pairs, fields: Fields) -> None:
        name, wish = required(fields, 262), required(fields, 263)
        own = self._by_member.setdefault(member, {})
        if wish == _UNSUBSCRIBE:
            if name not in own:
                member.outbox.append([(35, "Y"), (262, name), (58, "no such subscription")])
            self._end(own.pop(name, []))
            return
        symbols = list({stock_key(symbol): symbol for symbol in _symbols(pairs)}.values())
        kinds = list(dict.fromkeys(value for tag, value in pairs if tag == 269)) or [BID, OFFER]
        if refusal := _objection(fields, kinds) or self._excess(member, fields, symbols):
            why, words = refusal
            member.outbox.append([(35, "Y"), (262, name), (281, why), (58, text(words))])
            return
        for symbol in symbols:
            each = _Subscription(member, name, symbol, kinds, fields.get(265) == _INCREMENTAL)
            self._send(each, first=True)
            if wish == _SUBSCRIBE:
                own.setdefault(name, []).append(each)
                self._by_stock.setdefault(stock_key(symbol), []).append(each)

    def publish(self, symbol: str | None = None) -> None:
        """Send what has changed in a stock's quote, or in every stock's."""
        for key in self._by_stock if symbol is None else [stock_key(symbol)]:
            for each in self._by_stock.get(key, ()):
                self._send(each, first=False)

    def leave(self, member: Member) -> None:
        for subscriptions in self._by_member.pop(member, {}).values():
            self._end(subscriptions)

    def _end(self, subscriptions: list[_Subscription]) -> None:
        for each in subscriptions:
            key = stock_key(each.symbol)
            self._by_stock[key].remove(each)
            if not self._by_stock[key]:
                del self._by_stock[key]

    def _excess(self, member: Member, fields: Fields, symbols: list[str]) -> tuple[str, str] | None:
        own = self._by_member[member]
        if fields[262] in own:
            return _DUPLICATE_ID, "this MDReqID is in use"
        if not symbols:
            return _UNKNOWN_SYMBOL, "the request names no stock"
        if len(symbols) + sum(map(len, own.values())) > MAX_STOCKS:
            return _BANDWIDTH, f"a session can ask for at most {MAX_STOCKS:,} stocks"
        for symbol in symbols:
            if not self._pool.may_be_quoted(symbol):
                return _UNKNOWN_SYMBOL, f"{symbol} is not listed"
            others = self._by_stock.get(stock_key(symbol), ())
            if sum(each.member is member for each in others) >= MAX_PER_STOCK:
                return _BANDWIDTH, f"{symbol} already has {MAX_PER_STOCK} subscriptions"
        return None

    def _send(self, to: _Subscription, *, first: bool) -> None:
        quote = self._pool.quote(to.symbol)
        known = (quote.bid, quote.ask, quote.day_high, quote.day_low) if quote else ()
        prices = {k: p for k, p in zip(_KINDS, known, strict=False) if p and k in to.kinds}
        if first or prices != to.sent:
            stamp = to_utc(instant(quote.time) if quote else self._pool.now)
            write = _changes if to.incremental and not first else _snapshot
            to.member.outbox.append(write(to, prices, [(272, stamp[:8]), (273, stamp[9:])]))
            to.sent = prices


def _symbols(pairs: Pairs) -> list[str]:
    """Each entry's Symbol, or its SecurityID where that stands in."""
    symbols: list[str] = []
    for tag, value in pairs:
        if tag == 55:
            symbols.append(value)
        elif tag == 48 and symbols[-1:] == ["[N/A]"]:
            symbols[-1] = value
    return symbols


def _objection(fields: Fields, kinds: list[str]) -> tuple[str, str] | None:
    if fields[263] not in (_SNAPSHOT, _SUBSCRIBE):
        return _REQUEST_TYPE, f"SubscriptionRequestType {fields[263]} is not offered"
    if fields.get(265, _FULL) not in (_FULL, _INCREMENTAL):
        return _UPDATE_TYPE, f"MDUpdateType {fields[265]} is not offered"
    if other := [kind for kind in kinds if kind not in _KINDS]:
        return _ENTRY_TYPE, f"MDEntryType {other[0]} is not offered: ask for 0, 1, 7 or 8"
    return None


def _snapshot(to: _Subscription, prices: dict[str, str], when: Body) -> Body:
    body = [(35, "W"), (262, to.request), (55, to.symbol), (268, str(len(prices)))]
    for kind, price in prices.items():
        body += [(269, kind), (270, price), *when]
    return body


def _changes(to: _Subscription, prices: dict[str, str], when: Body) -> Body:
    kinds = [kind for kind in _KINDS if prices.get(kind) != to.sent.get(kind)]
    body = [(35, "X"), (262, to.request), (268, str(len(kinds)))]
    for kind in kinds:
        action = _DELETE if kind not in prices else _CHANGE if kind in to.sent else _NEW
        price = prices.get(kind) or to.sent[kind]
        body += [(279, action), (269, kind), (55, to.symbol), (270, price), *when]
    return body
