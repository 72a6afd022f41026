"""What the judge knows of one order. It holds facts only, never the result of a reading."""

from typing import TYPE_CHECKING

from msgspec import Struct

from alp_reference.messages import Amend, Client, New, Peg
from alp_reference.prices import units
from alp_reference.times import instant
from alp_specs.rules.admission import is_principal, with_defaults
from alp_specs.rules.minimums import displays
from alp_specs.rules.order_life import is_immediate
from alp_specs.rules.quote import UNBOUNDED, Market

if TYPE_CHECKING:
    from alp_specs.judge.book.day import Stock
    from alp_specs.judge.book.lanes import Lane

CONTINUOUS = "continuous"
CLOSING = "closing"
CONDITIONAL = "conditional"
ALERT = "alert"

Place = tuple[int, int, int]
"""Sorts a lane: minus the size in lots where size ranks, then time, then order of entry."""


class Order(Struct, eq=False):
    new: New
    id: str
    client: Client
    stock: "Stock"
    lot: int
    buy: bool
    sign: int
    total: int
    open: int
    stated_peg: Peg | None
    peg: Peg | None  # the venue may supply one
    min_qty: int
    immediate: bool
    principal: bool
    limit: int | None
    bound: int  # the limit as keenness, after the venue's rounding
    entered: int  # in the day's sequence
    arrived: int
    changed: int
    entry_market: Market

    filled: int = 0
    book: str = CONTINUOUS  # or the name of another book, whose orders stand apart
    offset: int | None = None  # of the peg, as keenness
    display: int | None = None
    shown: int = 0  # what an iceberg displays now
    expire: int | None = None
    entry_cap: int | None = None  # the far touch, if the limit was beyond it when given
    routed: bool = False  # also goes to the exchange
    on_exchange: int = 0
    barred: str | None = None  # the topic by which it may rest but never cross
    doomed: str | None = None  # the topic by which it must be cancelled now, and not trade
    idle: bool = False  # the engine may have put it by: it is owed nothing, and may be cancelled
    leaving: bool = False  # a cancel for it is not yet carried out
    asked_amend: Amend | None = None  # in a recording: not answered yet
    faulted: bool = False  # already the subject of a finding that makes its state doubtful
    second_try: bool = False  # has a rejected order's id, which may or may not count as used
    first_client: Client | None = None  # its client's settings, if they have changed since
    shrunk_by_fill: bool = False  # whether a fill, not its owner, last changed its size

    # When it was last amended in each way, in the day's sequence; 0 for never.
    restamped: bool = False
    amended: int = 0
    repriced: int = 0
    enlarged: int = 0
    refilled: int = 0
    maybe_amended: int = 0  # an amendment that changed nothing that counts

    # Its place in the index; see `lanes`.
    lane: "Lane | None" = None
    place: Place = (0, 0, 0)

    @property
    def under_minimum(self) -> bool:
        return self.open < self.min_qty

    @property
    def owed_nothing(self) -> bool:
        return self.faulted or self.leaving or self.idle or self.barred is not None


def order_from(new: New, client: Client, stock: "Stock", now: int, sequence: int) -> Order:
    buy = new.side == "buy"
    sign = 1 if buy else -1
    peg, minimum = with_defaults(new, client)
    limit = None if new.limit is None else units(new.limit)
    # By position, because this runs for every order.
    order = Order(
        new, new.id, client, stock, stock.lot, buy, sign, new.qty, new.qty, peg, peg, minimum,
        is_immediate(new), is_principal(new, client),
        limit, UNBOUNDED if limit is None else sign * limit,
        sequence, now, now, stock.market,
    )  # fmt: skip
    if new.expire is not None:
        order.expire = instant(new.expire)
    if new.peg_offset is not None:
        order.offset = sign * units(new.peg_offset)
    if new.display_qty is not None:
        order.display, order.shown = new.display_qty, displays(new.display_qty, new.qty)
    return order


def as_pair(one: Order, other: Order) -> tuple[Order, Order]:
    """The buy, then the sell."""
    return (one, other) if one.buy else (other, one)
