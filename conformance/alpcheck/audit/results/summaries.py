"""The tables and sentences that sum a recording up: causes, clocks and the operator's reasons."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from alp_reference.times import DAY, date_of
from alpcheck.audit.days import Day
from alpcheck.audit.judging.discretion import is_accepted
from alpcheck.audit.results.outcome import LISTED, Outcome
from alpcheck.audit.scope import Scope
from alpcheck.audit.timing.clocks import FileClock
from alpcheck.audit.timing.ranges import MILLISECOND
from alpcheck.text import printable

Rows = list[dict[str, Any]]

DISCRETION = "Rejections and cancels for the operator's own reasons"

_NAMED = 5


def counts_by_cause(total: Outcome) -> dict[str, Rows]:
    """A row for each cause, with where it is commonest; and its counts by day, stock and client."""
    counts: dict[str, dict[str, Counter[str]]] = defaultdict(lambda: defaultdict(Counter))
    for (cause, column, value), count in sorted(total.causes.items()):
        counts[cause][column][value] = count
    causes = sorted(counts, key=lambda cause: -counts[cause]["rule"].total())
    tables = {
        "Violations by cause": [
            {"cause": cause, "violations": counts[cause]["rule"].total()}
            | {f"{c}s": _commonest(counts[cause][c]) for c in ("rule", "day", "stock", "client")}
            for cause in causes
        ]
    }
    for column in ("day", "stock", "client"):
        tables[f"Violations by {column}"] = [
            {"cause": cause, column: value, "violations": count}
            for cause in causes
            for value, count in counts[cause][column].most_common(LISTED // len(causes))
        ]
    return tables


def _commonest(counts: Counter[str]) -> str:
    named = [f"{printable(value, limit=40)} ({n:,})" for value, n in counts.most_common(_NAMED)]
    return ", ".join(named) + f" and {len(counts) - _NAMED:,} more" * (len(counts) > _NAMED)


def discretion(total: Outcome, accepted: Sequence[str]) -> Rows:
    return [
        {
            "reason": reason,
            "client": client,
            "what": done,
            "count": count,
            "accepted": "yes" if is_accepted(reason, accepted) else "no",
            "file": total.files[total.first_discretion[reason, client, done][0]],
            "first line": total.first_discretion[reason, client, done][1],
        }
        for (reason, client, done), count in sorted(total.discretion.items())
    ]


def unaccepted(rows: Rows) -> Iterator[str]:
    reasons: Counter[str] = Counter()
    for row in rows:
        reasons[row["reason"]] += row["count"] * (row["accepted"] == "no")
    if reasons := +reasons:
        yield (
            f"Orders were rejected or cancelled for reasons that no rule gives: "
            f"{_commonest(reasons)}. Accept each under [reasons] in a --mapping file."
        )


def clocks(scope: Scope, days: Iterable[Day]) -> Rows:
    rows = []
    for day in days:
        for market, used in ((False, day.clocks.orders), (True, day.clocks.market)):
            rows += [
                {
                    "date": date_of(day.number * DAY).isoformat(),
                    "file": scope.files[file],
                    "stamps of": "quotes" if market else "orders and trades",
                    "precision": duration(clock.precision),
                    "offset": _offset(clock.ahead),
                    "give or take": duration(max(clock.early, clock.late)),
                    "from": _basis(clock),
                }
                for file, clock in sorted(used.items())
                if not market or file in day.quote_files
            ]
    return sorted(rows, key=lambda row: row["offset"] == "none")[:LISTED]


def clock_warnings(scope: Scope, days: Sequence[Day]) -> Iterator[str]:
    offsets: dict[int, int] = {}
    for day in days:
        quoted = [each for each in day.clocks.market.items() if each[0] in day.quote_files]
        for file, clock in (*day.clocks.orders.items(), *quoted):
            if clock.trades is not None and abs(clock.ahead) >= MILLISECOND:
                offsets[file] = max(offsets.get(file, 0), clock.ahead, key=abs)
    for file, ahead in sorted(offsets.items(), key=lambda item: -abs(item[1]))[:_NAMED]:
        yield (
            f"The clock of {printable(scope.files[file])} measures {_offset(ahead)}, which is "
            "allowed for. --clock overrides it."
        )


def slow_quotes(scope: Scope, days: Sequence[Day]) -> Iterator[tuple[str, bool]]:
    """A sentence if trades trail their quotes, and whether that was put down to a clock."""
    lag = max((day.clocks.quote_lag for day in days), default=0)
    if lag > max(MILLISECOND, scope.options.latency):
        allowed = not scope.options.latency and lag <= scope.options.log_delay
        text = (
            f"Trades come {duration(lag)} after the quotes that cause them: either the feed's "
            "clock is behind or the pool acts on old quotes. Say which, with --clock or --latency."
        )
        yield text, allowed


def duration(microseconds: int) -> str:
    for name, unit in (("s", 1_000_000), ("ms", 1000)):
        if microseconds >= unit:
            return f"{microseconds / unit:.3g} {name}"
    return f"{microseconds} µs"


def _offset(ahead: int) -> str:
    return f"{duration(abs(ahead))} {'ahead' if ahead > 0 else 'behind'}" if ahead else "none"


def _basis(clock: FileClock) -> str:
    if clock.trades is None:
        return "--clock"
    return f"{clock.trades:,} trade{'s' * (clock.trades > 1)}" if clock.trades else "not measured"
