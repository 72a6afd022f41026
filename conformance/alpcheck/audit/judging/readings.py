"""Runs the jobs side by side, and still holds the pool to one reading of each open rule."""

from collections.abc import Callable, Iterable, Iterator, Mapping

from alpcheck.audit.results.outcome import Outcome

Readings = dict[str, tuple[str, ...]]

Run = Callable[[Iterable[int], Readings], Iterator[Outcome]]
"""The outcomes of the jobs with those numbers, when each starts from those readings."""


def reconciled(
    jobs: int, shown: Readings, offered: Mapping[str, Iterable[str]], run: Run
) -> tuple[list[Outcome], Readings]:
    """Where the evidence splits over a rule, the reading with the fewest violations is the pool's.

    Only the jobs that bear on that rule are judged again, once for each of its readings. A pool
    that is consistent needs one round.
    """
    outcomes, given = list(run(range(jobs), shown)), shown
    settled: list[str] = []

    def settle(rule: str) -> Readings:
        numbers = [n for n, outcome in enumerate(outcomes) if rule in outcome.narrowed]
        # Of readings that do equally well, the one that was shown first.
        first = outcomes[numbers[0]].readings.get(rule, ())
        trials = []
        for reading in sorted(given.get(rule) or offered[rule], key=lambda r: r not in first):
            tried = list(run(numbers, shown | {rule: (reading,)}))
            trials.append((_violations(tried, {*settled}), tried, reading))
            if not any(each.broken for each in tried):
                break
        _, best, reading = min(trials, key=lambda trial: trial[0])
        for number, outcome in zip(numbers, best, strict=True):
            outcome.narrowed |= outcomes[number].narrowed
            outcomes[number] = outcome
        return {rule: (reading,)}

    while rule := next((r for r in _split(outcomes) if r not in settled), None):
        settled.append(rule)
        shown = shown | settle(rule)
    # A reading that was chosen while another rule was still misread may not be the best.
    for rule in settled[:-1]:
        if any(outcome.broken[rule] for outcome in outcomes):
            shown = shown | settle(rule)
    for outcome in outcomes:
        shown = common(shown, outcome.readings)
    return outcomes, shown


def _violations(outcomes: list[Outcome], settled: set[str]) -> tuple[int, int]:
    """Those of a rule that is still split count last: its own best reading may clear them."""
    unsettled = set(_split(outcomes)) - settled
    broken = [each for outcome in outcomes for each in outcome.broken.items()]
    return sum(n for rule, n in broken if rule not in unsettled), sum(n for _, n in broken)


def _split(outcomes: list[Outcome]) -> list[str]:
    together: Readings = {}
    for outcome in outcomes:
        together = common(together, outcome.readings)
    between = {rule for rule, left in together.items() if not left}
    return sorted(between.union(*(outcome.split for outcome in outcomes)))


def common(one: Readings, other: Readings) -> Readings:
    """The readings that both leave possible."""
    shared = {
        rule: tuple(r for r in one[rule] if r in other[rule]) for rule in one if rule in other
    }
    return one | other | shared
