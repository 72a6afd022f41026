"""Asks `rules.priority` about a whole lane at once where it can, and else about one order."""

from collections.abc import Iterator

from alp_specs.judge.book.lanes import Lane
from alp_specs.judge.book.orders import CONTINUOUS, Order, Place
from alp_specs.judge.book.standing import worst_place
from alp_specs.judge.queued.pairs import Pairing
from alp_specs.rules.priority import AHEAD, LEVEL, compare, mid_peg_prices, ranking_price
from alp_specs.rules.quote import UNBOUNDED

WHY_AHEAD = {
    "price_priority": "had a better price",
    "far_touch": "ranked at the same price, the far touch, and was ahead",
    "agency_priority": "was an agency order",
    "broker_priority": "was the contra's own order, with broker priority",
    "tier_priority": "was in a tier that is served first",
    "size_priority": "was larger",
    "time_priority": "was earlier",
    "restamp": "was earlier once amendments are counted",
    "internal_first": "was the same client's internal order",
    "routed_reversed": "was next among the same client's routed orders, which go latest first",
}


class Ranking:
    def __init__(self, pairing: Pairing, book: str = CONTINUOUS) -> None:
        self.pairing, self.facts, self.guideline = pairing, pairing.facts, pairing.guideline
        tests = self.tests = pairing.facts.terms.priority[book]
        self._tiers = pairing.facts.terms.settings.tier_priority if "tier" in tests else ()
        # A lane's orders are level in every test before the first of these.
        first = min(tests.index(test) for test in ("size", "time") if test in tests)
        self._of_lanes, self._of_orders = tests[:first], tests[first:]
        self._by_size = "size" in tests

    def price(self, order: Order) -> int:
        """The keenness at which the order ranks."""
        return ranking_price(self.guideline, order, order.stock.market, self.pairing.reach(order))

    def prices(self, order: Order) -> tuple[int, int]:
        """The least and most keen of the prices by which an engine may rank the order."""
        price, market = self.price(order), order.stock.market
        if order.peg != "mid" or order.offset is not None:
            return price, price
        return mid_peg_prices(order, market, price, self.pairing.grid(order.sign * market.mid))

    def has_one_order(self) -> bool:
        """Whether a side's best order is the same for every contra. Broker priority undoes that."""
        clients = self.facts.day.clients.values() if "broker" in self.tests else ()
        return not any(client.broker_priority for client in clients)

    def depends_on_contra(self, rival: Order, order: Order) -> bool:
        """Whether one contra may be owed these two in one order, and another in the other."""
        return False

    def lowest_rival(self, order: Order, price: int | None) -> int:
        """No order with a limit less keen than this can be ahead of `order`."""
        return self.pairing.reach(order) if self.tests[0] == "price" else -UNBOUNDED

    def worst_place(self, order: Order) -> Place:
        return worst_place(self.guideline, order, by_size=self._by_size)

    def compare_lanes(
        self, rival: Order, order: Order, contra: Order, price: int | None, *, own_first: bool
    ) -> tuple[int, str]:
        """Compare on what a lane's orders all share. `price` is the trade's, if there is one."""
        broker = contra.client.id if own_first else None
        return compare(
            self.guideline, self._of_lanes, rival, order, self.prices, broker, self._tiers
        )

    def breaks_tie(
        self, rival: Order, order: Order, contra: Order, *, own_first: bool = False
    ) -> str | None:
        """The topic by which `rival` is ahead of `order` when their lanes are level."""
        broker = contra.client.id if own_first else None
        lead, topic = compare(
            self.guideline, self._of_orders, rival, order, self.prices, broker, self._tiers
        )
        if lead != AHEAD:
            return None
        amended = topic == "time_priority" and (rival.amended or order.amended)
        return "restamp" if amended and self.guideline.has("restamp") else topic

    def outranks(
        self, rival: Order, order: Order, contra: Order, *, own_first: bool = False
    ) -> str | None:
        lead, topic = self.compare_lanes(rival, order, contra, None, own_first=own_first)
        if lead == LEVEL:
            return self.breaks_tie(rival, order, contra, own_first=own_first)
        return topic if lead == AHEAD else None

    def contenders(self, lane: Lane, order: Order) -> Iterator[Order]:
        """The orders of a level lane that might be ahead of `order`."""
        last = self.worst_place(order)
        if len(self._of_orders) > 2:
            last = (last[0], UNBOUNDED, 0)  # another test stands between size and time
        for rival in lane.orders:
            if rival.place >= last:
                return
            yield rival
