"""An audit from its files to its report."""

from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack
from itertools import groupby
from pathlib import Path

from alp_specs import fairness
from alp_specs.catalogue import rulebook
from alpcheck.audit import workers as places
from alpcheck.audit.columns import absent_columns
from alpcheck.audit.days import Days
from alpcheck.audit.judging.books import Job, judge_books
from alpcheck.audit.judging.deadlines import match_reports
from alpcheck.audit.judging.declared import described
from alpcheck.audit.judging.offsets import DaySample, clocks_given, measure_day, sample_of
from alpcheck.audit.judging.readings import Readings, reconciled
from alpcheck.audit.options import Options
from alpcheck.audit.owners import NO_STOCK
from alpcheck.audit.plan import Book, plan, store_for
from alpcheck.audit.read.batch import REPORTS, Batch
from alpcheck.audit.read.recognise import find_sources
from alpcheck.audit.read.sources import Source, parse, parse_run
from alpcheck.audit.results.outcome import Outcome
from alpcheck.audit.results.report import report_of
from alpcheck.audit.results.spreadsheet import NAME, write_spreadsheet
from alpcheck.audit.scope import Scope
from alpcheck.audit.spill import Spill, merged
from alpcheck.audit.workers import Workers
from alpcheck.errors import InputError
from alpcheck.fix_messages import STANDARD, load_dialect
from alpcheck.report.html import load_templates
from alpcheck.report.model import Report
from alpcheck.report.progress import progress
from alpcheck.report.write import prepare_folder, write_report, writing
from alpcheck.tables.document import scratch_folder
from alpcheck.tables.lists import Lists
from alpcheck.tables.mapping import load_mapping
from alpcheck.venues import checked_venue

_WORTH_WORKERS = 1 << 20


def audit(
    venue: str | Path,
    paths: Iterable[Path | str],
    options: Options | None = None,
    out: Path | str | None = None,
) -> Report:
    """Judge the recording in these files and folders. With `out`, write the report there too."""
    options = options or Options()
    out = None if out is None else Path(out)
    venue = checked_venue(venue)
    dialect = load_dialect(options.fix_tags) if options.fix_tags else STANDARD
    mapping = load_mapping(options.mapping)
    with ExitStack() as stack:
        folder = stack.enter_context(scratch_folder())
        sources, left_out = find_sources(map(Path, paths), mapping, dialect, options, folder)
        if out is not None:
            prepare_folder(out)
            with writing(out):
                (out / NAME).unlink(missing_ok=True)
        workers = stack.enter_context(_workers(sources, options))
        days = Days(Spill(folder / "events"))
        lists = _read(sources, days, workers, rulebook(venue).tiers)
        days.override(options.days)
        _check_usable(sources, days, left_out)
        engine = described(venue, days.hellos, options.choices)
        kinds = [day.contents.kinds for day, _ in days]
        scope = Scope(
            venue=venue,
            files=tuple(source.name for source in sources),
            options=options,
            lists=lists,
            dialect=dialect,
            choices=engine.choices,
            end=max(day.contents.last for day, _ in days),
            has_quotes=any(each["Quote"] or each["Feed"] for each in kinds),
            shows_trades=any(source.shows_trades for source in sources)
            or any(each["Fill"] for each in kinds),
            separate_reports=any(each["TradeReport"] for each in kinds),
            precisions=tuple(source.precision for source in sources),
            clocks_given=clocks_given(options.clocks, [source.name for source in sources]),
            absent=tuple(absent_columns(sources, mapping)),
        )
        if out is not None and workers.count > 1:
            stack.enter_context(ThreadPoolExecutor(1)).submit(load_templates)
        outcomes, shown = _judge(scope, days, workers, engine.shown)
    report = report_of(
        scope, sources, left_out, days, engine, outcomes, shown, mapping.reasons.accept
    )
    if out is not None:
        write_report(report, out)
        write_spreadsheet(out, (rows for each in outcomes for rows in each.spreadsheet_rows()))
    return report


def _workers(sources: list[Source], options: Options) -> AbstractContextManager[Workers]:
    if options.scheduler:
        return places.cluster(options.scheduler)
    size = sum(source.document.likely_text_size() for source in sources)
    return places.local(options.jobs or (places.cores() if size > _WORTH_WORKERS else 1))


