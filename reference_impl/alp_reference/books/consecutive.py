"""A book of priorities in which one client's consecutive orders may change places."""

from functools import partial
from itertools import takewhile

from alp_reference.books.priority import PriorityBook
from alp_reference.books.search import best_for
from alp_reference.books.side import Wanted
from alp_reference.matching.neighbours import are_neighbours
from alp_reference.matching.records import Match, Order


class ConsecutiveBook(PriorityBook):
    def first_in_queue(self, order: Order, wanted: Wanted | None = None) -> Match | None:
        best = super().first_in_queue(order, wanted)
        if best is None or not best.order.routed:
            return best
        match_with = partial(self.venue.match, contra=order, market=self.stock.market)
        return match_with(self.first_of_run(best.order, order, match_with))

    def best_mover(self, buy: bool) -> Order | None:
        any_match = partial(best_for, self.venue, self.stock.market, self.sides[not buy])
        mover = super().best_mover(buy)
        if mover is None or not mover.routed or (match := any_match(mover)) is None:
            return mover
        return self.first_of_run(mover, match.order, any_match)

    def first_of_run(self, head: Order, contra: Order, can_trade: Wanted) -> Order:
        """Which of `head` and the neighbours behind it is served first."""
        if self.venue.serve_run is None or not are_neighbours(head, head):
            return head
        queue = self.queue_from(head, contra.qty.open, can_trade)
        run = takewhile(partial(are_neighbours, head), queue)
        return self.venue.serve_run(list(filter(can_trade, run)), contra.qty.open)[0]

    def queue_from(self, head: Order, shares: int, can_trade: Wanted) -> list[Order]:
        """`head` and the orders behind it at its price, in turn."""
        venue, market = self.venue, self.stock.market
        level, rank = venue.level(head, market), venue.rank(head)
        orders = self.sides[head.buy].beside(venue, market, head, shares, can_trade)
        behind = (o for o in orders if venue.level(o, market) == level and venue.rank(o) >= rank)
        return sorted(behind, key=venue.rank)
