"""Find the rulebook that an engine really follows, starting from the one that it should.

A small experiment reads off each setting. The draft is then fitted to generated days, and tried by
a short certification, which shows the engine's readings and whatever still breaks a rule.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain

from alp_reference.rulebooks.settings import DETAILS
from alp_reference.rulebooks.topics import points, topics
from alp_specs.catalogue import Rulebook, rulebook, vary
from alp_specs.judge import Judge
from alpcheck.compare.phrases import does, instead_of
from alpcheck.compare.telling import telling_day
from alpcheck.engines import EngineSpec
from alpcheck.identify import readings
from alpcheck.identify.account import Identified, Observation
from alpcheck.identify.engine import Subject
from alpcheck.identify.likeness import Day, partings
from alpcheck.identify.probe import NoAnswerError
from alpcheck.identify.search import Search
from alpcheck.identify.settings import Measured, measure

__all__ = ["Identified", "identify"]

EVENTS = 12_000


def identify(
    venue: str, spec: EngineSpec, *, seed: int = 1, events: int | None = None
) -> Identified:
    book = rulebook(venue)
    with Subject(spec, book) as engine:
        events = events or min(EVENTS, engine.connection.event_budget or EVENTS)
        measured = measure(book, engine)
        first = {name: values[0] for name, values in measured.fits.items()}
        search = Search(book, engine, measured, seed, events)
        draft, judged = search.run()
        of_points = list(_of_points(draft, judged, search))
        hello = engine.connection.hello
    changes = list(_of_settings(book, draft, measured))
    stricter = [each for each in changes if _stated_fits(book, measured, each.about)]
    not_taken = (
        Observation(
            name,
            f"In the experiment it {does(name, first[name])}, but {reason}.",
            day or _most_telling(book, measured.days.get(name, ())),
        )
        for name, (reason, day) in search.not_taken.items()
        if getattr(draft.settings, name) != first[name]
    )
    still_broken = (
        Observation(topic, f"{topics()[topic]['title']}: {message}", steps)
        for topic, (message, steps) in judged.broken.items()
    )
    return Identified(
        rulebook=book,
        draft=readings.settled(draft, judged.shown),
        engine=" ".join(filter(None, (hello.name, hello.version))),
        differences=[*(each for each in changes if each not in stricter), *of_points],
        stricter=stricter,
        unexplained=[*not_taken, *still_broken],
        not_probed=measured.not_probed,
        events=judged.events,
    )


def _stated_fits(book: Rulebook, measured: Measured, name: str) -> bool:
    """With its details, such as the table that goes with price steps."""
    details = (each for each, (setting, _) in DETAILS.items() if setting == name)
    names = (each for each in (name, *details) if each in measured.fits)
    return all(getattr(book.settings, each) in measured.fits[each] for each in names)


def _of_settings(book: Rulebook, draft: Rulebook, measured: Measured) -> Iterator[Observation]:
    for name in (each for each in book.settings.__struct_fields__ if each in measured.fits):
        found, stated = getattr(draft.settings, name), getattr(book.settings, name)
        setting, word = DETAILS.get(name, (name, None))
        if found != stated and (word is None or word in getattr(draft.settings, setting)):
            words = f"It {instead_of(name, found, stated)}."
            yield Observation(name, words, _most_telling(book, measured.days.get(name, ())))


def _most_telling(book: Rulebook, days: Sequence[Day]) -> Day:
    """A day that the rulebook forbids, or else one that its reference would answer otherwise."""

    def is_forbidden(day: Day) -> bool:
        judge = Judge(book)
        return any([judge.step(step.input, step.outputs) for step in day])  # noqa: C419

    unlike = (days[number] for number in partings(book, days))
    return next(chain(filter(is_forbidden, days), unlike, days[-1:]), [])


def _of_points(draft: Rulebook, judged: readings.Judged, search: Search) -> Iterator[Observation]:
    known = [[step.input for step in day] for day in sorted(search.days, key=len)]
    found = readings.settled(draft, judged.shown)
    for topic, reading in readings.contradicted(draft, judged.shown).items():
        if topic not in found.by_topic():
            continue
        rule = draft.by_topic().get(topic)
        stated = draft.settled.get(topic) or next(iter(rule.readings if rule else ()))
        question, meaning = topics()[topic]["question"], points()[topic]
        words = f"{question} {meaning[reading]} The rulebook says: {meaning[stated]}"
        steps = []
        with suppress(NoAnswerError, ValueError):
            day = telling_day(vary(found, {topic: stated}), found, {topic}, known)
            steps = search.engine.exchange(day) if day else []
        yield Observation(topic, words, steps)
