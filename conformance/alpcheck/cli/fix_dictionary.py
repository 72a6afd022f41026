from pathlib import Path
from typing import Annotated

from typer import Argument, Option


def command(
    base: Annotated[
        Path | None, Argument(metavar="[FILE]", help="The gateway's own, such as FIX44.xml.")
    ] = None,
    fix_tags: Annotated[
        Path | None, Option(metavar="FILE", help="A file that remaps the tags.")
    ] = None,
) -> None:
    """Print a QuickFIX data dictionary with the venue tags and the kit's extension added."""
    from alpcheck.fix_messages import STANDARD, load_dialect
    from alpcheck.fix_messages.additions import with_additions

    print(with_additions(base, load_dialect(fix_tags) if fix_tags else STANDARD), end="")
