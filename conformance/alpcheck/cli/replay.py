from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from alpcheck import limits
from alpcheck.cli import options
from alpcheck.venues import checked_venue


def command(
    venue: options.Venue,
    trace: Annotated[Path, Argument(metavar="TRACE", help="A trace, or a .feature file.")],
    reference: options.Reference = False,
    command: options.Exec = None,
    python: options.Python = None,
    fix: options.Fix = None,
    choice: options.Choices = None,
    seed: Annotated[
        int, Option(metavar="N", min=0, help="For a .feature file; a trace has its own.")
    ] = 0,
    out: Annotated[Path | None, Option(metavar="DIR", help="Also write a report there.")] = None,
    timeout: options.Timeout = limits.TIMEOUT,
    start_timeout: options.StartTimeout = limits.START_TIMEOUT,
    max_line: options.MaxLine = limits.MAX_LINE,
) -> None:
    """Run a saved failure again. Exits with 1 if it still fails."""
    from alpcheck.certify import replay
    from alpcheck.certify.stopping import stop_on_signals
    from alpcheck.engines import EngineSpec, Limits
    from alpcheck.report.summary import exit_code
    from alpcheck.report.terminal import print_report
    from alpcheck.report.write import prepare_folder, write_report

    venue = checked_venue(venue)
    bounds = Limits(timeout=timeout, start_timeout=start_timeout, max_line=max_line)
    engine = EngineSpec.from_options(reference, command, python, fix, choice or (), bounds)
    if out is not None:
        prepare_folder(out)
    with stop_on_signals():
        report = replay(venue, trace, engine, seed)
    if out is not None:
        write_report(report, out)
    print_report(report, out)
    raise Exit(exit_code(report))
