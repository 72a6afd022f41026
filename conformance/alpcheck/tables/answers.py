"""A table of the pool's answers may use the words of requests: FIX calls an acknowledgement New."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

from alp_reference.times import DAY
from alpcheck.tables.moments import Moments
from alpcheck.tables.words import Words

AS_ANSWERS = {"new": "accepted", "amend": "amended", "cancel": "cancelled"}

_OF_THE_POOL = {"rejected", "refused", "amended", "cancelled", "trade", "restated"}
_COMPARED = 200


class Entries(NamedTuple):
    """The first orders that a table calls new, each with its day."""

    orders: frozenset[tuple[str, int]] = frozenset()
    # Whether the table also tells of what the pool did, and has no other word for an acceptance.
    may_answer: bool = False


def entries_of(
    body: Iterable[list[str]], columns: dict[str, int], words: Words, moments: Moments, header: str
) -> Entries:
    """`header` is the plain name of the column that says what each row is."""
    orders: set[tuple[str, int]] = set()
    seen: set[str | None] = set()
    for row in body:
        cells = {field: row[at] for field, at in columns.items() if at < len(row)}
        seen.add(word := words.find("action", cells.get("action") or cells.get("status", "")))
        if word == "new" and len(orders) < _COMPARED:
            with suppress(ValueError, KeyError):
                day = moments.read(cells["time"], cells.get("date", "")) // DAY
                orders.add((cells.get("request") or cells["id"], day))
    tells = header in ("exectype", "ordstatus") or not seen.isdisjoint(_OF_THE_POOL)
    return Entries(frozenset(orders), tells and "accepted" not in seen)


def answers_another(own: Entries, others: Sequence[Entries]) -> bool:
    """Whether its new orders are those that a table of requests alone has entered."""
    return own.may_answer and any(
        2 * len(own.orders & other.orders) > min(len(own.orders), len(other.orders))
        for other in others
        if not other.may_answer
    )
