"""Find the rulebook that an engine really follows, starting from the one that it should.

A small experiment reads off each setting. Generated days then try the draft: they show the engine's
readings, and whatever still breaks a rule. A setting whose own rules break is taken out again.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain

from alp_reference.rulebooks.topics import points, topics
from alp_specs.catalogue import Rulebook, rulebook, vary
from alp_specs.judge import Judge
from alpcheck.compare.phrases import does, instead_of
from alpcheck.compare.telling import player, telling_day
from alpcheck.engines import EngineSpec
from alpcheck.identify import readings
from alpcheck.identify.account import Identified, Observation
from alpcheck.identify.engine import Subject
from alpcheck.identify.experiments import EXPERIMENTS
from alpcheck.identify.probe import NoAnswerError
from alpcheck.identify.settings import Measured, drafted, measure
from alpcheck.session import Step

__all__ = ["Identified", "identify"]

EVENTS = 15_000

_AT_TIMES = "on generated days it does not keep to that"


def identify(
    venue: str, spec: EngineSpec, *, seed: int = 1, events: int | None = None
) -> Identified:
    book = rulebook(venue)
    with Subject(spec, book) as engine:
        events = events or min(EVENTS, engine.connection.event_budget or EVENTS)
        measured = measure(book, engine)
        draft, conflicts = drafted(book, measured.fits)
        tried = readings.trial(draft, engine.connection, seed, events)
        if doubted := _doubted(book, draft, tried):
            believed = {name: fits for name, fits in measured.fits.items() if name not in doubted}
            draft, conflicts = drafted(book, believed)
            tried = readings.trial(draft, engine.connection, seed, events)
        differences = [*_of_settings(book, draft, measured), *_of_points(draft, tried, engine)]
        hello = engine.connection.hello
    return Identified(
        rulebook=book,
        draft=readings.settled(draft, tried.shown),
        engine=" ".join(filter(None, (hello.name, hello.version))),
        differences=differences,
        unexplained=[
            *_not_taken(book, dict.fromkeys(doubted, _AT_TIMES) | conflicts, measured),
            *_still_broken(tried),
        ],
        not_probed=measured.not_probed,
        events=tried.events,
    )


def _doubted(book: Rulebook, draft: Rulebook, tried: readings.Trial) -> list[str]:
    return [
        name
        for name, _, concerned in EXPERIMENTS
        if getattr(draft.settings, name) != getattr(book.settings, name)
        and not tried.broken.keys().isdisjoint(concerned.split())
    ]


def _of_settings(book: Rulebook, draft: Rulebook, measured: Measured) -> Iterator[Observation]:
    for name in (each for each in book.settings.__struct_fields__ if each in measured.fits):
        found, stated = getattr(draft.settings, name), getattr(book.settings, name)
        if found != stated:
            words = f"It {instead_of(name, found, stated)}."
            yield Observation(name, words, _most_telling(book, measured.days.get(name, ())))


def _not_taken(
    book: Rulebook, reasons: dict[str, str], measured: Measured
) -> Iterator[Observation]:
    for name, reason in reasons.items():
        words = f"In the experiment it {does(name, measured.fits[name][0])}, but {reason}."
        yield Observation(name, words, _most_telling(book, measured.days.get(name, ())))


def _most_telling(book: Rulebook, days: Sequence[list[Step]]) -> list[Step]:
    """A day that the rulebook forbids, or else one that its reference would answer otherwise."""
    play = player(book)

    def is_forbidden(day: list[Step]) -> bool:
        judge = Judge(book)
        return any([judge.step(step.input, step.outputs) for step in day])  # noqa: C419

    def is_unlike(day: list[Step]) -> bool:
        kinds = (
            [[type(output) for output in step.outputs] for step in steps]
            for steps in (day, list(play(step.input for step in day)))
        )
        return next(kinds) != next(kinds)

    return next(chain(filter(is_forbidden, days), filter(is_unlike, days), days[-1:]), [])


def _of_points(draft: Rulebook, tried: readings.Trial, engine: Subject) -> Iterator[Observation]:
    for topic, reading in readings.contradicted(draft, tried.shown).items():
        rule = draft.by_topic().get(topic)
        stated = draft.settled.get(topic) or next(iter(rule.readings if rule else ()))
        question, meaning = topics()[topic]["question"], points()[topic]
        words = f"{question} {meaning[reading]} The rulebook says: {meaning[stated]}"
        day = telling_day(draft, vary(draft, {topic: reading}), {topic})
        steps = []
        with suppress(NoAnswerError):
            steps = engine.exchange(day) if day else []
        yield Observation(topic, words, steps)


def _still_broken(tried: readings.Trial) -> Iterator[Observation]:
    for topic, violation in tried.broken.items():
        steps = [Step(step.input, step.outputs) for step in violation.steps]
        yield Observation(topic, f"{topics()[topic]['title']}: {violation.message}", steps)
