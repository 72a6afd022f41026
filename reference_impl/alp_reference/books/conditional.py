"""Conditional orders: they never trade, and are invited to firm up when they could."""

from collections import Counter
from dataclasses import replace
from functools import partial

from alp_reference.books.blotter import Stock
from alp_reference.books.book import Book
from alp_reference.books.desk import Desk, Handlers
from alp_reference.books.pool import Pool
from alp_reference.books.search import best_mover
from alp_reference.books.venue import Venue
from alp_reference.matching.admission import refusal
from alp_reference.matching.hours import is_late
from alp_reference.matching.pegs import if_marketable
from alp_reference.matching.records import Order
from alp_reference.matching.rules import ConditionalRules
from alp_reference.messages import Accepted, FirmUpRate, Invited, New, Rate, Side


def conditional_venue(venue: Venue, rules: ConditionalRules) -> Venue:
    """The venue's rules as they apply between a conditional order and a contra."""
    return replace(
        venue,
        admission=rules.admission,
        accepts=venue.accepts + rules.accepts,
        self_match_action=None,
        bound=partial(if_marketable, venue.bound) if rules.at_midpoint else venue.bound,
        rank_price=rules.rank_price or venue.rank_price,
        rank=rules.rank or venue.rank,
        prefers=None if rules.rank else venue.prefers,
    )


class ConditionalBook(Book):
    def refusal(self, order: Order) -> str | None:
        if order.display is not None or order.offset is not None:
            return "a conditional order has no display size or offset"
        return refusal(self.venue.admission, order, self.stock.market) or super().refusal(order)


class ConditionalDesk(Desk):
    keeps = "conditional"

    def __init__(self, pool: Pool) -> None:
        super().__init__(pool)
        self.rules = self.venue.conditional or ConditionalRules(admission=())
        self.books: dict[str, Book] = {}
        # Each invitation that no firm order has answered yet, with its time.
        self.unanswered: dict[str, tuple[Order, int]] = {}
        self.invited: Counter[str] = Counter()
        self.firmed: Counter[str] = Counter()

    def handlers(self) -> Handlers:
        return {} if self.rules.firm_up_time is None else {FirmUpRate: self.rate}

    def book_for(self, order: Order) -> Book:
        if order.symbol not in self.books:
            venue, stock = conditional_venue(self.venue, self.rules), self.pool.stocks[order.symbol]
            self.books[order.symbol] = ConditionalBook(venue, stock, self.blotter)
        return self.books[order.symbol]

    def refreshed(self, stock: Stock) -> None:
        self.ordered(stock)

    def ordered(self, stock: Stock) -> None:
        """Pairs of conditional orders first, then each one that has a firm contra."""
        book = self.books.get(stock.symbol)
        if book is None or not stock.crossing:
            return
        search = partial(best_mover, book.venue, stock.market)
        buy = self.venue.first_mover(0)
        while match := search(book.sides[buy], book.sides[not buy]):
            self.invite(book, match.order)
            self.invite(book, match.contra)
        firm = self.pool.books[stock.symbol]
        for side in (buy, not buy):
            while match := search(book.sides[side], firm.sides[not side]):
                self.invite(book, match.order)

    def invite(self, book: Book, order: Order) -> None:
        """An invitation ends the order, and shows nothing of the contra."""
        book.lift(order)
        side: Side = "buy" if order.buy else "short_sell" if order.short else "sell"
        self.blotter.outputs.append(Invited(order.id, order.symbol, side, order.qty.open))
        book.retire(order)
        self.unanswered[order.id] = order, self.blotter.now
        self.invited[order.client.id] += 1

    def firm_up(self, order: Order, new: New) -> Accepted | None:
        """An invitation is answered by the first firm order of its client, stock and side."""
        found = self.unanswered.get(new.firm_up or "")
        if found is None or order.book == "conditional" or self.rules.firm_up_time is None:
            return None
        asked, time = found
        if (asked.client.id, asked.symbol, asked.buy) != (order.client.id, order.symbol, order.buy):
            return None
        del self.unanswered[asked.id]
        late = is_late(time, self.blotter.now, self.rules.firm_up_time)
        if not late:
            self.firmed[order.client.id] += 1
        return Accepted(order.id, late) if self.rules.marks_late else Accepted(order.id)

    def rate(self, request: FirmUpRate) -> None:
        client = request.client
        self.blotter.outputs.append(Rate(client, self.invited[client], self.firmed[client]))
