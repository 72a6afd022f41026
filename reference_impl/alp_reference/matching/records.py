"""What a decision looks at: an order, and the market in its stock."""

from typing import Literal

from msgspec import Struct

from alp_reference.market import Spreads
from alp_reference.matching.quantities import Quantities
from alp_reference.messages import Capacity, Client, InstrumentKind, Peg, TimeInForce

BookName = Literal["continuous", "alert", "conditional", "closing"]


class Market(Struct, frozen=True, gc=False):
    """A stock's quote and reference data. A bid or ask of 0 is an empty side."""

    bid: int
    ask: int
    lot: int
    spreads: Spreads = ()
    day_high: int | None = None
    day_low: int | None = None
    usd_rate: int = 78_000
    kind: InstrumentKind = "equity"


class Order(Struct, gc=False):
    """The books change an order. The functions in this package only read it."""

    id: str
    client: Client
    symbol: str
    buy: bool
    qty: Quantities
    # Its place in the sequence of events, for time priority. No two orders share one.
    time: int
    # The limit after the venue's rounding, and as the client gave it.
    limit: int | None = None
    stated_limit: int | None = None
    peg: Peg | None = None
    tif: TimeInForce = "day"
    minimum: int = 0
    capacity: Capacity = "agency"
    short: bool = False
    book: BookName = "continuous"
    # Clients in one group meet the same counterparties. No rule reads it.
    group: str = ""

    per_contra: bool = False
    cancel_below_min: bool = False
    alert: str | None = None
    # The value that it may still trade, in price units.
    budget: int | None = None
    offset: int | None = None
    # An iceberg's full display, and what is left of the current one.
    display: int | None = None
    shown: int = 0
    flagged: bool = False
    from_router: bool = False
    indicator: int | None = None
    # Whether it may cross in the pool, and whether it goes to the exchange.
    crosses: bool = True
    routed: bool = False
    # Set while its client is barred from the pool, if that does not cancel it.
    idle: bool = False
    # As the client gave it, where `capacity` is what the venue makes of that.
    stated_capacity: Capacity = "agency"


class Match(Struct, frozen=True, gc=False):
    """A trade that two orders could make."""

    order: Order
    contra: Order
    qty: int
    price: int

    @property
    def buy_and_sell(self) -> tuple[Order, Order]:
        return (self.order, self.contra) if self.order.buy else (self.contra, self.order)


def is_principal(order: Order) -> bool:
    """An order is principal by its capacity or by its client's tier."""
    return order.capacity == "principal" or order.client.tier == "principal"
