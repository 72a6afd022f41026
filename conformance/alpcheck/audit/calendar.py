"""The exchange's calendar: which days are full, half or closed."""

from collections.abc import Mapping
from datetime import date, timedelta
from functools import cache

from alp_reference.messages import DayKind


def kind_of(day: date, overrides: Mapping[date | None, DayKind]) -> DayKind:
    if given := overrides.get(day) or overrides.get(None):
        return given
    closed, half = _special_days(day.year)
    if day.weekday() >= 5 or day in closed:
        return "closed"
    return "half" if day in half else "full"


def next_trading_day(day: date, overrides: Mapping[date | None, DayKind]) -> date:
    dated: dict[date | None, DayKind] = {
        key: kind for key, kind in overrides.items() if key is not None
    }
    day += timedelta(1)
    while kind_of(day, dated) == "closed":
        day += timedelta(1)
    return day


@cache
def _special_days(year: int) -> tuple[frozenset[date], frozenset[date]]:
    import holidays  # Slow to load, and a trace has no need of it.

    closed = holidays.financial_holidays("XHKG", years=year)
    half = holidays.financial_holidays("XHKG", years=year, categories=("half_day",))
    return frozenset(closed), frozenset(half)
