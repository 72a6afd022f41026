from pathlib import Path
from typing import Annotated

from typer import Option, echo

from alpcheck.text import printable
from alpcheck.venues import checked_venue


def command(
    out: Annotated[Path, Option("--out", metavar="DIR", help="The folder for the site.")] = Path(
        "site"
    ),
    venue: Annotated[
        list[str] | None,
        Option("--venue", metavar="VENUE", help="A venue or FILE.toml; repeat it. [default: all]"),
    ] = None,
) -> None:
    """Build the rulebook site, as searchable HTML and as Markdown."""
    from alpcheck.site import build

    count = build(out, [checked_venue(name) for name in venue or ()])
    echo(printable(f"Wrote {count} pages: open {out / 'index.html'}"))
    echo(printable(f"The same pages in Markdown start at {out / 'markdown' / 'index.md'}"))
