"""Which rule does a wrong allocation break, and which rules shaped a right one?

Both are answered by changing one rule. If the outcome is permitted only then, it broke that rule.
If it is permitted only without the change, that rule decided it.
"""

from collections.abc import Iterator

from alp_specs.judge.case import Case
from alp_specs.judge.prorata.claims import Terms, bound_by, shares, sides, total
from alp_specs.judge.prorata.pools import Member, Pool
from alp_specs.judge.prorata.search import permits
from alp_specs.judge.prorata.undone import witness

_EVERYTHING = 10**30


def broken_rule(case: Case, pool: Pool, terms: Terms, threshold: str) -> str:
    """The topic to report. `threshold` is the topic of the value that 80/20 starts from."""
    book = pool.book()
    long, short = sides(book)
    side, quantity = bound_by(long, short), total(short)
    rounded = shares(side, quantity)
    needy = [claim for claim, share in zip(side, rounded, strict=True) if share < claim.minimum]
    if sum(rounded) < quantity and not needy and [claim.got for claim in side] == rounded:
        return "leftover"
    left = witness(case, _left_over(pool))
    if left and (not needy or left.topic == "aggregation"):
        return left.topic
    if any(claim.minimum for claim in side):
        for topic, changed in _changes(terms, threshold):
            if permits(book, changed):
                return topic
    if left:
        return left.topic
    return "top_up" if any(claim.got for claim in needy) else "pro_rata"


def deciding_rules(pool: Pool, terms: Terms, threshold: str) -> Iterator[str]:
    book = pool.book()
    long, short = sides(book)
    if len(long) < 2 or total(long) == total(short):
        return
    if sum(bool(claim.got) for claim in long) > 1 or not any(claim.minimum for claim in long):
        yield "pro_rata"
    if not any(claim.minimum for claim in bound_by(long, short)):
        return
    changes = [("top_up", terms._replace(tops_up=False)), *_changes(terms, threshold)]
    changes.append(("eighty_twenty", terms._replace(percent=0)))
    yield from {topic for topic, changed in changes if permits(book, changed) is False}


def _changes(terms: Terms, threshold: str) -> Iterator[tuple[str, Terms]]:
    """Likely faults, the narrowest first."""
    near = terms.small + max(1, terms.small // 10)
    # Far above the threshold, a share that is not protected shows the 80/20 rule to be ignored.
    if 10 * near <= 11 * terms.small:
        yield threshold, terms._replace(small=near)
    yield "eighty_twenty", terms._replace(round_up=False)
    yield threshold, terms._replace(small=0)
    yield "eighty_twenty", terms._replace(small=_EVERYTHING)
    yield "top_up", terms._replace(tops_up=False)


def _left_over(pool: Pool) -> Pool:
    """What the execution left, with each minimum as it was."""
    members = [
        Member(entry, claim._replace(lots=claim.lots - claim.got, got=0))
        for entry, claim in pool.members
        if claim.lots - claim.got >= max(1, claim.minimum) and not claim.optional
    ]
    return pool._replace(members=members)
