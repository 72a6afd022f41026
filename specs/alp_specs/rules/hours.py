"""When a stock may cross at all: the hours, the operator, the exchange's state and the quote."""

from collections.abc import Mapping, Sequence

from alp_reference.market import Window
from alp_reference.messages import DayKind
from alp_reference.times import MINUTE, at
from alp_specs.rules.quote import Market
from alp_specs.rules.topics import rule
from alp_specs.rules.values import Guideline

Hours = Mapping[DayKind, tuple[Window, ...]]

EXCHANGE_CLOSE: Mapping[DayKind, int] = {"full": at(16), "half": at(12), "closed": 0}
EXTRA_HALF_HOUR = (at(12), at(12, 30))
LONGEST_TIMER = 15 * MINUTE


@rule("hours")
def within(windows: Sequence[Window], time: int) -> bool:
    """A session includes its first moment and not its last."""
    for start, end in windows:  # noqa: SIM110 - any() is slower, on every order
        if start <= time < end:
            return True
    return False


@rule("half_day_end")
def in_extra_half_hour(guideline: Guideline, day: DayKind, time: int) -> bool:
    """A half day may run on for half an hour after the exchange's close."""
    doubtful = day == "half" and EXTRA_HALF_HOUR[0] <= time < EXTRA_HALF_HOUR[1]
    return doubtful and guideline.reading("half_day_end") == "half_past"


@rule("end_of_day")
def day_is_over(guideline: Guideline, day: DayKind, time: int) -> bool:
    """From the close an engine may cancel open orders, and not before."""
    return time >= EXCHANGE_CLOSE[day] and not in_extra_half_hour(guideline, day, time)


@rule("suspension", "halt", "cooling_off", "cooling_off_trades", "quote", "locked")
def stopped(guideline: Guideline, market: Market, suspended: bool) -> str | None:
    """Nothing crosses in a suspension or a halt, or on a missing, one-sided or crossed quote.

    Whether it does in a cooling-off, or while the bid equals the offer, is the guideline's to say.
    """
    if suspended:
        return "suspension"
    if market.state == "halted":
        return "halt"
    if market.state == "vcm" and guideline.reading("cooling_off") == "wait":
        return "cooling_off"
    if 0 < market.bid < market.ask or not market.known:
        return None
    if not market.two_sided or market.bid > market.ask:
        return "quote"
    if guideline.reading("locked") == "wait":
        return "locked" if guideline.has("locked") else "quote"
    return None


@rule("halt_orders")
def halt_cancels(guideline: Guideline) -> bool:
    """A halt cancels all of a stock's resting orders, or none."""
    return guideline.reading("halt_orders") == "cancel"


@rule("old_quote")
def may_await_quote(guideline: Guideline) -> bool:
    """After a break in trading, crossing goes on at once or may wait for a fresh quote."""
    return guideline.reading("old_quote") == "fresh"


@rule("cross")
def timer_has_run(waiting_since: int, now: int) -> bool:
    """A timer's period is unpublished. The kit takes it that one runs within 15 minutes."""
    return now - waiting_since >= LONGEST_TIMER
