"""What the judge knows of one order. It holds facts only, never the result of a reading."""

from typing import TYPE_CHECKING

from alp_reference.messages import Amend, Client, New, Peg
from alp_reference.prices import units
from alp_reference.times import instant
from alp_specs.judge.market import UNBOUNDED

if TYPE_CHECKING:
    from alp_specs.judge.lanes import Lane
    from alp_specs.judge.ledger import Stock

CONTINUOUS = "continuous"
CLOSING = "closing"

Place = tuple[int, int, int]
"""Sorts a lane: minus the size in lots where size ranks, then time, then order of entry."""


class Order:
    # Facts that most orders never change have their default on the class.
    book = CONTINUOUS  # or the name of another book, whose orders stand apart
    offset: int | None = None  # of the peg, as keenness
    display: int | None = None
    shown = 0  # what an iceberg displays now
    expire: int | None = None
    entry_cap: int | None = None  # the far touch, if the limit was beyond it when given
    routed = False  # also goes to the exchange
    on_exchange = 0
    barred: str | None = None  # the topic by which it may rest but never cross
    doomed: str | None = None  # the topic by which it must be cancelled now, and not trade
    leaving = False  # a cancel for it is not yet carried out
    asked_amend: Amend | None = None  # in a recording: not answered yet
    faulted = False  # already the subject of a finding that makes its state doubtful
    second_try = False  # its id is that of a rejected order, which may or may not count as used
    shrunk_by_fill = False  # whether a fill, not its owner, last changed its size

    # When it was last amended in each way, in the ledger's sequence; 0 for never.
    restamped = False
    amended = repriced = enlarged = refilled = 0
    maybe_amended = 0  # an amendment that changed nothing that counts

    # Its place in the index; see `lanes`.
    lane: "Lane | None" = None
    place: Place = (0, 0, 0)

    def __init__(self, new: New, client: Client, stock: "Stock", now: int, sequence: int) -> None:
        self.new = new
        self.id = new.id
        self.client = client
        self.stock = stock
        self.buy = buy = new.side == "buy"
        self.sign = 1 if buy else -1
        self.total = self.open = new.qty
        self.filled = 0
        self.stated_peg = new.peg or client.default_peg
        self.peg: Peg | None = self.stated_peg  # the venue may supply one
        self.min_qty = (client.default_min_qty if new.min_qty is None else new.min_qty) or 0
        self.immediate = new.tif in ("ioc", "fok")
        self.principal = new.capacity == "principal" or client.tier == "principal"
        self.limit = None if new.limit is None else units(new.limit)
        # The limit as keenness, after the venue's rounding.
        self.bound = UNBOUNDED if self.limit is None else self.sign * self.limit
        self.entered = sequence
        self.arrived = self.changed = now
        self.entry_market = stock.market
        if new.expire is not None:
            self.expire = instant(new.expire)
        if new.peg_offset is not None:
            self.offset = self.sign * units(new.peg_offset)
        if new.display_qty is not None:
            self.display = new.display_qty
            self.shown = min(new.display_qty, new.qty)

    @property
    def round_part(self) -> int:
        """The open shares that make whole lots."""
        return self.open - self.open % self.stock.lot

    @property
    def available(self) -> int:
        """The most that one trade can take."""
        shares = self.shown if self.display else self.open
        return shares - shares % self.stock.lot

    @property
    def under_minimum(self) -> bool:
        return self.open < self.min_qty


def as_pair(one: Order, other: Order) -> tuple[Order, Order]:
    """The buy, then the sell."""
    return (one, other) if one.buy else (other, one)
