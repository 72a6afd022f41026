"""An order's running totals: the acceptor reports them, and the initiator checks them."""

from copy import copy
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache

from alp_reference.messages import Amend, New

NEW, PARTLY_FILLED, FILLED, DONE_FOR_DAY, CANCELLED, REPLACED = "0", "1", "2", "3", "4", "5"
PENDING_CANCEL, REJECTED, EXPIRED, RESTATED = "6", "8", "C", "D"

_exact = lru_cache(maxsize=1 << 12)(Fraction)


@dataclass(eq=False, slots=True)
class Order:
    """An order as FIX sees it. `terms` is how it was first entered."""

    terms: New
    # The ClOrdID that now names it.
    id: str
    order_id: str = ""
    account: str | None = None
    # OrderQty, which is less than was asked for once the venue has given shares back.
    qty: int = field(init=False)
    limit: str | None = field(init=False)
    # A bust lowers CumQty, but gives the order no shares back: `used` keeps them.
    used: int = 0
    cum: int = 0
    value: Fraction = Fraction(0)
    # The gateway has counted busted shares as open again, as the standard's matrices do.
    restored: bool = False
    # Shares given back, which a gateway may go on counting in OrderQty.
    declined: int = 0
    # The OrdStatus that ended it early, and the ClOrdID of a cancel that is pending.
    ended: str | None = None
    cancelling: str | None = None

    def __post_init__(self) -> None:
        self.qty = self.terms.qty
        self.limit = self.terms.limit

    @property
    def leaves(self) -> int:
        return 0 if self.ended else max(0, self.qty - self.used)

    @property
    def average(self) -> Fraction:
        return self.value / self.cum if self.cum else Fraction(0)

    @property
    def status(self) -> str:
        """OrdStatus, by the standard's order of precedence."""
        if self.ended:
            return self.ended
        if not self.leaves:
            return FILLED if self.cum >= self.qty else CANCELLED
        if self.cancelling:
            return PENDING_CANCEL
        return PARTLY_FILLED if self.cum else NEW

    def views(self) -> list["Order"]:
        """Each way in which the gateway may be counting the order's open shares."""
        return [self, self.reopened()] if self.restored else [self]

    def reopened(self) -> "Order":
        twin = copy(self)
        twin.used = self.cum
        return twin

    def amend(self, change: Amend, new_id: str) -> None:
        self.id = new_id
        if change.qty is not None:
            self.qty, self.declined = change.qty, 0
        if change.limit is not None:
            self.limit = change.limit

    def fill(self, qty: int, price: str) -> "Fill":
        self.used += qty
        fill = Fill(self)
        fill.change(qty, price)
        return fill


@dataclass(eq=False, slots=True)
class Fill:
    """One side of a trade, which a bust or a correction may change later."""

    order: Order
    qty: int = 0
    price: str = "0"
    exec_id: str = ""

    def change(self, qty: int, price: str) -> None:
        self.order.cum += qty - self.qty
        self.order.value += qty * _exact(price) - self.qty * _exact(self.price)
        self.qty, self.price = qty, price
