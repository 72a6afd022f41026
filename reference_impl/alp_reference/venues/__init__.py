"""The reference engines. Each module here puts one venue together in its function `compose`."""

import pkgutil
from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module

from alp_reference.books.engine import Engine
from alp_reference.books.venue import Venue
from alp_reference.index import indexed
from alp_reference.venues._choices import Choices

__all__ = ["Engine", "build", "open_rules"]


def names() -> list[str]:
    """Every venue that has a reference engine."""
    modules = (module.name for module in pkgutil.iter_modules(__path__))
    return sorted(name.replace("_", "-") for name in modules if not name.startswith("_"))


def build(venue: str, choices: Mapping[str, str] | None = None) -> Engine:
    """A venue's engine. `choices` maps an open rule's id to a reading; the default is its first."""
    return Engine(compose(venue, choices))


def compose(venue: str, choices: Mapping[str, str] | None = None) -> Venue:
    return indexed(unindexed(venue, choices))


def unindexed(venue: str, choices: Mapping[str, str] | None = None) -> Venue:
    """A venue's parts. Raises ValueError for an unknown venue, rule or reading."""
    picked = Choices(choices or {})
    parts = _compose(venue, picked)
    for rule_id in choices or {}:
        if rule_id not in picked.offered:
            offered = ", ".join(sorted(picked.offered))
            raise ValueError(f"{rule_id!r} is not an open rule of {venue}; it has {offered}")
    return replace(parts, choices=picked.in_force)


def open_rules(venue: str) -> dict[str, tuple[str, ...]]:
    """The readings that a venue's engine offers, by rule id, the default first."""
    picked = Choices({})
    _compose(venue, picked)
    return picked.offered


def _compose(venue: str, choices: Choices) -> Venue:
    if venue not in names():
        raise ValueError(f"unknown venue {venue!r}; choose one of {', '.join(names())}")
    parts: Venue = import_module(f"{__name__}.{venue.replace('-', '_')}").compose(choices)
    return parts
