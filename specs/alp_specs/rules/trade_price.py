"""Where a cross is priced, when both orders allow any price from `low` to `high`.

With the quote at 60.00 / 60.10, a buy up to 60.08 that came first, and a sell down to 60.02:

    midpoint          60.05
    earlier           60.08   the buy's own price
    later, or taker   60.02   the sell's
"""

from collections.abc import Sequence

from alp_specs.rules.priority import earlier
from alp_specs.rules.topics import rule
from alp_specs.rules.values import Guideline, Timed


@rule("trade_price")
def policy_prices(
    guideline: Guideline, buy: Timed, sell: Timed, low: int, high: int, mid: int
) -> list[int]:
    """The prices that the engine's policy could give this pair; none if no policy decides.

    After an amendment either order may count as the earlier.
    """
    if low >= high or (policy := guideline.reading("trade_price")) == "any":
        return []
    if policy == "midpoint":
        return [low if mid < low else high if mid > high else mid]
    if buy.restamped or sell.restamped:
        return [low, high]
    return [high if (buy.entered < sell.entered) == (policy == "earlier") else low]


@rule("trade_price")
def follows_policy(price: int, target: int, step: int) -> bool:
    """A price that the policy names but that cannot be traded moves by less than one step."""
    return abs(price - target) < step


@rule("taker_price")
def may_be_taker(
    guideline: Guideline, order: Timed, contra: Timed, immediate: Sequence[bool]
) -> bool:
    """A trade is at the taker's reach. An immediate order always takes; otherwise the later does.

    `immediate` says which of the order and its contra may not rest.
    """
    if immediate[0] or immediate[1]:
        return immediate[0]
    return not earlier(guideline, order, contra)
