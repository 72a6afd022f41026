"""An order's bound: the most that a buy will pay, or the least that a sell will take, just now.

With the quote at 60.00 / 60.10:

    buy,  mid peg, limit 60.20    60.05   the peg
    buy,  no peg,  limit 60.20    60.10   the far touch
    sell, far peg, limit 60.05    60.05   the limit

No buy's bound is above the offer and no sell's is below the bid, so any price between two bounds
is within the quote.
"""

from collections.abc import Callable

from alp_reference.market import Spreads
from alp_reference.matching.records import Market, Order
from alp_reference.matching.ticks import round_passively
from alp_reference.messages import Peg

Bound = Callable[[Order, Market], int]

BEYOND_ANY_PRICE = 10**30


def midpoint(market: Market) -> int:
    """Exact, because a quote has at most three decimals and a price has four."""
    return (market.bid + market.ask) // 2


def far_touch(buy: bool, market: Market) -> int:
    return market.ask if buy else market.bid


def peg_price(peg: Peg, buy: bool, market: Market) -> int:
    """Near is the order's own side of the quote, and far is the other."""
    if peg == "mid":
        return midpoint(market)
    return far_touch(buy if peg == "far" else not buy, market)


def tighter(buy: bool, one: int, other: int) -> int:
    """The less aggressive of two prices."""
    return min(one, other) if buy else max(one, other)


def admits(buy: bool, own_bound: int, price: int) -> bool:
    """An order trades at its bound or at a better price."""
    return price <= own_bound if buy else price >= own_bound


def bound(order: Order, market: Market) -> int:
    """The least aggressive of the far touch, the peg with its offset, and the limit."""
    buy = order.buy
    price = market.ask if buy else market.bid
    if order.peg is not None:
        pegged = peg_price(order.peg, buy, market)
        price = tighter(buy, price, pegged if order.offset is None else pegged + order.offset)
    if order.limit is None:
        return price
    return min(price, order.limit) if buy else max(price, order.limit)


def admits_midpoint(order: Order, market: Market) -> bool:
    return admits(order.buy, bound(order, market), midpoint(market))


def on_steps(steps: Spreads, order: Order, market: Market) -> int:
    """The bound, rounded to a step like a limit."""
    return round_passively(bound(order, market), order.buy, steps)


def on_steps_or_midpoint(steps: Spreads, order: Order, market: Market) -> int:
    """The bound on a step, except that a plain peg keeps the exact midpoint."""
    price = bound(order, market)
    if order.offset is None and price == midpoint(market):
        return price
    return round_passively(price, order.buy, steps)


def within_day_range(steps: Spreads, inner: Bound, order: Order, market: Market) -> int:
    """No buy goes above the day's high, and no sell below its low."""
    price = inner(order, market)
    edge = market.day_high if order.buy else market.day_low
    if edge is None:
        return price
    return tighter(order.buy, price, round_passively(edge, order.buy, steps))


def held_to_midpoint(inner: Bound, order: Order, market: Market) -> int:
    """Two such bounds can meet only at the midpoint."""
    return tighter(order.buy, inner(order, market), midpoint(market))


def if_marketable(inner: Bound, order: Order, market: Market) -> int:
    """An order that does not admit the midpoint reaches no contra."""
    if admits_midpoint(order, market):
        return inner(order, market)
    return 0 if order.buy else BEYOND_ANY_PRICE
