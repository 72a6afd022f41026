"""The oracle: is an execution one that POSIT 2019's allocation permits?

An allocation leaves out orders that fall short of their minimums, a few at a time, and then
divides the shares among the rest. The search follows every way of leaving out orders that got
nothing, and asks of each remaining book whether its division can end as the engine's did.
Each function answers True or False, or None when it cannot decide.
"""

from collections.abc import Callable, Iterator
from itertools import combinations

from alp_specs.judge.prorata.claims import (
    Book,
    Budget,
    Claim,
    Terms,
    TooHard,
    book_of,
    bound_by,
    can_give,
    per_contra_floor,
    shares,
    sides,
    total,
)
from alp_specs.judge.prorata.ending import can_end
from alp_specs.judge.prorata.falling import can_fall, can_fall_together, fall_when_last
from alp_specs.judge.prorata.service import Service


def permits(book: Book, terms: Terms, *, in_order: bool = False) -> bool | None:
    """Whether the allocation can give each order what it got.

    With `in_order`, orders are left out only as the rule describes it: one at a time, and none
    ahead of a larger order that cannot be satisfied.
    """
    budget = Budget()
    try:
        verdict = not _out_of_proportion(book, terms) and _permits(book, terms, in_order, budget)
        return None if verdict is False and not in_order and _knotted(book, terms) else verdict
    except TooHard:
        return None


def may_rest(book: Book, terms: Terms) -> bool | None:
    """Whether the allocation, followed to the letter, can end with no trade."""
    return permits(book_of(claim._replace(got=0) for claim in book), terms, in_order=True)


def _knotted(book: Book, terms: Terms) -> bool:
    """Whether leaving out an order can cost a contra its minimum.

    The rule may then lose a cross that another choice would keep, and an engine is free to find it.
    """
    if len({claim.buys for claim in book if claim.minimum}) < 2:
        return False
    able = tuple(claim for claim in book if claim.got or not claim.optional)
    buys = sum(claim.buys for claim in able)
    for rest in _remaining(able, lambda claim: True, terms, True, Budget()):
        left = sum(claim.buys for claim in rest)
        if left < buys and len(rest) - left < len(able) - buys:
            return True
    return False


def _permits(book: Book, terms: Terms, in_order: bool, budget: Budget) -> bool | None:
    for rest in _remaining(book, lambda claim: not claim.got, terms, in_order, budget):
        long, short = sides(rest)
        if all(claim.got == claim.lots for claim in short) and (
            can_end(bound_by(long, short), total(short), terms, budget)
            if short
            else not any(claim.got for claim in long)
        ):
            return True
    if not any(claim.got for claim in book):
        return False
    return _in_two_rounds(book, terms, in_order, budget)


def _in_two_rounds(book: Book, terms: Terms, in_order: bool, budget: Budget) -> bool | None:
    """An order that was left out may trade after all, once the others on its side are full."""
    if not _second_round_possible(book):
        return False
    verdict: bool | None = False
    for rest in _remaining(book, lambda claim: True, terms, in_order, budget):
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
            second = _permits(book_of([*_without(book, rest), *left]), terms, in_order, budget)
            if second:
                return True
            verdict = None if second is None else verdict
    return verdict


def _second_round_possible(book: Book) -> bool:
    """It needs a side on which one order is full, and all others are too or have a minimum."""
    for side, contras in (sides(book), sides(book)[::-1]):
        traded = [claim for claim in bound_by(side, contras) if claim.got]
        free = [claim for claim in bound_by(side, contras) if not claim.minimum]
        if (
            len(traded) > max(1, len(free))
            and all(claim.got == claim.lots for claim in free)
            and any(claim.got == claim.lots for claim in traded)
        ):
            return True
    return False


def _after(claim: Claim, traded: int) -> Claim:
    lots = claim.lots - traded
    return claim._replace(
        lots=lots,
        weight=claim.weight * lots // claim.lots,
        minimum=min(claim.minimum, lots),
        got=claim.got - traded,
    )


def _without(book: Book, part: Book) -> list[Claim]:
    rest = list(book)
    for claim in part:
        rest.remove(claim)
    return rest


