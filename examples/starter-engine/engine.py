"""A starter engine for JPM-X, `core` feature only. One JSON line in, one JSON line out.

Letters in brackets, such as (d), are sections of the JPM-X guideline.
"""

import json
import sys
from bisect import insort
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta, timezone
from decimal import Decimal
from typing import Any

Message = dict[str, Any]

HONG_KONG = timezone(timedelta(hours=8))
MORNING = (time(9, 30), time(12))
AFTERNOON = (time(13), time(16))
SESSIONS = {"full": [MORNING, AFTERNOON], "half": [MORNING], "closed": []}
HELLO = {"type": "hello", "protocol": 1, "name": "starter", "version": "1", "features": ["core"]}


@dataclass(eq=False)
class Order:
    id: str
    client: Message
    symbol: str
    is_buy: bool
    qty: int
    limit: Decimal | None
    peg: str
    min_qty: int
    arrival: int  # A counter, because two orders can share a timestamp.
    filled: int = 0

    @property
    def left(self) -> int:
        return self.qty - self.filled


@dataclass
class Book:
    lot: int
    state: str = "trading"
    bid: Decimal = Decimal(0)  # Zero stands for an empty side.
    ask: Decimal = Decimal(0)
    buys: list[Order] = field(default_factory=list)  # Both lists are kept best first.
    sells: list[Order] = field(default_factory=list)

    def side(self, is_buy: bool) -> list[Order]:
        return self.buys if is_buy else self.sells

    def bound(self, order: Order) -> Decimal:
        """The worst price that the order can take now. No peg lies outside the quote (a)."""
        near, far = (self.bid, self.ask) if order.is_buy else (self.ask, self.bid)
        price = (near + far) / 2 if order.peg == "mid" else near if order.peg == "near" else far
        if order.limit is None:
            return price
        return min(price, order.limit) if order.is_buy else max(price, order.limit)

    def rank(self, order: Order) -> tuple[Decimal, int]:
        """Price, then time (d). Who the client is must play no part (g)."""
        price = self.bound(order)
        return (-price if order.is_buy else price, order.arrival)


def read_time(text: str) -> time:
    moment = datetime.fromisoformat(text)
    return (moment.astimezone(HONG_KONG) if moment.tzinfo else moment).time()


def avoids(one: Order, other: Order) -> bool:
    return other.client["tier"] in one.client.get("avoid_tiers", [])


def cross_qty(buy: Order, sell: Order) -> int:
    """The shares that two orders may exchange, price aside; 0 if their terms forbid it."""
    qty = min(buy.left, sell.left)
    # Our choice: a minimum binds every fill, so a remainder below it just rests.
    if qty < max(buy.min_qty, sell.min_qty) or avoids(buy, sell) or avoids(sell, buy):
        return 0
    return qty


