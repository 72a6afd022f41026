"""The closing book: it crosses at the previous close, and reprices when today's is known."""

from dataclasses import replace as vary

from msgspec.structs import replace

from alp_reference.books.blotter import ENDING, Blotter, Execution, Stock
from alp_reference.books.book import Book
from alp_reference.books.desk import Desk, Handlers
from alp_reference.books.pool import Pool
from alp_reference.books.priority import PriorityBook
from alp_reference.books.venue import Venue
from alp_reference.matching import pegs, pricing, ranking
from alp_reference.matching.admission import refusal
from alp_reference.matching.hours import closing_time, within
from alp_reference.matching.records import Match, Order
from alp_reference.matching.rules import ClosingRules
from alp_reference.messages import Busted, ClosingPrice, Repriced
from alp_reference.prices import decimal, units


def closing_venue(venue: Venue, rules: ClosingRules) -> Venue:
    """The venue's rules as they apply between two market-on-close orders."""
    return vary(
        venue,
        admission=rules.admission,
        sizing=venue.sizing + rules.admission,
        hours=rules.hours,
        day=rules.hours,
        bound=pegs.bound,
        price=pricing.nearest_midpoint,
        rank_price=ranking.one_price,
        rank=rules.rank,
        prefers=None,
        overtakes=None,
        report_time=lambda day, time_of_day: rules.report_time,
    )


class ClosingBook(PriorityBook):
    """It sees its own copy of the stock, quoted at the one price at which it trades."""

    def __init__(self, venue: Venue, listed: Stock, blotter: Blotter) -> None:
        super().__init__(venue, vary(listed), blotter)
        self.listed = listed
        self.published = False
        self.indicative: list[Execution] = []
        self.set_price(listed.previous_close)

    def set_price(self, price: int | None) -> None:
        self.stock.market = replace(self.stock.market, bid=price or 0, ask=price or 0)
        self.refresh()

    def refresh(self) -> None:
        priced = self.stock.market.bid > 0
        self.stock.crossing = priced and not self.listed.stopped and self.blotter.now < self.closes
        self.uncross()

    def refusal(self, order: Order) -> str | None:
        if not within(self.venue.hours[self.blotter.day], self.blotter.now):
            return "the closing book is shut"
        return refusal(self.venue.admission, order, self.stock.market)

    def execute(self, match: Match, alert: str | None = None) -> None:
        super().execute(match, alert)
        if not self.published:
            self.indicative.append(self.blotter.trades[-1])

    def publish(self, price: int | None) -> None:
        """Reprice each indicative fill that stands, or cancel it if there is no closing price."""
        if self.published:
            return
        self.published = True
        for trade in self.indicative:
            if trade.stands and price:
                trade.price = price
                self.blotter.outputs.append(
                    Repriced(trade.buy, trade.sell, decimal(price), trade.nth)
                )
            elif trade.stands:
                trade.stands = False
                self.blotter.outputs.append(Busted(trade.buy, trade.sell, trade.nth))
        self.set_price(price)


class ClosingDesk(Desk):
    keeps = "closing"
    book_class = ClosingBook

    def __init__(self, pool: Pool) -> None:
        super().__init__(pool)
        self.books: dict[str, ClosingBook] = {}

    def handlers(self) -> Handlers:
        return {ClosingPrice: self.closing_price}

    def schedule(self) -> None:
        if rules := self.venue.closing:
            self.blotter.at(closing_time(rules.hours[self.blotter.day]), ENDING, self.close)

    def book_of(self, symbol: str) -> ClosingBook | None:
        if symbol not in self.books and symbol in self.pool.stocks and self.venue.closing:
            venue = closing_venue(self.venue, self.venue.closing)
            self.books[symbol] = self.book_class(venue, self.pool.stocks[symbol], self.blotter)
        return self.books.get(symbol)

    def book_for(self, order: Order) -> Book | None:
        return self.book_of(order.symbol)

    def refreshed(self, stock: Stock) -> None:
        if book := self.books.get(stock.symbol):
            book.refresh()

    def closing_price(self, message: ClosingPrice) -> None:
        if book := self.book_of(message.symbol):
            book.publish(None if message.price is None else units(message.price))

    def close(self) -> None:
        self.pool.close()
        for book in self.books.values():
            book.publish(None)
