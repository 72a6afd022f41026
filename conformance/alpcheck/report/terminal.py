"""A report on the terminal. What needs action comes first, and the verdict last."""

from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path

import typer

from alpcheck.report.model import ReadingResult, Report, RuleStatus
from alpcheck.report.rulebooks import applied
from alpcheck.report.scope import scope, undecided_checks
from alpcheck.report.words import by_cause, explanations, in_brief, lines_of, table
from alpcheck.report.write import FORMS
from alpcheck.text import printable

_ROWS_SHOWN = 20
_COLOURS = {"conforms": "green", "conforms_in_part": "yellow", "fails": "red", "incomplete": "red"}


def print_report(
    report: Report, folder: Path | None = None, limit: int = 20, *, all_rules: bool = False
) -> None:
    """Print the report with its first `limit` violations. Why it was cut short goes to stderr."""
    for section in filter(None, _sections(report, limit, all_rules)):
        typer.echo(section + "\n")
    if report.error is not None:
        typer.echo(f"The run could not finish: {lines_of(report.error)}\n", err=True)
    typer.secho(_verdict(report), fg=_COLOURS[report.verdict], bold=True)
    if folder is not None:
        typer.echo(printable(f"Written to {folder}: {', '.join(FORMS)}"))


def _sections(report: Report, limit: int, all_rules: bool) -> Iterator[str]:
    yield _heading(report)
    yield from _failures(report, limit)
    for rule in report.fixed:
        yield f"{rule} is listed as a known failure, but it passes: remove it from the list."
    whole_run = bool(report.events) and report.kind != "replay"
    yield "\n".join(
        f"{heading}: {printable(sentence, limit=2000)}"
        for heading, sentences in scope(report).items()
        for sentence in sentences
        if whole_run or heading != "Not checked"
    )
    yield "\n".join(f"Note: {printable(note)}" for note in report.notes)
    for title, records in report.tables.items():
        if records:
            headers = list(records[0])
            cells = ([record.get(name) for name in headers] for record in records[:_ROWS_SHOWN])
            yield f"{printable(title)}\n{table(cells, headers)}{_more(len(records), _ROWS_SHOWN)}"
    if whole_run and all_rules:
        yield _rules(report)
        rows = [(r.rule, r.declared, _shown(report, r)) for r in report.readings]
        yield table(rows, ("Open rule", "Declared", "Reading shown")) if rows else ""
    if whole_run:
        yield _duties(report) + "\n--all-rules lists every rule and reading." * (not all_rules)


def _failures(report: Report, limit: int) -> Iterator[str]:
    """The first violation of each cause in full, and a line for each that shares it."""
    groups = by_cause(report.violations)
    room = max(1, limit // max(1, len(groups)))
    shown = 0
    for group in groups[:limit]:
        first, *rest = group[: room if report.kind == "audit" else limit]
        lines = explanations(report, [first])
        lines += [f"  {'Also:':14}{in_brief(each)}" for each in rest]
        shown += 1 + len(rest)
        yield "\n".join(lines)
    yield _more(len(report.violations), shown).strip()


def _duties(report: Report) -> str:
    tested = (each for each in report.duties if each.rules)
    rows = [(each.duty, each.paragraph, _counted(each.counts)) for each in tested]
    untested = ", ".join(each.duty.lower() for each in report.duties if not each.rules)
    headers = ("Duty", "SFC Code", "Rules that bear on it")
    return f"{table(rows, headers)}\nNo test shows: {untested}."


def _counted(counts: Mapping[RuleStatus, int]) -> str:
    statuses: tuple[RuleStatus, ...] = ("failed", "passed", "not checked", "not testable")
    return ", ".join(f"{counts[status]} {status}" for status in statuses if counts.get(status))


def _heading(report: Report) -> str:
    engine = " ".join(filter(None, (report.engine, report.engine_version)))
    facts = (
        engine and f"engine {printable(engine, limit=100)}",
        report.seed is not None and f"seed {report.seed}",
        f"{report.events:,} events",
        report.finished and f"finished {report.finished}",
    )
    return f"{report.venue}: {report.edition}\n" + ", ".join(fact for fact in facts if fact)


def _rules(report: Report) -> str:
    rows = [
        (
            result.rule,
            result.title,
            result.exercised,
            result.violations or None,
            result.undecided or None,
            result.status + f": {result.note}" * bool(result.note),
        )
        for result in report.rules
        if result.status != "not testable"
    ]
    return table(rows, ("Rule", "Title", "Exercised", "Broken", "Undecided", "Result"))


def _shown(report: Report, reading: ReadingResult) -> str:
    idle = any(each.rule == reading.rule and each.status == "not checked" for each in report.rules)
    all_fit = len(reading.shown) == len(applied(report).rule(reading.rule).readings)
    if all_fit or (idle and reading.declared):
        return "(nothing told them apart)"
    return " or ".join(reading.shown) or "(none fits)"


def _more(total: int, shown: int) -> str:
    return f"\nand {total - shown:,} more in report.json" if total > shown else ""


def _verdict(report: Report) -> str:
    """It comes last, where a CI log is read, so it names what failed."""
    rules = _counted(Counter(result.status for result in report.rules))
    known = bool(report.violations) and all(violation.known for violation in report.violations)
    parts = [f"Verdict: {report.verdict}{' (known failures only)' * known}", f"Rules: {rules}"]
    if undecided := undecided_checks(report):
        parts.append(f"Undecided checks: {undecided:,}")
    if report.warnings:
        parts.append(f"Warnings: {len(report.warnings)}")
    if first := next((each for each in report.violations if not each.known), None):
        parts.append(f"Start with {printable(first.rule)}")
    return ". ".join(parts) + "."
