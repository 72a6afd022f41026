"""Which of two orders on one side must be served first.

A guideline does not always order every two, so each question is whether one is *certainly* ahead.
"""

from collections.abc import Iterator

from alp_specs.judge.book.lanes import Lane
from alp_specs.judge.book.market import UNBOUNDED
from alp_specs.judge.book.orders import Order
from alp_specs.judge.book.standing import earlier, size, worst_place
from alp_specs.judge.queued.pairs import Pairing

AHEAD, LEVEL, BEHIND = 1, 0, -1

WHY_AHEAD = {
    "price_priority": "had a better price",
    "far_touch": "ranked at the same price, the far touch, and was ahead",
    "agency_priority": "was an agency order",
    "broker_priority": "was the contra's own order, with broker priority",
    "size_priority": "was larger",
    "time_priority": "was earlier",
    "restamp": "was earlier, given the amendments",
    "internal_first": "was the same client's internal order",
    "routed_reversed": "was next among the same client's routed orders",
}


class Ranking:
    """Price; agency and size where the venue ranks by them; time."""

    def __init__(self, pairing: Pairing) -> None:
        self.pairing = pairing
        self.case = pairing.case

    def price(self, order: Order) -> int:
        """The keenness at which the order ranks."""
        reach = self.pairing.reach(order)
        if order.bound == reach or order.stated_peg:
            return reach
        if self.case.reading("through_touch") == "equal":
            return reach
        return self.uncapped(order)

    def prices(self, order: Order) -> tuple[int, int]:
        """The least and most keen of the prices by which an engine may rank the order.

        They differ for a midpoint that cannot be traded, which may be rounded before or after.
        """
        price = self.price(order)
        if order.peg != "mid" or order.offset is not None:
            return price, price
        mid = order.sign * order.stock.market.mid
        step = self.pairing.grid(mid)
        if mid % step and mid - mid % step <= price <= mid < order.bound:
            return mid - mid % step, mid
        return price, price

    def uncapped(self, order: Order) -> int:
        if order.bound == UNBOUNDED and self.case.reading("market_rank") == "touch":
            return order.stock.market.pegs[order.buy]["far"]
        return order.bound

    def agency_first(self) -> bool:
        return "agency_priority" in self.case.rules

    def has_one_order(self) -> bool:
        """Whether a side's best order is the same for every contra. Broker priority undoes that."""
        clients = self.case.day.clients.values() if "broker_priority" in self.case.rules else ()
        return not any(client.broker_priority for client in clients)

    def depends_on_contra(self, rival: Order, order: Order) -> bool:
        """Whether one contra may be owed these two in one order, and another in the other."""
        return False

    def lowest_rival(self, order: Order, price: int | None) -> int:
        """No order with a limit less keen than this can be ahead of `order`."""
        return self.pairing.reach(order)

    def compare_lanes(
        self, rival: Order, order: Order, contra: Order, price: int | None, *, own_first: bool
    ) -> tuple[int, str]:
        """Compare on what a lane's orders all share. `price` is the trade's, if there is one."""
        if (rival.bound, rival.peg, rival.offset, rival.entry_cap) != (
            order.bound, order.peg, order.offset, order.entry_cap,
        ) or rival.stated_peg != order.stated_peg:  # fmt: skip
            (least, most), (our_least, our_most) = self.prices(rival), self.prices(order)
            if least > our_most:
                return AHEAD, "price_priority"
            # Where a price is in doubt, the rival must be ahead whichever way that falls.
            if least < our_most and not (least == our_least and most == our_most):
                return BEHIND, "price_priority"
        if rival.principal != order.principal and self.agency_first():
            return (AHEAD if order.principal else BEHIND), "agency_priority"
        if own_first and rival.client.id != order.client.id:
            if rival.client.id == contra.client.id:
                return AHEAD, "broker_priority"
            if order.client.id == contra.client.id:
                return BEHIND, "broker_priority"
        return LEVEL, ""

    def breaks_tie(self, rival: Order, order: Order, contra: Order) -> str | None:
        """The topic by which `rival` is ahead of `order` when their lanes are level."""
        case = self.case
        if order.book in case.terms.ranked_by_size:
            ours, theirs, lot = size(case, order), size(case, rival), order.stock.lot
            if theirs // lot > ours // lot:
                return "size_priority"
            # An odd part may or may not count toward size, and may have been cancelled.
            if theirs < ours or _odd_part_gone(order, lot) > _odd_part_gone(rival, lot):
                return None
        if not earlier(case, rival, order):
            return None
        amended = rival.amended or order.amended
        return "restamp" if amended and "restamp" in case.rules else "time_priority"

    def outranks(
        self, rival: Order, order: Order, contra: Order, *, own_first: bool = False
    ) -> str | None:
        lead, topic = self.compare_lanes(rival, order, contra, None, own_first=own_first)
        if lead == LEVEL:
            return self.breaks_tie(rival, order, contra)
        return topic if lead == AHEAD else None

    def contenders(self, lane: Lane, order: Order) -> Iterator[Order]:
        """The orders of a level lane that might be ahead of `order`."""
        last = worst_place(self.case, order)
        for rival in lane.orders:
            if rival.place >= last:
                return
            yield rival


def _odd_part_gone(order: Order, lot: int) -> int:
    return (order.total - order.open) % lot
