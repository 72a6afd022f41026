"""The clock of the market data, which is seldom the pool's.

A trade that is stamped before the quote that caused it shows that the feed's clock is ahead: no
pool knows the future. One that comes after may show a clock that is behind, or a pool that acts
on old quotes, and the data cannot tell the two apart. So an offset that way is allowed only up to
the log's delay, and not at all once the user has said how stale a quote may be.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import median_low

from alpcheck.audit.options import Options
from alpcheck.audit.timing.clocks import FileClock
from alpcheck.audit.timing.ranges import ENOUGH, MANY, MILLISECOND, UNSEEN, agreeing, beyond, margin
from alpcheck.audit.timing.samples import TradeSample

Timed = list[tuple[int, TradeSample]]
"""Trades, each with its time by the pool's clock."""


def measure_feeds(
    trades: Timed,
    unprompted: Timed,
    lag: int,
    trade_precision: int,
    jitter: int,
    precisions: Sequence[int],
    given: Mapping[int, int],
    options: Options,
) -> tuple[dict[int, FileClock], int]:
    """A clock for the market data in each file, and how long trades trail their quotes."""

    def estimate(files: set[int | None]) -> FileClock:
        own = [
            [(time - lag, trade) for time, trade in each if trade.quote_file in files]
            for each in (trades, unprompted)
        ]
        precision = max((precisions[file] for file in files if file is not None), default=1)
        delay = options.log_delay
        clock = _by_openings(own[1], precision, trade_precision, delay)
        unsure = (clock.trades or 0) < ENOUGH or clock.ahead < -delay
        if unsure and max(precision, trade_precision) <= MILLISECOND:
            clock = _by_prices(own[0], delay) or clock
        return clock

    quoted = {trade.quote_file for _, trade in trades} - set(given)
    pooled = estimate(quoted)
    clocks, quote_lag = {}, 0
    for file, precision in enumerate(precisions):
        own = estimate({file}) if file in quoted and len(quoted) > 1 else pooled
        if file in given:
            clocks[file] = FileClock(precision, given[file], jitter + lag, jitter, None)
            continue
        agrees = -pooled.late <= own.ahead - pooled.ahead <= pooled.early
        clock = pooled if agrees or (own.trades or 0) < ENOUGH else own
        if file not in quoted:
            # It may be stamped by the feed's clock or by the pool's.
            ahead = clock.ahead
            clock = replace(clock, early=max(clock.early, -ahead), late=max(clock.late, ahead))
        quote_lag = max(quote_lag, -clock.ahead)
        clock = _not_stale(clock, jitter if options.latency else max(options.log_delay, jitter))
        if max(precision, trade_precision) > MILLISECOND and len(trades) >= MANY:
            clock = replace(clock, early=max(clock.early, UNSEEN), late=max(clock.late, UNSEEN))
        clocks[file] = replace(clock, precision=precision)
    return clocks, quote_lag


def _not_stale(clock: FileClock, most: int) -> FileClock:
    """No quote stands for more than this after the next one's stamp."""
    if -clock.ahead > most:
        return FileClock(early=UNSEEN * (clock.precision <= MILLISECOND), trades=0)
    return replace(clock, late=min(clock.late, most + clock.ahead))


def _by_openings(trades: Timed, precision: int, trade_precision: int, delay: int) -> FileClock:
    """From trades between resting orders, each beside a quote that made it possible."""
    leads = [
        [-beyond(time - opening, precision, trade_precision) for opening in trade.openings]
        for time, trade in trades
        if trade.openings
    ]
    usual = agreeing([lead for each in leads for lead in each], delay // 4)
    middle = median_low(usual) if usual else 0
    nearest = [min(each, key=lambda lead: abs(lead - middle)) for each in leads]
    found = agreeing([lead for lead in nearest if abs(lead - middle) <= delay], delay // 2)
    fine = max(precision, trade_precision) <= MILLISECOND
    if len(found) >= ENOUGH and 2 * len(found) > len(leads):
        ahead, spread = median_low(found), margin(found[0], found[-1], len(found))
        spread += precision * (fine and len(found) < MANY)
        return FileClock(precision, ahead, spread, spread, len(found))
    found = [lead for lead in nearest if abs(lead) <= delay]
    if found and not any(found):
        return FileClock(precision, early=precision * fine, trades=len(found))
    # Too few to be sure of, so the stamps as they stand stay possible.
    ahead = max([0, *found])
    late = ahead + 2 * max([0, *(-lead for lead in found if lead >= -UNSEEN)])
    return FileClock(precision, ahead, UNSEEN * fine, late, len(found))


def _by_prices(trades: Timed, delay: int) -> FileClock | None:
    """The least offset at which more trades fit the quote, if any does."""
    spans = [[(start - time, end - time) for start, end in t.spans] for time, t in trades]
    unfit = [own for own in spans if not _fits(own, 0)]
    offsets = {start if start > 0 else end - 1 for own in unfit for start, end in own}

    def fitting(offset: int) -> int:
        return sum(_fits(own, offset) for own in spans)

    nearest = sorted((offset for offset in offsets if offset >= -delay), key=abs)[:200]
    best = max(nearest, key=fitting, default=0)
    gain = fitting(best) - fitting(0)
    if gain < (1 if 0 < best <= delay else ENOUGH) or 10 * fitting(best) < 9 * len(spans):
        return None
    further = max(abs(best) // 2, UNSEEN)
    if best < 0:
        return FileClock(1, best, -best, further, gain)
    return FileClock(1, best, further, best if best <= delay else UNSEEN, gain)


def _fits(spans: list[tuple[int, int]], offset: int) -> bool:
    return any(start <= offset < end for start, end in spans)
