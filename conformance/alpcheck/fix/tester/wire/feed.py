"""The kit as the gateway's market data source: it answers subscriptions, and then keeps to them."""

from collections.abc import Iterator
from typing import NamedTuple

from alp_reference.messages import Quote, Status
from alpcheck.fix.session.wall_clock import now_iso, now_utc
from alpcheck.fix.tester.wire.dialogue import Dialogue
from alpcheck.fix_messages import Fields
from alpcheck.fix_messages.market import BID, OFFER, OPEN, QUOTED_SIZE, write_market
from alpcheck.fix_messages.values import Body

REQUESTS = frozenset("Veg")
"""MarketDataRequest, SecurityStatusRequest and TradingSessionStatusRequest."""

_EVERY_STOCK = "*"
_WILDCARDS = (_EVERY_STOCK, "[N/A]", "ALL")
_UNSUBSCRIBE, _INCREMENTAL = "2", "1"
_NEW, _CHANGE, _DELETE = "0", "1", "2"
_LAST_UPDATE_TIME = 779
# SymbolSfx, SecurityID, its source, SecurityType and SecurityExchange, in the standard's order.
_IDENTIFIERS = (65, 48, 22, 167, 207)


class Subscription(NamedTuple):
    dialogue: Dialogue
    id: str
    incremental: bool = False


class Feed:
    """`identifiers` are the tags that follow each stock's Symbol."""

    def __init__(self, identifiers: dict[str, Body]) -> None:
        self.identifiers = dict(identifiers)
        # What the gateway has last been told of each stock.
        self.quotes: dict[str, Quote] = {}
        self.states: dict[str, Status] = {}
        # The SecurityTradingStatus that ends a halt, if the gateway does not know the usual one.
        self.resumes_with: str | None = None
        self._dates_snapshots = False
        self._prices: dict[str, Subscription] = {}
        self._statuses: dict[str, Subscription] = {}
        self._echoed: dict[str, Body] = {}

    @property
    def subscribed(self) -> bool:
        return bool(self._prices)

    @property
    def wanted(self) -> list[str]:
        """The stocks that the gateway has asked for by name."""
        return [symbol for symbol in self._prices if symbol != _EVERY_STOCK]

    def forget(self, dialogue: Dialogue) -> None:
        """A subscription ends with its connection."""
        for held in (self._prices, self._statuses):
            for symbol in [s for s, each in held.items() if each.dialogue is dialogue]:
                del held[symbol]

    def answer(self, dialogue: Dialogue, pairs: Body) -> Iterator[Body]:
        """The snapshots that one of the `REQUESTS` calls for."""
        fields = dict(pairs)
        if fields[35] == "g":
            asked = [(335, fields[335])] if fields.get(335) else []
            yield [(35, "h"), *asked, (336, fields.get(336, "1")), (340, OPEN)]
            return
        held = self._prices if fields[35] == "V" else self._statuses
        name = fields.get(262) or fields.get(324, "")
        if fields.get(263) == _UNSUBSCRIBE:
            for symbol in [s for s, each in held.items() if each.id == name]:
                del held[symbol]
            return
        for symbol in list(self._stocks(pairs)) or [_EVERY_STOCK]:
            held[symbol] = Subscription(dialogue, name, fields.get(265) == _INCREMENTAL)
            for each in list(self.quotes) if symbol == _EVERY_STOCK else [symbol]:
                yield self._snapshot(each, fields, dialogue)

    def _snapshot(self, symbol: str, request: Fields, dialogue: Dialogue) -> Body:
        now = now_iso()
        if request[35] == "V":
            quote = self.quotes.setdefault(symbol, Quote(now, symbol, None, None))
            body = _under(write_market(quote, dialogue.dialect, now) or [], 262, request.get(262))
        else:
            state = self.states.get(symbol, Status(now, symbol, "trading"))
            body = _under(write_market(state, dialogue.dialect, now) or [], 324, request.get(324))
        return self.identify(body)

    def _stocks(self, pairs: Body) -> Iterator[str]:
        """A stock that the gateway asks for by an identifier is answered with the same."""
        asked: list[dict[int, str]] = []
        for tag, value in pairs:
            if tag == 55 or (tag == 48 and (not asked or 48 in asked[-1])):
                asked.append({})
            if asked and tag in (55, *_IDENTIFIERS):
                asked[-1][tag] = value
        by_id = {dict(tags).get(48): symbol for symbol, tags in self.identifiers.items()}
        for stock in asked:
            named = None if stock.get(55, _EVERY_STOCK) in _WILDCARDS else stock[55]
            symbol = (by_id.get(stock[48]) if 48 in stock else None) or named or stock.get(48)
            if symbol:
                self._echoed[symbol] = [(tag, stock[tag]) for tag in _IDENTIFIERS if tag in stock]
            yield symbol or _EVERY_STOCK

    def heed(self, reject: Fields) -> None:
        """Later editions of FIX 5.0 require LastUpdateTime on a snapshot, and others forbid it."""
        if reject.get(371) == str(_LAST_UPDATE_TIME) and reject.get(372) == "W":
            self._dates_snapshots = True
            self.quotes.clear()

    def identify(self, body: Body) -> Body:
        if self._dates_snapshots and body[0][1] == "W":
            body = [body[0], (_LAST_UPDATE_TIME, now_utc()), *body[1:]]
        identified = []
        for tag, value in body:
            identified.append((tag, value))
            if tag == 55:
                identified += self.identifiers.get(value) or self._echoed.get(value, [])
        return identified

    def publish(self, message: Quote | Status, body: Body) -> tuple[Dialogue | None, Body]:
        """The session that has asked for this, if one has, and the message as it has asked."""
        symbol = message.symbol
        held = self._prices if isinstance(message, Quote) else self._statuses
        asked = held.get(symbol) or held.get(_EVERY_STOCK)
        if isinstance(message, Status):
            self.states[symbol] = message
            if self.resumes_with and message.state == "trading":
                body = [(tag, self.resumes_with if tag == 326 else value) for tag, value in body]
            body = _under(body, 324, asked.id if asked else None)
        else:
            before, self.quotes[symbol] = self.quotes.get(symbol), message
            if asked and asked.incremental and before:
                body = _refresh(before, message, body)
            body = _under(body, 262, asked.id if asked else None)
        return asked.dialogue if asked else None, body


def _under(body: Body, tag: int, request: str | None) -> Body:
    return [body[0], (tag, request), *body[1:]] if request else body


def _refresh(before: Quote, quote: Quote, snapshot: Body) -> Body:
    """The change as an incremental refresh, unless only a snapshot can say it."""
    entries: list[Body] = []
    for kind, old, new in ((BID, before.bid, quote.bid), (OFFER, before.ask, quote.ask)):
        if old or new:
            action = _NEW if not old else _CHANGE if new else _DELETE
            priced = [(270, new), (271, QUOTED_SIZE)] if new else []
            entries.append([(279, action), (269, kind), (55, quote.symbol), *priced])
    if not entries or quote.day_high or quote.day_low:
        return snapshot
    extension = snapshot[1 : snapshot.index((55, quote.symbol))]
    return [(35, "X"), *extension, (268, str(len(entries))), *(f for e in entries for f in e)]
