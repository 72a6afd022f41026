"""Orders as they stand before an execution, in the allocation's terms."""

from collections.abc import Iterator, Mapping
from itertools import islice, product

from msgspec import Struct
from msgspec.structs import replace

from alp_reference.messages import Cancelled
from alp_specs.judge.allocation.claims import Claim
from alp_specs.judge.book.market import Market
from alp_specs.judge.book.orders import Order
from alp_specs.judge.case import Case

Fills = Mapping[str, int]
"""Shares traded in one execution, by order id."""

# Enough for every way in which five odd parts may have gone or stayed.
_FORMS = 32


class Entry(Struct, frozen=True):
    """One order, or a client's Alert orders that act as one."""

    # The first of the orders, whose terms they share.
    order: Order
    orders: tuple[Order, ...]
    open: int
    lots: int
    # Whether any of it has traded before.
    begun: bool
    # Its total less its fills, which includes an odd part that has been cancelled.
    unfilled: int
    # The engine may leave it out, because its state is in doubt.
    optional: bool = False
    # The most lots that its client's cap on value allows.
    cap: int | None = None

    @property
    def name(self) -> str:
        return "+".join(order.id for order in self.orders)

    @property
    def is_remainder(self) -> bool:
        return self.open < self.order.min_qty

    def traded(self, fills: Fills) -> int:
        if len(self.orders) == 1:
            return fills.get(self.order.id, 0)
        return sum(fills.get(order.id, 0) for order in self.orders)


def entry_of(order: Order, *, optional: bool = False) -> Entry:
    doubtful = optional or order.faulted or order.leaving
    lots, unfilled = order.open // order.stock.lot, order.total - order.filled
    return Entry(order, (order,), order.open, lots, order.filled > 0, unfilled, doubtful)


def with_odd_parts_gone(case: Case, entries: list[Entry]) -> Iterator[list[Entry]]:
    """The entries as they were if odd parts that the reply cancels later had already gone."""
    cancelled = {out.id for out in case.outputs[case.index or 0 :] if type(out) is Cancelled}
    forms = []
    for entry in entries:
        whole = entry.lots * entry.order.stock.lot
        goes = entry.open > whole and any(order.id in cancelled for order in entry.orders)
        forms.append((replace(entry, open=whole), entry) if goes else (entry,))
    return (list(form) for form in islice(product(*forms), _FORMS) if list(form) != entries)


def prices(market: Market) -> list[int]:
    """The midpoint, then the bid and the offer."""
    points = [market.mid, market.bid, market.ask]
    return points if market.bid < market.mid else list(dict.fromkeys(points))


def admits(order: Order, price: int, market: Market) -> bool:
    """Whether the order's limit and peg allow the price."""
    return order.bound >= order.sign * price <= market.pegs[order.buy][order.peg]


def had_its_turn(order: Order, price: int, market: Market) -> bool:
    """Whether a buy at the bid, or a sell at the offer, could also trade at the midpoint.

    It had the same contras there, so only a minimum can have kept it back. The text names for the
    second try only the orders that the midpoint did not suit, so an engine may leave this one out.
    """
    return order.sign * price < order.sign * market.mid and admits(order, market.mid, market)


def least_lots(order: Order, lots: int) -> int:
    """A minimum is rounded up to a lot. With less left, all that is left must trade at once."""
    return order.min_qty and min(-(-order.min_qty // order.stock.lot), lots)


def claim_of(case: Case, entry: Entry, fills: Fills) -> Claim:
    order, lot = entry.order, entry.order.stock.lot
    minimum, optional = least_lots(order, entry.lots), entry.optional
    if order.min_qty > entry.lots * lot:
        # It is due to be cancelled, which a reply may say only after its trades.
        optional = optional or (order.new.cancel_below_min and entry.is_remainder)
        if not entry.is_remainder and not entry.begun:
            minimum += case.reading("mixed_minimum") == "never"
        elif entry.unfilled >= order.min_qty:
            optional = True  # both a mixed lot's minimum and a remainder: either rule may apply
    lots = entry.lots if entry.cap is None else min(entry.lots, entry.cap)
    whole = lots == entry.lots and entry.open % lot and case.reading("mixed_weight") == "whole"
    return Claim(
        lots=lots,
        buys=order.buy,
        weight=entry.open if whole else lots * lot,
        minimum=minimum,
        got=entry.traded(fills) // lot,
        per_contra=order.new.min_qty_per_contra and minimum > 0,
        optional=optional,
    )
