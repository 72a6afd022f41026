"""The ways to put a fault into a reference engine without touching the reference's code.

A seed is a function or a class. Its name, in lower case with hyphens, names the fault, and its
docstring describes it. Each engine gets parts and classes of its own, so nothing shared changes.
"""

import inspect
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

from msgspec.structs import asdict

from alp_reference.books.book import Book
from alp_reference.books.desk import Desk
from alp_reference.books.pool import Pool
from alp_reference.books.venue import Venue
from alp_reference.rulebooks.topics import holds
from alp_reference.venues import Engine
from alp_specs.catalogue import Rulebook

Target = TypeVar("Target", bound=Callable[..., Any])
Record = TypeVar("Record")
Build = Callable[[Venue], Engine]


@dataclass(frozen=True)
class Seed:
    name: str
    description: str
    kind: str
    topics: tuple[str, ...]
    # Further topics that a rulebook must have, and must not have, for this to be a fault there.
    needs: frozenset[str]
    lacks: frozenset[str]
    build: Build
    # What its settings and settled points must be, written as in `_topics.toml`.
    when: str = ""

    def suits(self, book: Rulebook) -> bool:
        topics = book.by_topic().keys()
        return (
            {self.topics[0], *self.needs} <= topics
            and self.lacks.isdisjoint(topics)
            and holds(self.when, asdict(book.settings) | book.settled)
        )


class Seeds:
    """The seeds of one kind. Call it with the topics that a seed breaks to get a decorator for:

    - a function from a `Venue` to a changed one;
    - with `part`, a function that stands in for that part and is given the usual one first, or
      that joins the others if the part is a tuple;
    - a subclass of a book, a desk, `Pool` or `Engine`, which is mixed into the venue's own.
    """

    def __init__(self, kind: str) -> None:
        self.kind = kind
        self.all: list[Seed] = []

    def __call__(
        self, topics: str, *, part: str = "", needs: str = "", lacks: str = "", when: str = ""
    ) -> Callable[[Target], Target]:
        def add(target: Target) -> Target:
            name = re.sub(r"(?<=.)(?=[A-Z])|_", "-", target.__name__).lower()
            description = " ".join((target.__doc__ or "").split())
            wanted, unwanted = frozenset(needs.split()), frozenset(lacks.split())
            build = partial(_build, target, part)
            seed = Seed(
                name, description, self.kind, (*topics.split(),), wanted, unwanted, build, when
            )
            self.all.append(seed)
            return target

        return add


def changed(record: Record, path: str, value: Any) -> Record:
    """A copy of a venue with another value at a path such as `alert.last_try`."""
    field, _, rest = path.partition(".")
    inner = changed(getattr(record, field), rest, value) if rest else value
    return replace(record, **{field: inner})  # type: ignore[type-var]


def without(venue: Venue, field: str, part: object) -> Venue:
    """A venue that lacks one of its checks."""
    kept = tuple(each for each in getattr(venue, field) if each is not part)
    if len(kept) == len(getattr(venue, field)):
        raise LookupError(f"{venue.name} has no such part in {field}")
    return changed(venue, field, kept)


def _build(target: Any, part: str, venue: Venue) -> Engine:
    if inspect.isclass(target):
        return _mix_in(target, venue)
    if not part:
        return Engine(target(venue))
    usual: Any = venue
    for field in part.split("."):
        usual = getattr(usual, field)
    if isinstance(usual, tuple):
        return Engine(changed(venue, part, (*usual, target)))
    return Engine(changed(venue, part, partial(target, usual)))


def _mix_in(faulty: Any, venue: Venue) -> Engine:
    base = faulty.__base__
    if issubclass(faulty, Engine):
        engine: Engine = faulty(venue)
        return engine
    if issubclass(faulty, Pool):
        return _subclass(Engine, pool_class=faulty)(venue)
    if issubclass(faulty, Book) and issubclass(venue.book, base):
        return Engine(replace(venue, book=_subclass(venue.book, faulty)))
    desks = tuple(_faulty_desk(faulty, desk) for desk in venue.desks)
    if desks == venue.desks:
        raise LookupError(f"{venue.name} has no {base.__name__}")
    return Engine(replace(venue, desks=desks))


def _faulty_desk(faulty: Any, desk: type[Desk]) -> type[Desk]:
    """The desk with the fault in it or in its books, if the fault is of that family."""
    if issubclass(desk, faulty.__base__):
        return _subclass(desk, faulty)
    if getattr(desk, "book_class", None) is faulty.__base__:
        return _subclass(desk, book_class=faulty)
    return desk


def _subclass(usual: type[Record], *faulty: type, **attributes: type) -> type[Record]:
    return type(f"Faulty{usual.__name__}", (*faulty, usual), attributes)
