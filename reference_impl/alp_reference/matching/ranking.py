"""Priority: the price at which an order ranks, then its place among orders at that price.

A rank is a tuple, and the lower goes first. At one price, by agency, size and time:

    agency     500 shares, second    (False, -500, 2)
    agency     300 shares, first     (False, -300, 1)
    principal  900 shares, third     (True,  -900, 3)
"""

from collections.abc import Callable

from alp_reference.matching.pegs import BEYOND_ANY_PRICE, bound, far_touch, peg_price, tighter
from alp_reference.matching.quantities import displayed
from alp_reference.matching.records import Market, Order, is_principal

Key = tuple[int, ...]
Rank = Callable[[Order], Key]
SizeOf = Callable[[Order], int]
MarketRank = Callable[[bool, Market], int]
RankPrice = Callable[[MarketRank, Order, Market], int]


# The price at which an order ranks


def ahead_of_every_limit(buy: bool, market: Market) -> int:
    return BEYOND_ANY_PRICE if buy else -1


MARKET_RANK: dict[str, MarketRank] = {"first": ahead_of_every_limit, "touch": far_touch}


def at_bound(market_rank: MarketRank, order: Order, market: Market) -> int:
    """At the best price that it can trade, so all beyond the far touch rank equal."""
    return bound(order, market)


def at_limit(market_rank: MarketRank, order: Order, market: Market) -> int:
    return market_rank(order.buy, market) if order.limit is None else order.limit


def at_limit_or_touch(market_rank: MarketRank, order: Order, market: Market) -> int:
    """At its limit held to the far touch, whatever its peg."""
    return tighter(order.buy, at_limit(market_rank, order, market), far_touch(order.buy, market))


def at_limit_or_peg(market_rank: MarketRank, order: Order, market: Market) -> int:
    """At the less aggressive of its limit and its peg, even beyond the far touch."""
    price = at_limit(market_rank, order, market)
    if order.peg is None:
        return price
    return tighter(order.buy, price, peg_price(order.peg, order.buy, market))


THROUGH_TOUCH: dict[str, RankPrice] = {"equal": at_bound, "by_limit": at_limit_or_peg}


def one_price(order: Order, market: Market) -> int:
    """For a book in which price gives no priority."""
    return 0


# The size by which it ranks


def open_size(order: Order) -> int:
    return order.qty.open


def total_size(order: Order) -> int:
    return order.qty.total


SIZE_BASIS: dict[str, SizeOf] = {"open": open_size, "total": total_size}


def displayed_size(size: SizeOf, order: Order) -> int:
    return size(order) if order.display is None else displayed(order.shown, order.qty.open)


def whole_size(size: SizeOf, order: Order) -> int:
    return size(order)


# Its place at that price


def by_time(order: Order) -> Key:
    return (order.time,)


def larger_first(size: SizeOf, then: Rank, order: Order) -> Key:
    return -size(order), *then(order)


def better_tier_first(tiers: tuple[str, ...], then: Rank, order: Order) -> Key:
    """Tiers that are not listed rank equal, behind those that are."""
    tier = order.client.tier
    return tiers.index(tier) if tier in tiers else len(tiers), *then(order)


def agency_first(then: Rank, order: Order) -> Key:
    return is_principal(order), *then(order)


def own_broker(order: Order, contra: Order) -> bool:
    """With broker priority, a client's orders meet its own first."""
    return contra.client.broker_priority and contra.client.id == order.client.id


def overtakes_at_trade_price(order: Order, price: int, ahead: Order, ahead_price: int) -> bool:
    """An agency order passes a principal order with a better limit if both trade at one price."""
    return is_principal(ahead) and not is_principal(order) and price == ahead_price


# Which side moves first when several resting pairs can cross. True is the buy side.


def buy_first(turn: int) -> bool:
    return True


def sell_first(turn: int) -> bool:
    return False


def sides_in_turn(turn: int) -> bool:
    return turn % 2 == 1


FIRST_MOVER: dict[str, Callable[[int], bool]] = {
    "buy": buy_first,
    "sell": sell_first,
    "any": sides_in_turn,
}


# Whether an amendment gives the order a new time


def unless_a_decrease(new_limit: bool, old_total: int, new_total: int) -> bool:
    return new_limit or new_total > old_total


def every_amendment(new_limit: bool, old_total: int, new_total: int) -> bool:
    return True


def on_a_new_limit(new_limit: bool, old_total: int, new_total: int) -> bool:
    return new_limit


def no_amendment(new_limit: bool, old_total: int, new_total: int) -> bool:
    return False


AMEND_TIME: dict[str, Callable[[bool, int, int], bool]] = {
    "decrease_keeps": unless_a_decrease,
    "always": every_amendment,
    "price_only": on_a_new_limit,
    "never": no_amendment,
}
