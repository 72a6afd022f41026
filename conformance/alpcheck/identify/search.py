"""From the experiments' results to the draft that the engine's days bear out."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any

from msgspec.structs import asdict

from alp_reference.rulebooks.topics import points, topics
from alp_reference.rulebooks.values import changed
from alp_specs.catalogue import Rulebook, vary
from alpcheck.identify import readings
from alpcheck.identify.engine import Subject
from alpcheck.identify.experiments import EXPERIMENTS
from alpcheck.identify.fitting import Fit, Fitting
from alpcheck.identify.likeness import Day, days_for, sides_taken
from alpcheck.identify.probe import NoAnswerError
from alpcheck.identify.settings import Measured, drafted, with_settings

# An engine keeps to a value if it does so in this share of the books that tell it from another.
_MOSTLY = 0.85
_TRIALS = 3
# The draft is fitted to half the events, and at most so many. The trial has the rest.
_TO_FIT = 4_000
_IN_A_DAY = 24
_OFFERS = ("pegs", "unpegged", "tiers")


@dataclass
class Search:
    book: Rulebook
    engine: Subject
    measured: Measured
    seed: int
    events: int
    days: list[Day] = field(default_factory=list)
    # By setting: why a value that an experiment gave is not taken, and a day that shows it.
    not_taken: dict[str, tuple[str, Day]] = field(default_factory=dict)

    def run(self) -> tuple[Rulebook, readings.Judged]:
        """The draft's settings, and all that the engine showed under them."""
        draft = self._drafted(self.measured.fits)
        self.days += self._played(draft)
        fit = self._borne_out(self._widened(draft), readings.Judged({}, {}, 0))
        events = self.events - self._to_fit
        for left in reversed(range(_TRIALS)):
            tried = readings.trial(fit.draft, self.engine.connection, self.seed, events)
            judged = readings.together(fit.judged, tried)
            if not (tried.broken and left):
                break
            self.days += [day for _, day in tried.broken.values() if day]
            again = self._borne_out(fit.draft, tried)
            if again.draft.settings == fit.draft.settings:
                break
            fit = again
        shown = readings.preferring(judged.shown, fit.preferred)
        shown = readings.preferring(shown, dict(self._stricter_readings(fit.draft, shown)))
        return fit.draft, readings.Judged(shown, judged.broken, judged.events)

    @property
    def _to_fit(self) -> int:
        return min(self.events // 2, _TO_FIT)

    def _drafted(self, fits: Mapping[str, Sequence[Any]]) -> Rulebook:
        draft, conflicts = drafted(self.book, fits)
        self.not_taken |= {name: (reason, []) for name, reason in conflicts.items()}
        return draft

    def _played(self, draft: Rulebook, about: Sequence[str] = ()) -> Iterator[Day]:
        days = days_for(draft, self.engine, self.seed + 1, about)
        for day in filter(None, islice(days, self._to_fit // _IN_A_DAY)):
            with suppress(NoAnswerError):
                yield self.engine.exchange(day, restart=bool(about))

    def _widened(self, draft: Rulebook) -> Rulebook:
        """An engine may take more than its rulebook promises, and have a reading of its own there.

        Then the draft has to offer that too, or it could not hold the reading.
        """
        for name in _OFFERS:
            with suppress(ValueError):
                value = tuple(dict.fromkeys(chain(*self.measured.fits.get(name, ()))))
                if not {*value} > {*getattr(draft.settings, name)}:
                    continue
                wider = with_settings(self.book, asdict(draft.settings) | {name: value})
                before, after = (readings.opened(each).open_rules() for each in (draft, wider))
                new = sorted({rule.topic for rule in after} - {rule.topic for rule in before})
                days = list(self._played(wider, new)) if new else []
                judged = readings.judge(wider, days)
                usual = (next(iter(points()[topic])) in judged.shown[topic] for topic in new)
                if not judged.broken and not all(usual):
                    draft, self.days = wider, self.days + days
        return draft

    def _stricter_readings(
        self, draft: Rulebook, shown: readings.Shown
    ) -> Iterator[tuple[str, str]]:
        """The judge cannot rule out a reading that permits all that another does."""
        model = readings.settled(draft, shown)
        for rule in model.open_rules():
            lenient = topics()[rule.topic].get("lenient")
            if lenient in rule.readings and (first := next(iter(rule.readings))) != lenient:
                one, other = (vary(model, {rule.topic: name}) for name in (first, lenient))
                count, _ = sides_taken(one, other, self.engine, self.seed, [rule.topic])
                if count["one"] and not count["other"]:
                    yield rule.topic, first

    def _borne_out(self, draft: Rulebook, tried: readings.Judged) -> Fit:
        """The closest draft, without any change that the engine keeps to only at times."""
        fitting = Fitting(self.book, self.measured, self.days)
        fit = fitting.closest(draft)
        broken = {*fit.judged.broken, *(tried.broken if fit.draft is draft else ())}
        if doubted := list(self._doubted(fit.model, broken)):
            for name in doubted:
                del self.measured.fits[name]
            kept = {name: [getattr(fit.draft.settings, name)] for name in self.measured.fits}
            fit = fitting.fit(self._drafted(kept), fit.preferred)
        return fit

    def _doubted(self, model: Rulebook, broken: set[str]) -> Iterator[str]:
        """A rule that goes with its setting is no longer judged, so half a rule would be missed."""
        for name, _, concerned in EXPERIMENTS:
            stated, about = getattr(self.book.settings, name), concerned.split()
            if name not in self.measured.fits or getattr(model.settings, name) == stated:
                continue
            in_doubt = not broken.isdisjoint(about)
            if stated in self.measured.fits[name]:
                yield from [name] * in_doubt
                continue
            try:
                as_stated = changed(model, **{name: stated})
            except ValueError:
                continue
            count, shortest = sides_taken(as_stated, model, self.engine, self.seed, about)
            against = count["one"] + count["neither"] * in_doubt
            if against > max(1, (1 - _MOSTLY) * count.total()) or (in_doubt and not count["other"]):
                day = shortest.get("one") or shortest.get("neither") or []
                self.not_taken[name] = "on generated days it does not keep to that", day
                yield name
