"""Trades at the wrong price: stale quotes, broken limits and pegs, bad rounding."""

from dataclasses import replace as vary
from datetime import date

from msgspec.structs import replace

from alp_reference.books.book import Book
from alp_reference.books.pool import Pool
from alp_reference.books.venue import Venue
from alp_reference.market import equity_spreads
from alp_reference.matching import pegs, pricing, ticks
from alp_reference.matching.records import Market, Order
from alp_reference.messages import Input, New, Output, Peg, Quote, Trade
from alp_reference.prices import SCALE, decimal, units
from alp_reference.venues import Engine
from alpcheck.faults.seeding import Seeds

SEEDS = seed = Seeds("price")


@seed("bbo peg")
class StaleOffer(Pool):
    """A quote in which only the offer has moved is dropped as a repeat."""

    def quote(self, quote: Quote) -> None:
        stock = self.stocks.get(quote.symbol)
        if stock and stock.market.ask and quote.bid and quote.ask:
            bid, ask = units(quote.bid), units(quote.ask)
            if bid == stock.market.bid and bid < min(ask, stock.market.ask):
                quote = replace(quote, ask=decimal(stock.market.ask))
        super().quote(quote)


@seed("bbo", part="bound", needs="price_priority")
def limits_cross_outside_quote(usual: pegs.Bound, order: Order, market: Market) -> int:
    """An unpegged limit is not held to the far touch, so two can cross outside the quote."""
    return order.limit if order.limit and order.peg is None else usual(order, market)


@seed("limit", part="bound")
def pegged_sell_ignores_limit(usual: pegs.Bound, order: Order, market: Market) -> int:
    """A pegged sell follows the quote down through its limit."""
    return usual(replace(order, limit=None) if order.peg and not order.buy else order, market)


@seed("limit")
class MinimumSweepsPastLimit(Book):
    """A new order with a minimum goes beyond its own limit to find the shares."""

    def cross(self, order: Order) -> None:
        limit = order.limit
        if order.minimum:
            order.limit = None
        super().cross(order)
        order.limit = limit


@seed("peg", part="bound", when="pegs=near")
def sellers_near_peg_not_mirrored(usual: pegs.Bound, order: Order, market: Market) -> int:
    """A near peg is the bid for a seller too."""
    far: Peg = "far"
    unmirrored = order.peg == "near" and not order.buy
    return usual(replace(order, peg=far) if unmirrored else order, market)


@seed("peg", needs="iceberg")
class IcebergPegFrozen(Book):
    """A pegged iceberg keeps the price at which it came to rest."""

    def rest(self, order: Order) -> None:
        if order.display and order.peg and self.stock.crossing:
            order.limit = self.venue.bound(order, self.stock.market)
            order.peg = order.offset = None
        super().rest(order)


@seed("reply decimals price_points tick")
class FloatInPrice(Engine):
    """Prices are written from floating point, so 8.20 comes out as 8.199999999999999."""

    def handle(self, message: Input) -> list[Output]:
        return [
            replace(output, price=f"{float(output.price):.15f}")
            if isinstance(output, Trade)
            else output
            for output in super().handle(message)
        ]


@seed("cross")
class FloatInLimit(Pool):
    """A limit is read as a float and truncated, so a buy at 5.02 becomes one at 5.0199."""

    def new(self, new: New) -> None:
        if new.limit and new.side == "buy":
            new = replace(new, limit=decimal(int(float(new.limit) * SCALE)))
        super().new(new)


@seed("peg_offset tick", part="bound")
def offset_finer_than_step(usual: pegs.Bound, order: Order, market: Market) -> int:
    """A peg with an offset is not rounded, so it trades between steps and jumps the queue."""
    return usual(order, market) if order.offset is None else pegs.bound(order, market)


