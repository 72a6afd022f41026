"""Alert crosses: orders sent for one cross, which is tried when they have all come."""

from dataclasses import replace as vary
from functools import partial
from itertools import chain, product

from msgspec.structs import replace

from alp_reference.books.blotter import AFTERWARD, Blotter, Execution, Stock
from alp_reference.books.book import Book
from alp_reference.books.desk import Desk, Handlers
from alp_reference.books.pool import Pool
from alp_reference.books.venue import Venue
from alp_reference.matching.admission import refusal
from alp_reference.matching.crossing import part_of
from alp_reference.matching.hours import at_lunch
from alp_reference.matching.pegs import admits, admits_midpoint, held_to_midpoint
from alp_reference.matching.pricing import only_at_midpoint
from alp_reference.matching.quantities import ordered, round_part
from alp_reference.matching.records import Order
from alp_reference.matching.rules import AlertRules
from alp_reference.messages import Alert, Cancelled
from alp_reference.times import instant

Party = list[Order]
"""Orders that act as one in the cross."""


class AlertBook(Book):
    """One alert. A try is rehearsed on stand-ins in a book of the venue's own kind."""

    def __init__(self, pool: Pool, rules: AlertRules, alert: Alert) -> None:
        super().__init__(pool.venue, pool.stocks[alert.symbol], pool.blotter)
        self.rules = rules
        self.id = alert.alert
        self.continuous = pool.books[alert.symbol]
        self.threshold = pool.reset.alert_threshold
        self.expected = {True: alert.buys, False: alert.sells}
        self.accepted: dict[bool, set[str]] = {True: set(), False: set()}
        self.is_open = True

    def refusal(self, order: Order) -> str | None:
        return refusal(self.rules.admission, order, self.stock.market) or super().refusal(order)

    def enter(self, order: Order) -> None:
        self.accepted[order.buy].add(order.id)
        super().enter(order)
        self.try_if_complete()

    def tidy(self, order: Order, traded: bool) -> None:
        """The minimum of aggregated orders applies to the whole, so none is too small alone."""
        minimum = order.minimum
        if order.client.alert_aggregate:
            order.minimum = 0
        super().tidy(order, traded)
        order.minimum = minimum

    def orders(self) -> list[Order]:
        return sorted((*self.sides[True], *self.sides[False]), key=lambda order: order.time)

    def is_complete(self) -> bool:
        return all(len(self.accepted[buy]) >= count for buy, count in self.expected.items())

    def try_if_complete(self) -> None:
        if not (self.is_open and self.is_complete()):
            return
        if self.attempt() or (not self.rules.holds and self.all_marketable()):
            self.end()

    def time_out(self) -> None:
        if self.is_open:
            if self.rules.last_try or self.is_complete():
                self.attempt()
            self.end()

    def end(self) -> None:
        self.is_open = False
        for order in self.orders():
            self.cancel(order, "the alert has ended")
        self.continuous.uncross()

    def is_lunch_cross(self) -> bool:
        return self.rules.at_lunch and at_lunch(self.blotter.day, self.blotter.now)

    def may_cross(self) -> bool:
        if self.is_lunch_cross():
            stock = self.stock
            return stock.trading and not stock.stale and self.venue.usable_quote(stock.market)
        return self.stock.crossing

    def all_marketable(self) -> bool:
        market = self.stock.market
        return self.may_cross() and all(admits_midpoint(order, market) for order in self.orders())

    def attempt(self) -> bool:
        """Try the cross, and say whether anything traded."""
        if not (self.may_cross() and any(map(self.has_contra, self.orders()))):
            return False
        parties = {party[0].id: party for party in self.parties()}
        blotter = Blotter(self.blotter.now, self.blotter.day, self.blotter.random)
        blotter.stamp = self.blotter.stamp  # A refill is later than every order's arrival.
        book = self.venue.book(self.cross_venue(), vary(self.stock, crossing=True), blotter)
        for party in parties.values():
            book.rest(self.stand_in(party))
        book.uncross()
        if blotter.trades:
            self.carry_out(blotter.trades, parties)
            return True
        for output in blotter.outputs:
            # With no trade, only self-match prevention can have cancelled a stand-in.
            for order in parties[output.id] if isinstance(output, Cancelled) else ():
                self.cancel(order, output.reason)
        return False

    def has_contra(self, order: Order) -> bool:
        """Whether some order overlaps with it on price and may meet it, whatever their sizes."""
        venue, market = self.venue, self.stock.market
        return any(
            admits(order.buy, venue.bound(order, market), venue.bound(contra, market))
            and venue.may_meet(order, contra)
            for book in (self, self.continuous)
            for contra in book.sides[not order.buy].facing(venue, market, order)
        )

    def cross_venue(self) -> Venue:
        venue = self.venue
        if self.is_lunch_cross():
            bound = partial(held_to_midpoint, venue.bound)
            venue = vary(venue, bound=bound, price=partial(only_at_midpoint, venue.price))
        if venue.allocation is not None and self.rules.threshold_usd is not None:
            allocation = vary(venue.allocation, threshold_usd=self.rules.threshold_usd)
            venue = vary(venue, allocation=allocation)
        return venue

    def parties(self) -> list[Party]:
        """The alert's orders, like ones joined on request, and the resting orders that qualify."""
        joined: dict[object, Party] = {}
        for order in self.orders():
            like = (order.client.id, order.buy, order.peg, order.limit, order.minimum)
            joins = order.client.alert_aggregate and order.display is None
            joined.setdefault(like if joins else order.id, []).append(order)
        takes = self.rules.takes_resting
        if takes is None:
            return list(joined.values())
        resting = sorted(chain(*self.continuous.sides), key=lambda order: order.time)
        return [*joined.values(), *([order] for order in resting if takes(order, self.threshold))]

    def stand_in(self, party: Party) -> Order:
        if len(party) == 1:
            return replace(party[0])
        lot = self.stock.market.lot
        return replace(party[0], qty=ordered(sum(round_part(each.qty.open, lot) for each in party)))

    def carry_out(self, trades: list[Execution], parties: dict[str, Party]) -> None:
        names = dict.fromkeys(name for trade in trades for name in (trade.buy, trade.sell))
        homes = [self.blotter.live[order.id] for name in names for order in parties[name]]
        for order, book in homes:
            book.lift(order)
        for trade in trades:
            self.share_out(parties[trade.buy], parties[trade.sell], trade.qty, trade.price)
        for order, book in homes:
            if book is not self:
                book.tidy(order, traded=True)
            book.rest(order)

    def share_out(self, buys: Party, sells: Party, qty: int, price: int) -> None:
        """Within a party, the earlier order fills first."""
        for buy, sell in product(buys, sells):
            if match := part_of(buy, sell, qty, price, self.stock.market.lot):
                self.execute(match, self.id)
                qty -= match.qty


