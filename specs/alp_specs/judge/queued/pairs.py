"""Whether one buy and one sell may trade, and whether they must.

The two are not opposites: between them lie the crosses that a guideline lets an engine withhold.
"""

from collections.abc import Callable, Iterable
from itertools import chain

from alp_reference.messages import Trade
from alp_specs.judge.book.orders import Order, as_pair
from alp_specs.judge.crossing.allowed import against, forbidden, or_better
from alp_specs.judge.facts import Facts
from alp_specs.judge.readings import Breach
from alp_specs.rules.admission import may_be_held_back
from alp_specs.rules.counterparties import avoided, self_match
from alp_specs.rules.hours import Hours
from alp_specs.rules.minimums import available, demands_fill, permits_fill
from alp_specs.rules.order_life import needs_one_contra
from alp_specs.rules.prices import overlap, reach
from alp_specs.rules.priority import holds_up_the_queue, ranking_limit, ranking_price

# Obstacles that the next order in the same lane may not share.
SIZE_OBSTACLES = frozenset({"min_qty", "max_lots", "max_value"})


# Obstacles that excuse an engine from a cross, which under some readings it may still make.
EXCUSES = frozenset({"decimals", "day_range", "max_value", "short_crossing", "unmet_minimum"})

_PRICED_BY = {
    "peg_offset": "the offset peg",
    "tick": "the rounded peg",
    "far_touch": "the capped limit",
}


