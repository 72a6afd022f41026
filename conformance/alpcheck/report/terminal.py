"""A report on the terminal. The failures and the verdict come last, where a CI log is read."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import typer

from alp_specs.catalogue import rulebook
from alpcheck.report.model import ReadingResult, Report
from alpcheck.report.words import explanations, lines_of, table
from alpcheck.report.write import FORMS
from alpcheck.text import printable

_ROWS_SHOWN = 20
_COLOURS = {"conforms": "green", "conforms_in_part": "yellow", "fails": "red", "incomplete": "red"}


def print_report(report: Report, folder: Path | None = None, limit: int = 20) -> None:
    """Print the report with its first `limit` violations. Why it was cut short goes to stderr."""
    for section in _sections(report, limit):
        typer.echo(section + "\n")
    if report.error is not None:
        typer.echo(f"The run could not finish: {lines_of(report.error)}\n", err=True)
    typer.secho(_verdict(report), fg=_COLOURS[report.verdict], bold=True)
    if folder is not None:
        typer.echo(printable(f"Written to {folder}: {', '.join(FORMS)}"))


def _sections(report: Report, limit: int) -> Iterator[str]:
    yield _heading(report)
    if report.events and report.kind != "replay":
        yield _rules(report)
        if report.readings:
            rows = [(r.rule, r.declared, _shown(report, r)) for r in report.readings]
            yield table(rows, ("Open rule", "Declared", "Reading shown"))
    for title, records in report.tables.items():
        if records:
            headers = list(records[0])
            cells = ([record.get(name) for name in headers] for record in records[:_ROWS_SHOWN])
            yield f"{printable(title)}\n{table(cells, headers)}{_more(len(records), _ROWS_SHOWN)}"
    if report.notes:
        yield "\n".join(f"Note: {printable(note)}" for note in report.notes)
    if shown := explanations(report, report.violations[:limit]):
        yield "\n\n".join(shown) + _more(len(report.violations), limit)
    for rule in report.fixed:
        yield f"{rule} is listed as a known failure, but it passes: remove it from the list."


def _heading(report: Report) -> str:
    engine = " ".join(filter(None, (report.engine, report.engine_version)))
    facts = (
        engine and f"engine {printable(engine, limit=100)}",
        report.seed is not None and f"seed {report.seed}",
        f"{report.events:,} events",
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
    all_fit = len(reading.shown) == len(rulebook(report.venue).rule(reading.rule).readings)
    if all_fit or (idle and reading.declared):
        return "(nothing told them apart)"
    return " or ".join(reading.shown) or "(none fits)"


def _more(total: int, shown: int) -> str:
    return f"\nand {total - shown:,} more in report.json" if total > shown else ""


def _verdict(report: Report) -> str:
    counts: Counter[str] = Counter(result.status for result in report.rules)
    statuses = ("failed", "passed", "not checked", "not testable")
    rules = ", ".join(f"{counts[status]} {status}" for status in statuses if counts[status])
    known = bool(report.violations) and all(violation.known for violation in report.violations)
    return f"Verdict: {report.verdict}{' (known failures only)' * known}. Rules: {rules}."
