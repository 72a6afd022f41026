"""Who may meet whom."""

from alp_specs.rules.topics import rule
from alp_specs.rules.values import Guideline, Owned

# Tiers whose clients trade for accounts of their own as well as, or instead of, their customers'.
OTHER_FIRMS = ("broker", "aggregator", "alp", "liquidity_provider", "active_trader")


@rule("broker_principal")
def is_other_firms(order: Owned) -> bool:
    """An order that a broker or a trading firm marks as principal may be for its own account."""
    return order.principal and order.client.tier in OTHER_FIRMS


@rule("principal", "agency_priority", "broker_principal")
def is_house(guideline: Guideline, order: Owned) -> bool:
    """Principal orders are the operator's. Another firm's own may count as any client's."""
    if is_other_firms(order):
        return guideline.reading("broker_principal") == "house"
    return order.principal


@rule("cross")
def blocked(guideline: Guideline, one: Owned, other: Owned) -> str | None:
    """The topic by which these two orders' clients may not trade, if any."""
    return avoided(guideline, one, other) or (
        "self_match" if self_match(guideline, one, other) else None
    )


@rule("counterparty", "exclusion")
def avoided(guideline: Guideline, one: Owned, other: Owned) -> str | None:
    """Either client can bar the other, by its tier or by name."""
    ours, theirs = one.client, other.client
    if (ours.avoid_tiers or theirs.avoid_tiers) and tiers_apart(guideline, one, other):
        return "counterparty"
    if theirs.id in ours.avoid_clients or ours.id in theirs.avoid_clients:
        return "exclusion"
    return None


def tiers_apart(guideline: Guideline, one: Owned, other: Owned) -> bool:
    return avoids_tier(guideline, one, other) or avoids_tier(guideline, other, one)


@rule("counterparty", "principal_tier")
def avoids_tier(guideline: Guideline, order: Owned, contra: Owned) -> bool:
    """A choice looks at the contra's client. A principal order may count as in that tier too."""
    tiers = order.client.avoid_tiers
    if contra.client.tier in tiers:
        return True
    as_principal = "principal" in tiers and is_house(guideline, contra)
    return as_principal and guideline.reading("principal_tier") == "order"


@rule("self_match", "self_match_default")
def self_match(guideline: Guideline, one: Owned, other: Owned) -> bool:
    """A client can keep its own orders apart, or have them meet nobody else's.

    A venue's default may be `always`, which no client can switch off, or `unless_broker`, which
    keeps them apart except for a client with broker priority.
    """
    client = one.client
    if client.id != other.client.id:
        return client.self_match == "only" or other.client.self_match == "only"
    if client.self_match and guideline.has("self_match_default"):
        return client.self_match == "prevent"
    default = guideline.reading("self_match_default")
    if default == "unless_broker":
        default = "allow" if client.broker_priority else "prevent"
    return default == "always" or (client.self_match or default) == "prevent"


@rule("self_match_action")
def cancelled_by_prevention(guideline: Guideline, later: bool | None) -> bool:
    """Whether an order goes when it meets its client's own. `later` is None if that is unclear."""
    action = guideline.reading("self_match_action")
    if action == "skip":
        return False
    return action == "cancel_both" or later is None or later == (action == "cancel_newest")
