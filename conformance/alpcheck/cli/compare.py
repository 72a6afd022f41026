from pathlib import Path
from typing import Annotated

from typer import Argument, Option, echo

from alpcheck.cli.options import Format, OutputFormat
from alpcheck.venues import checked_venue


def command(
    trace: Annotated[Path, Argument(metavar="TRACE", help="Its outputs, if any, are ignored.")],
    venue: Annotated[
        list[str] | None,
        Option("--venue", metavar="VENUE", help="A venue to show; repeat it. [default: all]"),
    ] = None,
    output: OutputFormat = Format.table,
) -> None:
    """Show one trace's fills at several venues, side by side."""
    import msgspec

    from alp_specs.catalogue import venues
    from alpcheck.compare import compare
    from alpcheck.compare.tables import as_text
    from alpcheck.traces import read_trace

    names = [checked_venue(name) for name in dict.fromkeys(venue or venues())]
    hello, steps = read_trace(trace)
    comparison = compare([step.input for step in steps], names, hello.venue if hello else None)
    if output is Format.json:
        echo(msgspec.json.format(msgspec.json.encode(comparison)))
    else:
        echo(as_text(comparison))
