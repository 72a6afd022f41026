"""Each file's clock, from the trades: a trade follows the order or the quote that caused it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import median_low

from alpcheck.audit.options import Options
from alpcheck.audit.rebuild.window import WINDOW
from alpcheck.audit.timing.clocks import Clocks, FileClock
from alpcheck.audit.timing.feeds import measure_feeds
from alpcheck.audit.timing.ranges import ENOUGH, MANY, MILLISECOND, UNSEEN, agreeing, beyond, margin
from alpcheck.audit.timing.samples import Request, Samples, TradeSample


def measure(
    samples: Samples,
    precisions: Sequence[int],
    order_files: set[int],
    trade_files: set[int],
    given: Mapping[int, int],
    options: Options,
) -> Clocks:
    """`given` is how far ahead the user says that a file's clock is."""
    pool = _PoolClocks(samples, precisions, given, options.log_delay)
    pool.compare_reports()
    pool.compare_with_requests(trade_files - order_files)
    orders = {file: pool.clock(file) for file in range(len(precisions))}
    used = {file: orders[file] for file in order_files | trade_files}
    timed = [(pool.time_of(trade), trade) for trade in samples.trades if trade.first]
    unprompted = [(time, trade) for time, trade in timed if not pool.is_prompted(trade)]
    coarsest = max((precisions[file] for file in trade_files), default=1)
    jitter = max((clock.late for clock in used.values()), default=0)
    market, quote_lag = measure_feeds(
        timed, unprompted, pool.lag, coarsest, jitter, precisions, given, options
    )
    held_back = {
        file: _hold(orders[file], [used[other] for other in order_files])
        for file in trade_files - order_files
    }
    return Clocks(used, market, pool.lag, held_back, quote_lag)


def _hold(trades: FileClock, orders: list[FileClock]) -> int:
    """How much later than its trade an order may be stamped."""
    finest = min((clock.precision for clock in orders), default=trades.precision)
    early = max((clock.early for clock in orders), default=0)
    return max(trades.precision - finest, 0) + trades.late + early