class Engine:
    """One trading day. Each `on_x` method handles the input of type x."""

    def __init__(self, reset: Message) -> None:
        self.sessions = SESSIONS[reset.get("day", "full")]
        self.books = {item["symbol"]: Book(item["lot"]) for item in reset["instruments"]}
        self.clients = {client["id"]: client for client in reset["clients"]}
        self.now = read_time(reset["time"])
        self.live: dict[str, Order] = {}
        self.used_ids: set[str] = set()
        self.inputs = 0
        self.outputs: list[Message] = []

    def handle(self, message: Message) -> list[Message]:
        self.outputs = []
        self.inputs += 1
        self.advance(read_time(message["time"]))
        if message["type"] != "clock":
            getattr(self, "on_" + message["type"])(message)
        return self.outputs

    def emit(self, kind: str, **fields: Any) -> None:
        self.outputs.append({"type": kind, **fields})

    def advance(self, now: time) -> None:
        """Whatever fell due since the last input goes first in the reply."""
        for start, _ in self.sessions:
            if self.now < start <= now:
                self.now = start
                for book in self.books.values():
                    self.uncross(book)
        self.now = now
        if self.day_is_over():
            for order in list(self.live.values()):
                self.cancel(order)

    def day_is_over(self) -> bool:
        return all(self.now >= end for _, end in self.sessions)

    def can_cross(self, book: Book) -> bool:
        """Needs a session (a) and a sound quote (d). We also pause for a cooling-off (a)."""
        in_session = any(start <= self.now < end for start, end in self.sessions)
        return in_session and book.state == "trading" and 0 < book.bid < book.ask

    def on_quote(self, message: Message) -> None:
        book = self.books[message["symbol"]]
        book.bid, book.ask = Decimal(message.get("bid") or 0), Decimal(message.get("ask") or 0)
        # Pegs move with the quote, so the queues do too.
        book.buys.sort(key=book.rank)
        book.sells.sort(key=book.rank)
        self.uncross(book)

    def on_status(self, message: Message) -> None:
        book = self.books[message["symbol"]]
        book.state = message["state"]
        self.uncross(book)

    def objection(self, new: Message) -> str | None:
        client, book = self.clients.get(new["client"]), self.books.get(new["symbol"])
        if client is None or book is None:
            return "unknown client or symbol"
        checks = {
            "id already used": new["id"] in self.used_ids,
            "client not qualified (b)": not client.get("qualified", True),
            "client opted out (c)": client.get("opted_out", False),
            "short sale (a)": new["side"] == "short_sell",
            "time in force not offered (a)": new.get("tif", "day") not in ("day", "ioc"),
            "principal order (i)": new.get("capacity") == "principal",
            "not whole lots": new["qty"] % book.lot != 0,
            "closed for the day": self.day_is_over(),
        }
        return next((reason for reason, failed in checks.items() if failed), None)

    def on_new(self, message: Message) -> None:
        if reason := self.objection(message):
            self.emit("rejected", id=message["id"], reason=reason)
            return
        order = Order(
            id=message["id"],
            client=self.clients[message["client"]],
            symbol=message["symbol"],
            is_buy=message["side"] == "buy",
            qty=message["qty"],
            limit=Decimal(message["limit"]) if "limit" in message else None,
            peg=message.get("peg", "far"),  # An unpegged order also stops at the far touch.
            min_qty=message.get("min_qty", 0),
            arrival=self.inputs,
        )
        self.used_ids.add(order.id)
        self.emit("accepted", id=order.id)
        self.enter(order)
        if order.left and message.get("tif") == "ioc":
            self.cancel(order)

    def on_amend(self, message: Message) -> None:
        order = self.live.get(message["id"])
        qty = message.get("qty", order.qty if order else 0)
        if order is None or qty <= order.filled or qty % self.books[order.symbol].lot:
            self.emit("refused", id=message["id"])
            return
        limit = Decimal(message["limit"]) if "limit" in message else order.limit
        self.remove(order)
        # Our choice: only a plain decrease keeps its place, as it harms nobody behind it.
        if qty > order.qty or limit != order.limit:
            order.arrival = self.inputs
        order.qty, order.limit = qty, limit
        self.emit("amended", id=order.id)
        self.enter(order)

    def on_cancel(self, message: Message) -> None:
        if order := self.live.get(message["id"]):
            self.cancel(order)
        else:
            self.emit("refused", id=message["id"])

    def enter(self, order: Order) -> None:
        book = self.books[order.symbol]
        self.live[order.id] = order
        insort(book.side(order.is_buy), order, key=book.rank)
        if self.can_cross(book):
            self.match(book, order)

    def remove(self, order: Order) -> None:
        del self.live[order.id]
        self.books[order.symbol].side(order.is_buy).remove(order)

    def cancel(self, order: Order) -> None:
        self.remove(order)
        self.emit("cancelled", id=order.id, qty=order.left)

    def uncross(self, book: Book) -> None:
        """One pass is enough: a fill never makes another pair possible."""
        if not self.can_cross(book):
            return
        for buy in list(book.buys):
            if not book.sells or book.bound(buy) < book.bound(book.sells[0]):
                break
            self.match(book, buy)

    def match(self, book: Book, order: Order) -> None:
        """Walk down the other side, stepping over orders that this one cannot meet."""
        touched = [order]
        for contra in book.side(not order.is_buy):
            buy, sell = (order, contra) if order.is_buy else (contra, order)
            low, high = book.bound(sell), book.bound(buy)
            if not order.left or low > high:
                break
            if qty := cross_qty(buy, sell):
                # Our choice: as near to the midpoint as both orders allow.
                price = str(min(max((book.bid + book.ask) / 2, low), high))
                buy.filled += qty
                sell.filled += qty
                pair = {"buy": buy.id, "sell": sell.id}
                self.emit("trade", symbol=order.symbol, **pair, qty=qty, price=price)
                touched.append(contra)
        for done in touched:
            if not done.left:
                self.remove(done)


def main() -> None:
    for line in sys.stdin:
        message = json.loads(line)
        if message["type"] == "hello":
            reply: Message = {**HELLO, "choices": {}}
        elif message["type"] == "reset":
            engine = Engine(message)
            reply = {"outputs": []}
        else:
            reply = {"outputs": engine.handle(message)}
        print(json.dumps(reply), flush=True)


if __name__ == "__main__":
    main()