class AlertDesk(Desk):
    keeps = "alert"
    book_class = AlertBook

    def __init__(self, pool: Pool) -> None:
        super().__init__(pool)
        self.used: set[str] = set()
        self.alerts: dict[str, AlertBook] = {}

    def handlers(self) -> Handlers:
        return {Alert: self.alert}

    def alert(self, alert: Alert) -> None:
        """Open an alert, or change the counts of one that is open."""
        if book := self.alerts.get(alert.alert):
            book.expected = {True: alert.buys, False: alert.sells}
            book.try_if_complete()
        elif alert.alert not in self.used and alert.symbol in self.pool.stocks and self.venue.alert:
            self.used.add(alert.alert)
            book = self.alerts[alert.alert] = self.book_class(self.pool, self.venue.alert, alert)
            until = instant(alert.until) - self.pool.midnight
            self.blotter.at(until, AFTERWARD, lambda: self.alerts.pop(alert.alert).time_out())
            book.try_if_complete()

    def book_for(self, order: Order) -> Book | None:
        book = self.alerts.get(order.alert or "")
        return book if book and book.is_open and book.stock.symbol == order.symbol else None

    def quoted(self, stock: Stock) -> None:
        for book in self.alerts.values():
            if book.stock is stock:
                book.try_if_complete()