class _PoolClocks:
    """The files of orders and trades. The one with most trades' causes is taken to be right."""

    def __init__(
        self, samples: Samples, precisions: Sequence[int], given: Mapping[int, int], delay: int
    ) -> None:
        self.lag = 0
        self._samples = samples
        self._precisions = precisions
        self._given = given
        self._delay = delay
        self._ahead: dict[int, int] = defaultdict(int, given)
        self._counts: dict[int, int] = defaultdict(int)
        # How much stamps scatter: in every file, and in each by itself.
        self._jitter = 0
        self._own_jitter: dict[int, int] = defaultdict(int)
        self._unplaced: set[int] = set()

    def time_of(self, trade: TradeSample) -> int:
        return min(time - self._ahead[file] for file, time in trade.reports)

    def compare_reports(self) -> None:
        """Both sides are told of a trade at one moment, so their stamps differ by the clocks."""
        gaps: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for (one, time), (other, other_time) in (t.reports for t in self._samples.trades):
            if one != other:
                gaps[one].append((other, time - other_time))
                gaps[other].append((one, other_time - time))
        waiting = sorted(gaps, key=lambda file: (-len(gaps[file]), file))
        known = set(self._given) & set(waiting) or set(waiting[:1])
        while waiting := [file for file in waiting if file not in known]:
            file = max(waiting, key=lambda file: sum(other in known for other, _ in gaps[file]))
            seen = [gap + self._ahead[other] for other, gap in gaps[file] if other in known]
            known.add(file)
            # Less than this is scatter, which is allowed for below.
            if seen and min(map(abs, agreeing(seen, self._delay))) > self._precisions[file]:
                self._ahead[file] = median_low(seen)
        self._counts.update({file: len(each) for file, each in gaps.items()})
        apart = [
            max(time - self._ahead[file] for file, time in trade.reports) - self.time_of(trade)
            for trade in self._samples.trades
        ]
        if apart:
            coarsest = max(self._precisions[file] for file in gaps or self._files_of_trades())
            apart = [beyond(gap, coarsest, coarsest) for gap in agreeing(apart, self._delay)]
            self._jitter = margin(0, max(apart), len(apart))
        if gaps:
            self._unplaced = set(self._samples.rows) - set(gaps)

    def compare_with_requests(self, trade_files: set[int]) -> None:
        for file in trade_files - set(self._given):
            self._place(
                file, [t for t in self._samples.trades if t.first and t.reports[0][0] == file]
            )
        lags: dict[int, list[int]] = defaultdict(list)
        after_answers: dict[int, list[int]] = defaultdict(list)
        all_lags = []
        for trade in filter(self._is_plainly_prompted, self._samples.trades):
            request = self._nearest(trade)
            if request.asked is not None:
                all_lags.append(self._gap(trade, request, request.asked))
            found = lags if request.answered is None else after_answers
            found[request.file].append(self._gap(trade, request, request.time))
        if all_lags and 0 <= median_low(all_lags) <= self._delay:
            self.lag = max(min(agreeing(all_lags, self._delay)), 0)
        for found, usual in ((lags, self.lag), (after_answers, 0)):
            for file, gaps in found.items():
                self._scatter(file, gaps, usual, trade_files)

    def is_prompted(self, trade: TradeSample) -> bool:
        """Whether a request of one of its orders may have caused it."""
        request = self._nearest(trade)
        return abs(self._gap(trade, request, request.time)) <= self._delay + self._jitter

    def clock(self, file: int) -> FileClock:
        samples, precision = self._samples, self._precisions[file]
        in_order = 50 * samples.misplaced[file] <= samples.rows[file]
        jitter = max(self._jitter, self._own_jitter[file], samples.disorder[file] * in_order)
        if file in self._unplaced:
            jitter += max(map(abs, self._ahead.values()), default=0)
        if precision > MILLISECOND and len(samples.trades) >= MANY:
            jitter = max(jitter, UNSEEN)
        trades = None if file in self._given else self._counts[file]
        numbered = 50 * samples.misnumbered[file] <= samples.rows[file]
        return FileClock(precision, self._ahead[file], jitter, jitter, trades, in_order, numbered)

    def _place(self, file: int, trades: list[TradeSample]) -> None:
        """A file of trades alone. Within the log's delay, being later is no offset."""
        causes = [(trade, self._nearest(trade)) for trade in trades]
        gaps = [self._gap(trade, request, request.time) for trade, request in causes]
        gaps = [gap for gap in gaps if abs(gap) <= WINDOW]
        usual = agreeing(gaps, self._delay)
        if usual:
            self._counts[file], offset = len(usual), median_low(usual)
            trusted = len(usual) >= ENOUGH and 2 * len(usual) > len(gaps)
            if offset < 0 or offset > self._delay:
                self._ahead[file] = offset if trusted or -self._delay <= offset < 0 else 0

    def _scatter(self, file: int, gaps: list[int], usual: int, trade_files: set[int]) -> None:
        gaps = agreeing(gaps, self._delay)
        if len(gaps) < ENOUGH:
            gaps = [0, *(gap for gap in gaps if abs(gap) <= self._delay)]
        elif abs(median_low(gaps) - usual) > self._delay and file not in self._given:
            self._ahead[file] += usual - median_low(gaps)
        elif file not in self._files_of_trades():
            gaps.append(usual)
        self._counts[file] = max(self._counts[file], len(gaps) - 1)
        # Within one file the order of the lines says more than the time between them.
        if file not in self._files_of_trades() or min(gaps) < 0 or usual:
            for each in (file, *trade_files):
                jitter = margin(min(gaps), max(gaps), len(gaps))
                self._own_jitter[each] = max(self._own_jitter[each], jitter)

    def _files_of_trades(self) -> set[int]:
        return {file for trade in self._samples.trades for file, _ in trade.reports}

    def _nearest(self, trade: TradeSample) -> Request:
        """The request that completed the pair."""
        return max(trade.requests, key=lambda request: request.time - self._ahead[request.file])

    def _gap(self, trade: TradeSample, request: Request, stamp: int) -> int:
        gap = self.time_of(trade) - (stamp - self._ahead[request.file])
        return beyond(gap, self._precisions[request.file], self._precisions[trade.reports[0][0]])

    def _is_plainly_prompted(self, trade: TradeSample) -> bool:
        """A quote, or another order that met a minimum, may have come just after the request."""
        request, now = self._nearest(trade), self.time_of(trade)
        if abs(self._gap(trade, request, request.time)) > WINDOW:
            return False
        if request.terms.tif in ("ioc", "fok"):
            return True
        waited = any(each.terms.min_qty for each in trade.requests)
        start = min(request.time, now) - self._delay
        return not waited and not any(start <= at <= now + self._delay for at in trade.openings)
