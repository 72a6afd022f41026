"""An order and a quote as a theorem holds them, and the questions that it puts to the rules."""

from dataclasses import dataclass, field
from functools import cached_property
from types import SimpleNamespace
from typing import Any

from alp_reference.market import Spreads
from alp_reference.messages import Client, Peg
from alp_specs.proofs.case import Case
from alp_specs.proofs.logic import Number, Truth, all_of, any_of, ask, lowest, not_, pick
from alp_specs.rules import admission, minimums, prices, priority
from alp_specs.rules.quote import UNBOUNDED, Market, keenness

_AHEAD = {
    "price": "a better price goes first",
    "broker": "among equals so far, a broker with priority meets its own orders first",
    "agency": "among equals so far, agency goes ahead of principal",
    "tier": "among equals so far, the better tier goes first",
    "size": "among equals so far, the larger order goes first",
    "time": "among equals so far, the earlier order goes first",
}
PRIORITIES = tuple(f"{test}_priority" for test in _AHEAD)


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
    tier: str | None = None

    @property
    def left(self) -> Number:
        return self.qty - self.filled

    def seen(self, lot: Number, bound: Number = UNBOUNDED, book: str = "continuous") -> Any:
        """As the rules read it: see `rules.values`."""
        return SimpleNamespace(
            buy=self.buy, limit=self.limit, bound=bound, peg=self.peg, stated_peg=self.peg,
            offset=None, entry_cap=None, lot=lot, total=self.qty, open=self.left,
            min_qty=self.minimum, shrunk_by_fill=self.filled > 0, shown=self.shown,
            display=self.shown is not None, entered=self.time, restamped=False,
            client=Client(self.client, self.tier), principal=self.principal, book=book,
        )  # fmt: skip


@dataclass(frozen=True)
class Prices:
    """A quote, with the steps to which the venue rounds a limit."""

    bid: Number
    ask: Number
    steps: Spreads
    day_low: Number | None = None
    day_high: Number | None = None

    @cached_property
    def market(self) -> Market:
        return Market(self.bid, self.ask, self.day_low, self.day_high)

    @property
    def mid(self) -> Number:
        return self.market.mid

    def far(self, buy: bool) -> Number:
        return self.ask if buy else self.bid

    def pegged(self, ticket: Ticket) -> Number:
        return keenness(ticket.buy, self.market.pegs[ticket.buy][ticket.peg])

    def rounded(self, price: Number, *, down: bool) -> Number:
        return keenness(down, ask(prices.to_step, self.steps, keenness(down, price)))

    def priced(self, ticket: Ticket) -> Any:
        if ticket.limit is None:
            return ticket.seen(1)
        return ticket.seen(1, keenness(ticket.buy, self.rounded(ticket.limit, down=ticket.buy)))

    def reach(self, ticket: Ticket) -> Number:
        if ticket.limit is None:
            return keenness(ticket.buy, self.pegged(ticket))
        return ask(prices.reach, self.priced(ticket), self.market)

    def worst(self, ticket: Ticket) -> Number:
        """The most that a buy pays, or the least that a sell takes."""
        return keenness(ticket.buy, self.reach(ticket))

    def admits(self, ticket: Ticket, price: Number) -> Truth:
        return prices.keeps_limit(ticket.buy, self.worst(ticket), price)

    def overlap(self, case: Case, one: Ticket, other: Ticket) -> Truth:
        if case.has("midpoint_only"):
            return all_of(self.admits(one, self.mid), self.admits(other, self.mid))
        return prices.overlap(self.reach(one), self.reach(other))

    def trades_at(self, case: Case, price: Number) -> Truth:
        """Whether the venue trades at such a price at all."""
        if case.has("price_points"):
            return any_of(*(price == point for point in prices.price_points(self.market)))
        allowed = self.rounded(price, down=True) == price
        if case.has("decimals"):
            allowed = prices.has_three_decimals(price)
        else:
            allowed = any_of(allowed, ask(prices.may_trade_off_step, case, price, self.mid, 0, 0))
        return all_of(allowed, price == self.mid) if case.has("midpoint_only") else allowed

    def ranking_price(self, case: Case, ticket: Ticket) -> Number:
        rule = priority.ranking_limit if case.has("routing") else priority.ranking_price
        if case.settings.price_steps:
            return self.reach(ticket)
        return ask(rule, case, self.priced(ticket), self.market, self.reach(ticket))


def fill_between(
    case: Case, one: Ticket, other: Ticket, lot: Number, *, may: bool = False
) -> Number:
    """The shares that two orders must trade if their prices overlap, or that they `may`."""
    pair = one.seen(lot), other.seen(lot)
    qty = lowest(*map(minimums.available, pair))
    return pick(all_of(*(_takes(case, order, qty, may) for order in pair)), qty, 0)


def _takes(case: Case, order: Any, qty: Number, may: bool) -> Truth:
    lots = case.settings.mixed_lots
    whole_only = lots == "refused" or (lots == "open" and case.reading("mixed_lot") == "refuse")
    taken = not_(all_of(whole_only, ask(admission.is_mixed_lot, order)))
    if not case.settings.pro_rata:
        rule = minimums.permits_fill if may else minimums.demands_fill
        return all_of(taken, ask(rule, case, order, qty))
    least = ask(minimums.least_lots, order.min_qty, order.lot, order.open // order.lot)
    rounded_away = all_of(minimums.round_part(order) < order.min_qty, order.min_qty <= order.open)
    barred = all_of(rounded_away, minimums.out_of_reach_by_rounding(case))
    return all_of(taken, qty >= least * order.lot, not_(barred))


def standing(case: Case, tests: tuple[str, ...], rival: Any, order: Any, **terms: Any) -> Number:
    """The number of the first test that tells two orders apart: above 0 if the rival is ahead.

    Each order's `bound` is the price at which it ranks.
    """

    def compared() -> int:
        lead, topic = priority.compare(
            case, tests, rival, order, lambda each: (each.bound, each.bound), **terms
        )
        return lead and lead * (1 + tests.index(topic.removesuffix("_priority")))

    return ask(compared)


def claim_rightly_ahead(
    case: Case, tests: tuple[str, ...], lead: Number, *, given: Truth = True, topic: str = ""
) -> None:
    """The code served an order before a rival with this `standing`."""
    for number, test in enumerate(tests, 1):
        reached = all_of(given, any_of(lead == 0, lead >= number, lead <= -number))
        case.claim(topic or f"{test}_priority", _AHEAD[test], lead != number, given=reached)
