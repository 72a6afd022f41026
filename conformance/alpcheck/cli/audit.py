"""alpcheck audit"""

import codecs
import re
from datetime import date
from decimal import Decimal
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, get_args

import typer
from typer import Argument, Option

from alpcheck.cli.options import DEFAULT_OUT, Out, positive
from alpcheck.errors import InputError
from alpcheck.venues import checked_venue

if TYPE_CHECKING:
    from alp_reference.messages import DayKind

_MICROSECONDS = {"us": 1, "ms": 1000, "s": 1_000_000}


class DateOrder(StrEnum):
    dmy = "dmy"
    mdy = "mdy"


class DecimalMark(StrEnum):
    point = "point"
    comma = "comma"


def _option(metavar: str, help: str, *names: str, **more: Any) -> Any:
    return Option(*names, metavar=metavar, help=help, **more)


def command(
    files: Annotated[
        list[Path] | None,
        Argument(metavar="FILE...", help="Traces, CSV exports, FIX logs or folders, in any order."),
    ] = None,
    venue: Annotated[
        str | None, _option("VENUE", "The rulebook; `alpcheck rules` lists them.")
    ] = None,
    out: Out = DEFAULT_OUT,
    sample: Annotated[
        bool, Option("--sample", help="Audit the kit's sample day in each of its three forms.")
    ] = False,
    latency: Annotated[
        str, _option("TIME", "How stale a quote the pool may trade on, like 50ms.")
    ] = "0ms",
    log_delay: Annotated[
        str, _option("TIME", "How long after a trade the log may stamp it.")
    ] = "20ms",
    day: Annotated[
        list[str] | None,
        _option("[DATE=]KIND", "full, half or closed, in place of the exchange's calendar."),
    ] = None,
    missing: Annotated[
        list[str] | None,
        _option("FACT", "Treat as unknown: quotes, clients, lots, orders, routing or day_range."),
    ] = None,
    cut_off: Annotated[
        bool, Option("--cut-off", help="The last request may have lost some of its reply.")
    ] = False,
    choice: Annotated[
        list[str] | None, _option("RULE=READING", "The pool's reading of an open rule.")
    ] = None,
    usd_rate: Annotated[str, _option("RATE", "HKD per USD.")] = "7.8",
    mapping: Annotated[Path | None, _option("FILE", "Your own CSV column names and words.")] = None,
    fix_tags: Annotated[Path | None, _option("FILE", "Your own FIX tags and values.")] = None,
    encoding: Annotated[
        str | None, _option("NAME", "Of files that are not Unicode, like big5 or gbk.")
    ] = None,
    date_order: Annotated[DateOrder | None, Option(help="How to read 03/04/2024.")] = None,
    decimal: Annotated[DecimalMark | None, Option(help="How to read 1,234 and 1.234.")] = None,
    timezone: Annotated[
        str | None, _option("ZONE", "Of CSV times that give none, like UTC. [default: HKT]")
    ] = None,
    on: Annotated[str | None, _option("DATE", "Of CSV times that give none.", "--date")] = None,
    jobs: Annotated[
        int | None, _option("N", "Processes. [default: all cores]", callback=positive)
    ] = None,
    scheduler: Annotated[str | None, _option("ADDRESS", "Run on this Dask cluster.")] = None,
) -> None:
    """Judge recorded trading: traces, CSV exports and FIX logs."""
    from alpcheck.audit import Options, audit
    from alpcheck.audit.sample import VENUE, audit_sample
    from alpcheck.audit.spreadsheet import NAME
    from alpcheck.report.summary import exit_code
    from alpcheck.report.terminal import print_report

    if sample:
        if files or venue not in (None, VENUE):
            raise InputError(f"--sample is a day at {VENUE}: it takes no files and no other venue")
        raise typer.Exit(audit_sample(out))
    if venue is None or not files:
        raise InputError("give --venue and at least one file, or try --sample")
    options = Options(
        latency=_duration("--latency", latency),
        log_delay=_duration("--log-delay", log_delay),
        days=dict(map(_day, day or ())),
        missing=_facts(missing or []),
        choices=dict(map(_choice, choice or ())),
        cut_off=cut_off,
        usd_rate=_rate(usd_rate),
        mapping=mapping,
        fix_tags=fix_tags,
        encoding=encoding and _encoding(encoding),
        date_order=date_order.value if date_order else None,
        decimal=decimal.value if decimal else None,
        utc_offset=None if timezone is None else _zone(timezone),
        on=None if on is None else _date("--date", on),
        jobs=jobs,
        scheduler=scheduler,
    )
    report = audit(checked_venue(venue), files, options, out)
    print_report(report, out)
    typer.echo(f"Every violation is a row of {NAME} there.")
    raise typer.Exit(exit_code(report))


def _duration(option: str, text: str) -> int:
    found = re.fullmatch(r"([0-9]{1,9}(?:\.[0-9]{1,6})?) ?(us|ms|s)|0", text.strip().lower())
    if found is None:
        raise InputError(f"{option} needs a time with its unit, like 50ms or 1.5s, not {text!r}")
    return int(Decimal(found[1]) * _MICROSECONDS[found[2]]) if found[1] else 0


def _date(option: str, text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise InputError(f"{option} needs a date like 2024-03-04, not {text!r}") from None


def _day(text: str) -> tuple[date | None, "DayKind"]:
    when, _, kind = text.rpartition("=")
    if kind not in ("full", "half", "closed"):
        raise InputError(f"--day needs full, half or closed, as in 2024-12-24=half, not {text!r}")
    return _date("--day", when) if when else None, kind  # type: ignore[return-value]


def _facts(names: list[str]) -> frozenset[Any]:
    from alp_specs.catalogue import Fact

    for name in names:
        if name not in get_args(Fact):
            raise InputError(f"--missing takes {', '.join(get_args(Fact))}; not {name!r}")
    return frozenset(names)


def _choice(text: str) -> tuple[str, str]:
    rule, equals, reading = text.partition("=")
    if not equals:
        raise InputError(f"--choice needs RULE=READING, not {text!r}")
    return rule, reading


def _rate(text: str) -> str:
    if not re.fullmatch(r"[0-9]{1,4}(\.[0-9]{1,4})?", text) or not Decimal(text):
        raise InputError(f"--usd-rate needs a number above zero, like 7.8, not {text!r}")
    return text


def _encoding(name: str) -> str:
    try:
        if b",\n".decode(name) == ",\n":
            return codecs.lookup(name).name
    except (LookupError, UnicodeError):
        raise InputError(f"--encoding {name!r} is not one that extends ASCII, like big5") from None
    raise InputError(f"--encoding is not needed for {name}, which is recognised by itself")


def _zone(text: str) -> int:
    from alpcheck.audit.tables.moments import utc_offset

    try:
        return utc_offset(text)
    except ValueError as error:
        raise InputError(f"--timezone: {error}") from None
