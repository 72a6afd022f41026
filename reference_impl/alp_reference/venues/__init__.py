"""The reference engines, each put together from its rulebook's settings and readings."""

from collections.abc import Mapping

from alp_reference.books.engine import Engine
from alp_reference.books.venue import Venue
from alp_reference.index import indexed
from alp_reference.rulebooks import Named, rulebook, venues
from alp_reference.venues.parts import parts
from alp_reference.venues.readings import Readings

__all__ = ["Engine", "build", "open_rules"]


def names() -> list[str]:
    """The kit's own venues."""
    return venues()


def build(venue: Named, choices: Mapping[str, str] | None = None) -> Engine:
    """A venue's engine. `choices` maps an open rule's id to a reading; the default is its first."""
    return Engine(compose(venue, choices))


def compose(venue: Named, choices: Mapping[str, str] | None = None) -> Venue:
    """A venue's parts. Raises ValueError for an unknown venue, rule or reading."""
    return indexed(unindexed(venue, choices))


def unindexed(venue: Named, choices: Mapping[str, str] | None = None) -> Venue:
    """The same parts with nothing for speed."""
    book = rulebook(venue)
    return parts(book.venue, book.settings, Readings(book, choices or {}))


def open_rules(venue: Named) -> dict[str, tuple[str, ...]]:
    """The readings that a venue's engine offers, by rule id, the default first."""
    return {rule.id: tuple(rule.readings) for rule in rulebook(venue).open_rules()}
