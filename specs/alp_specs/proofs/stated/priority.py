"""Who goes first: a list of tests, each of which decides only if all before it are level."""

from alp_specs.proofs.case import Case
from alp_specs.proofs.logic import Number, Truth, all_of, any_of, lowest, pick
from alp_specs.proofs.stated.orders import Prices, Ticket, tighter

Merits = list[tuple[str, Number]]
"""For each test in turn, its topic and the order's score. The higher score goes first."""

_WORDS = {
    "price_priority": "a better price goes first",
    "broker_priority": "at one price, a broker with priority meets its own orders first",
    "agency_priority": "at one price, agency goes ahead of principal",
    "size_priority": "among equals so far, the larger order goes first",
    "time_priority": "among equals so far, the earlier order goes first",
    "conditional_agency": "conditional agency orders go ahead of principal ones",
    "conditional_priority": "conditional orders go by size, then time",
    "closing_agency": "closing agency orders go ahead of principal ones",
    "closing_priority": "closing orders go by time",
}

# No price on the wire has more than 18 digits before the point.
ABOVE_ANY_PRICE = 10**22


def ranking_price(case: Case, ticket: Ticket, prices: Prices) -> Number:
    """The price by which an order ranks, which a reading may let lie beyond the far touch."""
    basis = case.reading("through_touch") or case.reading("rank_price") or "equal"
    if basis in ("equal", "capped"):
        return prices.worst(ticket)
    far = prices.far(ticket.buy)
    if ticket.limit is not None:
        price = prices.limit(ticket)
    elif case.reading("market_rank") == "first":
        price = ABOVE_ANY_PRICE if ticket.buy else -1
    else:
        price = far
    if basis == "touch":
        return tighter(ticket.buy, price, far)
    if basis == "limit" or ticket.peg is None:
        return price
    return tighter(ticket.buy, price, prices.pegged(ticket))


def ranking_size(case: Case, ticket: Ticket) -> Number:
    if ticket.shown is not None and case.reading("iceberg_size") == "displayed":
        return lowest(ticket.shown, ticket.left)
    return ticket.qty if case.reading("size_basis") == "total" else ticket.left


def merits(case: Case, ticket: Ticket, price: Number, *, own_broker: Truth = False) -> Merits:
    """In the continuous book: those of price, broker, agency, size and time that the venue has."""
    tests = [
        ("price_priority", price if ticket.buy else -price),
        ("broker_priority", pick(own_broker, 1, 0)),
        ("agency_priority", pick(ticket.principal, 0, 1)),
        ("size_priority", ranking_size(case, ticket)),
        ("time_priority", -ticket.time),
    ]
    return [test for test in tests if case.has(test[0])]


def conditional_merits(case: Case, ticket: Ticket) -> Merits:
    tests = [("conditional_priority", ticket.qty), ("conditional_priority", -ticket.time)]
    return _agency_if_so_read(case, "conditional_agency", ticket) + tests


def closing_merits(case: Case, ticket: Ticket) -> Merits:
    return [*_agency_if_so_read(case, "closing_agency", ticket), ("closing_priority", -ticket.time)]


def _agency_if_so_read(case: Case, topic: str, ticket: Ticket) -> Merits:
    return [(topic, pick(ticket.principal, 0, 1))] if case.reading(topic) == "agency_first" else []


def claim_rightly_ahead(case: Case, first: Merits, second: Merits, *, given: Truth = True) -> None:
    """The code put one order ahead of another, so the first test that tells them apart agrees."""
    for (topic, mine), (_, theirs) in zip(first, second, strict=True):
        case.claim(topic, _WORDS[topic], mine >= theirs, given=given)
        given = all_of(given, mine == theirs)


def is_ahead(first: list[Number], second: list[Number]) -> Truth:
    """The higher score at the first place where two lists differ."""
    ahead: Truth = False
    for mine, theirs in reversed(list(zip(first, second, strict=True))):
        ahead = any_of(mine > theirs, all_of(mine == theirs, ahead))
    return ahead
