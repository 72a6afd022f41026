"""Keeps each draw in which the order of service visibly decided who was short.

Only orders that the rules cannot tell apart are compared, and only where the guideline calls for
chance. Who gets a leftover or gives toward a minimum is left to the engine, so neither is a draw.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from alp_specs.judge.prorata.pools import Member, Pool
from alp_specs.rules.pro_rata import Claim, shares


class Draw(NamedTuple):
    """Like orders that got unlike fills, earliest first."""

    seed: int | None
    # "buy" or "sell" for the order of service, or "minimum" for a tie between unmet minimums.
    kind: str
    orders: tuple[str, ...]
    clients: tuple[str, ...]
    lots: tuple[int, ...]


def draws_in(pool: Pool, seed: int | None) -> Iterator[Draw]:
    """The draws of a permitted execution."""
    if any(claim.optional or claim.per_contra for _, claim in pool.members):
        return
    for buys in (True, False):
        side = [member for member in pool.members if member.claim.buys == buys]
        if len(side) < 2 or len({entry.order.peg == "near" for entry, _ in side}) > 1:
            continue
        tied = len(side) == 2 and side[0].claim.minimum == side[1].claim.minimum > 0
        if pool.onlookers or not (tied or _runs_out(side)):
            continue
        alike: dict[tuple[int, int], list[Member]] = defaultdict(list)
        for member in sorted(side, key=lambda member: member.entry.order.entered):
            alike[member.entry.open, member.claim.lots].append(member)
        for group in alike.values():
            if len({claim.got for _, claim in group}) > 1:
                yield Draw(
                    seed,
                    "minimum" if tied else "buy" if buys else "sell",
                    tuple(entry.order.id for entry, _ in group),
                    tuple(entry.order.client.id for entry, _ in group),
                    tuple(claim.got for _, claim in group),
                )


def _runs_out(side: list[Member]) -> bool:
    """Whether the rounded shares come to more than there is, however mixed lots are weighed."""
    if any(claim.minimum or entry.cap is not None for entry, claim in side):
        return False
    quantity = sum(claim.got for _, claim in side)
    by_lots = [Claim(entry.lots, True, entry.lots) for entry, _ in side]
    by_shares = [Claim(entry.lots, True, entry.open) for entry, _ in side]
    return all(sum(shares(claims, quantity)) > quantity for claims in (by_lots, by_shares))
