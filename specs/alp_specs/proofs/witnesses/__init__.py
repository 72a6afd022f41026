"""The solver turned on the guidelines. Every book that it finds is replayed on the reference."""

from collections.abc import Iterator
from contextlib import closing
from itertools import islice

from alp_reference.messages import Input
from alp_reference.venues import build
from alp_specs.catalogue import Rule, Rulebook, rulebook
from alp_specs.proofs.case import Replay
from alp_specs.proofs.prover import explore
from alp_specs.proofs.results import Exchange, Outcome, Witness
from alp_specs.proofs.scene import alike
from alp_specs.proofs.symbolic.paths import Impossible
from alp_specs.proofs.symbolic.solver import Undecided
from alp_specs.proofs.witnesses.claims import DOUBTS, Doubt
from alp_specs.proofs.witnesses.readings import (
    MAX_PATHS,
    SCENES,
    context_of,
    pairs_of,
    separating_books,
)

# What stops a search, on a reference that has been changed. The witness is then missing.
_FAILURES = (Exception, Impossible, Undecided)


def witnesses(venue: str) -> list[Witness]:
    """The guideline's claims that fail, and then its open rules whose readings differ."""
    book = rulebook(venue)
    rules = book.by_topic()
    doubts = [doubt for doubt in DOUBTS if all(topic in rules for topic in doubt.topics)]
    return [
        *(_against_claim(book, doubt, rules[doubt.topics[0]]) for doubt in doubts),
        *(
            each
            for rule in book.open_rules()
            if rule.topic in SCENES
            for each in _between_readings(book, rule)
        ),
    ]


def _against_claim(venue: Rulebook, doubt: Doubt, rule: Rule) -> Witness:
    try:
        with closing(explore(doubt.run, venue, realistic=True)) as cases:
            values = next(
                filter(
                    None, (case.example() for case in islice(cases, MAX_PATHS) if not case.error)
                )
            )
        # On plain numbers the scene's last assumption is the check that the claim did fail.
        replay = Replay(venue, values, realistic=True)
        doubt.run(replay)
        outcomes = [Outcome(None, {}, [Exchange(*step) for step in replay.steps])]
    except _FAILURES:
        outcomes = []
    return Witness(doubt.name, "claim", venue.venue, rule.id, doubt.explanation, outcomes)


def _between_readings(venue: Rulebook, rule: Rule) -> Iterator[Witness]:
    try:
        books = [_outcomes(venue, rule, values) for values in separating_books(venue, rule)]
    except _FAILURES:
        books = []
    for number, outcomes in enumerate(books, 1):
        yield Witness(
            f"{rule.id}-{number}", "readings", venue.venue, rule.id, rule.question, outcomes
        )
    replies = [
        {each.reading: [step.outputs for step in each.steps] for each in outcomes}
        for outcomes in books
    ]
    for one, other in sorted(pairs_of(rule)):
        if all(alike(book[one], book[other]) for book in replies):
            yield Witness(
                f"{rule.id}-{one}-{other}",
                "readings",
                venue.venue,
                rule.id,
                f"No book was found on which {one} and {other} differ.",
                [],
            )


def _outcomes(venue: Rulebook, rule: Rule, values: dict[str, int]) -> list[Outcome]:
    replay = Replay(venue, values, realistic=True)
    replay.readings = context_of(replay, rule.topic)
    SCENES[rule.topic][0](replay)
    inputs = [message for message, _ in replay.steps]
    return [
        _play(venue, reading, {**replay.choices(), rule.id: reading}, inputs)
        for reading in rule.readings
    ]


def _play(venue: Rulebook, reading: str, choices: dict[str, str], inputs: list[Input]) -> Outcome:
    engine = build(venue, choices)
    return Outcome(reading, choices, [Exchange(each, engine.handle(each)) for each in inputs])
