"""The oracle: is an execution one that the allocation permits?

An allocation leaves out orders that fall short of their minimums, a few at a time, and then
divides the shares among the rest. The search follows every way of leaving out orders that got
nothing, and asks of each remaining book whether its division can end as the engine's did.
Each function answers True or False, or None when it cannot decide.
"""

from collections.abc import Iterator
from itertools import chain, product, repeat

from msgspec.structs import replace

from alp_specs.judge.allocation.claims import (
    Book,
    Budget,
    Terms,
    TooHard,
    book_of,
    can_give,
    sides,
    total,
)
from alp_specs.judge.allocation.left_out import remaining, without
from alp_specs.judge.allocation.top_ups import can_end
from alp_specs.rules.pro_rata import Claim, bound_by, shares


def permits(book: Book, terms: Terms, *, in_order: bool = False) -> bool | None:
    """Whether the allocation can give each order what it got.

    With `in_order`, orders are left out only as the rule describes it: one at a time, and none
    ahead of a larger order that cannot be satisfied.
    """
    budget = Budget(terms.effort)
    if not any(claim.minimum or claim.optional for claim in book):
        return _ends(book, terms, budget)
    try:
        verdict = not _out_of_proportion(book, terms) and _permits(book, terms, in_order, budget)
        return None if verdict is False and not in_order and _knotted(book, terms) else verdict
    except TooHard:
        return None


def may_rest(book: Book, terms: Terms) -> bool | None:
    """Whether the allocation, followed to the letter, can end with no trade."""
    return permits(book_of(replace(claim, got=0) for claim in book), terms, in_order=True)


def _knotted(book: Book, terms: Terms) -> bool:
    """Whether leaving out an order can cost a contra its minimum.

    The rule may then lose a cross that another choice would keep, and an engine is free to find it.
    """
    if len({claim.buys for claim in book if claim.minimum}) < 2:
        return False
    able = tuple(claim for claim in book if claim.got or not claim.optional)
    # An order that may be left out may also be weighed, and so cost another its minimum.
    weighed = [replace(c, optional=False) for c in without(book, able) if not c.minimum]
    return any(
        _both_sides_lose(each, terms) for each in dict.fromkeys((able, book_of([*able, *weighed])))
    )


def _both_sides_lose(able: Book, terms: Terms) -> bool:
    buys = sum(claim.buys for claim in able)
    for rest in remaining(able, lambda claim: True, terms, True, Budget(terms.effort)):
        left = sum(claim.buys for claim in rest)
        if left < buys and len(rest) - left < len(able) - buys:
            return True
    return False


def _permits(book: Book, terms: Terms, in_order: bool, budget: Budget) -> bool | None:
    known: dict[Book, bool] = {}

    def ends(rest: Book) -> bool:
        if rest not in known:
            known[rest] = _ends(rest, terms, budget)
        return known[rest]

    # Whether any remaining book would do is far cheaper to ask than which can be reached.
    if any(map(ends, _candidates(book, budget))) and any(
        map(ends, remaining(book, lambda claim: not claim.got, terms, in_order, budget))
    ):
        return True
    if not any(claim.got for claim in book):
        return False
    return _in_two_rounds(book, terms, in_order, budget)


def _ends(book: Book, terms: Terms, budget: Budget) -> bool:
    """Whether one division among all these orders can give each what it got."""
    long, short = sides(book)
    if not short:
        return not any(claim.got for claim in long)
    full = all(claim.got == claim.lots for claim in short)
    return full and can_end(bound_by(long, short), total(short), terms, budget)


def _candidates(book: Book, budget: Budget) -> Iterator[Book]:
    """The book less any of the orders that got nothing and might have been left out."""
    imposed = {claim.buys for claim in book if claim.per_contra}
    doubtful: dict[Claim, int] = {}
    sure = []
    for claim in book:
        if not claim.got and (claim.minimum or claim.optional or (not claim.buys) in imposed):
            doubtful[claim] = doubtful.get(claim, 0) + 1
        else:
            sure.append(claim)
    # With no trade, it takes an empty side; leaving more orders in cannot bring that about.
    counts = [range(count + 1 if any(c.got for c in sure) else 1) for count in doubtful.values()]
    for kept in product(*counts):
        budget.spend(4 * len(book))
        yield book_of(chain(sure, *map(repeat, doubtful, kept)))


def _in_two_rounds(book: Book, terms: Terms, in_order: bool, budget: Budget) -> bool | None:
    """An order that was left out may trade after all, once the others on its side are full."""
    if not _second_round_possible(book):
        return False
    verdict: bool | None = False
    # The books that the rule's own order leads to are far fewer, so they are tried first.
    ways = dict.fromkeys((True, in_order))
    for rest in chain(*(remaining(book, lambda claim: True, terms, way, budget) for way in ways)):
        long, short = sides(rest)
        quantity = total(short)
        if not short or any(claim.got != claim.lots for claim in short):
            continue
        if sum(claim.got for claim in book if claim.buys) <= quantity:
            continue
        if len(long) > 1 and total(long) > quantity:
            verdict = None  # the totals do not show how the first round divided this side
            continue
        first = [min(claim.lots, quantity) for claim in long]
        if all(c.minimum <= lots <= c.got for c, lots in zip(long, first, strict=True)):
            left = [_after(c, lots) for c, lots in zip(long, first, strict=True) if c.lots > lots]
            second = _permits(book_of([*without(book, rest), *left]), terms, in_order, budget)
            if second:
                return True
            verdict = None if second is None else verdict
    return verdict


def _second_round_possible(book: Book) -> bool:
    """It needs a side on which one order is full, and all others are too or have a minimum."""
    for side in _shared_sides(book):
        traded = [claim for claim in side if claim.got]
        free = [claim for claim in side if not claim.minimum]
        if (
            len(traded) > max(1, len(free))
            and all(claim.got == claim.lots for claim in free)
            and any(claim.got == claim.lots for claim in traded)
        ):
            return True
    return False


def _shared_sides(book: Book) -> list[Book]:
    """Each side that has several orders, as its contras bind it."""
    long, short = sides(book)
    pairs = ((long, short), (short, long))
    return [bound_by(side, contras) for side, contras in pairs if len(side) > 1]


def _after(claim: Claim, traded: int) -> Claim:
    lots = claim.lots - traded
    return replace(
        claim,
        lots=lots,
        weight=claim.weight * lots // claim.lots,
        minimum=min(claim.minimum, lots),
        got=claim.got - traded,
    )


def _out_of_proportion(book: Book, terms: Terms) -> bool:
    """A quick refutation: whoever was left out, one order has too much and another too little."""
    quantity = sum(claim.got for claim in book if claim.buys)
    for bound in _shared_sides(book) if quantity else ():
        sure = [c for c in bound if c.got or not (c.minimum or c.optional)]
        most = shares(sure, quantity)
        # Only a leftover lifts an order over its share, and then nobody is served short.
        if all(c.got <= share or c.got == c.minimum for c, share in zip(sure, most, strict=True)):
            continue
        least = dict(zip(bound, shares(bound, quantity), strict=True))
        topped_up = any(0 < claim.got == claim.minimum for claim in sure)
        if any(c.got < least[c] - (can_give(c, least[c], terms) if topped_up else 0) for c in sure):
            return not _second_round_possible(book)
    return False
