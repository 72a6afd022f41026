"""Times for which the quotes are missing: a feed that was busy, and then says nothing."""

from itertools import groupby

from alp_reference.market import AFTERNOON, MORNING
from alp_reference.times import DAY, MINUTE, SECOND, midnight
from alpcheck.audit.read.batch import Contents

Span = tuple[int, int]

_FEW_QUOTES = 5
# A silence counts once this many quotes are overdue: from the whole feed, or from one stock.
_OVERDUE, _OVERDUE_IN_A_STOCK = 10, 30
# After the last quote of all, this many are enough for doubt.
_SUSPECT = 4
_SHORTEST_HOLE = 2
_TRADING_MINUTES = [
    minute
    for start, end in (MORNING, AFTERNOON)
    for minute in range(start // MINUTE, end // MINUTE)
]


def trading_time(start: int, end: int) -> int:
    day = midnight(start)
    return sum(max(min(end, day + b) - max(start, day + a), 0) for a, b in (MORNING, AFTERNOON))


def feed_silences(day: Contents, own_quotes: int) -> list[Span]:
    """`own_quotes` are one stock's: a single quote for each of many stocks is not a feed."""
    quotes = day.kinds["Quote"] + day.kinds["Feed"]
    quoted = [minute for minute in _TRADING_MINUTES if day.quoted_minutes >> minute & 1]
    if max(own_quotes, len(quoted)) < _FEW_QUOTES or not quoted:
        return []
    start = midnight(day.last_quote)
    holes = _holes(day.quoted_minutes, quoted[0], quoted[-1])
    # In a feed that is quiet in many minutes, a quiet stretch shows nothing.
    steady = len(quoted) >= _OVERDUE * max(len(holes), 1)
    overdue = max(_SHORTEST_HOLE, _OVERDUE_IN_A_STOCK * len(quoted) / quotes)
    long = [hole for hole in holes if steady and len(hole) >= overdue]
    spans = [(start + _before(h[0], quoted) * MINUTE, start + (h[-1] + 1) * MINUTE) for h in long]
    longest = max((len(hole) for hole in holes if hole not in long), default=0)
    first = max(start + quoted[0] * MINUTE, day.first)
    if _has_stopped(quotes, first, day.last_quote, day.last, _OVERDUE, 2 * longest * MINUTE):
        spans.append((day.last_quote, start + DAY))
    return spans


def may_have_stopped(day: Contents, own_quotes: int) -> bool:
    """Too little to say that a feed which comes in bursts has stopped, but too much to blame."""
    quotes = day.kinds["Quote"] + day.kinds["Feed"]
    few = max(own_quotes, day.quoted_minutes.bit_count()) < _FEW_QUOTES
    return not few and _has_stopped(quotes, day.first, day.last_quote, day.last, _SUSPECT, MINUTE)


def feed_end(day: Contents, own_quotes: int) -> int:
    """A halt before this time may have lost its end with the feed's.

    A halt stops its own stock's quotes, so only other stocks' can show that the feed ended with it.
    """
    quotes = day.kinds["Quote"] + day.kinds["Feed"]
    if quotes - own_quotes < _FEW_QUOTES:
        return day.last_quote - SECOND
    return day.last_quote + _SUSPECT * trading_time(day.first, day.last_quote) // quotes


def stock_silences(quotes: int, first: int, last: int, last_order: int) -> list[Span]:
    """One stock's quotes may stop while the others' go on."""
    stopped = _has_stopped(quotes, first, last, last_order, _OVERDUE_IN_A_STOCK, MINUTE)
    return [(last, midnight(last) + DAY)] if stopped else []


def _has_stopped(quotes: int, first: int, last: int, end: int, overdue: int, least: int) -> bool:
    if quotes < _FEW_QUOTES or (quoting := trading_time(first, last)) < SECOND:
        return False
    if quotes < 2 * _FEW_QUOTES:
        least = max(least, 30 * MINUTE)
    return trading_time(last, end) > max(overdue * quoting / quotes, least)


def _holes(quoted: int, first: int, last: int) -> list[list[int]]:
    minutes = (minute for minute in _TRADING_MINUTES if first <= minute <= last)
    return [list(run) for has, run in groupby(minutes, lambda m: quoted >> m & 1) if not has]


def _before(minute: int, quoted: list[int]) -> int:
    """The feed stopped at some time in its last minute."""
    return max(each for each in quoted if each < minute)
