"""The terms of one pro-rata execution. Quantities here are in board lots."""

from collections.abc import Callable, Iterable, Sequence
from operator import attrgetter
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

DEEP = 24
"""On a book of more orders, no search is spent on what cannot change the verdict."""

_LOTS, _WEIGHT = attrgetter("lots"), attrgetter("weight")


class Claim(Struct, frozen=True, order=True, cache_hash=True, gc=False):
    """An order's part in one execution. It has no name, so like orders are interchangeable."""

    lots: int
    buys: bool
    # What its share is in proportion to.
    weight: int
    # The least that it may trade. Over `lots`, it cannot trade at all.
    minimum: int = 0
    # What the engine gave it.
    got: int = 0
    # Each contra order must supply the minimum by itself.
    per_contra: bool = False
    # The engine may leave it out without a try.
    optional: bool = False
    # Its minimum is the contra's, so the engine may leave it out instead of topping it up.
    imposed: bool = False


Book = tuple[Claim, ...]
"""Orders that may all meet each other at one price, smallest first."""


class Terms(NamedTuple):
    """The allocation's parameters, and the readings of its open points."""

    # The largest share that the 80/20 rule does not protect.
    small: int
    # Gives the reading of "leftover", "donor" or "equal_donor". It is asked only when it matters.
    reading: Callable[[str], str] = lambda topic: "any"
    # The rest describe faults, and serve only to name the rule that an outcome breaks.
    percent: int = 20
    round_up: bool = True
    tops_up: bool = True


class TooHard(Exception):
    """The search has used up its budget."""


class Budget:
    """Bounds the work spent on one question. It counts steps, so verdicts repeat exactly."""

    def __init__(self, steps: int = 150_000) -> None:
        self._steps = steps

    def spend(self, steps: int) -> None:
        self._steps -= steps
        if self._steps < 0:
            raise TooHard


def book_of(claims: Iterable[Claim]) -> Book:
    return tuple(sorted(claims))


def total(claims: Iterable[Claim]) -> int:
    return sum(map(_LOTS, claims))


def sides(book: Book) -> tuple[Book, Book]:
    """The larger side, which is rationed, and the smaller, which trades in full."""
    buys: list[Claim] = []
    sells: list[Claim] = []
    surplus = 0
    for claim in book:
        (buys if claim.buys else sells).append(claim)
        surplus += claim.lots if claim.buys else -claim.lots
    return (tuple(buys), tuple(sells)) if surplus >= 0 else (tuple(sells), tuple(buys))


def per_contra_floor(contras: Iterable[Claim]) -> int:
    """The least that one order must trade with these contras."""
    floor = 0
    for claim in contras:
        if claim.per_contra and claim.minimum > floor:
            floor = claim.minimum
    return floor


def bound_by(side: Book, contras: Book) -> Book:
    """A side, with the contra's minimum for each counterparty laid on every order."""
    floor = per_contra_floor(contras)
    if not floor:
        return side
    return tuple(
        replace(claim, minimum=floor, imposed=True) if claim.minimum < floor else claim
        for claim in side
    )


def shares(side: Sequence[Claim], quantity: int) -> list[int]:
    """Each order's part of the quantity, rounded to the nearest lot with halves up."""
    weight = sum(map(_WEIGHT, side))
    return [
        min(claim.lots, (2 * quantity * claim.weight + weight) // (2 * weight)) for claim in side
    ]


def can_give(claim: Claim, share: int, terms: Terms) -> int:
    """The most that an order gives up toward larger orders' minimums: the 80/20 rule."""
    if not terms.tops_up:
        return 0
    if share <= terms.small or share < claim.minimum:
        return share
    return (share * terms.percent + (99 if terms.round_up else 0)) // 100


def must_give(claim: Claim, share: int, terms: Terms) -> int:
    """The most that an order has to give: it may stop at its own minimum."""
    most = can_give(claim, share, terms)
    return most if share < claim.minimum else min(most, share - claim.minimum)
