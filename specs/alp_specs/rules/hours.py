"""When a stock may cross at all: the hours, the operator, the exchange's state and the quote."""

from collections.abc import Mapping, Sequence

from alp_reference.market import Window
from alp_reference.messages import DayKind
from alp_reference.times import at
from alp_specs.rules.quote import Market
from alp_specs.rules.topics import rule
from alp_specs.rules.values import Guideline

Hours = Mapping[DayKind, tuple[Window, ...]]

EXCHANGE_CLOSE: Mapping[DayKind, int] = {"full": at(16), "half": at(12), "closed": 0}
EXTRA_HALF_HOUR = (at(12), at(12, 30))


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
