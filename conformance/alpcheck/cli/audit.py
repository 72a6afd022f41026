import gc
import os
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from alpcheck.cli.options import DEFAULT_OUT, AllRules, Out, positive
from alpcheck.errors import InputError
from alpcheck.venues import checked_venue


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
    closed: Annotated[
        list[str] | None,
        _option("DATE=FROM-TO", "The exchange was shut then, like 2023-10-09=09:00-14:00."),
    ] = None,
    clock: Annotated[
        list[str] | None,
        _option("FILE=TIME", "How far ahead a file's clock is, like quotes.csv=3ms or =-3ms."),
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
    all_rules: AllRules = False,
) -> None:
    """Judge recorded trading: traces, CSV exports and FIX logs."""
    # NumPy would start a thread for each core, for algebra that an audit never does.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from alpcheck.audit import Options, audit
    from alpcheck.audit.results.spreadsheet import NAME
    from alpcheck.audit.sample import VENUE, audit_sample
    from alpcheck.cli import audit_values as values
    from alpcheck.engines.spec import parse_choices
    from alpcheck.report.summary import exit_code
    from alpcheck.report.terminal import print_report

    if sample:
        if files or venue not in (None, VENUE):
            raise InputError(f"--sample is a day at {VENUE}: it takes no files and no other venue")
        raise typer.Exit(audit_sample(out))
    if venue is None or not files:
        raise InputError("give --venue and at least one file, or try --sample")
    options = Options(
        latency=values.read_duration("--latency", latency),
        log_delay=values.read_duration("--log-delay", log_delay),
        days=dict(map(values.read_day, day or ())),
        closures=tuple(map(values.read_closure, closed or ())),
        clocks=dict(map(values.read_clock, clock or ())),
        missing=values.read_facts(missing or []),
        choices=parse_choices(choice or ()),
        cut_off=cut_off,
        usd_rate=values.read_rate(usd_rate),
        mapping=mapping,
        fix_tags=fix_tags,
        encoding=encoding and values.read_encoding(encoding),
        date_order=date_order.value if date_order else None,
        decimal=decimal.value if decimal else None,
        utc_offset=None if timezone is None else values.read_zone(timezone),
        on=None if on is None else values.read_date("--date", on),
        jobs=jobs,
        scheduler=scheduler,
    )
    # The modules live to the end, so neither this process nor a forked one need look them over.
    gc.freeze()
    gc.set_threshold(200_000)  # A book's steps live until it is judged, and have few cycles.
    report = audit(checked_venue(venue), files, options, out)
    print_report(report, out, all_rules=all_rules)
    typer.echo(f"Every violation is a row of {NAME} there.")
    raise typer.Exit(exit_code(report))
