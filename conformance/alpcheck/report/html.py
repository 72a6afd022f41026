"""report.html: one file with no script and no outside request, of bounded size."""

from collections import Counter
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from markupsafe import Markup

from alpcheck.report.cases import broken_rules
from alpcheck.report.duties import code_of_conduct, duty_results
from alpcheck.report.model import Report
from alpcheck.report.rulebooks import applied
from alpcheck.report.scope import scope
from alpcheck.report.words import describe, place, remarks, time_of_day
from alpcheck.text import printable

if TYPE_CHECKING:
    from jinja2 import Environment

_ROWS_SHOWN = 50
_OUTPUTS_SHOWN = 12
_LONGEST_TEXT = 4000


def html_report(report: Report) -> bytes:
    book = applied(report)
    page = _templates().get_template("report.html")
    return page.render(
        report=report,
        rulebook=book,
        rules={rule.id: rule for rule in book.rules},
        results={result.rule: result for result in report.rules},
        counts=Counter(result.status for result in report.rules),
        broken=broken_rules(report),
        scope=scope(report),
        code=code_of_conduct(),
        duties=zip(code_of_conduct().duty, duty_results(book, report.rules), strict=False),
        command=_repeating_command(report),
    ).encode()


def load_templates() -> None:
    """For a run that has time to spare before its report."""
    for name in _templates().list_templates():
        _templates().get_template(name)


def _repeating_command(report: Report) -> str:
    """A run that picked its own seed repeats only with that seed named."""
    words = report.command.split()
    named = any(word.partition("=")[0] == "--seed" for word in words)
    if words[1:2] == ["certify"] and report.seed is not None and not named:
        return f"{report.command} --seed {report.seed}"
    return report.command


def _moment(iso: str) -> str:
    when = datetime.fromisoformat(iso)
    return f"{when.day} {when:%B %Y, %H:%M} {when.tzname()}"


def _as_text(value: object) -> object:
    """Every value passes through here, and is then escaped."""
    if value is None:
        return ""
    if isinstance(value, Markup):
        return value
    return f"{value:,}" if type(value) is int else printable(str(value), limit=_LONGEST_TEXT)


def _short(value: object, limit: int = 100) -> object:
    return printable(value, limit=limit) if isinstance(value, str) else value


@cache
def _templates() -> "Environment":
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    templates = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        finalize=_as_text,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals.update(ROWS_SHOWN=_ROWS_SHOWN, OUTPUTS_SHOWN=_OUTPUTS_SHOWN)
    templates.filters.update(
        describe=describe,
        place=place,
        remarks=remarks,
        time=lambda message: time_of_day(message.time),
        short=_short,
        moment=_moment,
    )
    return templates
