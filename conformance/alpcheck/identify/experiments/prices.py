"""At which prices the engine crosses, what it rounds a limit to, and what it caps."""

from bisect import bisect_left
from collections.abc import Callable
from itertools import groupby

from alp_reference.messages import Trade
from alp_reference.prices import SCALE, decimal, units
from alpcheck.identify.probe import ASK, BID, MID, SPREADS, Probe

_STEPS = [each * 10**power for power in range(5) for each in (1, 2, 5)]
_THREE_DECIMALS = 10
_MOST_LOTS, _MOST_VALUE = 10**5, 10**9


def day_range(probe: Probe) -> list[bool]:
    """In a range that lies under the quote nothing can cross."""
    if not probe.day(day_range=(BID, ASK)).pair().play().traded():
        return []
    return [not probe.day(day_range=(BID - 2 * SCALE, BID - SCALE)).pair().play().traded()]


def _crosses_at(probe: Probe, price: int, quote: tuple[int, int] = (BID, ASK)) -> bool:
    """Whether a buy and a sell with this limit trade."""
    terms = probe.limited(price)
    return bool(
        probe.day(quote=quote)
        .order("s1", "B", 1, **terms)
        .order("b1", "A", 1, **terms)
        .play()
        .traded()
    )


def prices(probe: Probe) -> list[str]:
    if "far" not in probe.known.pegs and "limit" not in probe.known.unpegged:
        # No order with a limit can leave the midpoint, so only a market order could show more.
        return [] if probe.known.unpegged else ["midpoint_only", "within_quote", "bid_mid_offer"]
    if not _crosses_at(probe, (MID + ASK) // 2):
        if _crosses_at(probe, ASK):
            return ["bid_mid_offer"]
        return ["midpoint_only"] * _crosses_at(probe, MID)
    day = probe.day().order("s1", "B", **probe.limited(BID)).order("b1", "A", **probe.limited(ASK))
    at_the_takers = [units(trade.price) for trade in day.play().outputs(Trade)] == [ASK]
    return ["taker"] * at_the_takers + ["within_quote"]


def _survives(probe: Probe, floor: int, step: int, tick: int) -> bool:
    """Whether a limit so far above a band's floor is left as it is."""
    # A pool that crosses at a few prices needs a quote whose midpoint is the limit.
    width = 2 * (tick if probe.known.prices in ("within_quote", "taker") else step)
    return width % _THREE_DECIMALS == 0 and _crosses_at(probe, floor + step, (floor, floor + width))


def _steps(probe: Probe) -> list[int]:
    """In each band of the spread table, the least step by which a limit survives rounding."""
    floors = (units("0.10"), *(upper for upper, _ in SPREADS))
    return [
        next((step for step in _STEPS if step < tick and _survives(probe, floor, step, tick)), tick)
        for floor, (_, tick) in zip(floors, SPREADS, strict=False)
    ]


def price_steps(probe: Probe) -> list[tuple[tuple[str, str], ...]]:
    steps = _steps(probe)
    if max(steps) < _THREE_DECIMALS or steps == [tick for _, tick in SPREADS]:
        return [()]
    bands = groupby(zip(SPREADS, steps, strict=True), key=lambda band: band[1])
    table = tuple((_short(max(rows)[0][0]), _short(step)) for step, rows in bands)
    return [table]


def _short(price: int) -> str:
    return decimal(price).rstrip("0").removesuffix(".")


def ticks(probe: Probe) -> list[str]:
    """With no steps of its own, a pool leaves a limit as it is or takes it to the tick."""
    steps = {step for _, step in probe.known.steps()}
    if not steps:
        if _survives(probe, BID, _THREE_DECIMALS, ASK - MID):
            return ["none"]
        # An engine that refuses such a limit rounds none.
        off_the_tick = probe.day().order("b1", "A", **probe.limited(BID + _THREE_DECIMALS))
        return ["none"] if off_the_tick.play().refused() else ["exchange"]
    if steps != {_THREE_DECIMALS} or "peg_offset" in probe.known.features:
        return ["price_steps"]
    # A pool with steps may still trade at a midpoint between two of them.
    day = probe.day(quote=(units("0.100"), units("0.101"))).pair().play()
    between = any(units(trade.price) % _THREE_DECIMALS for trade in day.outputs(Trade))
    return ["three_decimals"] * (not between) + ["price_steps"]


def _greatest(passes: Callable[[int], bool], most: int) -> int | None:
    """The last number that passes, or 0 if all do up to `most`."""
    if not passes(1):
        return None
    high = 10
    while passes(high):
        if high >= most:
            return 0
        high *= 10
    return bisect_left(range(1, high + 1), True, key=lambda number: not passes(number))


def max_trade_lots(probe: Probe) -> list[int]:
    """At a price so low that no cap on value is near."""

    def in_one_trade(lots: int) -> bool:
        day = probe.day(quote=(units("0.100"), units("0.102")), lot=10).pair(lots).play()
        return [trade.qty for trade in day.outputs(Trade)] == [lots * 10]

    found = _greatest(in_one_trade, _MOST_LOTS)
    return [] if found is None else [found]


def max_order_value(probe: Probe) -> list[int]:
    """With one lot of any size, so that no cap on lots is near."""

    def crosses(shares: int) -> bool:
        quote = (units("99.90"), units("100"))
        return bool(probe.day(quote=quote, lot=shares).pair(1).play().traded())

    found = _greatest(crosses, _MOST_VALUE // 100)
    return [] if found is None else [_round_if_near(found * 100)]


def _round_if_near(value: int) -> int:
    """The order may be valued at any price in the quote, which blurs the third figure."""
    rounded = int(float(f"{value:.2g}"))
    return rounded if abs(rounded - value) <= value / 500 else value
