"""Allocations that hand on the shares of an order that is left out, and do not start again."""

from alp_specs.judge.allocation.claims import (
    Book,
    Budget,
    Terms,
    TooHard,
    book_of,
    can_give,
    sides,
    total,
)
from alp_specs.judge.allocation.left_out import remaining
from alp_specs.judge.allocation.service import Service
from alp_specs.rules.pro_rata import bound_by, freed_in_proportion, freed_to_largest


def frees_shares(book: Book) -> bool:
    """Whether an order was left out for a minimum, and several others had its shares to share."""
    long, short = sides(book)
    kept = [claim for claim in bound_by(long, short) if claim.got or not claim.minimum]
    return 1 < len(kept) < len(long) and total(kept) > total(short) == sum(c.got for c in short)


def hands_on(book: Book, terms: Terms) -> bool:
    """Whether the fills are a division, with the freed shares passed to the others.

    Orders may have been left out before that division, and the shares divided again without them.
    """
    if not frees_shares(book) or (reading := terms.reading("freed_shares")) == "again":
        return False
    later = remaining(book, lambda claim: not claim.got, terms, False, Budget(terms.effort // 10))
    try:
        return _handed_on(book, terms, reading) or any(
            each != book and frees_shares(each) and _handed_on(each, terms, reading)
            for each in later
        )
    except TooHard:
        return False


def _handed_on(book: Book, terms: Terms, reading: str) -> bool:
    long, short = sides(book)
    service = Service(bound_by(long, short), total(short), terms)
    places = [at for at, claim in enumerate(service.side) if claim.got or not claim.minimum]
    kept, held = [service.side[at] for at in places], [service.shares[at] for at in places]
    if any(claim.got < claim.minimum for claim in kept):
        return False
    served = [[option[0] for option in service.options(at)] or [0] for at in places]
    takers = max(claim.lots for claim in service.side if claim.minimum)
    for claim, lots in zip(kept, served, strict=True):
        gift = can_give(claim, min(lots), terms) if claim.lots <= takers else 0
        if claim.got < min(lots) - gift:
            return False
    most = [max(claim.minimum, *lots) for claim, lots in zip(kept, served, strict=True)]
    needs = sum(max(0, claim.minimum - lots) for claim, lots in zip(kept, held, strict=True))
    fits = freed_to_largest(kept, most) or (
        reading == "any" and freed_in_proportion(kept, held, 1 + needs + abs(service.excess))
    )
    return fits and _can_be_left(book, book_of([*short, *(long[at] for at in places)]), terms)


def _can_be_left(book: Book, rest: Book, terms: Terms) -> bool:
    """Once one order has gone, its shares may be out of reach for the next one's minimum."""
    several = len(book) - len(rest) > 1
    books = remaining(book, lambda claim: not claim.got, terms, False, Budget(terms.effort))
    try:
        return any(each == rest or (several and len(each) < len(book)) for each in books)
    except TooHard:
        return True
