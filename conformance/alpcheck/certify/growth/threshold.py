"""Shrink a failure on a grown day to the least size at which it still fails."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from alp_specs.judge import Judge
from alpcheck.certify.budget import Deadline, OutOfTimeError, Patience
from alpcheck.certify.evidence import Sighting, sightings
from alpcheck.certify.growth.rungs import Grown, Rung, play
from alpcheck.engines import Connection
from alpcheck.engines.sizes import SIZES
from alpcheck.session import Session

_POWERS = (2**n for n in range(3, 64))
_ROUND = sorted({*_POWERS, *(digit * 10**n for n in range(1, 19) for digit in (1, 2, 5))})
# Below these, a ladder's days have too little in them to show anything.
_LEAST = {"id_length": 8, "resting_orders": 11, "clients": 2, "quantity": 30, "value": 30_000}


def largest_passing(passing: int, failing: int, passes: Callable[[int], bool], tries: int) -> int:
    """Close in from both sides. Limits tend to be round numbers, so those are tried first."""
    beside = 2
    for _ in range(tries):
        if failing - passing <= 1:
            break
        if between := [size for size in _ROUND if passing < size < failing]:
            size = between[len(between) // 2]
        elif beside and (passing in _ROUND or failing in _ROUND):
            size = passing + 1 if passing in _ROUND else failing - 1
            beside -= 1
        else:
            size = (passing + failing) // 2
        passing, failing = (size, failing) if passes(size) else (passing, size)
    return passing


def shrink_to_threshold(
    venue: str, connection: Connection, sighting: Sighting, deadline: Deadline
) -> tuple[Sighting, str]:
    """The failure at the least size found, and that in words."""
    grown = sighting.grown
    assert isinstance(grown, Grown)
    name, best = grown.climb.ladder.size, sighting
    if name == "events":
        # A longer day begins as a shorter one does, so the first failure is the threshold.
        return sighting, f"It first shows after {len(sighting.steps):,} inputs with no reset."
    passing, failing = grown.passed, grown.size

    def passes(size: int) -> bool:
        nonlocal best, passing, failing
        if found := _trial(venue, connection, replace(grown, size=size), sighting, deadline):
            best, failing = found, size
        else:
            passing = size
        return not found

    with suppress(OutOfTimeError), connection.waiting_longer(3):
        largest_passing(passing, failing, passes, 24 if grown.climb.ladder.cost else 40)
    words = SIZES[name].words.format(failing)
    if passing < _LEAST.get(name, 1):
        return best, f"It shows with {words}, and may not be a matter of size."
    return best, f"It takes {words}: with {passing:,}, that kind of day passes."


def _trial(
    venue: str, connection: Connection, grown: Grown, like: Sighting, deadline: Deadline
) -> Sighting | None:
    rung, rule = Rung(), like.finding.rule
    judge = Judge(venue, choices=connection.hello.choices, shown=like.shown)
    others = {each.id for each in judge.rulebook.rules} - {rule}
    for day in grown.climb.days(grown.size, connection, grown.limits, rung):
        steps, _ = play(Session(connection, judge), day, Patience(deadline.left()), others, rung)
        if rung.unfinished or deadline.passed():
            raise OutOfTimeError
        for found in sightings(steps, like.shown):
            if found.finding.rule == rule:
                return replace(found, found_by=like.found_by, grown=grown)
    return None
