"""POSIT 2019's allocation done the slow way: every order of service, and every choice after it."""

from fractions import Fraction
from itertools import permutations, product
from math import ceil, floor

from alp_specs.judge.allocation.claims import book_of
from alp_specs.rules.pro_rata import Claim


def claims(buys, sells, fills=None):
    """Orders are lots, or (lots, minimum), or (lots, minimum, per contra)."""
    made = []
    for at, order in enumerate([*buys, *sells]):
        lots, minimum, each = (*(order if isinstance(order, tuple) else (order,)), 0, False)[:3]
        got = fills[at] if fills else 0
        made.append(Claim(lots, at < len(buys), lots, minimum, got, bool(each)))
    return made


def book(buys, sells, fills=None):
    return book_of(claims(buys, sells, fills))


def every_split(sizes, quantity):
    return [f for f in product(*(range(size + 1) for size in sizes)) if sum(f) == quantity]


def served(sizes, quantity, turn):
    held, left = {}, quantity
    for at in turn:
        share = floor(Fraction(quantity * sizes[at], sum(sizes[i] for i in turn)) + Fraction(1, 2))
        held[at] = min(share, left)
        left -= held[at]
    for at in turn:
        if left and held[at] < sizes[at]:
            held[at] += 1
            left -= 1
    return held


def topped_up(orders, held, turn, small, donor, equal):
    """The holdings after the top-ups, and the first order to fall short."""
    size = {at: orders[at].lots for at in turn}
    spare = {
        at: lots if lots <= small or lots < orders[at].minimum else ceil(Fraction(lots, 5))
        for at, lots in held.items()
    }
    donors = sorted(turn, key=size.get, reverse=donor == "largest")
    for at in sorted(turn, key=size.get, reverse=True):
        for other in donors:
            if other != at and size[other] < size[at] + (equal == "yes"):
                moved = max(0, min(spare[other], orders[at].minimum - held[at]))
                spare[other] -= moved
                held[other] -= moved
                held[at] += moved
        if held[at] < orders[at].minimum:
            return at
        if orders[at].minimum:
            spare[at] = min(spare[at], held[at] - orders[at].minimum)
    return None


def every_outcome(orders, small, donor="smallest", equal="no"):
    """All results of the rule as written: the first order to fall short is left out."""
    results, seen, waiting = set(), set(), [frozenset(range(len(orders)))]
    sizes = [order.lots for order in orders]
    while waiting:
        alive = waiting.pop()
        if alive in seen:
            continue
        seen.add(alive)
        both = [[at for at in alive if orders[at].buys == buys] for buys in (True, False)]
        short, long = sorted(both, key=lambda side: sum(sizes[at] for at in side))
        if not short:
            results.add((0,) * len(orders))
            continue
        for turn in permutations(long):
            held = served(sizes, sum(sizes[at] for at in short), turn)
            fallen = topped_up(orders, held, turn, small, donor, equal)
            if fallen is None:
                held |= {at: sizes[at] for at in short}
                results.add(tuple(held.get(at, 0) for at in range(len(orders))))
            else:
                waiting.append(alive - {fallen})
    return results
