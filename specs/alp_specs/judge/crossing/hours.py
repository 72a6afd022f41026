"""Whether a stock may cross now."""

from alp_specs.judge.book.day import Stock
from alp_specs.judge.facts import Facts
from alp_specs.rules.hours import Hours, day_is_over, in_extra_half_hour, may_await_quote, stopped

WHY_CLOSED = {
    "hours": "outside the crossing hours",
    "suspension": "while the operator had suspended crossing",
    "halt": "while the stock was halted",
    "cooling_off": "during a volatility cooling-off",
    "quote": "without a usable quote",
    "locked": "in a locked market",
}


def closed(facts: Facts, stock: Stock, hours: Hours | None = None) -> str | None:
    """The topic by which nothing may cross in the stock now, if any."""
    day, guideline = facts.day, facts.guideline
    in_hours = day.within(hours) if hours else day.in_hours
    if not (in_hours or in_extra_half_hour(guideline, day.kind, day.time_of_day)):
        return "hours"
    return stopped(guideline, stock.market, stock.suspended or day.suspended)


def must_cross(facts: Facts, stock: Stock, hours: Hours | None = None) -> bool:
    """Whether orders that can cross are known to be owed their trade."""
    if not stock.market.known or closed(facts, stock, hours):
        return False
    return not (stock.quote_is_old and may_await_quote(facts.guideline))


def halt_begins(facts: Facts, stock: Stock) -> bool:
    """A recording may show what a halt did at any time during it."""
    return facts.step.halted is stock or (
        facts.evidence.recorded and stock.market.state == "halted"
    )


def is_over(facts: Facts) -> bool:
    return day_is_over(facts.guideline, facts.day.kind, facts.day.time_of_day)
