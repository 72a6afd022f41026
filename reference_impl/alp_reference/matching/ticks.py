"""Rounding a price to a table of ticks, never in the more aggressive direction."""

from alp_reference.market import Spreads
from alp_reference.matching.records import Market

ANY_PRICE: Spreads = ((0, 1),)
THREE_DECIMALS: Spreads = ((0, 10),)


def tick_at(price: int, table: Spreads) -> int:
    """A band includes its upper edge. The last tick also serves above the table."""
    for upper, tick in table:
        if price <= upper:
            return tick
    return table[-1][1]


def round_down(price: int, table: Spreads) -> int:
    return price - price % tick_at(price, table)


def round_up(price: int, table: Spreads) -> int:
    return price + -price % tick_at(price, table)


def round_passively(price: int, buy: bool, table: Spreads) -> int:
    """Down for a buy and up for a sell."""
    return round_down(price, table) if buy else round_up(price, table)


# What becomes of a limit when it is given


def as_given(limit: int, buy: bool, market: Market) -> int:
    return limit


def to_exchange_tick(limit: int, buy: bool, market: Market) -> int:
    return round_passively(limit, buy, market.spreads)


def to_step(steps: Spreads, limit: int, buy: bool, market: Market) -> int:
    """Rounded to the venue's own steps, whatever the stock's ticks."""
    return round_passively(limit, buy, steps)


def to_step_within_touch(steps: Spreads, limit: int, buy: bool, market: Market) -> int:
    """Also held, for good, to the far touch of the moment if there is one."""
    touch = market.ask if buy else market.bid
    if touch > 0:
        limit = min(limit, touch) if buy else max(limit, touch)
    return round_passively(limit, buy, steps)
