"""What the served venue tells its operator."""

import select
import sys
from contextlib import suppress

from alpcheck.text import printable


def say(words: str) -> None:
    """A notice is dropped if stderr is full, or a client could stall the venue by causing many."""
    with suppress(OSError, ValueError):  # stderr cannot be polled on Windows, or if it is no file
        if not select.select([], [sys.stderr], [], 0)[1]:
            return
    with suppress(OSError):
        print("alpcheck:", printable(words, limit=500), file=sys.stderr, flush=True)
