"""Which orders can fall short of their minimums in one division, and so be left out?

An order falls short if its share, with all that smaller orders must give and less what the
orders ahead of it take, is under its minimum. Each order adds its own term to that sum, so the
worst order of service is found as in a knapsack.
"""

from collections.abc import Callable, Collection

from alp_specs.judge.allocation.claims import Budget, Terms, can_give, has_to_give
from alp_specs.judge.allocation.service import START, Progress, Service
from alp_specs.rules.pro_rata import Claim
from alp_specs.rules.quote import UNBOUNDED

Term = Callable[[int, int], int | None]
"""An order's term, from its position and what it was served. None rules that service out."""


def can_miss(service: Service, at: int, terms: Terms, budget: Budget) -> bool:
    """Whether some order of service leaves this order short after the top-ups."""
    order = service.side[at]

    def term(other: int, served: int) -> int | None:
        if other == at:
            return served if _exposed(order, served, terms) else None
        return _offered(service.side[other], served, order, terms)

    least = _least(service, term, budget)
    return least is not None and least < order.minimum


def can_miss_together(
    service: Service, group: Collection[int], terms: Terms, budget: Budget
) -> bool:
    """Whether one order of service puts all of these, each of which can fall, in danger."""
    largest = max(claim.lots for claim in service.side if claim.minimum)

    def term(at: int, served: int) -> int | None:
        claim = service.side[at]
        drained = claim.lots < largest and _exposed(claim, served, terms)
        return 0 if at not in group or served < claim.minimum or drained else None

    return _least(service, term, budget) is not None


def miss_when_last(service: Service, last: Collection[int], terms: Terms) -> set[int]:
    """Those that fall short when `last` are served last: one quick case, for large books."""
    side, served = service.side, list(service.shares)
    to_move = abs(service.excess)

    def turn(at: int) -> tuple[bool, bool]:
        """First an order that is sure of a leftover, and then those that are to be moved."""
        return not next(service.options(at))[1], (at in last) == (service.excess < 0)

    for at in sorted(range(len(side)), key=turn):
        served[at], moved, _ = [o for o in service.options(at) if o[1] <= to_move][-1]
        to_move -= moved
    needs = [max(0, claim.minimum - held) for claim, held in zip(side, served, strict=True)]
    fallen: set[int] = set()
    below, ahead = 0, sum(needs)
    for group in service.sizes():
        gifts = sum(has_to_give(side[at], served[at], terms) for at in group if not needs[at])
        needy = [at for at in group if needs[at]]
        if needy and below < ahead and (below + gifts < ahead or not _equals_give(terms)):
            fallen.update(needy)
        below += sum(has_to_give(side[at], served[at], terms) for at in group)
        ahead -= sum(needs[at] for at in group)
    return fallen


def _equals_give(terms: Terms) -> bool:
    return terms.reading("equal_donor") == "yes"


def _exposed(claim: Claim, served: int, terms: Terms) -> bool:
    """Whether an order is under its minimum, or may be taken under it."""
    return served - can_give(claim, served, terms) < claim.minimum


def _offered(other: Claim, served: int, order: Claim, terms: Terms) -> int:
    """What another order adds to the lots within this order's reach, or takes from them."""
    if other.lots < order.lots:
        return has_to_give(other, served, terms)
    if served < other.minimum:
        return served - other.minimum
    gives = other.lots == order.lots and _equals_give(terms)
    return has_to_give(other, served, terms) if gives else 0


def _least(service: Service, term: Term, budget: Budget) -> int | None:
    """The least sum of the terms over all orders of service."""
    best: dict[Progress, int] = {START: 0}
    most = abs(service.excess)
    for at in range(len(service.side)):
        after: dict[Progress, int] = {}
        for served, moved, in_part in service.options(at):
            value = term(at, served)
            budget.spend(1 + len(best) // 2)
            if value is None:
                continue
            for (lots, partly), so_far in best.items():
                # `Service.advance`, written out: most of a search is spent here.
                if lots + moved <= most and not (partly and in_part):
                    reached, total = (lots + moved, partly or in_part), so_far + value
                    if total < after.get(reached, UNBOUNDED):
                        after[reached] = total
        best = after
    return min((s for progress, s in best.items() if service.complete(progress)), default=None)
