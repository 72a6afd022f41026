"""Who is at the served venue: a member for each FIX session, and the orders that it entered."""

import re
from collections import deque
from dataclasses import dataclass, field
from typing import NamedTuple

from alp_reference.messages import Client
from alpcheck.fix_messages import STANDARD, Dialect
from alpcheck.fix_messages.order_state import Order
from alpcheck.fix_messages.values import Body

_PREFIX = re.compile(r"#[0-9]+#")


class Stated(NamedTuple):
    """What a client wrote on an order and its reports put another way: OrdType and ExpireTime."""

    kind: str
    expire: str | None


@dataclass(eq=False)
class Member:
    """A session. Its ClOrdIDs are its own: the engine knows them only with the member's prefix."""

    number: int
    version: str
    client: Client
    controller: bool = False
    dialect: Dialect = STANDARD
    # Starts each OrderID and ExecID, so that a restarted venue does not repeat them.
    run: str = ""
    cancel_on_disconnect: bool = False
    # Tags that it may put on an order to no effect, and the venue's names in ExDestination.
    accepted_tags: frozenset[int] = frozenset()
    destinations: tuple[str, ...] = ()
    # It has used the extension, so it can read it. A tester has also said hello.
    extended: bool = False
    tester: bool = False
    # Under every ClOrdID that it has used for each.
    orders: dict[str, Order] = field(default_factory=dict)
    stated: dict[str, Stated] = field(default_factory=dict)
    # What it has yet to be told, which waits while it is away.
    outbox: deque[Body] = field(default_factory=deque)
    serial: int = 0

    def engine_id(self, name: str) -> str:
        return f"#{self.number}#{name}"

    def own_words(self, text: str) -> str | None:
        """The engine's text without this member's prefix, or None if it names another's order."""
        own = text.replace(self.engine_id(""), "")
        return None if _PREFIX.search(own) else own

    def next_id(self, kind: str) -> str:
        self.serial += 1
        return f"{kind}{self.run}-{self.number}-{self.serial}"


@dataclass(eq=False, frozen=True, slots=True)
class Placed:
    """An order and the member that gets its reports."""

    member: Member
    order: Order

    @property
    def engine_id(self) -> str:
        return self.member.engine_id(self.order.terms.id)