class Pairing:
    """The rules that most venues share. A venue with more overrides the methods."""

    def __init__(self, facts: Facts) -> None:
        self.facts, self.guideline = facts, facts.guideline
        self._may_block = facts.guideline.has("unmet_minimum")

    def reach(self, order: Order) -> int:
        """The keenest price at which the order can trade now: its limit, peg and the far touch."""
        return reach(order, order.stock.market)

    def prices(self, buy: Order, sell: Order) -> tuple[int, int]:
        """The lowest and highest price at which they may trade; none if the first is higher."""
        return -self.reach(sell), self.reach(buy)

    def step(self, price: int) -> int:
        """The distance between neighbouring prices that may be traded."""
        return 1

    def grid(self, midpoint: int) -> int:
        """The step that the midpoint must be on if it is to be traded."""
        return self.step(midpoint)

    def shares(self, buy: Order, sell: Order) -> int:
        """The size of their trade."""
        return min(available(buy), available(sell))

    def obstacle(self, buy: Order, sell: Order) -> str | None:
        """The topic by which an engine need not cross them, given that the stock may cross.

        Self-matching comes last, so that it is named only when nothing else is in the way.
        """
        if not overlap(self.reach(buy), self.reach(sell)):
            return "limit" if buy.bound + sell.bound < 0 else "peg"
        guideline = self.guideline
        if topic := avoided(guideline, buy, sell):
            return topic
        if buy.min_qty or sell.min_qty:
            shares = self.shares(buy, sell)
            if not (demands_fill(guideline, buy, shares) and demands_fill(guideline, sell, shares)):
                return "min_qty"
        if (buy.immediate or sell.immediate) and self._too_few_alone(buy, sell, self.shares):
            return "min_qty"
        if may_be_held_back(guideline, sell):
            return "short_crossing"
        if topic := self.own_obstacle(buy, sell):
            return topic
        topic = "self_match" if self_match(guideline, buy, sell) else None
        # A search of the queue is dear. It is spared where it could only rename the obstacle.
        if self._may_block and (topic is None or guideline.has("self_match_action")):
            held_up = self._held_up(buy, sell) or self._held_up(sell, buy)
            if held_up and holds_up_the_queue(guideline):
                return "unmet_minimum"
        return topic

    def _too_few_alone(self, buy: Order, sell: Order, size: Callable[[Order, Order], int]) -> bool:
        """Whether one is a fill-or-kill order that the other must fill by itself, and cannot."""
        order = buy if buy.immediate else sell
        return order.new.tif == "fok" and needs_one_contra(
            self.guideline, order.open, size(buy, sell)
        )

    def _held_up(self, order: Order, contra: Order) -> bool:
        """Whether a minimum keeps an earlier order at its price from the contra."""
        side, pegs = order.stock.sides[order.book][order.buy], order.stock.market.pegs[order.buy]
        keen = side.lanes(pegs, -self.reach(contra), self.reach(order))
        since = max(order.entered, order.amended)
        for lane in chain(side.at_limit(order.bound), keen):
            head = lane.orders[0]
            if (head.min_qty or contra.min_qty) and self._same_price(head, order):
                # Agency orders, and a client's own neighbours, can be ahead although later.
                by_time = not order.principal and head.client.id != order.client.id
                for rival in lane.orders:
                    if by_time and rival.place[1] >= since:
                        break
                    shares = self.shares(*as_pair(rival, contra))
                    if rival is not order and shares < max(rival.min_qty, contra.min_qty):
                        return True
        return False

    def _same_price(self, one: Order, other: Order) -> bool:
        """They have one limit, can go to one price, or rank level."""
        if one.bound == other.bound or self.reach(one) == self.reach(other):
            return True
        rank = ranking_limit if "routing" in self.facts.terms.settings.features else ranking_price
        guideline, market = self.guideline, one.stock.market
        return rank(guideline, one, market, self.reach(one)) == rank(
            guideline, other, market, self.reach(other)
        )

    def minimums_permit(self, buy: Order, sell: Order) -> bool:
        shares = self.shares(buy, sell)
        return permits_fill(self.guideline, buy, shares) and permits_fill(
            self.guideline, sell, shares
        )

    def own_obstacle(self, buy: Order, sell: Order) -> str | None:
        return None

    def forbidden(
        self, trade: Trade, price: int, buy: Order, sell: Order, hours: Hours | None = None
    ) -> Breach | None:
        """What is wrong with the trade in itself, whoever else was waiting."""
        guideline = self.guideline
        if breach := forbidden(self.facts, trade, price, buy, sell, hours):
            return breach
        sized = buy.min_qty or sell.min_qty or buy.display or sell.display
        for order in (buy, sell) if sized else ():
            if order.min_qty and not permits_fill(guideline, order, trade.qty):
                fault = f", under the minimum of {order.id}, {order.min_qty:,}"
                return against(trade, "min_qty", fault, f"At least {order.min_qty:,} shares.")
            if order.display and trade.qty > available(order):
                fault = f", although {order.id} displayed only {order.shown:,}"
                breach = against(trade, "iceberg", fault, f"At most {order.shown:,} shares.")
                unstated = order is self.facts.step.subject or order.amended
                return breach._replace(detail="display") if unstated else breach
        if (buy.immediate or sell.immediate) and self._too_few_alone(buy, sell, _both_open):
            fault = ", a part of a fill-or-kill order"
            return against(trade, "fok_contras", fault, "One contra fills all of it, or none.")
        return self.own_breach(trade, price, buy, sell)

    def own_breach(self, trade: Trade, price: int, buy: Order, sell: Order) -> Breach | None:
        return None

    def beyond_reach(self, trade: Trade, price: int, order: Order, topic: str) -> Breach | None:
        """For a venue whose own rules draw an order's reach in from its limit and plain peg."""
        market = order.stock.market
        if not market.known or order.sign * price <= (furthest := self.reach(order)):
            return None
        fault = f", beyond {_PRICED_BY[topic]} of {order.id} on {market}"
        return against(trade, topic, fault, or_better(order, furthest))

    def shaped_by(self, trade: Trade, price: int, buy: Order, sell: Order) -> Iterable[str]:
        """The topics of the venue's own rules that shaped this trade."""
        return ()


def _both_open(buy: Order, sell: Order) -> int:
    """An iceberg is one contra, in however many pieces it trades."""
    return min(buy.open, sell.open)
