from typing import Annotated

from typer import Option, echo

from alpcheck.cli.options import Format, OutputFormat
from alpcheck.venues import checked_venue


def command(
    venue: Annotated[
        str | None, Option("--venue", metavar="VENUE", help="One rulebook. [default: all]")
    ] = None,
    output: OutputFormat = Format.table,
) -> None:
    """List the rules, the readings of the open ones, and the errata."""
    from alp_specs.catalogue import rulebook, venues
    from alpcheck.report.rulebooks import as_json, as_text

    books = [rulebook(name) for name in (venues() if venue is None else [checked_venue(venue)])]
    echo(as_json(books) if output is Format.json else "\n\n\n".join(map(as_text, books)))
