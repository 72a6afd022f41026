"""Orders that stand in the pool and on the exchange at the same time."""

from functools import partial

from alp_reference.books.blotter import AFTERWARD, OPENING, Blotter, Stock
from alp_reference.books.consecutive import ConsecutiveBook
from alp_reference.books.desk import Desk, Handlers
from alp_reference.books.venue import Venue
from alp_reference.market import SESSIONS
from alp_reference.matching.hours import at_lunch, within
from alp_reference.matching.quantities import to_pull
from alp_reference.matching.records import Match, Order
from alp_reference.matching.ticks import to_exchange_tick
from alp_reference.messages import ExchangeFill, Filled, Pending, Pulled, Refused, Routed
from alp_reference.prices import decimal, units


class RoutingBook(ConsecutiveBook):
    def __init__(self, venue: Venue, stock: Stock, blotter: Blotter) -> None:
        super().__init__(venue, stock, blotter)
        self.on_exchange: dict[str, int] = {}
        # Orders that are to be cancelled when the exchange reopens, each with the reason.
        self.deferred: dict[str, tuple[Order, str | None]] = {}
        # Orders that are to go to the exchange when the stock's halt ends.
        self.held: dict[str, Order] = {}

    def exchange_is_open(self) -> bool:
        return within(SESSIONS[self.blotter.day], self.blotter.now)

    def is_stuck(self, order: Order) -> bool:
        """Nothing comes back from the exchange at lunch."""
        return order.id in self.on_exchange and at_lunch(self.blotter.day, self.blotter.now)

    def enter(self, order: Order) -> None:
        """The pool first, then the exchange."""
        super().enter(order)
        if delay := self.venue.route_after:
            self.blotter.at(self.blotter.now + delay, AFTERWARD, partial(self.route, order))
        else:
            self.route(order)

    def rest(self, order: Order) -> None:
        if order.id not in self.deferred:
            super().rest(order)

    def route(self, order: Order) -> None:
        qty = order.qty.open - self.on_exchange.get(order.id, 0)
        if not (order.routed and qty > 0 and self.exchange_is_open()):
            return
        if self.stock.state == "halted" and not self.venue.routes_in_halt:
            self.held[order.id] = order
        else:
            self.on_exchange[order.id] = order.qty.open
            self.blotter.outputs.append(Routed(order.id, qty, self.exchange_price(order)))

    def exchange_price(self, order: Order) -> str | None:
        if order.limit is None:
            return None
        return decimal(to_exchange_tick(order.limit, order.buy, self.stock.market))

    def pull(self, order: Order, open_after: int) -> None:
        qty = to_pull(self.on_exchange.get(order.id, 0), open_after)
        if qty > 0:
            self.leave_exchange(order, qty)
            self.blotter.outputs.append(Pulled(order.id, qty))

    def leave_exchange(self, order: Order, qty: int) -> None:
        self.on_exchange[order.id] -= qty
        if self.on_exchange[order.id] == 0:
            del self.on_exchange[order.id]

    def execute(self, match: Match, alert: str | None = None) -> None:
        for order in match.buy_and_sell:
            self.pull(order, order.qty.open - match.qty)
        super().execute(match, alert)

    def take_off(self, order: Order, qty: int, reason: str | None) -> None:
        self.pull(order, order.qty.open - qty)
        super().take_off(order, qty, reason)

    def amendment_refusal(self, order: Order, after: Order) -> str | None:
        if self.is_stuck(order):
            return "the exchange takes no amendment at lunch"
        return super().amendment_refusal(order, after)

    def change(self, order: Order, after: Order) -> None:
        self.pull(order, after.qty.open if after.stated_limit == order.stated_limit else 0)
        super().change(order, after)

    def request_cancel(self, order: Order) -> None:
        if order.id in self.deferred:
            self.blotter.outputs.append(Refused(order.id, reason="a cancel is already pending"))
            return
        if self.is_stuck(order):
            self.blotter.outputs.append(Pending(order.id))
        self.cancel(order, None)

    def cancel(self, order: Order, reason: str | None) -> None:
        if self.is_stuck(order):
            self.lift(order)
            self.deferred.setdefault(order.id, (order, reason))
        else:
            super().cancel(order, reason)

    def cancel_deferred(self) -> None:
        while self.deferred:
            self.cancel(*self.deferred.pop(next(iter(self.deferred))))

    def exchange_fill(self, order: Order, qty: int, price: int) -> None:
        """A fill on the exchange lessens the order and does not cost it its place."""
        if not (self.exchange_is_open() and 0 < qty <= self.on_exchange.get(order.id, 0)):
            self.blotter.outputs.append(Refused(order.id, reason="the exchange cannot fill that"))
            return
        self.blotter.outputs.append(Filled(order.id, qty, decimal(price)))
        self.lift(order)
        self.leave_exchange(order, qty)
        self.fill(order, qty, price)
        self.enter(order)


class RoutingDesk(Desk):
    """Passes the exchange's fills and its openings to the books."""

    def handlers(self) -> Handlers:
        return {ExchangeFill: self.exchange_fill}

    def schedule(self) -> None:
        for start, _ in SESSIONS[self.blotter.day]:
            self.blotter.at(start, OPENING, self.reopen)

    def refreshed(self, stock: Stock) -> None:
        book = self.pool.books[stock.symbol]
        while isinstance(book, RoutingBook) and book.held and stock.state != "halted":
            book.route(book.held.pop(next(iter(book.held))))

    def reopen(self) -> None:
        for book in self.pool.books.values():
            if isinstance(book, RoutingBook):
                book.cancel_deferred()
        for order, book in self.blotter.live.values():
            if isinstance(book, RoutingBook):
                book.route(order)

    def exchange_fill(self, message: ExchangeFill) -> None:
        if found := self.pool.find(message.id):
            order, book = found
            if isinstance(book, RoutingBook):
                book.exchange_fill(order, message.qty, units(message.price))
            else:
                self.blotter.outputs.append(Refused(order.id, reason="it was never routed"))
