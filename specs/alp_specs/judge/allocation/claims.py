"""The terms of one pro-rata execution. Quantities here are in board lots."""

from collections.abc import Callable, Iterable
from operator import attrgetter
from typing import NamedTuple

from alp_specs.rules.pro_rata import Claim, may_give, must_give

DEEP = 24
"""On a book of more orders, no search is spent on what cannot change the verdict."""

GLANCE = 3_000
"""The effort spent on a question that affects only the counts."""

_LOTS = attrgetter("lots")


Book = tuple[Claim, ...]
"""Orders that may all meet each other at one price, smallest first."""


class Terms(NamedTuple):
    """The allocation's parameters, and the readings of its open points."""

    # The largest share that the 80/20 rule does not protect.
    small: int
    # Gives the reading of "leftover", "donor" or "equal_donor". It is asked only when it matters.
    reading: Callable[[str], str] = lambda topic: "any"
    # The most steps that a search may take.
    effort: int = 150_000
    # The rest describe faults, and serve only to name the rule that an outcome breaks.
    percent: int = 20
    round_up: bool = True
    tops_up: bool = True


class TooHard(Exception):
    """The search has used up its budget."""


class Budget:
    """Bounds the work spent on one question. It counts steps, so verdicts repeat exactly."""

    def __init__(self, steps: int) -> None:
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


def can_give(claim: Claim, share: int, terms: Terms) -> int:
    """The 80/20 rule, or the faulty form of it that the terms describe."""
    if not terms.tops_up:
        return 0
    most = may_give(share, claim.minimum, terms.small, terms.percent)
    protected = share > terms.small and share >= claim.minimum
    return share * terms.percent // 100 if protected and not terms.round_up else most


def has_to_give(claim: Claim, share: int, terms: Terms) -> int:
    return must_give(share, claim.minimum, can_give(claim, share, terms))
