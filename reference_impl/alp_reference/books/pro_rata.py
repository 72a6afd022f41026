"""A book in which all the orders that admit a price cross at once, pro rata."""

from collections.abc import Iterator
from functools import cache
from itertools import takewhile

from alp_reference.books.book import Book
from alp_reference.books.side import Queue
from alp_reference.matching.allocation import Stakes
from alp_reference.matching.crossing import Entrant, Fill, Meets, cross_around
from alp_reference.matching.pegs import admits
from alp_reference.matching.records import Order

Lanes = dict[int, list[Queue]]
"""The queues that admit a price, by the number of their lane."""


class ProRataBook(Book):
    def cross(self, order: Order) -> None:
        if self.stock.crossing and self.sides[not order.buy].lanes:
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
        market = self.stock.market
        for price in self.venue.prices(market):
            if incoming is not None and not self.admits(incoming, price):
                continue
            if fills := self.fills_at(price, incoming):
                self.settle(fills, price)
                return True
        return False

    def admits(self, order: Order, price: int) -> bool:
        return admits(order.buy, self.venue.bound(order, self.stock.market), price)

    def fills_at(self, price: int, incoming: Order | None) -> list[Fill]:
        market, allocation = self.stock.market, self.venue.allocation
        if allocation is None or not (buys := self.lanes_at(True, price, 0)):
            return []
        sells = self.lanes_at(False, price, len(self.sides[True].lanes))
        heads = {kind: queues[0].head for kind, queues in (buys | sells).items()}
        meets = cache(lambda one, other: self.venue.may_meet(heads[one], heads[other]))
        sides = [self.entrants(lanes, price) for lanes in self.hopeful(sells, buys, meets)]
        stakes = Stakes(market.lot, price, market.usd_rate)
        for centre in self.centres(sides, incoming):
            own, others = sides[centre.order.buy], sides[not centre.order.buy]
            if fills := cross_around(allocation, centre, own, others, meets, stakes):
                return fills
        return []

    def lanes_at(self, buy: bool, price: int, first: int) -> Lanes:
        lanes = {}
        for kind, lane in enumerate(self.sides[buy].lanes.values(), first):
            if self.admits(lane.queues[0].head, price):
                lanes[kind] = list(
                    takewhile(lambda queue: self.admits(queue.head, price), lane.queues)
                )
        return lanes

    def hopeful(self, sells: Lanes, buys: Lanes, meets: Meets) -> tuple[Lanes, Lanes]:
        """Leave out, unread, the queues that have no contra or whose minimums none could meet."""
        while True:
            fewer = _with_contras(sells, buys, meets), _with_contras(buys, sells, meets)
            if fewer == (sells, buys):
                return fewer
            sells, buys = fewer

    def entrants(self, lanes: Lanes, price: int) -> list[Entrant]:
        """One side's orders in their order of service."""
        market = self.stock.market
        entrants = []
        for kind, queues in lanes.items():
            for queue in queues:
                queue.recount()
                for _, _, order, _, minimum in queue.entries:
                    size = self.venue.offered(order, price, market)
                    if size >= minimum:
                        entrants.append(Entrant(order, size, minimum if order.minimum else 0, kind))
        return self.order_of_service(entrants)

    def order_of_service(self, entrants: list[Entrant]) -> list[Entrant]:
        """Every order of service is as likely as any other."""
        self.ledger.random.shuffle(entrants)
        return entrants

    def centres(self, sides: list[list[Entrant]], incoming: Order | None) -> Iterator[Entrant]:
        """The orders to build a cross around: the incoming one first, then one of each sort."""
        everyone = sides[0] + sides[1]
        first = [each for each in everyone if each.order is incoming]
        if incoming is not None and not first:
            return
        tried = []
        for each in first + everyone:
            if (sort := (each.kind, each.size, each.minimum)) not in tried:
                tried.append(sort)
                yield each

    def settle(self, fills: list[Fill], price: int) -> None:
        orders = {order.id: order for fill in fills for order in (fill.order, fill.contra)}
        for order in orders.values():
            self.lift(order)
        for order, contra, qty in fills:
            buy, sell = (order, contra) if order.buy else (contra, order)
            self.execute(buy, sell, qty, price)
        for order in orders.values():
            self.tidy(order, traded=True)
            self.rest(order)


def _with_contras(lanes: Lanes, contras: Lanes, meets: Meets) -> Lanes:
    kept = {}
    for kind, queues in lanes.items():
        largest = max(queue.largest for queue in queues)
        others = [
            queue
            for other, found in contras.items()
            if meets(kind, other)
            for queue in found
            if not queue.head.per_contra or queue.least <= largest
        ]
        if queues[0].head.per_contra:
            available = max((queue.largest for queue in others), default=0)
        else:
            available = sum(queue.total for queue in others)
        if hopeful := [queue for queue in queues if queue.total and queue.least <= available]:
            kept[kind] = hopeful
    return kept
