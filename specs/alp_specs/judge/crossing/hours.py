"""When a stock may cross at all: the hours, the exchange's state, the operator and the quote."""

from alp_reference.messages import DayKind
from alp_reference.times import DAY, at
from alp_specs.judge.book.day import Stock
from alp_specs.judge.case import Case
from alp_specs.judge.terms import EXCHANGE_CLOSE, Hours

_HALF_DAY_DOUBT = (at(12), at(12, 30))

WHY_CLOSED = {
    "hours": "outside the crossing hours",
    "suspension": "while the operator had suspended crossing",
    "halt": "while the stock was halted",
    "cooling_off": "during a volatility cooling-off",
    "quote": "without a usable quote",
    "locked": "in a locked market",
}


def day_kind(case: Case) -> DayKind:
    """The reset speaks for its own date. A later one can only be the next trading day."""
    return case.day.reset.day if case.now // DAY == case.day.start // DAY else "full"


def within(case: Case, hours: Hours) -> bool:
    time = case.now % DAY
    for start, end in hours[day_kind(case)]:  # noqa: SIM110 - any() is slower, on every order
        if start <= time < end:
            return True
    return False


def day_is_over(case: Case) -> bool:
    return case.time_of_day >= EXCHANGE_CLOSE[day_kind(case)] and not _in_extra_half_hour(case)


def is_suspended(case: Case, stock: Stock) -> bool:
    return stock.suspended or case.day.suspended


def closed(case: Case, stock: Stock, hours: Hours | None = None) -> str | None:
    """The topic by which nothing may cross in the stock now, if any."""
    if not ((within(case, hours) if hours else case.in_hours) or _in_extra_half_hour(case)):
        return "hours"
    if stock.suspended or case.day.suspended:
        return "suspension"
    market = stock.market
    if market.state == "halted":
        return "halt"
    if market.state == "vcm" and case.reading("cooling_off") == "wait":
        return "cooling_off"
    if market.bid < market.ask and market.bid:
        return None
    if not quote_known(case, stock):
        return None
    if not market.two_sided or market.bid > market.ask:
        return "quote"
    if case.reading("locked") == "wait":
        return "locked" if "locked" in case.rules else "quote"
    return None


def quote_known(case: Case, stock: Stock) -> bool:
    """A recording may start after the stock's last quote. An engine under test saw them all."""
    return case.recording is None or (stock.market.quoted and "quotes" not in case.missing)


def _in_extra_half_hour(case: Case) -> bool:
    return (
        "half_day_end" in case.rules
        and day_kind(case) == "half"
        and _HALF_DAY_DOUBT[0] <= case.time_of_day < _HALF_DAY_DOUBT[1]
        and case.reading("half_day_end") == "half_past"
    )
