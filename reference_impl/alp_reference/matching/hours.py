"""When orders may cross: the time of day, the stock's state and the quote."""

from collections.abc import Callable, Mapping

from alp_reference.market import LUNCH, Window
from alp_reference.matching.records import Market
from alp_reference.messages import DayKind, TradingState

Hours = Mapping[DayKind, tuple[Window, ...]]


def within(windows: tuple[Window, ...], time_of_day: int) -> bool:
    """A window includes its start and not its end."""
    return any(start <= time_of_day < end for start, end in windows)


def closing_time(windows: tuple[Window, ...]) -> int:
    """The end of the last window. A day with none is over before it starts."""
    return windows[-1][1] if windows else 0


def at_lunch(day: DayKind, time_of_day: int) -> bool:
    return day == "full" and within((LUNCH,), time_of_day)


def has_spread(market: Market) -> bool:
    """Two-sided, and neither locked nor crossed."""
    return 0 < market.bid < market.ask


def not_crossed(market: Market) -> bool:
    """Two-sided, and perhaps locked."""
    return 0 < market.bid <= market.ask


LOCKED: dict[str, Callable[[Market], bool]] = {"trade": not_crossed, "wait": has_spread}


def with_day_range(usual: Callable[[Market], bool], market: Market) -> bool:
    return usual(market) and market.day_high is not None and market.day_low is not None


def not_halted(state: TradingState) -> bool:
    return state != "halted"


def trading_normally(state: TradingState) -> bool:
    return state == "trading"


COOLING_OFF: dict[str, Callable[[TradingState], bool]] = {
    "trade": not_halted,
    "wait": trading_normally,
}


def at_once(day: DayKind, time_of_day: int) -> int:
    """A trade is reported when it is made."""
    return time_of_day


def after_lunch(reopening: int, day: DayKind, time_of_day: int) -> int:
    """A trade made at lunch is reported once the exchange takes reports again."""
    return reopening if at_lunch(day, time_of_day) else time_of_day


def is_late(invited: int, answered: int, allowed: int) -> bool:
    """A firm-up on the last instant allowed is in time."""
    return answered - invited > allowed