@seed("peg_offset", part="terms")
def sellers_offset_reversed(order: Order, new: New) -> Order:
    """A seller's offset is taken from the peg's price, where it should be added."""
    return replace(order, offset=-order.offset) if order.offset and not order.buy else order


@seed("tick", lacks="decimals")
def limit_not_rounded(venue: Venue) -> Venue:
    """A limit between two ticks is kept as it is, and trades there."""
    return vary(venue, limit=ticks.as_given, bound=pegs.bound)


@seed("tick limit", part="limit")
def sell_limit_rounded_down(usual: object, limit: int, buy: bool, market: Market) -> int:
    """Every limit is rounded down to the exchange's tick, a seller's too."""
    return ticks.round_down(limit, market.spreads)


@seed("tick cross", needs="route_tick")
def pool_limit_rounded_to_tick(venue: Venue) -> Venue:
    """A limit is rounded to the exchange's tick in the pool too, where it must be kept."""
    return vary(venue, limit=ticks.to_exchange_tick)


@seed("tick taker_price cross", part="limit", needs="taker_price")
def old_spread_table(usual: object, limit: int, buy: bool, market: Market) -> int:
    """Limits are rounded by the equity table of 2024, whatever the stock's own."""
    return ticks.round_passively(limit, buy, equity_spreads(date(2024, 1, 1)))


@seed("decimals")
def four_decimal_midpoint(venue: Venue) -> Venue:
    """A midpoint with four decimals is traded as it is."""

    def bound(order: Order, market: Market) -> int:
        return pegs.within_day_range(((0, 1),), pegs.bound, order, market)

    return vary(venue, bound=bound, price=pricing.nearest_midpoint)


@seed("day_range")
class DayLowIgnored(Pool):
    """Crosses keep under the day's high, but may be below its low."""

    def quote(self, quote: Quote) -> None:
        super().quote(replace(quote, day_low=None))


@seed("taker_price")
def providers_price(venue: Venue) -> Venue:
    """Trades are at the resting order's price, so the taker gets the improvement."""
    return vary(venue, price=pricing.earlier_price)


@seed("taker_price")
def midpoint_for_takers(venue: Venue) -> Venue:
    """Trades are as near the midpoint as both orders allow, as under the older guidelines."""
    return vary(venue, price=pricing.nearest_midpoint)


@seed("midpoint_only peg")
def midpoint_rounded_down(venue: Venue) -> Venue:
    """A midpoint between two ticks is traded at the lower tick."""

    def tick(market: Market) -> int:
        return ticks.round_down(pegs.midpoint(market), market.spreads)

    def bound(order: Order, market: Market) -> int:
        return tick(market) if pegs.admits_midpoint(order, market) else venue.bound(order, market)

    return vary(venue, bound=bound, prices=lambda market: (tick(market),))


@seed("midpoint_only", when="unpegged")
def crosses_away_from_midpoint(venue: Venue) -> Venue:
    """Two orders whose limits keep them from the midpoint cross as near it as they can."""
    return vary(venue, bound=pegs.bound, prices=pricing.midpoint_then_touch)


@seed("price_points", part="prices")
def midpoint_rounded_to_tick(usual: object, market: Market) -> tuple[int, ...]:
    """The midpoint is rounded down to a tick, which makes a fourth price."""
    middle = pegs.midpoint(market)
    return ticks.round_down(middle, market.spreads), middle, market.bid, market.ask


@seed("midpoint_first", part="prices")
def bid_before_midpoint(usual: object, market: Market) -> tuple[int, ...]:
    """The three prices are tried from the lowest up."""
    return market.bid, pegs.midpoint(market), market.ask


@seed("limit", part="limit", needs="price_points")
def limit_rounded_to_nearest_tick(usual: object, limit: int, buy: bool, market: Market) -> int:
    """A limit between ticks goes to the nearest, which may be past what the client asked for."""
    tick = next((tick for upper, tick in market.spreads if limit <= upper), 1)
    return (limit + tick // 2) // tick * tick
