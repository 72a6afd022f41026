"""Who may meet whom."""

from alp_specs.judge.book.orders import Order
from alp_specs.judge.case import Case

WHY_BLOCKED = {
    "counterparty": "one client avoids the other's tier",
    "exclusion": "one client has excluded the other",
    "self_match": "a client's self-match setting forbids it",
}


def blocked(case: Case, one: Order, other: Order) -> str | None:
    """The topic by which these two orders' clients may not trade, if any."""
    return avoided(case, one, other) or ("self_match" if self_match(case, one, other) else None)


def avoided(case: Case, one: Order, other: Order) -> str | None:
    """A bar that one client has set against the other."""
    ours, theirs = one.client, other.client
    if (ours.avoid_tiers or theirs.avoid_tiers) and tiers_apart(case, one, other):
        return "counterparty"
    if theirs.id in ours.avoid_clients or ours.id in theirs.avoid_clients:
        return "exclusion"
    return None


def tiers_apart(case: Case, one: Order, other: Order) -> bool:
    return _avoids_tier(case, one, other) or _avoids_tier(case, other, one)


def self_match(case: Case, one: Order, other: Order) -> bool:
    """Whether a self-match setting stops the pair: prevention within a client, or only within."""
    if one.client.id != other.client.id:
        return one.client.self_match == "only" or other.client.self_match == "only"
    return (case.terms.self_match(one.client) or case.reading("self_match_default")) == "prevent"


def _avoids_tier(case: Case, order: Order, contra: Order) -> bool:
    tiers = order.client.avoid_tiers
    if contra.client.tier in tiers:
        return True
    return (
        contra.principal
        and "principal" in tiers
        and "principal_tier" in case.rules
        and case.reading("principal_tier") == "order"
    )