def _read(sources: list[Source], days: Days, workers: Workers, tiers: tuple[str, ...]) -> Lists:
    lists = Lists()
    for source in sources:
        if source.is_list and source.layout is not None:
            for block, encoding in source.blocks():
                batch = Batch(source.number, block.number)
                lists.read(batch, block.as_text(), source.layout, source.name, encoding, tiers)
                days.add(source, batch.parsed(block.reach))
    timed = [source for source in sources if not source.is_list and source.kind != "FIX run"]
    # Blocks of quotes are the shortest jobs, so the workers finish together if they come last.
    timed.sort(key=lambda source: source.layout is not None and source.layout.role == "quotes")
    jobs = ((source, block, encoding) for source in timed for block, encoding in source.blocks())
    reached = [0] * len(sources)
    with progress("Reading", sum(source.size for source in timed)) as advance:
        for parsed in workers.map(parse, jobs):
            days.add(sources[parsed.file], parsed)
            advance(parsed.reach - reached[parsed.file])
            reached[parsed.file] = parsed.reach
    for source in sources:
        for parsed in parse_run(source) if source.kind == "FIX run" else ():
            days.add(source, parsed)
    days.lend_quotes()
    return lists


def _check_usable(sources: list[Source], days: Days, left_out: list[str]) -> None:
    for source in sources:
        lost = days.skips.lost(source.number)
        if (count := sum(skip.count for skip in lost)) > max(days.records[source.number], 1) or (
            count and not days.records[source.number]
        ):
            first = min(lost, key=lambda skip: skip.line)
            raise InputError(
                f"{source.name}, line {first.line}: {first.example or 'it is cut off'} "
                f"({count:,} of the file's records cannot be read)"
            )
    if not any(day.has_orders or day.saved_failure for day, _ in days):
        names = ", ".join(source.name for source in sources[:5]) or "the recording"
        raise InputError("\n".join([f"{names}: no order or trade to audit", *left_out[:5]]))


def _judge(
    scope: Scope, days: Days, workers: Workers, shown: Readings
) -> tuple[list[Outcome], Readings]:
    planned = plan(days, workers)
    _measure_clocks(scope, days, workers, [book for books in planned for book in books])
    sizes = [sum(book.events for book in books) for books in planned]

    def run(numbers: Iterable[int], shown: Readings) -> Iterator[Outcome]:
        numbers = list(numbers)
        jobs = (
            Job(scope, store_for(days, workers, [book.index for book in books]), books, shown)
            for books in map(planned.__getitem__, numbers)
        )
        with progress("Judging", sum(sizes[number] for number in numbers)) as advance:
            for number, outcome in zip(numbers, workers.map(judge_books, jobs), strict=True):
                advance(sizes[number])
                yield outcome

    offered = {rule.id: rule.readings for rule in rulebook(scope.venue).open_rules()}
    outcomes, shown = reconciled(len(planned), shown, offered, run)
    return [*outcomes, _across_books(scope, days, outcomes)], shown


def _measure_clocks(scope: Scope, days: Days, workers: Workers, books: list[Book]) -> None:
    logged = (book for book in books if not book.day.lockstep and book.symbol != NO_STOCK)
    samples = [sample_of(list(own)) for _, own in groupby(logged, lambda book: id(book.day))]
    jobs = (
        DaySample(scope, store_for(days, workers, [book.index for book in own]), own)
        for own in samples
    )
    for own, clocks in zip(samples, workers.map(measure_day, jobs), strict=True):
        own[0].day.clocks = clocks


def _across_books(scope: Scope, days: Days, outcomes: list[Outcome]) -> Outcome:
    """What no one book shows: favour in draws and prices, and reports that are listed apart."""
    last = Outcome(scope.venue, scope.files)
    draws = fairness.merge(outcome.draws for outcome in outcomes)
    for finding in fairness.check(scope.venue, draws):
        last.violation(rulebook(scope.venue).rule(finding.rule), finding, [], {})
    for finding in fairness.check_prices(scope.venue, draws):
        if finding.rule:
            last.violation(rulebook(scope.venue).rule(finding.rule), finding, [], {})
        else:
            last.warnings.append(fairness.warning(finding))
    if scope.separate_reports:
        index = b"".join(shelves.get(REPORTS, b"") for _, shelves in days)
        trades = (trade for outcome in outcomes for trade in outcome.unreported)
        match_reports(last, trades, merged(days.spill.path, index), scope.end, scope.options.days)
    last.pack()
    return last
