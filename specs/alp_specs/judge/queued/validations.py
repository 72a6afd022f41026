"""Pairs at a venue that holds each cross to three decimals, the day's range and caps on size."""

from collections.abc import Iterable
from itertools import compress

from alp_reference.messages import Trade
from alp_reference.prices import decimal
from alp_specs.judge.book.orders import Order
from alp_specs.judge.crossing.allowed import against
from alp_specs.judge.queued.pairs import Pairing
from alp_specs.judge.readings import Breach
from alp_specs.rules.prices import (
    THOUSANDTH,
    dropped_at_midpoint,
    dropped_by_day_range,
    has_three_decimals,
    in_day_range,
)
from alp_specs.rules.routing import exchange_price
from alp_specs.rules.size_caps import barred_by_size, is_too_dear, most_in_one_trade, order_values
from alp_specs.rules.values import Guideline


class Validated(Pairing):
    def prices(self, buy: Order, sell: Order) -> tuple[int, int]:
        low, high = in_day_range(buy.stock.market, *super().prices(buy, sell))
        return low + -low % THOUSANDTH, high - high % THOUSANDTH

    def step(self, price: int) -> int:
        return THOUSANDTH

    def shares(self, buy: Order, sell: Order) -> int:
        return min(super().shares(buy, sell), most_in_one_trade(buy.lot))

    def own_obstacle(self, buy: Order, sell: Order) -> str | None:
        guideline, market = self.guideline, buy.stock.market
        low, high = super().prices(buy, sell)
        if low + -low % THOUSANDTH > high:
            return "decimals"
        if barred_by_size(guideline, buy, sell):
            return "max_lots"
        if may_be_too_dear(guideline, buy) or may_be_too_dear(guideline, sell):
            return "max_value"
        first, last = self.prices(buy, sell)
        if first > last or dropped_by_day_range(guideline, market, low, high):
            return "day_range"
        return "decimals" if dropped_at_midpoint(guideline, market.mid, low, high) else None

    def own_breach(self, trade: Trade, price: int, buy: Order, sell: Order) -> Breach | None:
        market, most = buy.stock.market, most_in_one_trade(buy.lot)
        if not has_three_decimals(price):
            return against(trade, "decimals", ", a price with four decimals", "Three at most.")
        if in_day_range(market, price, price) != (price, price):
            prices = f"A price from {decimal(market.low or 0)} to {decimal(market.high or price)}."
            return against(trade, "day_range", ", outside the day's range", prices)
        if self.facts.evidence.checks("max_lots") and (
            trade.qty > most or barred_by_size(self.guideline, buy, sell)
        ):
            fault = ", in a match of over 3,000 lots"
            return against(trade, "max_lots", fault, f"At most {most:,} shares.")
        for order in (buy, sell):
            if is_too_dear(_values(self.guideline, order)[0]):
                return against(trade, "max_value", f", although {order.id} is worth over HKD 50m")
        if is_too_dear(trade.qty * price) and not (market.known or buy.limit or sell.limit):
            return against(trade, "max_value", ", which is worth over HKD 50m")
        return None

    def shaped_by(self, trade: Trade, price: int, buy: Order, sell: Order) -> Iterable[str]:
        market, ticks = buy.stock.market, buy.stock.spreads
        low, high = super().prices(buy, sell)
        fine = not has_three_decimals(market.mid)
        met = {
            "max_lots": trade.qty == most_in_one_trade(buy.lot),
            "day_range": price in (market.low, market.high),
            "day_range_move": in_day_range(market, low, high) != (low, high),
            "fine_midpoint": fine and low <= market.mid <= high,
            "decimals": fine,
            "tick": any(o.limit and o.limit != exchange_price(o, ticks) for o in (buy, sell)),
        }
        return compress(met, met.values())


def may_be_too_dear(guideline: Guideline, order: Order) -> bool:
    return is_too_dear(_values(guideline, order)[1])


def _values(guideline: Guideline, order: Order) -> tuple[int, int]:
    """An engine may value an order when it comes or when it crosses. Few come near the cap."""
    now, then = order.stock.market, order.entry_market
    quoted = (now.bid, now.ask, then.bid, then.ask)
    if not is_too_dear(order.total * max(order.limit or 0, *quoted)):
        return 0, 0
    return order_values(guideline, order, [price for price in quoted if price])
