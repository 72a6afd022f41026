"""Can one division, with its top-ups, end in just what the engine gave?

The walk goes from the smallest order to the largest. An order that ends below what it was served
gave the difference to a *pool*; one that ends above was topped up from that pool, and so must
end exactly at its minimum. The pool may never be overdrawn, since only smaller orders give.
"""

from collections.abc import Iterator
from typing import NamedTuple

from alp_specs.judge.allocation.claims import DEEP, Book, Budget, Terms, can_give, has_to_give
from alp_specs.judge.allocation.service import START, Progress, Service
from alp_specs.rules.pro_rata import Claim


class _Walk(NamedTuple):
    progress: Progress = START
    # Lots given by smaller orders and not yet taken, and those given by orders of this size.
    pool: int = 0
    fresh: int = 0
    # Whether an order of this size, or a smaller one, could have given more.
    spare: bool = False
    spare_below: bool = False
    # Whether the pool held anything before the orders of this size drew on it.
    given_below: bool = False


def can_end(side: Book, quantity: int, terms: Terms, budget: Budget) -> bool:
    """Whether dividing `quantity` among all of `side` can give each order what it got."""
    got = [claim.got for claim in side]
    if sum(got) != quantity or any(0 < claim.got < claim.minimum for claim in side):
        return False
    if len(side) == 1 and 0 < quantity <= side[0].lots:
        return True
    service = Service(side, quantity, terms)
    # No more can be given than the orders that stand at their minimums may have taken.
    wanted = sum(claim.got for claim in side if claim.got == claim.minimum)
    if not wanted:
        return service.can_serve(got)
    if not _with_any_donors(service, wanted, terms):
        return False
    if (
        len(side) > DEEP
        and terms.reading("donor") == "any"
        and terms.reading("equal_donor") != "no"
    ):
        return True
    walks = {_Walk()}
    for group in service.sizes():
        for at in group:
            options = [o for o in service.options(at) if _fits(side[at], o[0], wanted, terms)]
            budget.spend(1 + len(walks) * len(options))
            walks = set(_serve(service, side[at], options, walks, terms))
        taken = sum(side[at].got for at in group if side[at].got == side[at].minimum)
        wanted -= taken
        walks = {
            _next_size(walk)
            for walk in walks
            if 0 <= walk.pool + walk.fresh <= wanted and not _passed_over(walk, taken, terms)
        }
    return any(service.complete(walk.progress) for walk in walks)


def _with_any_donors(service: Service, wanted: int, terms: Terms) -> bool:
    """The same walk where any smaller or equal order may give, which is far quicker.

    The pool then follows from the lots moved, so each set of walks is the bits of one number.
    """
    side, span = service.side, abs(service.excess) + 1
    whole, in_part, surplus = 1, 0, 0
    for group in service.sizes():
        for at in group:
            before, whole, in_part = (whole, in_part), 0, 0
            for served, moved, partly in service.options(at):
                if _fits(side[at], served, wanted, terms):
                    whole |= 0 if partly else before[0] << moved
                    in_part |= before[0 if partly else 1] << moved
            surplus += service.shares[at] - side[at].got
        # Leftovers add to the pool and cuts take from it; it may not be overdrawn.
        least, most = (
            (max(0, -surplus), span) if service.excess < 0 else (0, min(span, surplus + 1))
        )
        solvent = (1 << most) - (1 << least) if most > least else 0
        whole, in_part = whole & solvent, in_part & solvent
    return bool((whole | in_part) >> (span - 1))


def _next_size(walk: _Walk) -> _Walk:
    pool = walk.pool + walk.fresh
    return _Walk(walk.progress, pool, 0, False, walk.spare_below or walk.spare, pool > 0)


def _passed_over(walk: _Walk, taken: int, terms: Terms) -> bool:
    """Whether smaller orders gave, though one of this size had to give first and had more."""
    if not (walk.spare and walk.given_below and terms.reading("donor") == "largest"):
        return False
    # An order that ends at its minimum may have given to a larger one and then been topped up.
    return (walk.pool > 0 and not taken) or terms.reading("equal_donor") == "yes"


def _fits(claim: Claim, served: int, wanted: int, terms: Terms) -> bool:
    if served < claim.got:
        return claim.got == claim.minimum
    return served - claim.got <= min(wanted, can_give(claim, served, terms))


def _serve(
    service: Service,
    claim: Claim,
    options: list[tuple[int, int, bool]],
    walks: set[_Walk],
    terms: Terms,
) -> Iterator[_Walk]:
    for served, moved, in_part in options:
        given = served - claim.got
        spare = claim.got > claim.minimum and 0 <= given < has_to_give(claim, served, terms)
        for walk in walks:
            progress = service.advance(walk.progress, moved, in_part)
            pool = walk.pool + min(given, 0)
            if progress is None or (pool < 0 and terms.reading("equal_donor") == "no"):
                continue
            if given > 0 and walk.spare_below and terms.reading("donor") == "smallest":
                continue
            fresh = walk.fresh + max(given, 0)
            yield _Walk(progress, pool, fresh, walk.spare or spare, *walk[-2:])
