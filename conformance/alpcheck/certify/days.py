"""Play whole days to an engine."""

import time
from collections.abc import Callable, Iterable, Sequence
from itertools import chain

from alp_reference.messages import Input, Reset
from alpcheck.certify.budget import Deadline
from alpcheck.certify.evidence import Evidence
from alpcheck.engines import Connection
from alpcheck.session import Session, Step

Day = Sequence[Input]

# Days are sent ahead only as far as the engine answers in about this many seconds.
_AHEAD = 0.25


def play_days(
    session: Session,
    evidence: Evidence,
    days: Sequence[Day],
    found_by: str,
    deadline: Deadline,
    keep: Callable[[Step], None] | None = None,
    at_first: int = 1,
) -> bool:
    """Judge the days in turn. False if the deadline came first."""
    position, count = 0, at_first
    while position < len(days):
        if deadline.passed():
            return False
        started = time.monotonic()
        _play(session, evidence, chain(*days[position : position + count]), found_by, keep)
        position += count
        count = min(64, 1 + int(count * _AHEAD / (time.monotonic() - started + 1e-6)))
    return True


def fitted(days: Iterable[Day], connection: Connection) -> list[Day]:
    """Generated days, cut down to what this connection can carry."""
    return [day for day in map(connection.adapt, days) if day]


def _play(
    session: Session,
    evidence: Evidence,
    inputs: Iterable[Input],
    found_by: str,
    keep: Callable[[Step], None] | None,
) -> None:
    day, shown, faulty = session.steps, evidence.shown, False
    try:
        for step in session.play(inputs):
            if type(step.input) is Reset:
                if faulty:
                    evidence.add_day(day, shown, found_by, session.events - 1)
                day, shown, faulty = session.steps, session.judge.readings(), False
            if step.findings:
                faulty = True
            if keep is not None:
                keep(step)
    finally:
        if faulty:
            evidence.add_day(day, shown, found_by, session.events)
