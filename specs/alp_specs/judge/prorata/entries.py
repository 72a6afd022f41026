"""Orders as they stand before an execution, in the allocation's terms."""

from collections.abc import Iterator, Mapping
from itertools import islice, product

from msgspec import Struct
from msgspec.structs import replace

from alp_reference.messages import Cancelled
from alp_specs.judge.book.orders import Order
from alp_specs.judge.step import Step
from alp_specs.judge.terms import Terms
from alp_specs.rules.admission import may_be_held_back
from alp_specs.rules.minimums import least_lots, out_of_reach_by_rounding
from alp_specs.rules.prices import price_points
from alp_specs.rules.pro_rata import Claim, weight
from alp_specs.rules.quote import Market
from alp_specs.rules.values import Guideline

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
    doubtful = optional or order.owed_nothing
    lots, unfilled = order.open // order.lot, order.total - order.filled
    return Entry(order, (order,), order.open, lots, order.filled > 0, unfilled, doubtful)


def with_odd_parts_gone(step: Step, entries: list[Entry]) -> Iterator[list[Entry]]:
    """The entries as they were if odd parts that the reply cancels later had already gone."""
    cancelled = {out.id for out in step.outputs[step.index or 0 :] if type(out) is Cancelled}
    forms = []
    for entry in entries:
        whole = entry.lots * entry.order.lot
        goes = entry.open > whole and any(order.id in cancelled for order in entry.orders)
        forms.append((replace(entry, open=whole), entry) if goes else (entry,))
    return (list(form) for form in islice(product(*forms), _FORMS) if list(form) != entries)


def claim_of(guideline: Guideline, entry: Entry, fills: Fills) -> Claim:
    order, lot = entry.order, entry.order.lot
    minimum, optional = least_lots(order.min_qty, lot, entry.lots), entry.optional
    optional = optional or may_be_held_back(guideline, order)
    if order.min_qty > entry.lots * lot:
        # It is due to be cancelled, which a reply may say only after its trades.
        optional = optional or (order.new.cancel_below_min and entry.is_remainder)
        if not entry.is_remainder and not entry.begun:
            minimum += out_of_reach_by_rounding(guideline)
        elif entry.unfilled >= order.min_qty:
            optional = True  # both a mixed lot's minimum and a remainder: either rule may apply
    lots = entry.lots if entry.cap is None else min(entry.lots, entry.cap)

    return Claim(
        lots=lots,
        buys=order.buy,
        weight=weight(guideline, entry.open, lot) if lots == entry.lots else lots * lot,
        minimum=minimum,
        got=entry.traded(fills) // lot,
        per_contra=order.new.min_qty_per_contra and minimum > 0,
        optional=optional,
    )


def points(terms: Terms, market: Market) -> list[int]:
    return price_points(market, terms.settings.prices == "midpoint_only")
