"""The rulebook site, made from the catalogue, the features, the proofs and real runs."""

from pathlib import Path

from alp_specs.catalogue import venues
from alpcheck.site.folder import check_writable, publish
from alpcheck.site.pages import pages
from alpcheck.site.render import html_files, markdown_files
from alpcheck.site.venue import gather

__all__ = ["build"]


def build(out: Path) -> int:
    """Write the site to `out`, and its Markdown to `out`/markdown. Returns the number of pages."""
    check_writable(out)
    written = pages([gather(venue) for venue in venues()])
    publish({**html_files(written), **markdown_files(written)}, out)
    return len(written)
