"""The ways in which orders that fall short of their minimums can be left out."""

from collections.abc import Callable, Iterator
from itertools import combinations

from alp_specs.judge.allocation.claims import Book, Budget, Terms, book_of, sides, total
from alp_specs.judge.allocation.service import Service
from alp_specs.judge.allocation.unmet_minimums import can_miss, can_miss_together, miss_when_last
from alp_specs.rules.pro_rata import Claim, bound_by, per_contra_floor


def without(book: Book, part: Book) -> list[Claim]:
    rest = list(book)
    for claim in part:
        rest.remove(claim)
    return rest


def remaining(
    book: Book, may_go: Callable[[Claim], bool], terms: Terms, in_order: bool, budget: Budget
) -> Iterator[Book]:
    """Every book that leaving out orders can lead to, the likeliest first."""
    start = book
    if per_contra_floor(book):
        floors = [per_contra_floor(tuple(c for c in book if c.buys != buys)) for buys in (0, 1)]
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
        yield tuple(without(book, (claim,)))


def _largest_first(
    service: Service, at_risk: list[int], quantity: int, terms: Terms, budget: Budget
) -> Iterator[set[int]]:
    hopeless = max((c.lots for c in service.side if c.minimum > quantity), default=0)
    for at in {service.side[at]: at for at in reversed(at_risk)}.values():
        claim = service.side[at]
        if claim.lots >= hopeless and (
            claim.minimum > quantity or can_miss(service, at, terms, budget)
        ):
            yield {at}


def _in_any_order(
    service: Service, at_risk: list[int], quantity: int, terms: Terms, budget: Budget
) -> Iterator[set[int]]:
    if not at_risk:
        return
    yield miss_when_last(service, set(at_risk), terms).intersection(at_risk)
    falls: dict[Claim, bool] = {}
    for at in reversed(at_risk):
        claim = service.side[at]
        if claim not in falls:
            falls[claim] = any(
                can_miss(service, at, each, budget) for each in _ways(claim, service, terms)
            )
            if falls[claim]:
                yield {at}
    fallible = [at for at in at_risk if falls[service.side[at]]]
    for count in range(len(fallible), 1, -1):
        for group in combinations(fallible, count):
            if can_miss_together(service, group, terms, budget):
                yield set(group)


def _ways(claim: Claim, service: Service, terms: Terms) -> list[Terms]:
    """An order under the contra's minimum need not be topped up, unless it is the largest.

    It can also fall as any order can, by giving to a larger one.
    """
    if claim.imposed and claim is not service.side[-1]:
        return [terms._replace(tops_up=False), terms]
    return [terms]
