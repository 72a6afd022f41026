import os
import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from alpcheck.cli.options import Choices, Venue
from alpcheck.errors import InputError
from alpcheck.venues import checked_venue


def command(
    venue: Venue,
    choice: Choices = None,
    fault: Annotated[
        str | None, Option(metavar="NAME", help="A seeded fault; `alpcheck faults` lists them.")
    ] = None,
    fix: Annotated[
        Path | None, Option(metavar="FILE", help="Accept FIX sessions with these settings.")
    ] = None,
    quotes: Annotated[
        Path | None, Option(metavar="FILE", help="With --fix: take the quotes from this file.")
    ] = None,
) -> None:
    """Run a venue's reference engine, on stdin and stdout or over FIX."""
    from alpcheck.engines.reference import build_engine
    from alpcheck.engines.spec import parse_choices
    from alpcheck.serve import serve

    engine = build_engine(checked_venue(venue), parse_choices(choice or ()), fault)
    if fix is not None:
        from alpcheck.fix import serve as serve_fix

        serve_fix(fix, venue, engine, quotes=quotes)
        return
    if quotes is not None:
        raise InputError("--quotes is for --fix; on stdin, send `quote` inputs")
    # Buffered whatever PYTHONUNBUFFERED says: `serve` flushes when it should.
    with os.fdopen(0, "rb", closefd=False) as source, open(1, "wb", closefd=False) as sink:
        if source.isatty():
            print(f"The {venue} reference reads JSON Lines. Ctrl-D ends it.", file=sys.stderr)
        serve(engine, venue, source, sink)
