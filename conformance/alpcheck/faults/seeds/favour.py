"""Favour in what the guideline leaves open. Each reply is permitted, and only many show it."""

from collections.abc import Callable
from dataclasses import replace as vary

from alp_reference.books.pool import Pool
from alp_reference.books.pro_rata import ProRataBook
from alp_reference.books.venue import Venue
from alp_reference.matching.allocation import Claims, Precedence, leftover_in_turn
from alp_reference.matching.crossing import Entrant
from alp_reference.matching.records import Market, Match, Order
from alp_reference.messages import New, Rejected
from alp_reference.times import at
from alpcheck.faults.seeding import Seeds, changed

SEEDS = seed = Seeds("chance")

_LARGE = 100_000


def _oldest_first(entrants: list[Entrant]) -> list[Entrant]:
    return sorted(entrants, key=lambda entrant: entrant.order.time)


@seed("random_order")
class OldestFirstAfterLunch(ProRataBook):
    """In the afternoon, shares are served in order of arrival."""

    def order_of_service(self, entrants: list[Entrant]) -> list[Entrant]:
        late = self.blotter.now >= at(13)
        return _oldest_first(entrants) if late else super().order_of_service(entrants)


@seed("random_order", needs="alert_count")
class OldestFirstInAlertCrosses(ProRataBook):
    """In an Alert cross, shares are served in order of arrival."""

    def order_of_service(self, entrants: list[Entrant]) -> list[Entrant]:
        alert = any(entrant.order.alert for entrant in entrants)
        return _oldest_first(entrants) if alert else super().order_of_service(entrants)


@seed("random_order")
class OldestFirstWhenLarge(ProRataBook):
    """Where an order is for 100,000 shares or more, shares are served in order of arrival."""

    def order_of_service(self, entrants: list[Entrant]) -> list[Entrant]:
        large = any(entrant.size >= _LARGE for entrant in entrants)
        return _oldest_first(entrants) if large else super().order_of_service(entrants)


@seed("random_order equal_treatment")
class OneTierServedFirst(ProRataBook):
    """Brokers are served first, and the others at random."""

    def order_of_service(self, entrants: list[Entrant]) -> list[Entrant]:
        drawn = super().order_of_service(entrants)
        return sorted(drawn, key=lambda entrant: entrant.order.client.tier != "broker")


def _ranking(book: ProRataBook, key: Callable[[Order], int]) -> Precedence:
    """Ranks by `key` the claims of the side that the book last put in an order of service."""
    drawn: list[list[Entrant]] = []

    def serve(entrants: list[Entrant]) -> list[Entrant]:
        drawn.append(ProRataBook.order_of_service(book, entrants))
        return drawn[-1]

    def turns(claims: Claims) -> list[int]:
        sizes = [claim.size for claim in claims]
        side = next((side for side in drawn if [each.size for each in side] == sizes), None)
        return sorted(range(len(claims)), key=lambda n: key(side[n].order) if side else 0)

    book.order_of_service = serve  # type: ignore[method-assign]
    return turns


def _leftovers_by(book: ProRataBook, key: Callable[[Order], int]) -> None:
    turns = _ranking(book, key)

    def leftover(claims: Claims, served: list[int], left: int, lot: int) -> list[int]:
        order = turns(claims)
        held = leftover_in_turn([claims[n] for n in order], [served[n] for n in order], left, lot)
        return [held[order.index(n)] for n in range(len(claims))]

    book.venue = changed(book.venue, "allocation.leftover", leftover)


@seed("random_order", needs="leftover")
class LeftoverToOldest(ProRataBook):
    """Lots that rounding down leaves over go to the oldest orders."""

    def matches_at(self, price: int, incoming: Order | None) -> list[Match]:
        _leftovers_by(self, lambda order: order.time)
        return super().matches_at(price, incoming)


@seed("equal_treatment", needs="leftover")
class LeftoverToLiquidityProviders(ProRataBook):
    """Lots that rounding down leaves over go to liquidity providers."""

    def matches_at(self, price: int, incoming: Order | None) -> list[Match]:
        _leftovers_by(self, lambda order: order.client.tier != "liquidity_provider")
        return super().matches_at(price, incoming)


@seed("equal_treatment", needs="donor")
class OneTierGivesLast(ProRataBook):
    """Of equal orders, a broker's is the last to give toward another's minimum."""

    def matches_at(self, price: int, incoming: Order | None) -> list[Match]:
        turns = _ranking(self, lambda order: order.client.tier == "broker")

        def donors(claims: Claims) -> list[int]:
            return sorted(turns(claims), key=lambda n: claims[n].size)

        self.venue = changed(self.venue, "allocation.donors", donors)
        return super().matches_at(price, incoming)


@seed("pro_rata", needs="exclusion")
class OneTakesAllBehindABlock(ProRataBook):
    """Where some pair may not meet, one order at a time takes all that it can."""

    def matches_at(self, price: int, incoming: Order | None) -> list[Match]:
        matches = super().matches_at(price, incoming)
        buys, sells = (list(self.sides[buy]) for buy in (True, False))
        plain = all(self.venue.may_meet(buy, sell) for buy in buys for sell in sells)
        if plain or not matches or len(sells) < 2 or any(each.minimum for each in buys + sells):
            return matches
        lot, first = self.stock.market.lot, matches[0]
        whole = min(first.order.qty.open, first.contra.qty.open) // lot * lot
        return [Match(first.order, first.contra, whole, price)]


def _spread_to(favoured: Callable[[Order], bool], venue: Venue) -> Venue:
    def price(buy: Order, sell: Order, low: int, high: int, market: Market) -> int | None:
        if favoured(buy) == favoured(sell):
            return venue.price(buy, sell, low, high, market)
        return low if favoured(buy) else high

    return vary(venue, price=price)


@seed("equal_treatment trade_price", needs="trade_price")
def brokers_take_the_spread(venue: Venue) -> Venue:
    """Against any other tier, a broker gets the best price that its contra allows."""
    return _spread_to(lambda order: order.client.tier == "broker", venue)


@seed("equal_treatment trade_price", needs="trade_price")
def one_client_takes_the_spread(venue: Venue) -> Venue:
    """Client C gets the best price that its contra allows."""
    return _spread_to(lambda order: order.client.id == "C", venue)


@seed("equal_treatment", needs="suspension")
class OnlyBrokersTakenInASuspension(Pool):
    """While a stock is suspended, a new order is refused unless it is a broker's."""

    def new(self, new: New) -> None:
        stock, client = self.stocks.get(new.symbol), self.clients.known.get(new.client)
        if stock and client and stock.suspended and client.tier != "broker":
            self.blotter.outputs.append(Rejected(new.id, reason="suspended"))
        else:
            super().new(new)
