"""Crossing at the wrong time or in the wrong market, and orders that outstay their time."""

from dataclasses import replace as vary

from msgspec.structs import replace

from alp_reference.books.blotter import Stock
from alp_reference.books.book import Book
from alp_reference.books.pool import Pool
from alp_reference.books.venue import Venue
from alp_reference.market import SESSIONS
from alp_reference.matching import hours
from alp_reference.matching.records import Order
from alp_reference.messages import New, Quote, Status
from alp_reference.prices import decimal, units
from alp_reference.times import SECOND, instant, iso
from alpcheck.faults.seeding import Seeds

SEEDS = seed = Seeds("timing")


@seed("hours")
def hours_include_their_end(venue: Venue) -> Venue:
    """Orders still cross at the very instant at which crossing stops."""

    def longer(usual: hours.Hours) -> hours.Hours:
        return {day: tuple((a, b + 1) for a, b in windows) for day, windows in usual.items()}

    return vary(venue, hours=longer(venue.hours), day=longer(venue.day))


@seed("hours")
def half_day_ignored(venue: Venue) -> Venue:
    """A half day has an afternoon."""
    return vary(
        venue,
        hours={**venue.hours, "half": venue.hours["full"]},
        day={**venue.day, "half": venue.day["full"]},
    )


@seed("hours")
def closed_day_ignored(venue: Venue) -> Venue:
    """The pool opens on a day when the exchange does not."""
    return vary(
        venue,
        hours={**venue.hours, "closed": venue.hours["full"]},
        day={**venue.day, "closed": venue.day["full"]},
    )


@seed("hours", needs="routing")
def no_guard_after_lunch(venue: Venue) -> Venue:
    """Crossing starts again at 13:00, without waiting 15 seconds."""
    morning, (start, end) = venue.hours["full"]
    return vary(venue, hours={**venue.hours, "full": (morning, (start - 15 * SECOND, end))})


@seed("cross", needs="half_day_end")
def stops_for_lunch(venue: Venue) -> Venue:
    """Crossing stops for lunch, although the venue works through it."""
    return vary(venue, hours=SESSIONS)


@seed("cross old_quote", lacks="routing")
class OpenDoesNotCross(Book):
    """Orders that could cross at the open wait for the next order or quote."""

    def uncross(self) -> None:
        if all(self.blotter.now != start for start, _ in self.venue.hours[self.blotter.day]):
            super().uncross()


@seed("cross", when="timer")
class TimerNeverRuns(Book):
    """A cross that a new total makes possible is left to a timer, and none ever runs."""

    def amend(self, order: Order, total: int | None, limit: int | None) -> None:
        crossing, self.stock.crossing = self.stock.crossing, self.stock.crossing and bool(limit)
        super().amend(order, total, limit)
        self.stock.crossing = crossing


@seed("cross")
class BidMoveDoesNotCross(Pool):
    """A quote in which only the bid has moved is stored, but sets off no cross."""

    def quote(self, quote: Quote) -> None:
        stock = self.stocks.get(quote.symbol)
        bid, ask = units(quote.bid or "0"), units(quote.ask or "0")
        if stock and stock.crossing and 0 < bid < ask == stock.market.ask:
            high, low = (units(p) if p else None for p in (quote.day_high, quote.day_low))
            stock.market = replace(stock.market, bid=bid, day_high=high, day_low=low)
        else:
            super().quote(quote)


@seed("halt")
def halt_ignored(venue: Venue) -> Venue:
    """Orders cross while the stock is halted."""
    return vary(venue, usable_state=lambda state: True)


@seed("halt")
class QuoteLiftsHalt(Pool):
    """A quote that comes during a halt ends it."""

    def quote(self, quote: Quote) -> None:
        if quote.symbol in self.stocks:
            self.stocks[quote.symbol].state = "trading"
        super().quote(quote)


@seed("cross")
class HaltStopsEveryStock(Pool):
    """A halt in one stock stops crossing in the others too."""

    def status(self, status: Status) -> None:
        super().status(status)
        self.refresh_all()

    def refresh(self, stock: Stock) -> None:
        super().refresh(stock)
        if any(each.state == "halted" for each in self.stocks.values()):
            stock.crossing = False


@seed("cooling_off_trades")
def cooling_off_stops_crossing(venue: Venue) -> Venue:
    """A volatility cooling-off is treated as a halt."""
    return vary(venue, usable_state=hours.trading_normally)


@seed("quote")
class EmptySideKeepsLastPrice(Pool):
    """When the offer side of the quote empties, the last offer is used."""

    def quote(self, quote: Quote) -> None:
        stock = self.stocks.get(quote.symbol)
        if stock and stock.market.ask and quote.ask is None:
            quote = replace(quote, ask=decimal(stock.market.ask))
        super().quote(quote)


@seed("quote")
class CrossedQuoteTurnedRound(Pool):
    """In a crossed market the bid and the offer are swapped, and crossing goes on."""

    def quote(self, quote: Quote) -> None:
        if quote.bid and quote.ask and units(quote.bid) > units(quote.ask):
            quote = replace(quote, bid=quote.ask, ask=quote.bid)
        super().quote(quote)


@seed("quote", lacks="locked")
def locked_market_trades(venue: Venue) -> Venue:
    """Orders cross while the bid equals the offer."""
    return vary(venue, usable_quote=hours.not_crossed)


@seed("expire")
class LivesAtItsExpiry(Pool):
    """An order is still there at the very instant of its expiry."""

    def new(self, new: New) -> None:
        super().new(replace(new, expire=new.expire and iso(instant(new.expire) + 1)))


@seed("expire")
class FillClearsExpiry(Book):
    """A partly filled order does not expire."""

    def cancel(self, order: Order, reason: str | None) -> None:
        if not (reason == "expired" and order.qty.filled):
            super().cancel(order, reason)


@seed("end_of_day")
class PartlyFilledStaysOvernight(Book):
    """Partly filled orders are missed when the book is cleared at the close."""

    def cancel(self, order: Order, reason: str | None) -> None:
        if not (reason == "end of day" and order.qty.filled):
            super().cancel(order, reason)


@seed("accept end_of_day")
def cleared_at_noon(venue: Venue) -> Venue:
    """The book is cleared at noon on a full day too."""
    return vary(venue, day={**venue.day, "full": SESSIONS["half"]})