def _remaining(
    book: Book, may_go: Callable[[Claim], bool], terms: Terms, in_order: bool, budget: Budget
) -> Iterator[Book]:
    """Every book that leaving out orders can lead to, the likeliest first."""
    floors = {buys: per_contra_floor(tuple(c for c in book if c.buys != buys)) for buys in (0, 1)}
    start = tuple(claim for claim in book if claim.lots >= floors[claim.buys])
    if not all(may_go(claim) for claim in book if claim.lots < floors[claim.buys]):
        return
    seen, stack = {start}, [_steps(start, may_go, terms, in_order, budget)]
    yield start
    while stack:
        rest = next(stack[-1], None)
        budget.spend(len(book))
        if rest is None:
            stack.pop()
        elif rest not in seen:
            seen.add(rest)
            stack.append(_steps(rest, may_go, terms, in_order, budget))
            yield rest


def _steps(
    book: Book, may_go: Callable[[Claim], bool], terms: Terms, in_order: bool, budget: Budget
) -> Iterator[Book]:
    """The books that one division can leave."""
    optional = [claim for claim in book if claim.optional and may_go(claim)]
    if optional:
        yield tuple(claim for claim in book if not (claim.optional and may_go(claim)))
    long, short = sides(book)
    if short:
        service = Service(bound_by(long, short), total(short), terms)
        at_risk = [at for at, claim in enumerate(service.side) if claim.minimum and may_go(claim)]
        groups = _largest_first if in_order else _in_any_order
        for group in groups(service, at_risk, total(short), terms, budget):
            yield book_of([*short, *(c for at, c in enumerate(long) if at not in group)])
    for claim in optional:
        yield tuple(_without(book, (claim,)))


def _largest_first(
    service: Service, at_risk: list[int], quantity: int, terms: Terms, budget: Budget
) -> Iterator[set[int]]:
    hopeless = max((c.lots for c in service.side if c.minimum > quantity), default=0)
    for at in {service.side[at]: at for at in reversed(at_risk)}.values():
        claim = service.side[at]
        if claim.lots >= hopeless and (
            claim.minimum > quantity or can_fall(service, at, terms, budget)
        ):
            yield {at}


def _in_any_order(
    service: Service, at_risk: list[int], quantity: int, terms: Terms, budget: Budget
) -> Iterator[set[int]]:
    if not at_risk:
        return
    yield fall_when_last(service, set(at_risk), terms).intersection(at_risk)
    falls: dict[Claim, bool] = {}
    for at in reversed(at_risk):
        claim = service.side[at]
        if claim not in falls:
            falls[claim] = can_fall(service, at, _for(claim, service, terms), budget)
            if falls[claim]:
                yield {at}
    fallible = [at for at in at_risk if falls[service.side[at]]]
    for count in range(len(fallible), 1, -1):
        for group in combinations(fallible, count):
            if can_fall_together(service, group, terms, budget):
                yield set(group)


def _for(claim: Claim, service: Service, terms: Terms) -> Terms:
    """An order under the contra's minimum need not be topped up, unless it is the largest."""
    if claim.imposed and claim is not service.side[-1]:
        return terms._replace(tops_up=False)
    return terms


def _out_of_proportion(book: Book, terms: Terms) -> bool:
    """A quick refutation: whoever was left out, one order has too much and another too little."""
    quantity = sum(claim.got for claim in book if claim.buys)
    for side, contras in (sides(book), sides(book)[::-1]):
        bound = bound_by(side, contras)
        sure = [c for c in bound if c.got or not (c.minimum or c.optional)]
        if not quantity or _second_round_possible(book):
            continue
        most = shares(sure, quantity)
        least = dict(zip(bound, shares(bound, quantity), strict=True))
        topped_up = any(0 < claim.got == claim.minimum for claim in sure)
        # Only a leftover lifts an order over its share, and then nobody is served short.
        lifted = any(
            c.got > share and c.got != c.minimum for c, share in zip(sure, most, strict=True)
        )
        if lifted and any(
            c.got < least[c] - (can_give(c, least[c], terms) if topped_up else 0) for c in sure
        ):
            return True
    return False
