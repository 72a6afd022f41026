"""One permitted outcome, worked out only to show beside a finding."""

from collections.abc import Sequence

from alp_specs.judge.allocation.claims import (
    Claim,
    Terms,
    bound_by,
    must_give,
    per_contra_floor,
    shares,
    total,
)


def outcome(claims: Sequence[Claim], terms: Terms) -> list[int]:
    """The lots for each order when they are served in the order given."""
    everyone = tuple(claims)
    floors = [per_contra_floor(tuple(c for c in everyone if c.buys != buys)) for buys in (0, 1)]
    alive = [at for at, c in enumerate(claims) if c.lots >= max(c.minimum, floors[c.buys])]
    while True:
        buys = [at for at in alive if claims[at].buys]
        sells = [at for at in alive if not claims[at].buys]
        short, long = sorted((buys, sells), key=lambda side: total(claims[at] for at in side))
        if not short:
            return [0] * len(claims)
        contras = tuple(claims[at] for at in short)
        side = bound_by(tuple(claims[at] for at in long), contras)
        held = _served(side, total(contras))
        fallen = _top_up(side, held, terms)
        if fallen is None:
            lots = {at: claims[at].lots for at in short} | dict(zip(long, held, strict=True))
            return [lots.get(at, 0) for at in range(len(claims))]
        alive.remove(long[fallen])


def _served(side: Sequence[Claim], quantity: int) -> list[int]:
    held = []
    for share in shares(side, quantity):
        held.append(min(share, quantity))
        quantity -= held[-1]
    while quantity:
        for at, claim in enumerate(side):
            if quantity and held[at] < claim.lots:
                held[at] += 1
                quantity -= 1
    return held


def _top_up(side: Sequence[Claim], held: list[int], terms: Terms) -> int | None:
    """Move lots to unmet minimums, and stop at the first order that still falls short."""
    spare = [must_give(claim, lots, terms) for claim, lots in zip(side, held, strict=True)]
    by_size = sorted(range(len(side)), key=lambda at: side[at].lots)
    donors = by_size[::-1] if terms.reading("donor") == "largest" else by_size
    reach = terms.reading("equal_donor") == "yes"
    for at in reversed(by_size):
        for donor in donors if held[at] < side[at].minimum else ():
            if donor != at and side[donor].lots < side[at].lots + reach:
                moved = min(spare[donor], side[at].minimum - held[at])
                spare[donor] -= moved
                held[donor] -= moved
                held[at] += moved
        if held[at] < side[at].minimum:
            return at
        spare[at] = min(spare[at], held[at] - side[at].minimum)
    return None
