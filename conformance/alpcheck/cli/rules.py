from enum import StrEnum
from typing import Annotated

from typer import Option, echo

from alpcheck.errors import InputError
from alpcheck.venues import checked_venue


class Format(StrEnum):
    table = "table"
    json = "json"
    toml = "toml"


def command(
    venue: Annotated[
        str | None,
        Option("--venue", metavar="VENUE", help="One venue, or a FILE.toml. [default: all]"),
    ] = None,
    output: Annotated[
        Format, Option("--format", help="With toml, a rulebook file to start your own from.")
    ] = Format.table,
) -> None:
    """List the rules, the readings of the open ones, and the errata."""
    from alp_specs.catalogue import as_toml, rulebook, venues
    from alpcheck.report.rulebooks import as_json, as_text

    books = [rulebook(name) for name in (venues() if venue is None else [checked_venue(venue)])]
    if output is not Format.toml:
        echo(as_json(books) if output is Format.json else "\n\n\n".join(map(as_text, books)))
    elif venue is None:
        raise InputError("a file holds one rulebook: name it with --venue")
    else:
        # A rulebook file is UTF-8, whatever the terminal's encoding.
        echo(as_toml(books[0]).encode(), nl=False)
