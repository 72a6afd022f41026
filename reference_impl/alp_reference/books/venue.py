"""A venue: its rules, and the books and desks that carry them out."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from alp_reference.books.clients import Clients
from alp_reference.books.side import Side
from alp_reference.matching.rules import AlertRules, ClosingRules, ConditionalRules, Rules

if TYPE_CHECKING:
    from alp_reference.books.book import Book
    from alp_reference.books.desk import Desk


@dataclass(frozen=True, kw_only=True)
class Venue(Rules):
    """`dataclasses.replace` gives a venue that differs in one part."""

    name: str
    features: tuple[str, ...]
    # The reading in force of each open rule.
    choices: Mapping[str, str] = field(default_factory=dict)

    book: type[Book]
    desks: tuple[type[Desk], ...] = ()
    alert: AlertRules | None = None
    conditional: ConditionalRules | None = None
    closing: ClosingRules | None = None

    # `alp_reference.index` has faster ones.
    side: type[Side] = Side
    clients: type[Clients] = Clients
