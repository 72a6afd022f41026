"""Runs the jobs side by side, and still holds the pool to one reading of each open rule."""

from collections.abc import Callable, Iterable, Iterator

from alpcheck.audit.judging.books import Readings
from alpcheck.audit.results.outcome import Outcome

Run = Callable[[Iterable[int], Readings], Iterator[Outcome]]
"""The outcomes of the jobs with those numbers, when each starts from those readings."""


def reconciled(jobs: int, shown: Readings, run: Run) -> tuple[list[Outcome], Readings]:
    """Outcomes are taken in the jobs' order. One that contradicts those before is judged again.

    Each round settles at least its first job, and a contradiction narrows a rule for good, so
    there are few rounds: one, for a pool that is consistent.
    """
    outcomes: dict[int, Outcome] = {}
    waiting = list(range(jobs))
    while waiting:
        again = []
        for number, outcome in zip(waiting, run(waiting, shown), strict=True):
            both = common(shown, outcome.readings)
            if all(both.values()):
                shown, outcomes[number] = both, outcome
            else:
                again.append(number)
        waiting = again
    return [outcomes[number] for number in range(jobs)], shown


def common(one: Readings, other: Readings) -> Readings:
    """The readings that both leave possible."""
    shared = {
        rule: tuple(r for r in one[rule] if r in other[rule]) for rule in one if rule in other
    }
    return one | other | shared
