from typing import Annotated

from typer import Exit, Option, echo

from alpcheck import limits
from alpcheck.cli import options
from alpcheck.venues import checked_venue


def command(
    venue: options.Venue,
    reference: options.Reference = False,
    command: options.Exec = None,
    python: options.Python = None,
    fix: options.Fix = None,
    choice: options.Choices = None,
    seed: Annotated[int, Option(metavar="N", min=0, help="For the generated days.")] = 1,
    events: Annotated[
        int | None, Option(metavar="N", min=1, help="Generated events to try the draft on.")
    ] = None,
    out: options.Out = options.DEFAULT_OUT,
    timeout: options.Timeout = limits.TIMEOUT,
    start_timeout: options.StartTimeout = limits.START_TIMEOUT,
    max_line: options.MaxLine = limits.MAX_LINE,
) -> None:
    """Say where an engine differs from a rulebook, and draft the one that it follows."""
    from alpcheck.certify.stopping import stop_on_signals
    from alpcheck.engines import EngineSpec, Limits
    from alpcheck.identify import identify
    from alpcheck.identify.account import as_text, write
    from alpcheck.report.write import make_writable

    venue = checked_venue(venue)
    bounds = Limits(timeout=timeout, start_timeout=start_timeout, max_line=max_line)
    engine = EngineSpec.from_options(reference, command, python, fix, choice or (), bounds)
    make_writable(out)
    with stop_on_signals():
        found = identify(venue, engine, seed=seed, events=events)
    write(found, out)
    echo(as_text(found, out))
    raise Exit(1 if found.unexplained else 0)
