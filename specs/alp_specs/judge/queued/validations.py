"""Pairs at a venue that holds crosses to the midpoint, three decimals, the day's range or a cap."""

from collections.abc import Iterable
from itertools import compress

from alp_reference.messages import Trade
from alp_reference.prices import SCALE, decimal
from alp_reference.rulebooks.settings import Settings
from alp_specs.judge.book.orders import ALERT, CLOSING, Order
from alp_specs.judge.crossing.allowed import against, off_the_midpoint
from alp_specs.judge.facts import Facts
from alp_specs.judge.queued.price_steps import OnSteps
from alp_specs.judge.readings import Breach
from alp_specs.rules.conditional import draws_invitations
from alp_specs.rules.prices import (
    THOUSANDTH,
    at_midpoint,
    dropped_at_midpoint,
    dropped_by_day_range,
    has_three_decimals,
    held_to_limit,
    in_day_range,
    waits_for_day_range,
)
from alp_specs.rules.quote import Market
from alp_specs.rules.routing import exchange_price
from alp_specs.rules.size_caps import barred_by_size, is_too_dear, most_in_one_trade, order_values
from alp_specs.rules.values import Guideline


def validates(settings: Settings) -> bool:
    prices = settings.prices == "midpoint_only" or settings.ticks == "three_decimals"
    return prices or settings.day_range or settings.max_trade_lots + settings.max_order_value > 0


class Validated(OnSteps):
    def __init__(self, facts: Facts) -> None:
        super().__init__(facts)
        settings = self._settings = facts.terms.settings
        self._midpoint_only = settings.prices == "midpoint_only"
        self._thousandths = settings.ticks == "three_decimals"
        self._max_lots = settings.max_trade_lots

    def prices(self, buy: Order, sell: Order) -> tuple[int, int]:
        return self._narrowed(buy.stock.market, *super().prices(buy, sell))

    def step(self, price: int) -> int:
        return THOUSANDTH if self._thousandths else super().step(price)

    def grid(self, midpoint: int) -> int:
        return THOUSANDTH if self._thousandths else super().grid(midpoint)

    def shares(self, buy: Order, sell: Order) -> int:
        return min(super().shares(buy, sell), most_in_one_trade(self._max_lots, buy.lot))

    def own_obstacle(self, buy: Order, sell: Order) -> str | None:
        guideline, market = self.guideline, buy.stock.market
        low, high = -self.reach(sell), self.reach(buy)
        if self._midpoint_only and (
            not low <= market.mid <= high or market.mid % self.grid(market.mid)
        ):
            return "midpoint_only"
        if self._thousandths and low + -low % THOUSANDTH > high:
            return "decimals"
        if topic := over_a_cap(guideline, buy, sell, self._settings):
            return topic
        if self._settings.day_range:
            first, last = self._narrowed(market, low, high)
            if first > last or dropped_by_day_range(guideline, market, low, high):
                return "day_range"
            if self._range_in_doubt(buy, low, high):
                return "day_range"
        dropped = self._thousandths and dropped_at_midpoint(guideline, market.mid, low, high)
        return "decimals" if dropped else None

    def own_breach(self, trade: Trade, price: int, buy: Order, sell: Order) -> Breach | None:
        return (
            self._mispriced(trade, price, buy.stock.market)
            or super().own_breach(trade, price, buy, sell)
            or past_a_cap(self.facts, trade, price, buy, sell)
            or self._without_day_range(trade, buy.stock.market)
        )

    def shaped_by(self, trade: Trade, price: int, buy: Order, sell: Order) -> Iterable[str]:
        market, ticks = buy.stock.market, buy.stock.spreads
        low, high = super().prices(buy, sell)
        fine = not has_three_decimals(market.mid)
        off_tick = any(o.limit and o.limit != exchange_price(o, ticks) for o in (buy, sell))
        met = {
            # Where there is one price, any trade at another would have broken these.
            "midpoint_only": self._midpoint_only and market.known,
            "bbo": self._midpoint_only and market.known,
            "max_lots": trade.qty == most_in_one_trade(self._max_lots, buy.lot),
            "day_range": price in (market.low, market.high),
            "day_range_move": in_day_range(market, low, high) != (low, high),
            "fine_midpoint": fine and low <= market.mid <= high,
            "decimals": fine,
            "tick": self._thousandths and off_tick,
        }
        return compress(met, met.values())

    def _range_in_doubt(self, order: Order, low: int, high: int) -> bool:
        """Where a recording lacks the day's range, only its own trades show what lies in it."""
        if not self.facts.evidence.lacks("day_range"):
            return waits_for_day_range(self.guideline, order.stock.market)
        lowest, highest = order.stock.traded_between or (0, 0)
        return not lowest <= min(max(order.stock.market.mid, low), high) <= highest

    def _without_day_range(self, trade: Trade, market: Market) -> Breach | None:
        known = self._settings.day_range and not self.facts.evidence.lacks("day_range", "quotes")
        if known and waits_for_day_range(self.guideline, market):
            return against(trade, "no_day_range", ", while the day's high and low were unknown")
        return None

    def _narrowed(self, market: Market, low: int, high: int) -> tuple[int, int]:
        if self._midpoint_only:
            low, high = at_midpoint(market, low, high)
        if self._settings.day_range:
            first, last = in_day_range(market, low, high)
            low = first + -first % self.step(first) if first > low else low
            high = last - last % self.step(last) if last < high else high
        return (
            (low + -low % THOUSANDTH, high - high % THOUSANDTH)
            if self._thousandths
            else (low, high)
        )

    def _mispriced(self, trade: Trade, price: int, market: Market) -> Breach | None:
        if self._midpoint_only and market.known and price != market.mid:
            return off_the_midpoint(trade, market)
        if self._thousandths and not has_three_decimals(price):
            permitted = "A price with three decimals at most."
            return against(trade, "decimals", ", a price with four decimals", permitted)
        if self._settings.day_range and in_day_range(market, price, price) != (price, price):
            prices = f"A price from {decimal(market.low or 0)} to {decimal(market.high or price)}."
            return against(trade, "day_range", ", outside the day's range", prices)
        return None


