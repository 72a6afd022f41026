"""Who is at the served venue: one seat for each FIX session, and the orders entered through it."""

import re
from collections import deque
from dataclasses import dataclass, field

from alp_reference.messages import Client
from alpcheck.fix.ledger import Order
from alpcheck.fix.mapping import STANDARD, Dialect
from alpcheck.fix.mapping.values import Body

_PREFIX = re.compile(r"#[0-9]+#")


@dataclass(eq=False)
class Seat:
    """A session. Its ClOrdIDs are its own: the engine knows them only with the seat's prefix."""

    number: int
    version: str
    client: Client
    controller: bool = False
    dialect: Dialect = STANDARD
    # Starts each OrderID and ExecID, so that a restarted venue does not repeat them.
    run: str = ""
    # It has used the extension, so it can read it. A tester has also said hello.
    extended: bool = False
    tester: bool = False
    # Under every ClOrdID that it has used for each.
    orders: dict[str, Order] = field(default_factory=dict)
    # What it has yet to be told, which waits while it is away.
    outbox: deque[Body] = field(default_factory=deque)
    serial: int = 0

    def engine_id(self, name: str) -> str:
        return f"#{self.number}#{name}"

    def own_words(self, text: str) -> str | None:
        """The engine's text without this seat's prefix, or None if it names another's order."""
        own = text.replace(self.engine_id(""), "")
        return None if _PREFIX.search(own) else own

    def next_id(self, kind: str) -> str:
        self.serial += 1
        return f"{kind}{self.run}-{self.number}-{self.serial}"


@dataclass(eq=False, frozen=True, slots=True)
class Placed:
    """An order and the seat that gets its reports."""

    seat: Seat
    order: Order

    @property
    def engine_id(self) -> str:
        return self.seat.engine_id(self.order.terms.id)
