"""FIX sessions: the tester and the served venue. `alpcheck.fix_messages` says what messages mean.

The entry points import their machinery when called, so that other commands start without it.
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
    from alpcheck.fix.tester.initiator import FixConnection

    return FixConnection(Path(settings), venue, timeout, log)


def serve(settings: Path, venue: str, engine: LocalEngine, *, quotes: Path | None = None) -> None:
    """Accept the sessions in a settings file until SIGINT or SIGTERM."""
    from alpcheck.fix.venue import acceptor

    acceptor.serve(Path(settings), venue, engine, quotes)
