"""A made-up morning at JPM-X with three faults in it, as a trace, as CSV and as a FIX log."""

from pathlib import Path

import typer

from alpcheck.audit.run import audit
from alpcheck.errors import AlpcheckError
from alpcheck.report.model import Report
from alpcheck.report.summary import exit_code
from alpcheck.report.terminal import print_report
from alpcheck.report.words import table

VENUE = "jpmx"
FOLDER = Path(__file__).parent

_LISTS = ("instruments.csv", "clients.csv")
FORMS = {
    "trace": ("day.jsonl",),
    "csv": ("orders.csv", "trades.csv", "quotes.csv", *_LISTS),
    "fix": ("day.fix", *_LISTS),
}


def audit_sample(out: Path) -> int:
    """Audit each form into a folder of its own, show that they agree, and give the exit code."""
    reports = {
        form: audit(VENUE, [FOLDER / name for name in names], out=out / form)
        for form, names in FORMS.items()
    }
    if len({_findings(report) for report in reports.values()}) > 1:
        raise AlpcheckError(f"the sample's forms gave different findings; compare them in {out}")
    print_report(reports["csv"])
    rows = [
        (same[0].rule, *(f"{Path(v.file or '').name}:{v.line}" for v in same))
        for same in zip(*(report.violations for report in reports.values()), strict=True)
    ]
    typer.echo(f"\nAll three forms give the same {len(rows)} findings:")
    typer.echo(table(rows, ("Rule", "Trace", "CSV", "FIX log")))
    typer.echo(f"\nThe files are in {FOLDER}, and a report on each form is in {out}.")
    return exit_code(reports["csv"])


def _findings(report: Report) -> tuple[object, ...]:
    return tuple((v.rule, v.time, v.symbol, v.message) for v in report.violations)
