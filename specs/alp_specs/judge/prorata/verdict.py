"""Puts a pool's fills to the oracle, in each way that an engine may rightly have seen the pool.

Each function answers True or False, or None when it cannot decide.
"""

from msgspec.structs import replace

from alp_specs.judge.allocation.claims import Terms
from alp_specs.judge.allocation.freed import hands_on
from alp_specs.judge.allocation.search import permits
from alp_specs.judge.book.orders import Order
from alp_specs.judge.prorata.pools import Member, Pool
from alp_specs.rules.pro_rata import passive_orders_go_last
from alp_specs.rules.values import Guideline


def pool_verdict(
    guideline: Guideline, pool: Pool, terms: Terms, newcomer: Order | None, *, locked: bool
) -> bool | None:
    """An arriving order may take its contras before those that a minimum held back on its side."""
    verdict = _by_rank(guideline, pool, terms, locked=locked)
    if verdict:
        return verdict
    own = next((member for member in pool.members if member.entry.order is newcomer), None)
    if own is None:
        return verdict
    held_back = [m for m in pool.members if m.claim.buys == own.claim.buys and m is not own]
    if not held_back:
        return verdict
    if any(claim.got for _, claim in held_back):
        return None if own.claim.got == own.claim.lots else verdict
    contras = [member for member in pool.members if member.claim.buys != own.claim.buys]
    alone = _by_rank(guideline, pool._replace(members=[own, *contras]), terms, locked=locked)
    return verdict if alone is False else alone


def _by_rank(guideline: Guideline, pool: Pool, terms: Terms, *, locked: bool) -> bool | None:
    passive = [member for member in pool.members if member.entry.order.peg == "near"]
    if not passive:
        return _together(pool, terms)
    sides = {claim.buys for _, claim in passive}
    if not any(entry.order.peg != "near" and claim.buys in sides for entry, claim in pool.members):
        return _together(pool, terms)
    if passive_orders_go_last(guideline):
        verdict = _passive_last(pool, terms, passive)
    else:
        verdict = _together(pool, terms)
    # In a locked market up to three crosses, one for each price, look like one.
    return None if verdict is False and locked else verdict


def _together(pool: Pool, terms: Terms) -> bool | None:
    """Outside a plain pool only the unbent allocation passes; anything else is undecided."""
    verdict = permits(pool.book(), terms)
    if not verdict and (
        hands_on(pool.book(), terms)
        or (pool.onlookers and hands_on(pool.book(onlookers=True), terms))
    ):
        verdict = True
    if verdict is not True and pool.onlookers:
        second = permits(pool.book(onlookers=True), terms)
        verdict = verdict if second is False else second
    return verdict if pool.plain else verdict or None


def _passive_last(pool: Pool, terms: Terms, passive: list[Member]) -> bool | None:
    """Two divisions: among the other pegs, and then among the passive orders."""
    buys = passive[0].claim.buys
    others = [m for m in pool.members if m.claim.buys == buys and m.entry.order.peg != "near"]
    contras = [member for member in pool.members if member.claim.buys != buys]
    if not any(claim.got for _, claim in passive):
        return _together(pool._replace(members=others + contras), terms)
    # An order that the engine may leave out, and did, keeps no passive order waiting.
    others = [member for member in others if member.claim.got or not member.claim.optional]
    if any(claim.got < claim.lots and not claim.minimum for _, claim in others):
        constrained = any(claim.minimum for _, claim in contras)
        return False if pool.plain and not constrained else None
    if len(contras) > 1 or any(claim.minimum for _, claim in others + contras):
        return _together(pool, terms) or None
    first, (entry, claim) = sum(claim.got for _, claim in others), contras[0]
    rest = Member(entry, replace(claim, lots=claim.lots - first, got=claim.got - first))
    return _together(pool._replace(members=[*passive, rest]), terms)
