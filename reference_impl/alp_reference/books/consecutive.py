"""A book of priorities in which one client's consecutive orders may change places."""

from bisect import bisect_left
from collections.abc import Callable, Iterator

from alp_reference.books.priority import PriorityBook
from alp_reference.books.search import Deal, best_for, deal_between
from alp_reference.books.side import Queue
from alp_reference.matching.neighbours import are_neighbours
from alp_reference.matching.ranking import Key
from alp_reference.matching.records import Order


class ConsecutiveBook(PriorityBook):
    def first_in_queue(
        self, order: Order, wanted: Callable[[Order], bool] | None = None
    ) -> Deal | None:
        def deal_with(contra: Order) -> Deal | None:
            if not self.venue.may_meet(contra, order):
                return None
            return deal_between(self.venue, self.stock.market, contra, order)

        best = super().first_in_queue(order, wanted)
        if best is None or not best.order.routed:
            return best
        return deal_with(self.first_of_run(best.order, order, deal_with))

    def best_mover(self, buy: bool) -> Order | None:
        def any_deal(order: Order) -> Deal | None:
            return best_for(self.venue, self.stock.market, self.sides[not buy], order)

        mover = super().best_mover(buy)
        if mover is None or not mover.routed or (deal := any_deal(mover)) is None:
            return mover
        return self.first_of_run(mover, deal.order, any_deal)

    def first_of_run(
        self, head: Order, contra: Order, can_trade: Callable[[Order], object]
    ) -> Order:
        """Which of `head` and the neighbours behind it is served first.

        Only the ends of a run can be, so its middle is left unread.
        """
        if self.venue.serve_run is None or not are_neighbours(head, head):
            return head
        start = self.venue.rank(head)
        queues = list(self.queues_beside(head))
        end = self.end_of_run(head, queues)
        run = {head.id: head}
        for queue in queues:
            first = bisect_left(queue.entries, (start,))
            last = len(queue.entries) if end is None else bisect_left(queue.entries, (end,))
            places = range(first, last)
            shares = 0
            for place in reversed(places) if queue.head.routed else places:
                order = queue.entries[place][2]
                if can_trade(order):
                    run[order.id] = order
                    shares += order.qty.open
                    if shares > contra.qty.open:
                        break
        return self.venue.serve_run(sorted(run.values(), key=self.venue.rank), contra.qty.open)[0]

    def end_of_run(self, head: Order, queues: list[Queue]) -> Key | None:
        """The rank of the next order behind `head` that is not its neighbour."""
        start = self.venue.rank(head)
        behind = [
            queue.entries[place][0]
            for queue in queues
            if not are_neighbours(head, queue.head)
            and (place := bisect_left(queue.entries, (start,))) < len(queue.entries)
        ]
        return min(behind, default=None)

    def queues_beside(self, order: Order) -> Iterator[Queue]:
        """The queues that rank at the order's price."""
        market = self.stock.market
        level = self.venue.level(order, market)
        for lane in self.sides[order.buy].lanes.values():
            for queue in lane.queues:
                found = self.venue.level(queue.head, market)
                if found > level:
                    break
                if found == level:
                    yield queue
