"""A desk adds one further feature to a pool: its messages, and any books of its own."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar

from alp_reference.books.blotter import Stock
from alp_reference.books.book import Book
from alp_reference.matching.records import BookName, Order
from alp_reference.messages import Accepted, New

if TYPE_CHECKING:
    from alp_reference.books.pool import Pool

Handlers = dict[type, Callable[[Any], None]]


class Desk:
    """Every hook does nothing until a desk overrides it."""

    keeps: ClassVar[BookName | None] = None

    def __init__(self, pool: Pool) -> None:
        self.pool = pool
        self.venue = pool.venue
        self.blotter = pool.blotter

    def handlers(self) -> Handlers:
        return {}

    def schedule(self) -> None:
        """Set the desk's timers for the day."""

    def book_for(self, order: Order) -> Book | None:
        """The book for a new order of the kind that this desk `keeps`."""
        return None

    def firm_up(self, order: Order, new: New) -> Accepted | None:
        """The answer to an accepted order that names an invitation."""
        return None

    def refreshed(self, stock: Stock) -> None:
        """The quote, the hour, the stock's state or a client's settings changed."""

    def quoted(self, stock: Stock) -> None:
        """A quote came, and the continuous book has crossed."""

    def ordered(self, stock: Stock) -> None:
        """An order came or changed, and the continuous book has crossed."""
