"""Is a pool that did not trade one that had to?"""

from collections.abc import Hashable
from typing import NamedTuple

from msgspec.structs import replace

from alp_reference.prices import decimal
from alp_specs.judge.allocation.claims import Terms, book_of
from alp_specs.judge.allocation.search import may_rest
from alp_specs.judge.book.orders import Order
from alp_specs.judge.prorata.pools import Member, Pool, big_enough, meet
from alp_specs.judge.prorata.words import names, permitted
from alp_specs.judge.readings import Breach
from alp_specs.rules.pro_rata import Claim, passive_orders_go_last
from alp_specs.rules.values import Guideline


class Witness(NamedTuple):
    """An order, and contras that can meet its minimum with no allocation needed."""

    topic: str
    members: list[Member]


def must_trade(guideline: Guideline, pool: Pool, terms: Terms) -> bool | None:
    """None where a cross exists that leaving out orders one by one may rightly miss."""
    rests = may_rest(pool.book(), terms) if pool.plain else None
    if rests is False and _short_by_coming_last(guideline, pool):
        return None
    if rests is False:
        return True if _despite_onlookers(pool, terms) else None
    found = witness(guideline, pool)
    if found is None:
        return None if rests is None and pool.plain else False
    unconstrained = any(not claim.minimum for _, claim in found.members)
    return True if rests is None and unconstrained else None


def _short_by_coming_last(guideline: Guideline, pool: Pool) -> bool:
    """A passive order that gets only what others leave can miss a minimum that the cross needs."""
    passive = [claim for entry, claim in pool.members if entry.order.peg == "near"]
    sides = {claim.buys for claim in passive if claim.minimum}
    others = (claim for entry, claim in pool.members if entry.order.peg != "near")
    return (
        any(claim.buys in sides for claim in others)
        and witness(guideline, pool) is None
        and passive_orders_go_last(guideline)
    )


def _despite_onlookers(pool: Pool, terms: Terms) -> bool:
    """An order that cannot trade may still win a draw with its equal, which is then left out."""
    claims = pool.claims(onlookers=True)
    weighed = book_of(replace(c, optional=False) for c in claims if c.minimum <= c.lots)
    return not pool.onlookers or may_rest(weighed, terms) is False


def witness(guideline: Guideline, pool: Pool) -> Witness | None:
    """The plainest cross in a pool."""
    by_need = sorted(pool.members, key=lambda m: (m.entry.is_remainder, m.claim.minimum))
    kinds = {_likeness(m.entry.order, m.claim): m for m in reversed(by_need)}
    distinct = sorted(kinds.values(), key=lambda m: (m.entry.is_remainder, m.claim.minimum))
    for at, one in enumerate(distinct):
        for other in distinct[:at]:
            least = max(one.claim.minimum, other.claim.minimum)
            if least <= min(one.claim.lots, other.claim.lots) and _joined(guideline, one, other):
                return Witness(
                    "small_remainder" if one.entry.is_remainder else "cross", [other, one]
                )
    for one in distinct:
        free = [m for m in by_need if not m.claim.minimum and _joined(guideline, one, m)]
        if free and sum(claim.lots for _, claim in free) >= one.claim.minimum:
            return Witness("aggregation", [*free, one])
    return None


def left_undone(guideline: Guideline, pool: Pool, price: int, terms: Terms) -> Breach:
    """The order named last is the latest in the cross."""
    topic, members = witness(guideline, pool) or ("aggregation", pool.members)
    orders = sorted((m.entry.order for m in members), key=lambda order: order.entered)
    said = f"{names([order.id for order in orders])} could cross at {decimal(price)}, and did not."
    return Breach(topic, said, permitted(pool, terms), tuple(order.id for order in orders))


def _joined(guideline: Guideline, one: Member, other: Member) -> bool:
    return (
        one.claim.buys != other.claim.buys
        and big_enough(one.claim, other.claim)
        and meet(guideline, one.entry.order, other.entry.order)
    )


def _likeness(order: Order, claim: Claim) -> Hashable:
    return order.client.id, order.principal, order.peg, claim
