"""Who may meet whom, and which orders may cross at all."""

from collections.abc import Callable

from alp_reference.matching.pegs import midpoint
from alp_reference.matching.records import Market, Order, is_principal
from alp_reference.messages import Client, SelfMatch

Accepts = Callable[[Order, Order], bool]
"""Whether the first order is willing to meet the second. A cross needs it both ways."""


def accepts_tier(order: Order, contra: Order) -> bool:
    return contra.client.tier not in order.client.avoid_tiers


def accepts_tier_and_capacity(order: Order, contra: Order) -> bool:
    """A principal order counts as in the principal tier too, whoever sent it."""
    if is_principal(contra) and "principal" in order.client.avoid_tiers:
        return False
    return accepts_tier(order, contra)


PRINCIPAL_TIER: dict[str, Accepts] = {"client": accepts_tier, "order": accepts_tier_and_capacity}


def accepts_name(order: Order, contra: Order) -> bool:
    return contra.client.id not in order.client.avoid_clients


def accepts_stranger(order: Order, contra: Order) -> bool:
    """A client that elects to match only itself meets no one else."""
    return order.client.self_match != "only" or order.client.id == contra.client.id


def passive_needs_aggressive(order: Order, contra: Order) -> bool:
    """The prices see to this, except in a locked market."""
    return order.peg != "near" or contra.peg == "far"


LOCKED_PEGS: dict[str, tuple[Accepts, ...]] = {
    "aggressive_only": (passive_needs_aggressive,),
    "by_price": (),
}


def conditional_or_flagged(order: Order, contra: Order) -> bool:
    """A firm order draws an invitation only if it has asked to meet conditional orders."""
    return contra.book == "conditional" or contra.flagged


# Self-matching


def self_match_by_default(default: SelfMatch, client: Client) -> SelfMatch:
    return client.self_match or default


def never_self_match(client: Client) -> SelfMatch:
    return "prevent"


def self_match_with_broker_priority(client: Client) -> SelfMatch:
    return "allow" if client.broker_priority else client.self_match or "prevent"


def is_prevented(order: Order, contra: Order) -> bool:
    return order.client.self_match == "prevent" and order.client.id == contra.client.id


def cancel_newest(one: Order, other: Order) -> tuple[Order, ...]:
    return (one if one.time > other.time else other,)


def cancel_oldest(one: Order, other: Order) -> tuple[Order, ...]:
    return (other if one.time > other.time else one,)


def cancel_both(one: Order, other: Order) -> tuple[Order, ...]:
    return one, other


SelfMatchAction = Callable[[Order, Order], tuple[Order, ...]]

SELF_MATCH_ACTION: dict[str, SelfMatchAction | None] = {
    "skip": None,
    "cancel_newest": cancel_newest,
    "cancel_oldest": cancel_oldest,
    "cancel_both": cancel_both,
}


# A cap on an order's value


def value_at_market(order: Order, market: Market) -> int:
    return order.qty.total * midpoint(market)


def value_at_limit(order: Order, market: Market) -> int:
    return value_at_market(order, market) if order.limit is None else order.qty.total * order.limit


VALUATION: dict[str, Callable[[Order, Market], int]] = {
    "limit": value_at_limit,
    "market": value_at_market,
}


def worth_at_most(
    cap: int, value: Callable[[Order, Market], int], order: Order, market: Market
) -> bool:
    return value(order, market) <= cap
