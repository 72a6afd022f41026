"""A book in which all the orders that admit a price cross at once, pro rata."""

from functools import cache

from alp_reference.books.book import Book
from alp_reference.matching.allocation import Stakes
from alp_reference.matching.crossing import Entrant, centres, cross_around, in_the_running
from alp_reference.matching.pegs import admits
from alp_reference.matching.records import Match, Order


class ProRataBook(Book):
    def cross(self, order: Order) -> None:
        if self.stock.crossing and self.sides[not order.buy].orders:
            self.rest(order)
            if self.cross_once(order):
                while self.cross_once(order if order.qty.open > 0 else None):
                    pass
                self.uncross()
            self.lift(order)

    def uncross(self) -> None:
        while self.stock.crossing and self.cross_once(None):
            pass

    def cross_once(self, incoming: Order | None) -> bool:
        """Make one cross, at the first price that has one."""
        for price in self.venue.prices(self.stock.market):
            if incoming is not None and not self.admits(incoming, price):
                continue
            if matches := self.matches_at(price, incoming):
                self.settle(matches)
                return True
        return False

    def admits(self, order: Order, price: int) -> bool:
        return admits(order.buy, self.venue.bound(order, self.stock.market), price)

    def matches_at(self, price: int, incoming: Order | None) -> list[Match]:
        venue, market = self.venue, self.stock.market
        kinds = list(self.sides[True].kinds_at(venue, market, price, self.sides[False]))
        if venue.allocation is None or not kinds:
            return []
        meets = cache(lambda one, other: venue.may_meet(kinds[one][0], kinds[other][0]))
        running = in_the_running(self.entrants(kinds, price), meets)
        sides = [
            self.order_of_service([each for each in running if each.order.buy == buy])
            for buy in (False, True)
        ]
        stakes = Stakes(market.lot, price, market.usd_rate)
        for centre in centres(sides[0] + sides[1], incoming):
            own, others = sides[centre.order.buy], sides[not centre.order.buy]
            if matches := cross_around(venue.allocation, centre, own, others, meets, stakes):
                return matches
        return []

    def entrants(self, kinds: list[list[Order]], price: int) -> list[Entrant]:
        """The orders that admit the price and offer their own minimum, as they came."""
        market = self.stock.market
        entrants = []
        for kind, orders in enumerate(kinds):
            for order in orders:
                size = self.venue.offered(order, price, market) if self.admits(order, price) else 0
                if size >= (minimum := self.venue.minimum(order, market.lot)):
                    entrants.append(Entrant(order, size, minimum if order.minimum else 0, kind))
        return sorted(entrants, key=lambda each: each.order.time)

    def order_of_service(self, entrants: list[Entrant]) -> list[Entrant]:
        """Every order of service is as likely as any other."""
        self.blotter.random.shuffle(entrants)
        return entrants

    def settle(self, matches: list[Match]) -> None:
        orders = {order.id: order for match in matches for order in (match.order, match.contra)}
        for order in orders.values():
            self.lift(order)
        for match in matches:
            self.execute(match)
        for order in orders.values():
            self.tidy(order, traded=True)
            self.rest(order)
