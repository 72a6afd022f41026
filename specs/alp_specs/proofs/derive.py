"""Tests from proofs: one realistic day for each path of a theorem, as near its edges as can be."""

from collections.abc import Iterator, Sequence
from contextlib import closing

from alp_reference.messages import Input
from alp_reference.rulebooks import Named
from alp_specs.proofs.case import Replay, Theorem
from alp_specs.proofs.logic import Truth
from alp_specs.proofs.prover import Unknowns, explore
from alp_specs.proofs.scene import alike
from alp_specs.proofs.theorems import THEOREMS

Day = Sequence[Input]


def sources(venue: Named) -> list[Theorem]:
    """The theorems that drive the whole engine. The others have no messages to send."""
    return [theorem for theorem in THEOREMS if theorem.applies(venue) and theorem.sends]


def derive(theorem: Theorem, venue: Named) -> Iterator[Day]:
    with closing(explore(theorem.run, venue, realistic=True)) as cases:
        found = [case.example(wishes=_edges(case)) for case in cases if _is_realistic(case)]
    for values in found:
        if values is not None:
            replay = Replay(venue, values, realistic=True)
            theorem.run(replay)
            yield [message for message, _ in replay.steps]


def uncovered(theorem: Theorem, venue: Named, days: Sequence[Day]) -> int:
    """How many of a theorem's realistic paths none of these days goes down."""
    missing, unused = 0, list(days)
    with closing(explore(theorem.run, venue, realistic=True)) as cases:
        for case in cases:
            inputs = [message for message, _ in case.steps]
            # Days are kept in the order of their paths, so the first is nearly always the one.
            match = next(
                (day for day in (*unused, *days) if case.is_possible(alike(inputs, day))), None
            )
            if match in unused:
                unused.remove(match)
            missing += match is None and _is_realistic(case)
    return missing


def _edges(case: Unknowns) -> list[Truth]:
    """For each comparison at which the path forked, last first: that it only just went this way."""
    tests = reversed(case.explorer.forks())
    return [truth.args[0] == (0 if answer else -1) for truth, answer in tests if truth.kind == ">="]


def _is_realistic(case: Unknowns) -> bool:
    """With a lemma in place of the pro-rata share, some paths have no real numbers."""
    possible = case.is_possible(True)
    if possible and case.error is not None:
        raise case.error
    return possible
