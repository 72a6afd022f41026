"""One venue on one day: it reads each input and hands it to the right book."""

from functools import partial
from random import Random

from msgspec.structs import replace

from alp_reference import messages
from alp_reference.books.blotter import ENDING, OPENING, Blotter, Stock
from alp_reference.books.book import Book
from alp_reference.books.desk import Handlers
from alp_reference.books.venue import Venue
from alp_reference.market import SESSIONS, spreads_of
from alp_reference.matching import admission
from alp_reference.matching.hours import closing_time, within
from alp_reference.matching.quantities import ordered
from alp_reference.matching.records import Market, Order
from alp_reference.matching.terms import book_of
from alp_reference.messages import Accepted, Client, New, Refused, Rejected
from alp_reference.prices import units
from alp_reference.times import date_of, instant, midnight


class Pool:
    def __init__(self, venue: Venue, reset: messages.Reset) -> None:
        now = instant(reset.time)
        self.venue = venue
        self.reset = reset
        self.midnight = midnight(now)
        reporting = reset.reporting and "reporting" in venue.features
        self.blotter = Blotter(now - self.midnight, reset.day, Random(reset.seed or 0), reporting)
        self.clients = venue.clients(venue)
        self.clients.update(reset.clients)
        self.stocks = {each.symbol: _stock(each, reset) for each in reset.instruments}
        self.books = {
            symbol: venue.book(venue, stock, self.blotter) for symbol, stock in self.stocks.items()
        }
        self.used: set[str] = set()
        self.suspended = False
        self.checks = (admission.sensible, *venue.admission, *venue.sizing)
        self.handlers: Handlers = {
            New: self.new,
            messages.Amend: self.amend,
            messages.Cancel: self.cancel,
            messages.Quote: self.quote,
            messages.Status: self.status,
            messages.ClientUpdate: self.update_client,
        }
        self.desks = [desk(self) for desk in venue.desks]
        for desk in self.desks:
            self.handlers |= desk.handlers()
        self.schedule()

    def schedule(self) -> None:
        windows = self.venue.hours[self.blotter.day]
        for start, end in windows:
            self.blotter.at(start, OPENING, self.refresh_all)
            self.blotter.at(end, ENDING, self.refresh_all)
        self.blotter.at(closing_time(self.venue.day[self.blotter.day]), ENDING, self.close)
        for start, _ in SESSIONS[self.blotter.day] if self.venue.awaits_quote else ():
            if not within(windows, start - 1):
                self.blotter.at(start, ENDING, self.await_quotes)
        for desk in self.desks:
            desk.schedule()
        self.refresh_all()

    def await_quotes(self) -> None:
        for stock in self.stocks.values():
            stock.stale = True

    def close(self) -> None:
        """Cancel the orders of every book whose day is over."""
        for order, book in list(self.blotter.live.values()):
            if book.closes <= self.blotter.now:
                book.cancel(order, "end of day")

    # Orders

    def new(self, new: New) -> None:
        placed = self.admit(new)
        if isinstance(placed, str):
            self.blotter.outputs.append(Rejected(new.id, reason=placed))
            return
        order, book = placed
        self.used.add(new.id)
        self.blotter.live[new.id] = placed
        self.blotter.outputs.append(
            Accepted(new.id) if new.firm_up is None else self.firm_up(order, new)
        )
        if new.expire is not None:
            expiry = instant(new.expire) - self.midnight
            self.blotter.at(expiry, ENDING, partial(book.cancel, order, "expired"))
        book.enter(order)
        for desk in self.desks:
            desk.ordered(self.stocks[order.symbol])

    def admit(self, new: New) -> tuple[Order, Book] | str:
        """The order and its book, or why it is refused."""
        client, stock = self.clients.known.get(new.client), self.stocks.get(new.symbol)
        if client is None or stock is None:
            return "unknown client" if client is None else "unknown symbol"
        if new.id in self.used:
            return "the id has been used"
        if new.expire is not None and instant(new.expire) - self.midnight <= self.blotter.now:
            return "already expired"
        order = self.read(new, client, stock.market)
        book = self.books[new.symbol] if order.book == "continuous" else self.other_book(order)
        if book is None:
            return f"no {order.book} book is open for it"
        reason = admission.refusal(self.checks, order, stock.market) or book.refusal(order)
        return reason or (order, book)

    def read(self, new: New, client: Client, market: Market) -> Order:
        buy = new.side == "buy"
        stated = None if new.limit is None else units(new.limit)
        limit = None if stated is None else self.venue.limit(stated, buy, market)
        order = Order(
            new.id, client, new.symbol, buy, ordered(new.qty), self.blotter.stamp(), limit, stated,
            new.peg, new.tif, new.min_qty or 0, self.venue.capacity(new.capacity, client),
            new.side == "short_sell", book_of(new), self.clients.group(client),
            stated_capacity=new.capacity,
        )  # fmt: skip
        for term in self.venue.terms:
            order = term(order, new)
        return order

    def other_book(self, order: Order) -> Book | None:
        return next((desk.book_for(order) for desk in self.desks if desk.keeps == order.book), None)

    def firm_up(self, order: Order, new: New) -> Accepted:
        answers = (desk.firm_up(order, new) for desk in self.desks)
        return next(filter(None, answers), Accepted(new.id))

    def find(self, order_id: str) -> tuple[Order, Book] | None:
        """A live order and its book. A request for any other is refused."""
        found = self.blotter.live.get(order_id)
        if found is None:
            self.blotter.outputs.append(Refused(order_id, reason="no such live order"))
        return found

    def amend(self, amend: messages.Amend) -> None:
        if found := self.find(amend.id):
            order, book = found
            book.amend(order, amend.qty, None if amend.limit is None else units(amend.limit))
            for desk in self.desks:
                desk.ordered(self.stocks[order.symbol])

    def cancel(self, cancel: messages.Cancel) -> None:
        if found := self.find(cancel.id):
            found[1].request_cancel(found[0])

    # The market and the clients

    def quote(self, quote: messages.Quote) -> None:
        if stock := self.stocks.get(quote.symbol):
            stock.market = replace(
                stock.market,
                bid=units(quote.bid or "0"),
                ask=units(quote.ask or "0"),
                day_high=None if quote.day_high is None else units(quote.day_high),
                day_low=None if quote.day_low is None else units(quote.day_low),
            )
            stock.stale = False
            self.refresh(stock)
            for desk in self.desks:
                desk.quoted(stock)

    def status(self, status: messages.Status) -> None:
        if stock := self.stocks.get(status.symbol):
            was_halted, stock.state = stock.state == "halted", status.state
            if stock.state != "halted":
                stock.stale |= was_halted and self.venue.awaits_quote
            elif self.venue.halt_cancels and not was_halted:
                for order, book in list(self.blotter.live.values()):
                    if order.symbol == stock.symbol and order.book != "closing":
                        book.cancel(order, "the stock is halted")
            self.refresh(stock)

    def update_client(self, update: messages.ClientUpdate) -> None:
        """New settings reach resting orders too."""
        changed = self.clients.update([update.client])
        for order, book in list(self.blotter.live.values()):
            if order.client.id in changed:
                resting = book.lift(order) or order.idle
                order.client = self.clients.known[order.client.id]
                order.group = self.clients.group(order.client)
                order.capacity = self.venue.capacity(order.stated_capacity, order.client)
                if order.client.id == update.client.id:
                    self.bar_or_free(order, book)
                if resting:
                    book.rest(order)
        self.refresh_all()

    def bar_or_free(self, order: Order, book: Book) -> None:
        barred = (admission.qualified, admission.not_opted_out)
        reason = admission.refusal(barred, order, book.stock.market)
        order.idle = reason is not None
        if reason and (self.venue.barring_cancels or order.book != "continuous"):
            book.cancel(order, reason)

    def refresh(self, stock: Stock) -> None:
        """Decide afresh whether a stock may cross, and cross what can."""
        venue, blotter = self.venue, self.blotter
        suspended = self.suspended or stock.suspended
        stock.stopped = suspended or stock.state == "halted"
        stock.trading = venue.usable_state(stock.state) and not suspended
        in_hours = within(venue.hours[blotter.day], blotter.now)
        quoted = not stock.stale and venue.usable_quote(stock.market)
        stock.crossing = stock.trading and in_hours and quoted
        self.books[stock.symbol].uncross()
        for desk in self.desks:
            desk.refreshed(stock)

    def refresh_all(self) -> None:
        for stock in self.stocks.values():
            self.refresh(stock)


def _stock(instrument: messages.Instrument, reset: messages.Reset) -> Stock:
    spreads = spreads_of(instrument, date_of(instant(reset.time)))
    market = Market(
        0, 0, instrument.lot, spreads, usd_rate=units(reset.usd_rate), kind=instrument.kind
    )
    return Stock(instrument.symbol, market, units(instrument.previous_close or "0") or None)