class AtTheMidpoint(Validated):
    """An invitation also needs two orders that admit the midpoint, and a firm one's flag."""

    def own_obstacle(self, buy: Order, sell: Order) -> str | None:
        for order in (buy, sell):
            mid = order.sign * buy.stock.market.mid
            # A mid peg admits the midpoint even where it is rounded to a step for trading.
            at_mid = order.peg == "mid" and order.offset is None
            if (held_to_limit(self.guideline, order, mid) if at_mid else self.reach(order)) < mid:
                return "peg"
        if not (draws_invitations(buy.new) and draws_invitations(sell.new)):
            return "flagged"
        return super().own_obstacle(buy, sell)


def over_a_cap(guideline: Guideline, buy: Order, sell: Order, settings: Settings) -> str | None:
    lots, cap = settings.max_trade_lots, settings.max_order_value
    large = 0 < lots * buy.lot < (buy.open if buy.open > sell.open else sell.open)
    if large and barred_by_size(guideline, buy, sell, lots):
        return "max_lots"
    if cap and (_values(guideline, buy, cap) or _values(guideline, sell, cap)):
        dear = may_be_too_dear(guideline, buy, cap) or may_be_too_dear(guideline, sell, cap)
        return "max_value" if dear else None
    return None


def past_a_cap(facts: Facts, trade: Trade, price: int, buy: Order, sell: Order) -> Breach | None:
    guideline, settings = facts.guideline, facts.terms.settings
    lots, cap = settings.max_trade_lots, settings.max_order_value
    most = most_in_one_trade(lots, buy.lot)
    if facts.evidence.checks("max_lots") and (
        trade.qty > most
        or (barred_by_size(guideline, buy, sell, lots) and not _made_smaller(guideline, buy, sell))
    ):
        fault = f", in a match of over {lots:,} lots"
        return against(trade, "max_lots", fault, f"At most {most:,} shares.")
    for order in (buy, sell):
        if (values := _values(guideline, order, cap)) and is_too_dear(values[0], cap):
            fault = f", although {order.id} is worth over HKD {cap:,}"
            return against(trade, "max_value", fault)
    unpriced = not (buy.stock.market.known or buy.limit or sell.limit)
    if unpriced and is_too_dear(trade.qty * price, cap):
        return against(trade, "max_value", f", which is worth over HKD {cap:,}")
    return None


def _made_smaller(guideline: Guideline, *pair: Order) -> bool:
    """A client's cap on an Alert order's value can leave two large orders a small match."""
    capped = any(order.book == ALERT and order.client.alert_max_notional for order in pair)
    return capped and guideline.reading("over_max_lots") == "bar"


def may_be_too_dear(guideline: Guideline, order: Order, cap: int) -> bool:
    values = _values(guideline, order, cap)
    return values is not None and is_too_dear(values[1], cap)


def _values(guideline: Guideline, order: Order, cap: int) -> tuple[int, int] | None:
    """None for one that is nowhere near the cap. It may be valued when it comes or crosses."""
    now, then = order.stock.market, order.entry_market
    prices: tuple[int, ...] = (now.bid, now.ask, then.bid, then.ask)
    if order.book == CLOSING:
        prices += order.stock.closes
    if not 0 < cap * SCALE < order.total * max(order.limit or 0, *prices):
        return None
    return order_values(guideline, order, [price for price in prices if price])
