"""Make trades of the fills in one reply, which FIX reports to each side on its own."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable
from dataclasses import dataclass

from alpcheck.fix_messages import Report
from alpcheck.fix_messages.order_state import Fill


@dataclass(eq=False, slots=True)
class Leg:
    """A fill, its place in the reply, and the shares that have no other side yet."""

    place: int
    report: Report
    fill: Fill
    unpaired: int


Pair = tuple[Leg, Leg, int]
"""The buyer's fill, the seller's, and the shares that they have in common."""


def pair_fills(legs: list[Leg]) -> list[Pair]:
    """Pair by match id, then by ExecID, and the rest in order at each price.

    One fill may face several, because a venue may sum an order's fills at one price.
    """
    pairs: list[Pair] = []
    twins = _evenly_split(legs)
    keys: tuple[Callable[[Leg], Hashable], ...] = (
        lambda leg: leg.report.match,
        lambda leg: leg.report.exec_id,
        lambda leg: leg.fill.qty if twins else None,
        lambda leg: True,
    )
    for key in keys:
        pairs += _pair([leg for leg in legs if leg.unpaired > 0], key)
    return pairs


def _evenly_split(legs: list[Leg]) -> bool:
    """Whether each fill has a twin on the other side, in which case none is a sum."""
    sizes: tuple[list[int], list[int]] = ([], [])
    for leg in legs:
        sizes[leg.fill.order.terms.side != "buy"].append(leg.fill.qty)
    return sorted(sizes[0]) == sorted(sizes[1])


def _pair(legs: list[Leg], key: Callable[[Leg], Hashable]) -> list[Pair]:
    groups: dict[Hashable, tuple[deque[Leg], deque[Leg]]] = defaultdict(lambda: (deque(), deque()))
    for leg in legs:
        terms = leg.fill.order.terms
        if (name := key(leg)) is not None:
            groups[name, terms.symbol, leg.fill.price][terms.side != "buy"].append(leg)
    pairs = []
    for buys, sells in groups.values():
        while buys and sells:
            qty = min(buys[0].unpaired, sells[0].unpaired)
            pairs.append((buys[0], sells[0], qty))
            for side in (buys, sells):
                side[0].unpaired -= qty
                if not side[0].unpaired:
                    side.popleft()
    return pairs
