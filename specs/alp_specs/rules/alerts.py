"""Alert crosses: a block that waits, on a timer, for the orders that an alert has announced."""

from collections.abc import Hashable, Sequence

from alp_reference.market import LUNCH, SESSIONS
from alp_reference.messages import New
from alp_specs.rules.hours import Hours
from alp_specs.rules.prices import admits
from alp_specs.rules.quote import Market
from alp_specs.rules.topics import rule
from alp_specs.rules.values import Entered, Guideline, Priced

AT_LUNCH: Hours = {**dict.fromkeys(SESSIONS, ()), "full": (LUNCH,)}


@rule("alert_segregation")
def may_join(new: New, symbol: str, ended: bool) -> bool:
    """An Alert order is a day order in the stock of an alert that is still open."""
    return new.symbol == symbol and new.tif == "day" and not ended


@rule("alert_count")
def is_complete(accepted: Sequence[int], expected: Sequence[int]) -> bool:
    """The cross is tried once the expected sells and buys have come, and not before."""
    return accepted[0] >= expected[0] and accepted[1] >= expected[1]


@rule("alert_timer", "alert_return")
def has_lapsed(until: int, now: int) -> bool:
    """An alert ends with its cross or its timer, and all that is open of its orders goes back."""
    return until <= now


@rule("alert_timer", "alert_last_try")
def tries_at_lapse(guideline: Guideline) -> bool:
    """When the timer ends, whichever orders have come may be crossed first."""
    return guideline.reading("alert_last_try") == "cross"


@rule("alert_retry")
def all_marketable(orders: Sequence[Priced], market: Market) -> bool:
    """Unless every order admits the midpoint, the alert waits and is tried at each new quote."""
    return all(admits(order, market, market.mid) for order in orders)


@rule("alert_hold")
def returns_at_once(guideline: Guideline, marketable: bool) -> bool:
    """Marketable orders that still cannot cross go back at once, or are held for the timer."""
    return marketable and guideline.reading("alert_hold") == "return"


@rule("alert_resting")
def resting_order_joins(open_shares: int, threshold: int) -> bool:
    """A resting day order takes part if its open size reaches the threshold."""
    return open_shares >= threshold


@rule("alert_notional")
def affordable_lots(cap: int, spent: int, price: int, lot: int) -> int:
    """No Alert order trades more than its client's cap on value."""
    return max(0, cap - spent) // max(1, price * lot)


@rule("alert_aggregation")
def likeness(guideline: Guideline, order: Entered) -> Hashable | None:
    """On request, a client's Alert orders with the same side, peg, limit and minimum act as one.

    Where no peg can rank otherwise than the default peg, the two are not alike. An iceberg
    is like no other order.
    """
    if not order.client.alert_aggregate or order.display:
        return None
    peg = order.stated_peg if guideline.has("through_touch") else order.peg
    return order.client.id, order.buy, peg, order.bound, order.min_qty


@rule("alert_lunch")
def lunch_price(market: Market) -> int:
    """Alert orders also cross at lunch, and then only at the midpoint."""
    return market.mid


def with_lunch(hours: Hours) -> Hours:
    return {**hours, "full": (*hours["full"], LUNCH)}
