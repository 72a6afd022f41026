"""Priority as the whole engine applies it: who is served first, and that no one is skipped."""

from types import SimpleNamespace

from msgspec.structs import replace

from alp_specs.proofs.case import Case, theorem
from alp_specs.proofs.logic import Number, Truth, all_of, any_of, ask, lowest, not_, pick
from alp_specs.proofs.scene import Fill, Scene, clients, fills_in
from alp_specs.proofs.stock import Stock
from alp_specs.proofs.theorems.quantities import with_minimum
from alp_specs.proofs.theorems.ranking import ABOVE_ANY_PRICE
from alp_specs.proofs.tickets import (
    PRIORITIES,
    Prices,
    Ticket,
    claim_rightly_ahead,
    fill_between,
    standing,
)
from alp_specs.rules.prices import keeps_limit
from alp_specs.rules.priority import time_after_amendments


class Book:
    """Follows the engine's trades, and claims of each that the guideline called for it."""

    def __init__(
        self, stock: Stock, prices: Prices, tickets: list[Ticket], barred: tuple[Ticket, ...] = ()
    ) -> None:
        self.case, self.lot, self.prices = stock.case, stock.lot, prices
        self.tickets = {ticket.id: ticket for ticket in tickets}
        self._barred = set(barred)

    def can_trade(self, one: Ticket, other: Ticket) -> Truth:
        if one.buy == other.buy or {one, other} == self._barred:
            return False
        return all_of(
            self.prices.overlap(self.case, one, other),
            fill_between(self.case, one, other, self.lot) > 0,
        )

    def standing(self, rival: Ticket, served: Ticket, contra: Ticket | None) -> Number:
        case, settings = self.case, self.case.settings
        pair = (
            each.seen(self.lot, self.prices.ranking_price(case, each)) for each in (rival, served)
        )
        broker = contra and contra.client
        return standing(case, settings.priority, *pair, broker=broker, tiers=settings.tier_priority)

    def follow(self, fills: list[Fill]) -> None:
        for count, fill in enumerate(fills):
            pair = self.tickets[fill.buy], self.tickets[fill.sell]
            due = fill_between(self.case, *pair, self.lot, may=True)
            self.case.claim("cross", "as many shares trade as both orders allow", fill.qty == due)
            for served, contra in (pair, pair[::-1]):
                for other in self.tickets.values():
                    if other is not served and other.buy == served.buy:
                        lead, tests = (
                            self.standing(other, served, contra),
                            self.case.settings.priority,
                        )
                        claim_rightly_ahead(
                            self.case, tests, lead, given=self.can_trade(other, contra)
                        )
            for ticket in pair:
                self._fill(ticket, fill.qty, len(self.case.steps) + count)
        left = (
            self.can_trade(one, other)
            for one in self.tickets.values()
            for other in self.tickets.values()
            if one.buy
        )
        self.case.claim("cross", "no two orders that can trade are left", not_(any_of(*left)))

    def _fill(self, ticket: Ticket, qty: Number, now: int) -> None:
        ticket.filled += qty
        if ticket.shown is not None:
            used_up = ticket.shown == qty
            ticket.shown = pick(
                used_up, lowest(ticket.fields["display_qty"], ticket.left), ticket.shown - qty
            )
            if self.case.reading("refill_time") == "back":
                ticket.time = pick(used_up, now, ticket.time)


def opened(case: Case, names: str = "ABCZ") -> tuple[Stock, Scene, Prices]:
    """A day with a usual quote. Client Z has broker priority where there is such a thing, and
    client T is in the best tier."""
    stock = Stock(case)
    broker = {"broker_priority": case.has("broker_priority")}
    tiers = case.settings.tier_priority
    parties = clients(names + "T" * bool(tiers), Z=broker, T={"tier": next(iter(tiers), None)})
    if tiers:
        parties = [each if each.id == "T" else replace(each, tier=None) for each in parties]
    scene = Scene(stock, parties)
    prices = stock.usual_quote()
    scene.quote(prices)
    return stock, scene, prices


