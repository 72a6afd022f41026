from pathlib import Path
from typing import Annotated

from typer import Option, echo

from alpcheck.text import printable


def command(
    out: Annotated[Path, Option("--out", metavar="DIR", help="The folder for the site.")] = Path(
        "site"
    ),
) -> None:
    """Build the rulebook site, as searchable HTML and as Markdown."""
    from alpcheck.site import build

    count = build(out)
    echo(printable(f"Wrote {count} pages: open {out / 'index.html'}"))
    echo(printable(f"The same pages in Markdown start at {out / 'markdown' / 'index.md'}"))
