"""The jobs' outcomes merged into one report."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from alp_specs import fairness
from alp_specs.catalogue import FIX_ONLY, rulebook
from alpcheck.audit.days import Days
from alpcheck.audit.judging.declared import Engine
from alpcheck.audit.read.sources import Source
from alpcheck.audit.rebuild.static_data import of_the_whole_book
from alpcheck.audit.results import summaries
from alpcheck.audit.results.outcome import LISTED, Outcome
from alpcheck.audit.results.spreadsheet import NAME
from alpcheck.audit.scope import Scope
from alpcheck.audit.skips import Skips
from alpcheck.report.model import Report, RuleResult, Violation
from alpcheck.report.summary import Tally, summarise
from alpcheck.text import printable

BY_CHANCE = ("random_order", "equal_treatment")
NEVER_AROSE = "never arose"

Rows = list[dict[str, Any]]


def report_of(
    scope: Scope,
    sources: list[Source],
    left_out: list[str],
    days: Days,
    engine: Engine,
    outcomes: list[Outcome],
    shown: dict[str, tuple[str, ...]],
    accepted_reasons: list[str],
) -> Report:
    total = Outcome(scope.venue, scope.files, skips=days.skips)
    for outcome in outcomes:
        total.add_counts(outcome)
    for place in sorted(total.changes - total.applied):
        total.skips.add(place, "a bust or correction of a trade that the day does not have")
    tally = Tally(
        exercised=total.exercised,
        undecided=total.undecided,
        broken=total.broken,
        unchecked=_unchecked(total, engine),
        shown=shown,
        declared=engine.choices,
    )
    logged = [day for day, _ in days if day.has_orders and not day.lockstep]
    discretion = summaries.discretion(total, accepted_reasons)
    slow = list(summaries.slow_quotes(scope, logged))
    tables = {
        **summaries.counts_by_cause(total),
        summaries.DISCRETION: discretion[:LISTED],
        **_tables(total, sources, days),
        "Clocks": summaries.clocks(scope, logged),
    }
    report = summarise(
        "audit",
        scope.venue,
        tally,
        _listed(outcomes),
        idle=None,
        engine=engine.name,
        engine_version=engine.version,
        events=sum(days.records[source.number] for source in sources if not source.is_list),
        notes=list(_notes(scope, total)),
        shortfalls=[
            *_shortfalls(total, left_out),
            *summaries.unaccepted(discretion),
            *(text for text, allowed in slow if allowed),
        ],
        warnings=[
            *total.warnings,
            *summaries.clock_warnings(scope, logged),
            *(text for text, allowed in slow if not allowed),
            *_blotters(sources),
            *_zones(sources),
            *_unexported(scope, total),
        ],
        tables={title: rows for title, rows in tables.items() if rows},
    )
    for result in report.rules:
        if result.status == "not checked" and result.rule not in tally.unchecked:
            only_fix = rulebook(scope.venue).rule(result.rule).feature == FIX_ONLY
            idle = "needs a run over FIX" if only_fix else NEVER_AROSE
            result.note = total.inferred.get(result.rule, "undecided" if result.undecided else idle)
        elif result.status == "not testable" and rulebook(scope.venue).rule(result.rule).audited:
            result.status = "passed" if result.exercised else "not checked"
            result.note = "" if result.exercised else "needs the times of the reports"
        elif (
            result.status == "passed" and rulebook(scope.venue).rule(result.rule).topic in BY_CHANCE
        ):
            _need_draws(result, max(len(total.draws), result.exercised))
    return report


def _need_draws(result: RuleResult, draws: int) -> None:
    if draws < fairness.ENOUGH:
        result.status = "not checked"
        result.note = f"only {draws} draws of the {fairness.ENOUGH} needed"


def _blotters(sources: list[Source]) -> Iterator[str]:
    for source in sources:
        if source.layout and source.layout.summary and not source.layout.final_states:
            yield (
                f"{printable(source.name)} has a row for each order, which is taken to show the "
                "terms that it came with. If it shows the last, export the time of the last "
                "update, or set final_states in a --mapping file."
            )


def _unexported(scope: Scope, total: Outcome) -> Iterator[str]:
    rules = rulebook(scope.venue).by_topic()
    names = [a.instruction for a in scope.absent if a.instruction and rules.keys() & {*a.topics}]
    if names and any(total.broken[rules[topic].id] for topic in of_the_whole_book(rules.values())):
        yield (
            f"Missed crosses and priority are judged as if no order or client had any of "
            f"{', '.join(names)}, for which the export has no column. If some had, export it."
        )


def _zones(sources: list[Source]) -> Iterator[str]:
    if names := [source.name for source in sources if source.layout and source.layout.like_utc]:
        more = f" and {len(names) - 3:,} more" * (len(names) > 3)
        yield (
            f"The times in {printable(', '.join(names[:3]))}{more} name no zone and are before "
            "09:00, so they are read as UTC. --timezone overrides it."
        )


def _listed(outcomes: list[Outcome]) -> list[Violation]:
    """The first of each rule, by day and stock; then by cause, the commonest first, and time."""
    counts: Counter[str] = Counter()
    listed = []
    for outcome in outcomes:
        if any(counts[rule] < LISTED for rule in outcome.broken):
            for violation in outcome.listed():
                counts[violation.rule] += 1
                if counts[violation.rule] <= LISTED:
                    listed.append(violation)
    listed.sort(key=lambda v: ((v.time or "").partition("+")[0], v.symbol or ""))
    causes = [cause for cause, _ in Counter(v.cause for v in listed).most_common()]
    return sorted(listed, key=lambda violation: causes.index(violation.cause))


def _unchecked(total: Outcome, engine: Engine) -> dict[str, str]:
    unchecked = {
        rule.id: f"the engine does not list the feature {rule.feature}"
        for rule in rulebook(total.venue).testable()
        if rule.feature in engine.lacks
    }
    for (rule, why), books in sorted(total.unchecked.items(), key=lambda item: (item[1], item[0])):
        some = f" (in {books:,} of {total.books:,} books)" if books < total.books else ""
        unchecked[rule] = why + some
    return unchecked


def _shortfalls(total: Outcome, left_out: list[str]) -> Iterator[str]:
    """What keeps a clean audit from `conforms`, beside the rules that are not checked."""
    if lost := sum(skip.count for skip in total.skips.lost()):
        yield f"Records lost: {lost:,}. They are listed under skipped lines."
    if undecided := total.undecided.total():
        yield f"Checks that the recording could not decide: {undecided:,}."
    for why in sorted({why for _, why in total.unchecked}):
        yield f"The audit {why}." if why.startswith("needs") else f"{why[0].upper()}{why[1:]}."
    if stocks := sorted(total.unquoted):
        more = f" and {len(stocks) - 10:,} more" * (len(stocks) > 10)
        yield f"Stocks with orders and no quotes: {printable(', '.join(stocks[:10]))}{more}."
    if total.without_quotes:
        time, stock = total.without_quotes[0]
        yield (
            f"Quotes are missing while orders go on, first in {printable(stock)} at "
            f"{time[:19].replace('T', ' ')}. Export them for the whole day."
        )
    for note, books in sorted(total.notes.items()):
        yield f"{note} (in {books:,} of {total.books:,} books)."
    yield from (f"Not read: {printable(why)}" for why in left_out)


def _notes(scope: Scope, total: Outcome) -> Iterator[str]:
    if latency := scope.options.latency:
        yield f"A trade may rest on a quote that was replaced up to {latency / 1000:g} ms before."
    if any(count > LISTED for count in total.broken.values()):
        yield (
            f"Of {total.broken.total():,} violations, report.json has the first {LISTED:,} of each "
            f"rule, and {NAME} has all."
        )
    for title, rows in total.table_rows.items():
        if rows > LISTED:
            yield f"{title}: {rows:,} in all, of which the first {LISTED:,} are listed."


def _tables(total: Outcome, sources: list[Source], days: Days) -> dict[str, Rows]:
    return {
        "Files": [_file(source, days.records[source.number]) for source in sources],
        "Skipped lines": _skipped(total.skips, sources),
        **dict(sorted(total.tables.items())),
        "Firm-up rates": [
            {
                "date": date,
                "client": client,
                "invited": invited,
                "firmed": total.firmed[date, client],
                "rate": f"{total.firmed[date, client] / invited:.0%}",
            }
            for (date, client), invited in sorted(total.invited.items())
        ],
    }


def _file(source: Source, records: int) -> dict[str, Any]:
    layout = source.layout
    remarks = [f"in {source.encoding}"] * (source.encoding not in (None, "utf-8"))
    if layout is not None and layout.moments.offset == 0:
        remarks.append("times in UTC")
    if layout is not None and layout.changes_only:
        remarks.append("an empty side is unchanged")
    if layout is not None and layout.unused():
        remarks.append(f"columns not used: {printable(', '.join(layout.unused()), limit=200)}")
    kind = f"{source.document.form} of {layout.role}" if layout else source.kind
    return {"file": source.name, "read as": kind, "records": records, "remarks": "; ".join(remarks)}


def _skipped(skips: Skips, sources: list[Source]) -> Rows:
    return [
        {
            "file": sources[file].name,
            "count": skip.count,
            "why": why,
            "first line": skip.line,
            "example": printable(skip.example, limit=160),
        }
        for (file, why), skip in sorted(skips.found.items())
        if skip.count
    ]
