import os
from pathlib import Path
from typing import Annotated

from typer import Exit, Option, echo

from alpcheck.venues import checked_venue


def command(
    venue: Annotated[
        str | None, Option("--venue", metavar="VENUE", help="One rulebook. [default: all]")
    ] = None,
    theorem: Annotated[
        list[str] | None, Option(metavar="NAME", help="Only this theorem, and no witnesses.")
    ] = None,
    out: Annotated[
        Path | None, Option("--out", metavar="DIR", help="Also write proofs.json and traces.")
    ] = None,
    jobs: Annotated[
        int | None,
        Option(metavar="N", min=1, max=61, help="Processes. [default: one a core, up to 4]"),
    ] = None,
) -> None:
    """Prove the rules' invariants on the reference engine's own code."""
    from alp_specs.catalogue import venues
    from alpcheck.proving import prove
    from alpcheck.proving.files import prepare_folder, write_proofs
    from alpcheck.proving.words import as_text

    names = venues() if venue is None else [checked_venue(venue)]
    if out is not None:
        prepare_folder(out)
    proofs = prove(names, only=theorem or (), jobs=jobs or min(os.cpu_count() or 1, 4))
    written = None if out is None else write_proofs(proofs, out)
    echo(as_text(proofs, written))
    raise Exit(0 if proofs.passed else 1)
