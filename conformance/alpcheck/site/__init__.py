"""The rulebook site, made from the catalogue, the features, the proofs and real runs."""

from collections.abc import Sequence
from pathlib import Path

from alp_specs.catalogue import rulebook, venues
from alpcheck.errors import InputError
from alpcheck.site.folder import check_writable, publish
from alpcheck.site.pages import pages
from alpcheck.site.render import html_files, markdown_files
from alpcheck.site.venue import gather

__all__ = ["build"]


def build(out: Path, chosen: Sequence[str] = ()) -> int:
    """Write the site to `out`, and its Markdown to `out`/markdown. Returns the number of pages."""
    check_writable(out)
    by_name: dict[str, str] = {}
    for venue in chosen or venues():
        name = rulebook(venue).venue
        if by_name.setdefault(name.lower(), venue) != venue or name in ("source", "markdown"):
            raise InputError(f"the site has a folder {name} already: set another `venue` in a file")
    written = pages([gather(venue) for venue in by_name.values()])
    publish({**html_files(written), **markdown_files(written)}, out)
    return len(written)
