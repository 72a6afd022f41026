"""Runs theorems and witness searches, several at a time."""

import multiprocessing
import signal
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor

from alp_specs.catalogue import rulebook
from alp_specs.proofs.case import Theorem
from alp_specs.proofs.results import Result, Witness
from alp_specs.proofs.theorems import THEOREMS
from alp_specs.proofs.verdicts import prove
from alp_specs.proofs.whole import LINK, linked, with_a_day
from alp_specs.proofs.witnesses import witnesses

Task = tuple[str, str | None]
"""A venue, and a theorem's name or None for the venue's witnesses."""


def theorems(venue: str) -> list[Theorem]:
    return [theorem for theorem in THEOREMS if theorem.applies(venue)]


def run(tasks: Sequence[Task], jobs: int = 1) -> Iterator[Sequence[Result | Witness]]:
    """What each task found, in the order given."""
    if jobs == 1 or len(tasks) == 1:
        yield from map(_perform, tasks)
        return
    # Ctrl-C is for the main process to answer.
    quiet = (signal.SIGINT, signal.SIG_IGN)
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), signal.signal, quiet)
    try:
        yield from pool.map(_perform, tasks)
    finally:
        pool.shutdown(cancel_futures=True)


def _perform(task: Task) -> Sequence[Result | Witness]:
    venue, name = task
    # In a user's own pool, two readings may not differ, and a bounded scene may not arise.
    own = bool(rulebook(venue).file)
    if name is None:
        return [each for each in witnesses(venue) if each.passed or not own]
    if name == LINK:
        return [linked(rulebook(venue))]
    result = prove(next(theorem for theorem in THEOREMS if theorem.name == name), venue)
    if own and result.result == "vacuous" and not result.any_size:
        return []
    return [
        with_a_day(result, rulebook(venue)) if result.any_size and not result.passed else result
    ]
