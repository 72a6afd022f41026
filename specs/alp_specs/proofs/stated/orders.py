"""An order and a quote as the theorems see them, and what one pair of orders may trade."""

from dataclasses import dataclass, field
from typing import Any

from alp_reference.messages import Peg
from alp_specs.proofs.case import Case
from alp_specs.proofs.grids import Table, on_a_step, rounded
from alp_specs.proofs.logic import Number, Truth, all_of, any_of, highest, lowest, pick


@dataclass(eq=False)
class Ticket:
    id: str
    client: str
    buy: bool
    qty: Number
    limit: Number | None = None
    peg: Peg | None = None
    minimum: Number = 0
    principal: Truth = False
    # Further fields of its `new`.
    fields: dict[str, Any] = field(default_factory=dict)
    # What has become of it. An iceberg's `shown` is what is left of its display.
    time: Number = 0
    filled: Number = 0
    shown: Number | None = None

    @property
    def left(self) -> Number:
        return self.qty - self.filled


@dataclass(frozen=True)
class Prices:
    """A quote, with the steps to which the venue rounds a limit."""

    bid: Number
    ask: Number
    steps: Table
    day_low: Number | None = None
    day_high: Number | None = None

    @property
    def mid(self) -> Number:
        return (self.bid + self.ask) // 2

    def far(self, buy: bool) -> Number:
        return self.ask if buy else self.bid

    def pegged(self, ticket: Ticket) -> Number:
        """An order with no peg may go as far as a far peg."""
        prices = {"near": self.far(not ticket.buy), "mid": self.mid, "far": self.far(ticket.buy)}
        return prices[ticket.peg or "far"]

    def limit(self, ticket: Ticket) -> Number:
        return rounded(ticket.limit, self.steps, down=ticket.buy)

    def worst(self, ticket: Ticket) -> Number:
        """The most that a buy pays, or the least that a sell takes."""
        if ticket.limit is None:
            return self.pegged(ticket)
        return tighter(ticket.buy, self.pegged(ticket), self.limit(ticket))

    def overlap(self, one: Ticket, other: Ticket) -> Truth:
        return keeps(one, self.worst(one), self.worst(other))


def tighter(buy: bool, *prices: Number) -> Number:
    return lowest(*prices) if buy else highest(*prices)


def keeps(ticket: Ticket, bound: Number, price: Number) -> Truth:
    """Whether a price is at the bound, or better for the order."""
    return price <= bound if ticket.buy else price >= bound


def is_price_point(case: Case, prices: Prices, price: Number) -> Truth:
    """Whether the venue trades at such a price at all."""
    if case.has("price_points"):
        return any_of(price == prices.bid, price == prices.mid, price == prices.ask)
    if case.has("decimals") or case.reading("off_step_midpoint") == "rounded":
        return on_a_step(price, prices.steps)
    return any_of(on_a_step(price, prices.steps), price == prices.mid)


def whole_lots(qty: Number, lot: Number) -> Number:
    return qty // lot * lot


def is_taken(case: Case, ticket: Ticket, lot: Number) -> Truth:
    """Whether an order of this size has a part that may trade."""
    trades_round_part = case.has("odd_part") or case.reading("mixed_lot") == "round_part"
    return all_of(ticket.qty >= lot, trades_round_part or ticket.qty % lot == 0)


def least_fill(case: Case, ticket: Ticket, lot: Number) -> Number:
    """An order's minimum as it stands, now that part of the order may have filled."""
    everything, minimum = whole_lots(ticket.left, lot), ticket.minimum
    if case.reading("mixed_minimum") == "round_part":
        return lowest(minimum, everything)
    if case.has("small_remainder") or case.reading("remainder") == "fill":
        return pick(ticket.left < minimum, everything, minimum)
    if case.reading("remainder") == "lapse":
        return pick(ticket.left < minimum, 0, minimum)
    return minimum


def fill_between(case: Case, one: Ticket, other: Ticket, lot: Number) -> Number:
    """As many whole lots as both have and display, or nothing if that is under a minimum."""
    pair = (one, other)
    shown = (each.shown for each in pair if each.shown is not None)
    qty = lowest(*(whole_lots(each.left, lot) for each in pair), *shown)
    allowed = (
        all_of(is_taken(case, each, lot), qty >= least_fill(case, each, lot)) for each in pair
    )
    return pick(all_of(*allowed), qty, 0)
