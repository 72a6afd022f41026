"""Which of two orders on one side must be served first.

A venue's priority is a list of tests, each of which decides only if all before it are level.
Under price, agency, size, time, these buys are served from the top:

    60.06   principal     400   10:03
    60.05   agency      2,000   10:02
    60.05   agency        400   10:00
    60.05   principal   4,000   09:59

A guideline does not always order every two, so each test asks whether the rival is *certainly*
ahead. Where that is in doubt it counts as behind, and an engine may serve either.
"""

from collections.abc import Callable, Sequence
from typing import TypeVar

from alp_specs.rules.counterparties import is_house
from alp_specs.rules.invariants import agency_first
from alp_specs.rules.quote import UNBOUNDED, Market, keenness
from alp_specs.rules.topics import rule
from alp_specs.rules.values import Guideline, Owned, Priced, Ranked, Sized, Timed

AHEAD, LEVEL, BEHIND = 1, 0, -1

_Order = TypeVar("_Order", bound=Ranked)


@rule("price_priority", "conditional_priority", "closing_priority")
def compare(
    guideline: Guideline,
    tests: Sequence[str],
    rival: _Order,
    order: _Order,
    prices: Callable[[_Order], tuple[int, int]],
    broker: str | None = None,
    tiers: Sequence[str] = (),
) -> tuple[int, str]:
    """Where the rival stands by the first test that tells the two apart, and that test's topic.

    `prices` gives what an order may rank at, and `broker` is the contra's client if it has broker
    priority.
    """
    for test in tests:
        if test == "price":
            lead = LEVEL if priced_alike(rival, order) else by_price(prices(rival), prices(order))
        elif test == "time":
            lead = AHEAD if earlier(guideline, rival, order) else BEHIND
        elif test == "agency":
            lead = by_agency(guideline, rival, order)
        elif test == "size":
            lead = by_size(guideline, rival, order)
        elif test == "broker":
            lead = by_broker(rival, order, broker)
        else:
            lead = by_tier(rival, order, tiers)
        if lead != LEVEL:
            return lead, f"{test}_priority"
    return LEVEL, ""


def priced_alike(one: Priced, other: Priced) -> bool:
    return (
        one.bound == other.bound
        and one.peg == other.peg
        and one.stated_peg == other.stated_peg
        and one.offset == other.offset
        and one.entry_cap == other.entry_cap
    )


@rule("price_priority")
def by_price(rival: tuple[int, int], order: tuple[int, int]) -> int:
    """The keener price goes first. Each is the least and the most that it may count as."""
    if rival[0] > order[1]:
        return AHEAD
    return BEHIND if rival[0] < order[1] and rival != order else LEVEL


@rule("agency_priority", "conditional_agency", "closing_agency")
def by_agency(guideline: Guideline, rival: Ranked, order: Ranked) -> int:
    """Agency goes ahead of principal."""
    if not (rival.principal or order.principal):
        return LEVEL
    ours, theirs = is_house(guideline, order), is_house(guideline, rival)
    if ours == theirs:
        return LEVEL
    if order.book in ("conditional", "closing") and (
        guideline.reading(f"{order.book}_agency") != "agency_first"
    ):
        return LEVEL
    return BEHIND if agency_first(ours, theirs) else AHEAD


@rule("broker_priority")
def by_broker(rival: Owned, order: Owned, broker: str | None) -> int:
    """A client with broker priority meets its own orders first."""
    return int(rival.client.id == broker) - int(order.client.id == broker)


@rule("tier_priority")
def by_tier(rival: Owned, order: Owned, tiers: Sequence[str]) -> int:
    """Tiers are served in the order listed, and a client in none of them last."""
    for tier in tiers:
        if tier in (rival.client.tier, order.client.tier):
            return int(rival.client.tier == tier) - int(order.client.tier == tier)
    return LEVEL