def _standing(case: Case, name: str) -> tuple[str, bool]:
    """The client of a resting order, and whether the order is principal."""
    options = (
        [("A", False)]
        + [("A", True)] * case.has("agency_priority")
        + [("Z", False)] * case.has("broker_priority")
        + [("T", False)] * case.has("tier_priority")
    )
    return case.choose(f"{name} standing", options)


@theorem(
    *PRIORITIES,
    "cross",
    where="time_priority",
    bound="4 orders: 3 rest, with any limits in the quote or any sizes",
    scales=True,
)
def queue(case: Case) -> None:
    """An incoming order meets every resting order that it can, in the guideline's order. At one
    price agency goes ahead of principal, whatever the size and time."""
    stock, scene, prices = opened(case, "AZ")
    buy = case.either("buys")
    # The prover varies limits and sizes in turn. `rank-key` covers the two together.
    by_size = case.has("size_priority") and case.either("sizes differ")
    resting = []
    for n in range(1, case.count(3, 40) + 1):
        client, principal = _standing(case, f"order{n}") if n != 2 else ("A", False)
        qty = stock.lots(f"order{n}") if by_size or case.large else stock.lot
        limit = stock.on_tick(f"order{n} limit") if case.large or not by_size else prices.mid
        case.assume(case.large or all_of(prices.bid <= limit, limit <= prices.ask))
        resting.append(stock.limit_order(f"order{n}", client, buy, qty, limit, principal=principal))
        scene.new(resting[-1])
    contra = stock.aggressive("contra", "Z", not buy, sum(each.qty for each in resting))
    scene.new(contra)
    Book(stock, prices, [*resting, contra]).follow(scene.fills)


@theorem(
    "price_priority",
    "time_priority",
    "cross",
    where="time_priority",
    readings="through_touch rank_price market_rank",
    bound="3 orders: 2 rest, with any pegs and limits",
)
def two_resting(case: Case) -> None:
    """Of two resting orders with any pegs and limits, the one that ranks at the better price is
    served, under each reading of the price at which an order ranks."""
    case.vary("through_touch", "rank_price")
    if case.reading("through_touch") == "by_limit" or case.reading("rank_price") in (
        "indicator",
        "limit",
    ):
        case.vary("market_rank")
    stock, scene, prices = opened(case, "AZ")
    buy = case.either("buys")
    resting, limit = [stock.any_order("any", "A", buy)], stock.on_tick("plain limit")
    resting.append(stock.limit_order("plain", "A", buy, stock.lot, limit))
    case.assume(keeps_limit(buy, limit, prices.far(not buy)))
    case.assume(all_of(*(each.limit is None or each.limit < ABOVE_ANY_PRICE for each in resting)))
    for ticket in resting[:: 1 if buy else -1]:
        scene.new(ticket)
    contra = stock.aggressive("contra", "Z", not buy, stock.lot)
    scene.new(contra)
    Book(stock, prices, [*resting, contra]).follow(scene.fills)


@theorem(
    "time_priority",
    "size_priority",
    "cross",
    where="time_priority",
    bound="3 orders; any sizes and minimums",
)
def passed_over(case: Case) -> None:
    """An order that a minimum keeps from trading is passed over, and blocks no one behind it."""
    stock, scene, prices = opened(case, "AZ")
    buy = True
    first = with_minimum(
        stock, stock.aggressive("first", "A", buy, stock.lots("first")), whole=True
    )
    scene.new(first)
    second = stock.aggressive("second", "A", buy, stock.lots("second"))
    scene.new(second)
    contra = with_minimum(
        stock, stock.aggressive("contra", "Z", not buy, stock.lots("contra")), whole=True
    )
    scene.new(contra)
    Book(stock, prices, [first, second, contra]).follow(scene.fills)


