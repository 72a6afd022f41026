"""A blotter with a row for each order shows its last size and limit, and hides its amendments."""

from dataclasses import dataclass, field

from alp_reference.messages import New
from alpcheck.audit.events import Place

HIDDEN = "the blotter shows only each order's last terms; export every amendment"

# An amendment changes a size, a limit and a place in the queue. These turn on none of them.
_UNTOUCHED = frozenset(
    """hours halt quote locked cooling_off bbo peg odd_lot decimals price_points day_range
    suspension short_sale principal qualified opt_out counterparty exclusion self_match no_cross
    order_types passive_ioc expire ids min_qty""".split()  # noqa: SIM905
)
# These turn on the limits and minimums of the orders named, but not on their sizes or times.
_BY_PRICE = frozenset(("cross", "cooling_off_trades", "price_priority", "agency_priority"))
# These turn on the sizes and times of the orders named, but on no other order's.
_BY_NAME = frozenset(
    """time_priority size_priority broker_priority amend_time restamp size_basis through_touch
    market_rank far_touch rank_price taker_price trade_price tick ioc""".split()  # noqa: SIM905
)


@dataclass
class FinalStates:
    # For each order that may have been amended, the time from which its row is true.
    settled: dict[str, int] = field(default_factory=dict)
    limited: set[str] = field(default_factory=set)
    # Whether these rank ahead by price or by time may be an open point.
    aggressive: set[str] = field(default_factory=set)
    with_minimum: set[str] = field(default_factory=set)
    # Those that ended filled. An odd part may have been cancelled, which no row would show.
    filled: set[str] = field(default_factory=set)
    # The time and place of each one's first fill. After it a hidden size may have left just an odd
    # lot, or less than its minimum.
    first_fill: dict[str, tuple[int, Place]] = field(default_factory=dict)
    # Those whose last update was a fill, with the place of that trade.
    last_fill: dict[str, Place] = field(default_factory=dict)
    # Those that filled more than their last size, and may have been ended by cutting it.
    cut_short: set[str] = field(default_factory=set)
    last: int = 0

    def enter(self, id: str, new: New, default_minimum: int | None) -> None:
        if new.peg not in ("near", "mid") and new.crossing in (None, 1, 2):
            self.aggressive.add(id)
        if new.limit:
            self.limited.add(id)
        if new.min_qty or default_minimum:
            self.with_minimum.add(id)

    def hides(self, id: str, until: int, *, filled: bool) -> None:
        if filled:
            self.filled.add(id)
        self.settled[id], self.last = until, max(self.last, until)

    def ends_by_fill(self, id: str, last_trade: int, delay: int) -> bool:
        return id in self.filled and abs(self.settled[id] - last_trade) <= delay

    def may_explain_trade(
        self, topic: str | None, orders: tuple[str, ...], time: int, place: Place
    ) -> bool | None:
        """An order's last fill was made on its last terms. None if that does not settle it."""
        if topic == "quantities":
            return not self.cut_short.isdisjoint(orders)
        if topic == "min_qty":
            begun = self.with_minimum & self.first_fill.keys() & {*orders}
            return any(self.settled[id] > time and self.first_fill[id][1] != place for id in begun)
        limited = self.limited & self.settled.keys() & {*orders}
        if topic == "limit" and all(self.last_fill.get(id) == place for id in limited):
            return False
        return None

    def may_explain(
        self, topic: str | None, orders: tuple[str, ...], time: int, *, undone: bool
    ) -> bool:
        """Whether an amendment that the blotter hides may be why a rule seems to be broken.

        `undone` is whether it is about what the step left undone, and so follows all of its fills.
        """
        if topic == "odd_part" and self.settled.keys() & {*orders}:
            return True
        if any(id in self.filled and self.settled[id] < time for id in orders):
            return topic == "expire" or topic not in _UNTOUCHED
        if topic in _UNTOUCHED:
            return False
        unsettled = {id for id in orders if self.settled.get(id, 0) > time}
        if topic in ("accept", "end_of_day"):
            return bool(unsettled)
        if topic == "limit":
            return bool(unsettled & self.limited)
        if topic == "price_priority" and self.aggressive & self.settled.keys() & {*orders}:
            return True
        if topic in _BY_PRICE:
            first = (self.first_fill[id][0] for id in unsettled & self.first_fill.keys())
            if any(fill < time or (fill == time and undone) for fill in first):
                return True
            return bool(unsettled & self.limited or (unsettled and self.with_minimum & {*orders}))
        by_name = topic in _BY_NAME and self.with_minimum.isdisjoint(orders)
        # An amendment may have cost an order its place for good.
        return (time < self.last and not by_name) or not self.settled.keys().isdisjoint(orders)


def touches(topic: str) -> bool:
    return topic not in _UNTOUCHED
