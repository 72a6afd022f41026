"""Allocations in words."""

from collections.abc import Sequence

from alp_specs.judge.allocation.claims import Terms
from alp_specs.judge.prorata.pools import Pool
from alp_specs.rules.pro_rata import Claim, allocate

_SHOWN = 10


def names(words: Sequence[str]) -> str:
    if len(words) > _SHOWN:
        words = [*words[: _SHOWN - 1], f"{len(words) - _SHOWN + 1} more"]
    return " and ".join(filter(None, (", ".join(words[:-1]), words[-1])))


def allocation(pool: Pool, lots: Sequence[int], unlike: Sequence[int]) -> str:
    """Such as "b1 400, b2 200 and s1 600". Of a deep book it shows where `unlike` differs."""
    order = sorted(
        range(len(lots)),
        key=lambda at: (
            len(lots) > _SHOWN and lots[at] == unlike[at],
            not pool.members[at].claim.buys,
            pool.members[at].entry.order.entered,
        ),
    )
    lot = pool.members[0].entry.order.lot
    return names([f"{pool.members[at].entry.name} {lots[at] * lot:,}" for at in order])


def as_traded(pool: Pool, terms: Terms) -> str:
    return allocation(pool, [claim.got for _, claim in pool.members], outcome(pool.claims(), terms))


def outcome(claims: Sequence[Claim], terms: Terms) -> list[int]:
    return allocate(claims, terms.small, terms.reading)


def permitted(pool: Pool, terms: Terms) -> str:
    """One or two permitted outcomes."""
    claims = pool.claims()
    outcomes = dict.fromkeys(
        (tuple(outcome(claims, terms)), tuple(outcome(claims[::-1], terms)[::-1]))
    )
    got = [claim.got for claim in claims]
    if not pool.plain or not any(map(any, outcomes)):
        return "No trade." if any(got) else "A cross between them."
    return f"For example: {'; or '.join(allocation(pool, lots, got) for lots in outcomes)}."
