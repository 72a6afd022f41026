"""Which rule does a wrong allocation break, and which rules shaped a right one?

Both are answered by changing one rule. If the outcome is permitted only then, it broke that rule.
If it is permitted only without the change, that rule decided it.
"""

from collections.abc import Iterator

from msgspec.structs import replace

from alp_specs.judge.allocation.claims import DEEP, Book, Terms, book_of, sides, total
from alp_specs.judge.allocation.search import permits
from alp_specs.judge.prorata.pools import Member, Pool
from alp_specs.judge.prorata.undone import witness
from alp_specs.rules.pro_rata import Claim, bound_by, shares
from alp_specs.rules.values import Guideline

_EVERYTHING = 10**30


def broken_rule(guideline: Guideline, pool: Pool, terms: Terms, threshold: str) -> str:
    """The topic to report. `threshold` is the topic of the value that 80/20 starts from."""
    book = pool.book()
    long, short = sides(book)
    side, quantity = bound_by(long, short), total(short)
    rounded = shares(side, quantity)
    needy = _needy(side, rounded)
    if sum(rounded) < quantity and not needy and [claim.got for claim in side] == rounded:
        return "leftover"
    left = witness(guideline, left_over(pool))
    if left and (not needy or left.topic == "aggregation"):
        return left.topic
    if len(short) == 1 and short[0].minimum and not short[0].per_contra:
        singly = replace(short[0], per_contra=True)
        if permits(book_of([*long, singly]), terms):
            return "aggregation"
    if any(claim.minimum for claim in side):
        emptied = any(s > terms.small and not c.got for c, s in zip(side, rounded, strict=True))
        for topic, changed in _changes(terms, threshold, emptied=emptied):
            if permits(book, changed):
                return topic
    if left:
        return left.topic
    return "top_up" if any(claim.got for claim in needy) else "pro_rata"


def deciding_rules(pool: Pool, terms: Terms, threshold: str) -> Iterator[str]:
    book = pool.book()
    everyone = pool.book(onlookers=True) if pool.onlookers else book
    long, short = sides(book)
    quantity = total(short)
    if any(claim.minimum > quantity for claim in everyone if claim.buys == long[0].buys):
        yield "top_up"  # an order that could not be satisfied was left out
    if len(long) < 2 or total(long) == quantity:
        return
    side, rounded = bound_by(long, short), shares(long, quantity)
    if sum(bool(claim.got) for claim in side) > 1 or not any(claim.minimum for claim in side):
        yield "pro_rata"
    if sum(rounded) < quantity:
        yield "leftover"
    if not _needy(side, rounded):
        return
    yield "top_up"
    changes = {
        "eighty_twenty": [terms._replace(small=_EVERYTHING), terms._replace(percent=0)],
        threshold: [terms._replace(small=0), terms._replace(small=terms.small + 1)],
    }
    for topic, options in changes.items() if len(everyone) <= DEEP else ():
        if any(permits(book, changed) is False for changed in options):
            yield topic


def _needy(side: Book, rounded: list[int]) -> list[Claim]:
    return [claim for claim, share in zip(side, rounded, strict=True) if share < claim.minimum]


def _changes(terms: Terms, threshold: str, *, emptied: bool) -> Iterator[tuple[str, Terms]]:
    """Likely faults, the narrowest first. `emptied`: a protected share was taken whole."""
    small = terms.small
    yield "eighty_twenty", terms._replace(round_up=False)
    for lower in dict.fromkeys((max(0, small - 1), small // 2, small // 8, small // 100, 0)):
        yield threshold, terms._replace(small=lower)
    # Taking too much may show a raised threshold or an ignored 80/20 rule; one reply cannot
    # always tell which. Taking all of a share that is not far above it points to the threshold.
    if emptied:
        yield threshold, terms._replace(small=2 * small)
    yield "eighty_twenty", terms._replace(small=_EVERYTHING)
    yield "eighty_twenty", terms._replace(percent=10)
    yield "top_up", terms._replace(tops_up=False)


def left_over(pool: Pool) -> Pool:
    """What the execution left, with each minimum as it was."""
    members = [
        Member(entry, replace(claim, lots=claim.lots - claim.got, got=0))
        for entry, claim in pool.members
        if claim.lots - claim.got >= max(1, claim.minimum) and not claim.optional
    ]
    return pool._replace(members=members)
