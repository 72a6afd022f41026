"""The key by which the reference ranks, for orders in any state and so for books of any size."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import permutations, product
from typing import TypeVar

from alp_reference.matching.quantities import Quantities
from alp_reference.matching.records import Market, Order
from alp_reference.messages import Client
from alp_specs.proofs.case import Case, theorem
from alp_specs.proofs.logic import Number, Truth, all_of, any_of, not_, pick
from alp_specs.proofs.scene import text
from alp_specs.proofs.stated.orders import Prices, Ticket
from alp_specs.proofs.stated.priority import (
    ABOVE_ANY_PRICE,
    Merits,
    claim_rightly_ahead,
    is_ahead,
    merits,
    ranking_price,
)
from alp_specs.proofs.stock import SYMBOL, Stock

T = TypeVar("T")

PRIORITIES = (
    "price_priority",
    "broker_priority",
    "agency_priority",
    "size_priority",
    "time_priority",
)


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


def _any_order(
    stock: Stock, name: str, buy: bool, prices: Prices
) -> tuple[Ticket, list[Number], Merits]:
    """An order of any kind, with the reference's score for it and the guideline's.

    The reference ranks one order of each kind, and an unknown picks among them. That is one
    question to the solver, where a path for each pair of kinds would be thousands.
    """
    case, venue = stock.case, stock.case.composition()
    filled, left, time = (case.integer(f"{name} {part}", 1) for part in ("filled", "open", "time"))
    limit = stock.on_tick(f"{name} limit")
    case.assume(limit < ABOVE_ANY_PRICE)
    contra = Order(
        "contra", Client("A", broker_priority=True), SYMBOL, not buy, Quantities(1, 0, 0, 1), 0
    )
    capacities = (
        ("agency", "principal", "principal tier") if case.has("agency_priority") else ("agency",)
    )
    shapes, standings = (
        stock.shapes(),
        list(product(capacities, "BA" if case.has("broker_priority") else "B")),
    )
    keys, stated = [], []
    for (peg, limited), (capacity, client) in product(shapes, standings):
        ticket = Ticket(
            name,
            client,
            buy,
            filled + left,
            limit if limited else None,
            peg,
            principal=capacity != "agency",
            time=time,
            filled=filled,
        )
        tier = "principal" if capacity == "principal tier" else "institution"
        order = Order(
            name, Client(client, tier), SYMBOL, buy,
            Quantities(ticket.qty, filled, 0, left), time, ticket.limit, ticket.limit, peg,
            capacity="principal" if capacity == "principal" else "agency",
        )  # fmt: skip
        keys.append(
            [
                -(part + 0)
                for part in venue.priority(order, contra, Market(prices.bid, prices.ask, stock.lot))
            ]
        )
        stated.append(
            merits(case, ticket, ranking_price(case, ticket, prices), own_broker=client == "A")
        )
    shape, standing = (
        case.integer(f"{name} shape", 0, len(shapes) - 1),
        case.integer(f"{name} standing", 0, len(standings) - 1),
    )

    def picked(rows: list[list[Number]]) -> list[Number]:
        starts = range(0, len(rows), len(standings))
        return _one_of(shape, [_one_of(standing, rows[n : n + len(standings)]) for n in starts])

    scores = picked([[score for _, score in each] for each in stated])
    if isinstance(shape, int):
        (peg, limited), (capacity, client) = shapes[shape], standings[standing]
        terms = f"{capacity}, client {client}, peg {peg}, limit {text(limit) if limited else None}"
        case.show(**{f"{name}_order": f"{terms}, {left} of {filled + left} open, time {time}"})
    return (
        ticket,
        picked(keys),
        [(topic, score) for (topic, _), score in zip(stated[0], scores, strict=True)],
    )


@theorem(
    *PRIORITIES,
    readings="through_touch rank_price market_rank size_basis",
    bound="any orders and quote, so a book of any size",
    sends=False,
)
def rank_key(case: Case) -> None:
    """For any one contra, ranking is a strict order, and it is the guideline's: price, then broker
    priority, agency and size where the venue has them, then time."""
    case.vary("through_touch", "rank_price", "market_rank", "size_basis")
    stock, buy = Stock(case), case.either("buys")
    prices = stock.any_quote()
    case.assume(prices.ask < ABOVE_ANY_PRICE)
    case.show(side="buy" if buy else "sell", bid_price=prices.bid, ask_price=prices.ask)
    tickets, keys, stated = zip(
        *(_any_order(stock, name, buy, prices) for name in ("first", "second")), strict=True
    )
    case.assume(tickets[0].time != tickets[1].time)
    case.show(
        ranked="first ahead of second"
        if isinstance(prices.bid, int) and is_ahead(*keys)
        else "first not ahead of second"
    )
    claim_rightly_ahead(case, *stated, given=is_ahead(*keys))
    # Keys are compared as tuples of integers, so any third order's key is some such tuple.
    third = [
        case.integer(f"third key {n}") - case.integer(f"third key less {n}")
        for n in range(len(keys[0]))
    ]
    claim_strict_order(case, "time_priority", (*keys, third), is_ahead)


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
    case.show(first=orders[0], second=orders[1], third=orders[2])

    def ahead(one: dict[str, Number], other: dict[str, Number]) -> Truth:
        if one["conditional"] and other["conditional"] and one["size"] != other["size"]:
            return one["size"] > other["size"]
        return one["time"] < other["time"]

    claim_strict_order(case, "time_priority", orders, ahead)


THEOREMS = (rank_key, replace(ranking_cycle, control=True))
