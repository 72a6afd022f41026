"""FIX 4.2 and 4.4: the mapping to the kit's messages, an initiator and an acceptor.

The entry points import their machinery when called, so that reading a log needs no FIX engine.
"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from alpcheck.engines.base import Connection
    from alpcheck.engines.reference import LocalEngine

LOG_NAME = "fix.log"


def connect(
    settings: Path, venue: str, *, timeout: float = 10.0, log: Path | None = None
) -> Connection:
    """Log on to the gateway in a settings file. Every message is appended to `log`."""
    from alpcheck.fix.initiator import FixConnection

    return FixConnection(Path(settings), venue, timeout, log)


def serve(settings: Path, venue: str, engine: LocalEngine, *, quotes: Path | None = None) -> None:
    """Accept the sessions in a settings file until SIGINT or SIGTERM."""
    from alpcheck.fix import acceptor

    acceptor.serve(Path(settings), venue, engine, quotes)
