from pathlib import Path
from typing import Annotated

from typer import Argument, Option, echo

from alpcheck.cli.options import Format, OutputFormat
from alpcheck.errors import InputError
from alpcheck.venues import checked_venue


def command(
    trace: Annotated[
        Path | None,
        Argument(metavar="[TRACE]", help="Its outputs are ignored. Without it, name two venues."),
    ] = None,
    venue: Annotated[
        list[str] | None,
        Option("--venue", metavar="VENUE", help="A venue to show; repeat it. [default: all]"),
    ] = None,
    output: OutputFormat = Format.table,
) -> None:
    """Show one trace's fills at several venues, side by side, or where two rulebooks differ."""
    import msgspec

    from alp_specs.catalogue import rulebook, venues
    from alpcheck.compare import compare
    from alpcheck.compare.rulebooks import differences
    from alpcheck.compare.tables import as_text, differences_as_text
    from alpcheck.traces import read_trace

    result: object
    if trace is not None:
        names = [checked_venue(name) for name in dict.fromkeys(venue or venues())]
        hello, steps = read_trace(trace)
        result = compare([step.input for step in steps], names, hello.venue if hello else None)
        text = as_text(result)
    elif venue and len(venue) == 2:
        result = differences(*(rulebook(checked_venue(name)) for name in venue))
        text = differences_as_text(result)
    else:
        raise InputError("give a trace, or --venue twice to compare two rulebooks")
    echo(msgspec.json.format(msgspec.json.encode(result)) if output is Format.json else text)
