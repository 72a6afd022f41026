"""The key by which the reference ranks, for orders in any state and so for books of any size."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import permutations, product
from types import SimpleNamespace
from typing import Any, TypeVar

from alp_reference.matching.quantities import Quantities
from alp_reference.matching.records import Market, Order
from alp_reference.messages import Capacity, Client, New
from alp_specs.proofs.case import Case, theorem
from alp_specs.proofs.logic import Number, Truth, all_of, any_of, not_, pick
from alp_specs.proofs.scene import text
from alp_specs.proofs.stock import SYMBOL, Stock
from alp_specs.proofs.tickets import PRIORITIES, Prices, Ticket, claim_rightly_ahead, standing
from alp_specs.rules.admission import is_principal

T = TypeVar("T")

_CAPACITIES: tuple[Capacity, ...] = ("agency", "principal")

# No price on the wire has more than 18 digits before the point.
ABOVE_ANY_PRICE = 10**22


def is_lower(first: Sequence[Number], second: Sequence[Number]) -> Truth:
    """As Python compares two tuples."""
    lower: Truth = False
    for mine, theirs in reversed(list(zip(first, second, strict=True))):
        lower = any_of(mine < theirs, all_of(mine == theirs, lower))
    return lower


def claim_strict_order(
    case: Case, topic: str, orders: Sequence[T], ahead: Callable[[T, T], Truth]
) -> None:
    one, other, third = orders
    case.claim(topic, "no order is ahead of itself", not_(ahead(one, one)))
    case.claim(topic, "of two orders, one is ahead", any_of(ahead(one, other), ahead(other, one)))
    case.claim(
        topic,
        "of two orders, only one is ahead",
        not_(all_of(ahead(one, other), ahead(other, one))),
    )
    chain = all_of(ahead(one, other), ahead(other, third))
    case.claim(
        topic,
        "going by way of the second order, the first is ahead of the third",
        ahead(one, third),
        given=chain,
    )


def _one_of(selector: Number, rows: list[list[Number]]) -> list[Number]:
    merged = rows[0]
    for place, row in enumerate(rows[1:], 1):
        merged = [pick(selector == place, new, old) for new, old in zip(row, merged, strict=True)]
    return merged


def _any_order(stock: Stock, name: str, buy: bool, prices: Prices) -> tuple[list[Number], Any]:
    """An order of any kind: the reference's key for it, and the order as the rules read it.

    The reference ranks one order of each kind, and an unknown picks among them. That is one
    question to the solver, where a path for each pair of kinds would be thousands.
    """
    case, venue, tiers = stock.case, stock.case.composition(), stock.case.settings.tier_priority
    filled, left, time = (case.integer(f"{name} {part}", 1) for part in ("filled", "open", "time"))
    limit = stock.on_tick(f"{name} limit")
    case.assume(limit < ABOVE_ANY_PRICE)
    contra = Order(
        "contra", Client("A", broker_priority=True), SYMBOL, not buy, Quantities(1, 0, 0, 1), 0
    )
    market, shapes = Market(prices.bid, prices.ask, stock.lot), stock.shapes()
    agency = case.has("agency_priority")
    owners = list(
        product(
            _CAPACITIES[: 1 + agency],
            "BA"[: 1 + case.has("broker_priority")],
            dict.fromkeys((*tiers, *("institution", "principal")[: 1 + agency])),
        )
    )
    shape = case.integer(f"{name} shape", 0, len(shapes) - 1)
    owner = case.integer(f"{name} owner", 0, len(owners) - 1)
    rows = []
    for peg, limited in shapes:
        ticket = Ticket(name, "", buy, filled + left, limit if limited else None, peg)
        price, keys = prices.ranking_price(case, ticket), []
        for capacity, client, tier in owners:
            order = Order(
                name, Client(client, tier), SYMBOL, buy, Quantities(ticket.qty, filled, 0, left),
                time, ticket.limit, ticket.limit, peg, capacity=capacity,
            )  # fmt: skip
            new = New("", name, client, SYMBOL, "buy", 1, capacity=capacity)
            place = tiers.index(tier) if tier in tiers else -1
            facts = [is_principal(new, order.client), client == "A", place]
            keys.append([part + 0 for part in (*facts, *venue.priority(order, contra, market))])
        rows.append([price, *_one_of(owner, keys)])
    price, principal, own, tier, *key = _one_of(shape, rows)
    if isinstance(shape, int):
        (peg, limited), (capacity, client, its_tier) = shapes[shape], owners[owner]
        terms = f"{peg or 'no'} peg, {f'limit {text(limit)}' if limited else 'no limit'}"
        state = f"{left} of {filled + left} shares open, time {time}"
        case.show(**{f"{name}_order": f"{capacity}, {its_tier} {client}, {terms}, {state}"})
    seen = Ticket(name, "", buy, filled + left, time=time, filled=filled).seen(stock.lot, price)
    seen.principal, seen.client = principal == 1, SimpleNamespace(id=own, tier=tier)
    return key, seen


@theorem(
    *PRIORITIES,
    readings="through_touch rank_price market_rank size_basis",
    bound="any orders and quote, so a book of any size",
    sends=False,
)
def rank_key(case: Case) -> None:
    """For any one contra, ranking is a strict order, and it is the guideline's: each test in the
    venue's list decides only if all before it are level."""
    case.vary("through_touch", "rank_price", "market_rank", "size_basis")
    stock, buy = Stock(case), case.either("buys")
    prices = stock.any_quote()
    case.assume(prices.ask < ABOVE_ANY_PRICE)
    case.show(side="buy" if buy else "sell", bid_price=prices.bid, ask_price=prices.ask)
    keys, (first, second) = zip(
        *(_any_order(stock, name, buy, prices) for name in ("first", "second")), strict=True
    )
    case.assume(first.entered != second.entered)
    case.show(
        ranked="first ahead of second"
        if isinstance(prices.bid, int) and is_lower(*keys)
        else "first not ahead of second"
    )
    tests, tiers = case.settings.priority, range(len(case.settings.tier_priority))
    lead = standing(case, tests, second, first, broker=1, tiers=tiers)
    claim_rightly_ahead(case, tests, lead, given=is_lower(*keys))
    # Keys are compared as tuples of integers, so any third order's key is some such tuple.
    third = [
        case.integer(f"third key {n}") - case.integer(f"third key less {n}")
        for n in range(len(keys[0]))
    ]
    claim_strict_order(case, "time_priority", (*keys, third), is_lower)


@theorem(
    "time_priority",
    where="conditional_priority",
    bound="3 orders; a control, which must be refuted",
    sends=False,
)
def ranking_cycle(case: Case) -> None:
    """A ranking by size between two conditional orders, and by time otherwise, is a strict
    order."""
    orders = [
        {
            part: case.integer(f"{name} {part}", 0, 1 if part == "conditional" else None)
            for part in ("conditional", "size", "time")
        }
        for name in ("first", "second", "third")
    ]
    case.assume(all_of(*(one["time"] != other["time"] for one, other in permutations(orders, 2))))
    for name, order in zip(("first", "second", "third"), orders, strict=True):
        kind = "conditional" if order["conditional"] else "firm"
        case.show(**{name: f"a {kind} order for {order['size']} shares, at time {order['time']}"})

    def ahead(one: dict[str, Number], other: dict[str, Number]) -> Truth:
        if one["conditional"] and other["conditional"] and one["size"] != other["size"]:
            return one["size"] > other["size"]
        return one["time"] < other["time"]

    claim_strict_order(case, "time_priority", orders, ahead)


THEOREMS = (rank_key, replace(ranking_cycle, control=True))
