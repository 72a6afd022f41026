"""A workbook's sheets, each as a CSV file whose lines are its rows."""

import errno
import json
import os
import subprocess
import sys
from collections.abc import Set
from pathlib import Path

from alpcheck.errors import InputError
from alpcheck.tables.document import Document, NotARecording, no_room

CELLS = 30_000_000
"""The most cells that a workbook may span, empty ones among the full included."""

MEMORY_BYTES = 2 << 30

FULL_DISK, TOO_LARGE, UNREADABLE = 10, 11, 12
"""How the process that reads a workbook may end."""


def is_workbook(members: Set[str]) -> bool:
    return bool(members & {"xl/workbook.xml", "xl/workbook.bin"}) or members >= {
        "mimetype",
        "content.xml",
    }


def sheets(workbook: Document, stem: Path) -> list[Document]:
    """Those that hold anything, hidden ones too. They are written to `stem` and a number.

    The library lays a sheet out whole, and aborts if it cannot, so it runs in its own process.
    """
    command = [
        sys.executable,
        "-P",
        "-m",
        "alpcheck.tables.packed.sheets",
        str(workbook.path),
        str(stem),
    ]
    paths = {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    done = subprocess.run(command, capture_output=True, check=False, env=os.environ | paths)
    said = done.stderr.decode(errors="replace").strip()
    if done.returncode == FULL_DISK:
        raise no_room(stem.parent.parent, OSError(errno.ENOSPC, said))
    if done.returncode == TOO_LARGE or "memory allocation" in said or "Cell limit" in said:
        raise InputError(
            f"{workbook.name}: it spans more than the limit of {CELLS:,} cells, or needs more "
            f"than {MEMORY_BYTES >> 30} GiB; clear any stray cell, or save each sheet as CSV"
        )
    if done.returncode:
        cause = said.rpartition("\n")[2][:200]
        raise NotARecording(f"{workbook.name}: this Excel workbook cannot be opened ({cause})")
    titles: list[str] = json.loads(done.stdout)
    if not titles:
        raise NotARecording(f"{workbook.name}: the workbook is empty")
    return [
        Document(
            Path(f"{stem}{number}"),
            f"{workbook.name}/{title}" if len(titles) > 1 else workbook.name,
            form="sheet",
            titles=(title, Path(workbook.name).name),
        )
        for number, title in enumerate(titles)
    ]