@rule("size_priority")
def by_size(guideline: Guideline, rival: Sized, order: Sized) -> int:
    """More whole lots go first. An odd part may or may not count, and may have been cancelled."""
    ours, theirs, lot = ranking_size(guideline, order), ranking_size(guideline, rival), order.lot
    if theirs // lot > ours // lot:
        return AHEAD
    if theirs < ours or (order.total - order.open) % lot > (rival.total - rival.open) % lot:
        return BEHIND
    return LEVEL


@rule("size_basis", "iceberg_size")
def ranking_size(guideline: Guideline, order: Sized) -> int:
    """An order ranks by what it displays, by what is open, or by its total."""
    if order.display and guideline.reading("iceberg_size") == "displayed":
        return order.shown
    if order.open == order.total or guideline.reading("size_basis") == "open":
        return order.open
    return order.total


@rule("time_priority")
def earlier(guideline: Guideline, one: Timed, other: Timed) -> bool:
    """The earlier order goes first, if it is earlier however a doubtful amendment is counted."""
    return ranking_times(guideline, one)[1] < ranking_times(guideline, other)[0]


@rule("refill_time")
def ranking_times(guideline: Guideline, order: Timed) -> tuple[int, int]:
    """The earliest and latest time that the order may rank by. They are usually the same."""
    if not order.restamped:
        return order.entered, order.entered
    time = order.entered
    if order.amended:
        time = time_after_amendments(order, guideline.reading("amend_time"))
    if order.refilled > time and guideline.reading("refill_time") == "back":
        time = order.refilled
    return time, max(time, order.maybe_amended)


@rule("amend_time", "restamp")
def time_after_amendments(order: Timed, reading: str) -> int:
    """An order takes the time of its last amendment of a kind that costs it its place."""
    if reading == "decrease_keeps":
        return max(order.entered, order.repriced, order.enlarged)
    if reading == "price_only":
        return max(order.entered, order.repriced)
    return max(order.entered, order.amended) if reading == "always" else order.entered


@rule("through_touch", "far_touch")
def ranking_price(guideline: Guideline, order: Priced, market: Market, reach: int) -> int:
    """An order ranks at its reach, unless an unpegged limit beyond the far touch still counts."""
    if order.bound == reach or order.stated_peg or guideline.reading("through_touch") == "equal":
        return reach
    return uncapped(guideline, order, market)


@rule("rank_price")
def ranking_limit(guideline: Guideline, order: Priced, market: Market, reach: int) -> int:
    """In a search by limit, the limit may be held to the peg, the far touch, both or neither."""
    if reach == order.bound or (basis := guideline.reading("rank_price")) == "capped":
        return reach
    if basis == "touch":
        return min(order.bound, market.pegs[order.buy]["far"])
    return reach if order.peg and basis == "indicator" else uncapped(guideline, order, market)


@rule("market_rank")
def uncapped(guideline: Guideline, order: Priced, market: Market) -> int:
    """An order with no limit ranks ahead of every limit, or at the far touch."""
    if order.bound == UNBOUNDED and guideline.reading("market_rank") == "touch":
        return market.pegs[order.buy]["far"]
    return order.bound


@rule("price_priority")
def mid_peg_prices(order: Priced, market: Market, price: int, step: int) -> tuple[int, int]:
    """A midpoint that cannot be traded may be rounded to a step before ranking, or after."""
    mid = keenness(order.buy, market.mid)
    if mid % step != 0 and mid - mid % step <= price <= mid < order.bound:
        return mid - mid % step, mid
    return price, price


@rule("agency_basis")
def agency_outranks_price(guideline: Guideline) -> bool:
    """Agency may also go ahead of a principal order with a better limit, at one trade price."""
    return guideline.reading("agency_basis") != "order_price"


@rule("first_mover")
def first_mover(guideline: Guideline) -> bool | None:
    """Whether the best buy starts when several resting pairs can cross. None if either may."""
    side = guideline.reading("first_mover")
    return None if side == "any" else side == "buy"


@rule("unmet_minimum")
def holds_up_the_queue(guideline: Guideline) -> bool:
    """An earlier order that a minimum keeps from the contra is passed over, or else may block."""
    return guideline.reading("unmet_minimum") == "blocks"