@theorem(
    "time_priority",
    "size_priority",
    "restamp",
    where="time_priority",
    readings="amend_time size_basis",
    bound="4 orders of any size, 1 amendment",
)
def amended_place(case: Case) -> None:
    """An order that has partly filled and is then amended ranks by its new size, and loses its time
    exactly when the rule or its reading says."""
    case.vary_singly("amend_time", "size_basis")
    stock, scene, prices = opened(case, "AZ")
    change = case.choose("change", ("total", "limit", "both"))
    buy = change != "limit"
    # The old limit must let it trade.
    old_limit = prices.mid if change == "total" else prices.far(buy == case.has("midpoint_only"))
    first = stock.limit_order("first", "A", buy, stock.lots("first", 2), old_limit)
    second = stock.limit_order("second", "A", buy, stock.lots("second"), prices.mid)
    total = first.qty if change == "limit" else stock.lots("new total", 2)
    case.assume(change == "limit" or total != first.qty)
    for ticket in (first, stock.aggressive("taker", "Z", not buy, stock.lot), second):
        scene.new(ticket)
    scene.amend(
        first, None if change == "limit" else total, None if change == "total" else prices.mid
    )
    now, enlarged = len(case.steps), pick(total > first.qty, len(case.steps), 0)
    times = SimpleNamespace(
        entered=first.time, amended=now, repriced=now * (change != "total"), enlarged=enlarged
    )
    first.qty, first.limit, first.filled, first.time = (
        total,
        prices.mid,
        stock.lot,
        ask(time_after_amendments, times, case.reading("amend_time")),
    )
    contra = stock.aggressive("contra", "Z", not buy, stock.lot)
    fills = fills_in(scene.new(contra))
    if case.has("restamp"):
        size = first.qty if case.reading("size_basis") == "total" else first.left
        level = size == second.qty if case.has("size_priority") else True
        behind = any(second.id in (fill.buy, fill.sell) for fill in fills)
        case.claim(
            "restamp",
            "a new limit or an increase costs an order its time",
            behind,
            given=all_of(level, first.time == now),
        )
    Book(stock, prices, [first, second, contra]).follow(fills)


@theorem(
    "price_priority",
    "time_priority",
    "cross",
    where="time_priority",
    readings="first_mover",
    bound="4 orders: 2 a side, with any limits",
)
def uncrossing(case: Case) -> None:
    """When a quote lets resting orders cross, priority holds on both sides, even if one pair may
    not meet, and the side that the reading names moves first."""
    case.vary("first_mover")
    stock = Stock(case)
    barred = bool(case.settings.counterparties) and case.either("one pair is barred")
    if case.has("counterparty"):
        parties = clients("ABCD", A={"avoid_tiers": ("broker",) * barred}, C={"tier": "broker"})
    else:
        parties = clients("ABCD", A={"avoid_clients": ("C",) * barred})
    scene, prices = Scene(stock, parties), stock.usual_quote()
    tickets = []
    for name, client in zip(("buy1", "buy2", "sell1", "sell2"), "ABCD", strict=True):
        limit = stock.on_tick(f"{name} limit")
        case.assume(all_of(prices.bid <= limit, limit <= prices.ask))
        tickets.append(stock.limit_order(name, client, name.startswith("buy"), stock.lot, limit))
        scene.new(tickets[-1])
    scene.quote(prices)
    book = Book(stock, prices, tickets, (tickets[0], tickets[2]) if barred else ())
    if scene.fills and (reading := case.reading("first_mover")) != "any":
        mover = book.tickets[scene.fills[0].buy if reading == "buy" else scene.fills[0].sell]
        (other,) = (each for each in tickets if each.buy == mover.buy and each is not mover)
        could = any_of(*(book.can_trade(other, each) for each in tickets))
        case.claim(
            "first_mover",
            "the best order that can trade on the named side goes first",
            book.standing(other, mover, None) < 0,
            given=could,
        )
    book.follow(scene.fills)


THEOREMS = (queue, two_resting, passed_over, amended_place, uncrossing)
