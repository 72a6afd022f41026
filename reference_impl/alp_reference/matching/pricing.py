"""The price of a cross, from `low` (the seller's bound) to `high` (the buyer's)."""

from collections.abc import Callable

from alp_reference.market import Spreads
from alp_reference.matching.pegs import midpoint
from alp_reference.matching.records import Market, Order
from alp_reference.matching.ticks import round_down, round_up

Pricing = Callable[[Order, Order, int, int, Market], int | None]
"""From the buy, the sell, `low`, `high` and the market to a price. None drops the cross."""


def nearest_midpoint(buy: Order, sell: Order, low: int, high: int, market: Market) -> int:
    return max(low, min(high, midpoint(market)))


def earlier_price(buy: Order, sell: Order, low: int, high: int, market: Market) -> int:
    return high if buy.time < sell.time else low


def later_price(buy: Order, sell: Order, low: int, high: int, market: Market) -> int:
    return low if buy.time < sell.time else high


def lowest_price(buy: Order, sell: Order, low: int, high: int, market: Market) -> int:
    return low


TRADE_PRICE: dict[str, Pricing] = {
    "midpoint": nearest_midpoint,
    "earlier": earlier_price,
    "later": later_price,
    "any": lowest_price,
}


def taker_price(buy: Order, sell: Order, low: int, high: int, market: Market) -> int:
    """The taker's bound. An order that may not rest takes; otherwise the later order does."""
    immediate = ("ioc", "fok")
    buyer_takes = buy.tif in immediate or (sell.tif not in immediate and buy.time > sell.time)
    return high if buyer_takes else low


def moved_to_step(
    steps: Spreads, usual: Pricing, buy: Order, sell: Order, low: int, high: int, market: Market
) -> int | None:
    """The step nearest the usual price, the lower of two as near. Both bounds are on steps."""
    price = usual(buy, sell, low, high, market)
    if price is None:
        return None
    below, above = round_down(price, steps), round_up(price, steps)
    return below if price - below <= above - price else above


def only_on_step(
    steps: Spreads, usual: Pricing, buy: Order, sell: Order, low: int, high: int, market: Market
) -> int | None:
    """The cross is dropped if its usual price is between two steps."""
    price = usual(buy, sell, low, high, market)
    return price if price is not None and round_down(price, steps) == price else None


def only_at_midpoint(
    usual: Pricing, buy: Order, sell: Order, low: int, high: int, market: Market
) -> int | None:
    """The cross is dropped if a step has moved its price off the midpoint."""
    price = usual(buy, sell, low, high, market)
    return price if price == midpoint(market) else None


def only_in_day_range(
    usual: Pricing, buy: Order, sell: Order, low: int, high: int, market: Market
) -> int | None:
    """The cross is dropped if its usual price is above the day's high or below its low."""
    price = usual(buy, sell, low, high, market)
    if price is None or (market.day_high is not None and price > market.day_high):
        return None
    return None if market.day_low is not None and price < market.day_low else price


def midpoint_alone(market: Market) -> tuple[int, ...]:
    return (midpoint(market),)


def midpoint_then_touch(market: Market) -> tuple[int, ...]:
    """The only prices of a pro-rata cross, in the order in which they are tried."""
    return midpoint(market), market.bid, market.ask
