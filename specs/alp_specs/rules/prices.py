"""How far an order can go: its limit, its peg, the far touch, and the steps between prices.

An order's *reach* is the keenest price at which it can trade now. With the quote at 60.00 / 60.10:

    buy,  mid peg, limit 60.20     60.05   the peg
    buy,  no peg,  limit 60.20     60.10   the far touch
    sell, far peg, limit 60.05    -60.05   the limit
"""

from alp_reference.market import Spreads
from alp_reference.messages import Peg
from alp_specs.rules.quote import Market, keenness
from alp_specs.rules.topics import rule
from alp_specs.rules.values import Guideline, Priced


@rule("limit")
def keeps_limit(buy: bool, limit: int, price: int) -> bool:
    """No buyer pays more than its limit, and no seller gets less."""
    return price <= limit if buy else price >= limit


@rule("peg")
def keeps_peg(buy: bool, peg: Peg, market: Market, price: int) -> bool:
    """A pegged order trades at its peg's current price or better."""
    return keenness(buy, price) <= market.pegs[buy][peg]


@rule("peg", "far_touch")
def reach(order: Priced, market: Market) -> int:
    """The least keen of its limit, its peg and the far touch."""
    peg = market.pegs[order.buy][order.peg]
    return peg if peg < order.bound else order.bound


def admits(order: Priced, market: Market, price: int) -> bool:
    """An order trades at its reach or at a better price."""
    return order.bound >= (price if order.buy else -price) <= market.pegs[order.buy][order.peg]


@rule("cross")
def overlap(buy_reach: int, sell_reach: int) -> bool:
    """Some price suits both."""
    return buy_reach + sell_reach >= 0


def step_at(steps: Spreads, price: int) -> int:
    """The distance between neighbouring prices in the band that holds this one."""
    for upper, step in steps:
        if price <= upper:
            return step
    return steps[-1][1]


@rule("tick")
def to_step(steps: Spreads, bound: int) -> int:
    """A limit is rounded to a step on the passive side: a buy down and a sell up."""
    return bound - bound % step_at(steps, abs(bound))


@rule("tick", "off_step_midpoint")
def may_trade_off_step(guideline: Guideline, price: int, mid: int, low: int, high: int) -> bool:
    """Only a midpoint, of the quote or of the two orders' prices, can lie between two steps."""
    halfway = price == mid or 2 * price == low + high
    return halfway and guideline.reading("off_step_midpoint") != "rounded"


@rule("peg_offset", "off_step_midpoint")
def peg_on_steps(guideline: Guideline, order: Priced, market: Market, steps: Spreads) -> int:
    """A peg with an offset is rounded like a limit, and stops at the far touch.

    A plain mid peg is rounded too, unless the exact midpoint can be traded.
    """
    pegs = market.pegs[order.buy]
    peg = pegs[order.peg]
    if order.offset is not None:
        return min(to_step(steps, peg + order.offset), pegs["far"])
    off_step = order.peg == "mid" and peg % step_at(steps, abs(peg)) != 0 and peg < order.bound
    if off_step and guideline.reading("off_step_midpoint") == "rounded":
        return to_step(steps, peg)
    return peg


@rule("far_touch")
def entry_cap(order: Priced, market: Market) -> int | None:
    """The far touch, if a limit that is given on this market lies beyond it."""
    touch = market.pegs[order.buy]["far"]
    return touch if touch != 0 and order.bound > touch else None


@rule("cap_basis")
def held_to_limit(guideline: Guideline, order: Priced, peg: int) -> int:
    """A peg stops at the limit. One that was capped on entry may stay capped for good."""
    furthest, cap = min(peg, order.bound), order.entry_cap
    if cap is not None and cap < furthest and guideline.reading("cap_basis") == "on_entry":
        return cap
    return furthest


@rule("price_points", "midpoint_first", "midpoint_only")
def price_points(market: Market, midpoint_only: bool = False) -> list[int]:
    """The only prices that are traded, in the order of trying: midpoint, then bid and offer."""
    if midpoint_only:
        return [market.mid]
    if market.bid < market.mid:
        return [market.mid, market.bid, market.ask]
    others = [price for price in (market.bid, market.ask) if price != market.mid]
    return [market.mid, *others]


@rule("midpoint_only")
def at_midpoint(market: Market, low: int, high: int) -> tuple[int, int]:
    """Of a range of prices only the midpoint is left, if the range holds it."""
    return max(low, market.mid), min(high, market.mid)


@rule("midpoint_first")
def had_its_turn(order: Priced, market: Market, price: int) -> bool:
    """A buy at the bid, or a sell at the offer, that could also trade at the midpoint.

    It had the same contras there, so only a minimum can have kept it back. The text names for the
    second try only the orders that the midpoint did not suit, so an engine may leave this one out.
    """
    better = price < market.mid if order.buy else price > market.mid
    return better and admits(order, market, market.mid)


@rule("locked_pegs")
def pegs_meet(guideline: Guideline, one: Peg | None, other: Peg | None) -> bool:
    """A passive order meets only an aggressive one. Prices see to that, unless they are locked."""
    pegs = (one, other)
    return "near" not in pegs or "far" in pegs or guideline.reading("locked_pegs") == "by_price"


THOUSANDTH = 10


@rule("decimals")
def has_three_decimals(price: int) -> bool:
    """No cross is priced more finely than a thousandth."""
    return price % THOUSANDTH == 0


@rule("fine_midpoint")
def dropped_at_midpoint(guideline: Guideline, mid: int, low: int, high: int) -> bool:
    """A cross that would be at a midpoint with four decimals is either moved or dropped."""
    fine = not has_three_decimals(mid) and low <= mid <= high
    return fine and guideline.reading("fine_midpoint") == "skip"


@rule("day_range")
def in_day_range(market: Market, low: int, high: int) -> tuple[int, int]:
    """The part of a range of prices that is neither above the day's high nor below its low."""
    return max(low, market.low or low), min(high, market.high or high)


@rule("day_range_move")
def dropped_by_day_range(guideline: Guideline, market: Market, low: int, high: int) -> bool:
    """Where the day's range cuts into two orders' prices, the engine need not look inside it."""
    cut = in_day_range(market, low, high) != (low, high)
    return cut and guideline.reading("day_range_move") == "skip"


@rule("no_day_range")
def waits_for_day_range(guideline: Guideline, market: Market) -> bool:
    """While the day's high or low is unknown, orders either cross or wait."""
    unknown = market.low is None or market.high is None
    return unknown and guideline.reading("no_day_range") == "wait"
