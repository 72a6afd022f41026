"""One pro-rata cross at one price, among orders that may not all meet each other.

The rulebook says only that constraints can move the fills away from pro rata. A cross is built
around one order, the incoming one if there is one, and the first of these that trades is taken:

1. the contras that it may meet, against it and every order on its side that may meet them all;
2. those contras against it alone;
3. one of those contras against it alone, the largest first.

So no two orders that could trade with each other are left.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from alp_reference.matching.allocation import Claim, ProRata, Stakes
from alp_reference.matching.quantities import round_part
from alp_reference.matching.records import Match, Order


class Entrant(NamedTuple):
    """An order with what it can trade at this price. Orders of one `kind` meet the same contras."""

    order: Order
    size: int
    minimum: int
    kind: int


Entrants = Sequence[Entrant]
Share = tuple[Entrant, int]
Meets = Callable[[int, int], bool]
"""Whether orders of two kinds, on opposite sides, may meet."""


def per_contra_minimum(entrant: Entrant) -> int:
    """What each contra must supply by itself."""
    return entrant.minimum if entrant.order.per_contra else 0


def suits(one: Entrant, other: Entrant) -> bool:
    return min(one.size, other.size) >= max(per_contra_minimum(one), per_contra_minimum(other))


def in_the_running(entrants: list[Entrant], meets: Meets) -> list[Entrant]:
    """Leave out, until none is left, each order whose contras could not meet its minimum."""
    while True:
        sizes: dict[tuple[bool, int], list[int]] = {}
        for each in entrants:
            sizes.setdefault((each.order.buy, each.kind), []).append(each.size)
        offers = {
            kind: [sizes[side, n] for side, n in sizes if side != buy and meets(kind, n)]
            for buy, kind in sizes
        }
        singly = {each.kind: each.order.per_contra for each in entrants}
        most = {
            kind: max(map(max, offer)) if singly[kind] else sum(map(sum, offer))
            for kind, offer in offers.items()
            if offer
        }
        kept = [each for each in entrants if each.minimum <= most.get(each.kind, -1)]
        if len(kept) == len(entrants):
            return kept
        entrants = kept


def centres(everyone: Entrants, incoming: Order | None) -> Iterator[Entrant]:
    """The orders to build a cross around: the incoming one first, then one of each sort."""
    first = [each for each in everyone if each.order is incoming]
    tried = []
    for each in (*first, *everyone) if first or incoming is None else ():
        if (sort := (each.kind, each.size, each.minimum)) not in tried:
            tried.append(sort)
            yield each


def within_reach(entrants: Entrants, contras: Entrants) -> list[Entrant]:
    """Leave out the orders whose minimum is more than all the contras have."""
    available = sum(contra.size for contra in contras)
    return [entrant for entrant in entrants if entrant.minimum <= available]


def odd_part(order: Order, size: int, lot: int) -> int:
    """An order that a cap on value holds to fewer lots has none."""
    rest = order.qty.open - size
    return rest if rest < lot else 0


def claims_against(entrants: Entrants, contras: Entrants, lot: int) -> list[Claim]:
    """A lone contra's minimum for each counterparty binds these orders like their own."""
    least = per_contra_minimum(contras[0]) if len(contras) == 1 else 0
    return [
        Claim(size, max(minimum, least), odd_part(order, size, lot), order.peg == "near")
        for order, size, minimum, _ in entrants
    ]


def pair_off(own: list[Share], contras: list[Share], price: int) -> list[Match]:
    """Join two sides' allocations, which have one total, into trades.

    There are none if this pairing would break a minimum for each counterparty.
    """
    matches = []
    left = [qty for _, qty in contras]
    turn = 0
    for entrant, wanted in own:
        while wanted > 0 and turn < len(left):
            contra, qty = contras[turn][0], min(wanted, left[turn])
            if qty < max(per_contra_minimum(entrant), per_contra_minimum(contra)):
                return []
            matches.append(Match(entrant.order, contra.order, qty, price))
            wanted -= qty
            left[turn] -= qty
            if left[turn] == 0:
                turn += 1
    return matches


def part_of(buy: Order, sell: Order, qty: int, price: int, lot: int) -> Match | None:
    """What one pair takes of a trade between two parties of aggregated orders."""
    part = min(qty, round_part(buy.qty.open, lot), round_part(sell.qty.open, lot))
    return Match(buy, sell, part, price) if part > 0 else None


def hardest_first(entrants: Entrants, traded: Sequence[int]) -> list[Share]:
    """The orders that trade, those that are hardest to pair off first."""
    shares = [(entrant, qty) for entrant, qty in zip(entrants, traded, strict=True) if qty > 0]
    return sorted(shares, key=lambda share: -per_contra_minimum(share[0]))


def cross_group(rules: ProRata, own: Entrants, contras: Entrants, stakes: Stakes) -> list[Match]:
    """Cross two sides in which everyone may meet everyone."""
    while own and contras:
        reachable = within_reach(own, contras), within_reach(contras, own)
        if (len(reachable[0]), len(reachable[1])) == (len(own), len(contras)):
            claims = (
                claims_against(own, contras, stakes.lot),
                claims_against(contras, own, stakes.lot),
            )
            own_qty, contra_qty = rules.allocate(*claims, stakes)
            shares = hardest_first(own, own_qty), hardest_first(contras, contra_qty)
            return pair_off(*shares, stakes.price)
        own, contras = reachable
    return []


def groups_around(
    centre: Entrant, own: Entrants, others: Entrants, meets: Meets
) -> Iterator[tuple[Entrants, Entrants]]:
    """The groups to try, in the order given at the top of this module."""
    contras = [each for each in others if meets(centre.kind, each.kind) and suits(centre, each)]
    if not contras:
        return
    kinds = {contra.kind for contra in contras}
    peers = [each for each in own if all(meets(each.kind, kind) for kind in kinds)]
    yield [peer for peer in peers if any(suits(peer, contra) for contra in contras)], contras
    yield [centre], contras
    for contra in sorted(contras, key=lambda each: -each.size):
        if min(centre.size, contra.size) >= max(centre.minimum, contra.minimum):
            yield [centre], [contra]


def cross_around(
    rules: ProRata, centre: Entrant, own: Entrants, others: Entrants, meets: Meets, stakes: Stakes
) -> list[Match]:
    for group in groups_around(centre, own, others, meets):
        if matches := cross_group(rules, *group, stakes):
            return matches
    return []
