"""Hold a draft against the engine's days in both directions, and move it while that helps.

The judge says whether the engine keeps the draft. The draft's reference says whether the draft has
all that the engine does, which the judge cannot, since a looser rulebook passes too.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from typing import Any

from msgspec.structs import asdict

from alp_reference.rulebooks.values import values
from alp_specs.catalogue import Rulebook, vary
from alpcheck.identify import readings
from alpcheck.identify.likeness import Day, partings
from alpcheck.identify.settings import Measured, with_settings

# A neighbour is first tried on so many of the shortest days that the draft does not explain.
_SCREEN = 10
# Their values are names, numbers or times, which are measured and cannot be guessed.
_MEASURED = (
    "features", "price_steps", "max_trade_lots", "max_order_value", "hours", "half_day_hours",
    "tiers", "tier_priority",
)  # fmt: skip


@dataclass(frozen=True)
class Fit:
    draft: Rulebook
    # By topic: readings that the judge left in doubt and the reference told apart.
    preferred: Mapping[str, str]
    judged: readings.Judged
    # The draft with the readings that the engine showed.
    model: Rulebook
    # Where the model's reference parts from the engine: on generated days, and in experiments.
    unlike: dict[int, int]
    unlike_probes: dict[int, int]


class Fitting:
    def __init__(self, book: Rulebook, measured: Measured, days: Sequence[Day]) -> None:
        self._book, self._measured, self._days = book, measured, days
        self._probes = list(chain(*measured.days.values()))

    def closest(self, draft: Rulebook) -> Fit:
        """Each move leaves fewer days unexplained, so the search ends."""
        fit = self.fit(draft, {})
        while (fit.unlike or fit.unlike_probes) and (better := next(self._better(fit), None)):
            fit = better
        return fit

    def fit(
        self, draft: Rulebook, preferred: Mapping[str, str], judged: readings.Judged | None = None
    ) -> Fit:
        judged = judged or readings.judge(draft, self._days)
        model = readings.settled(draft, readings.preferring(judged.shown, preferred))
        unlike = partings(model, self._days), partings(model, self._probes)
        return Fit(draft, preferred, judged, model, *unlike)

    def _better(self, fit: Fit) -> Iterator[Fit]:
        troubled = self._troubled(fit)

        def gets_further(model: Rulebook) -> bool:
            return len(partings(model, troubled)) < len(troubled)

        for topic, reading in _other_readings(fit):
            with suppress(ValueError):
                if gets_further(vary(fit.model, {topic: reading})):
                    moved = self.fit(fit.draft, {**fit.preferred, topic: reading}, fit.judged)
                    if _no_worse(moved, fit) and moved.unlike.keys() < fit.unlike.keys():
                        yield moved
        for name, value in self._other_settings(fit.draft):
            with suppress(ValueError):
                near = with_settings(fit.model, {name: value})
                if any(map(gets_further, _under_new_readings(near, fit.model))):
                    settings = asdict(fit.draft.settings) | {name: value}
                    moved = self.fit(with_settings(self._book, settings), fit.preferred)
                    if _explains_more(moved, fit, measured=value in self._measured.fits[name]):
                        yield moved

    def _troubled(self, fit: Fit) -> list[Day]:
        """Each is cut at the step where the reference parts from the engine."""
        days = (self._days[number][: at + 1] for number, at in fit.unlike.items())
        probes = (self._probes[number][: at + 1] for number, at in fit.unlike_probes.items())
        return sorted(days, key=len)[:_SCREEN] + list(probes)[-_SCREEN:]

    def _other_settings(self, draft: Rulebook) -> Iterator[tuple[str, Any]]:
        """First the values that fit an experiment, and then any that is one step away."""
        fits, now = self._measured.fits, asdict(draft.settings)
        fitting = ((name, value) for name in fits for value in fits[name])
        near = (
            (name, value)
            for name in fits
            for value in (() if name in _MEASURED else values()[name])
            if _one_step(name, now[name], value)
        )
        return (each for each in dict.fromkeys(chain(fitting, near)) if now[each[0]] != each[1])


def _other_readings(fit: Fit) -> Iterator[tuple[str, str]]:
    for topic, names in fit.judged.shown.items() if fit.unlike else ():
        if len(names) > 1:
            yield from ((topic, name) for name in names if name != fit.model.settled.get(topic))


def _under_new_readings(near: Rulebook, model: Rulebook) -> Iterator[Rulebook]:
    """A neighbour as it stands, and then with each other reading of a point that it brings."""
    yield near
    known = model.by_topic()
    for rule in (rule for rule in near.open_rules() if rule.topic not in known):
        yield from (vary(near, {rule.topic: name}) for name in list(rule.readings)[1:])


def _one_step(name: str, one: Any, other: Any) -> bool:
    """Lists are neighbours if one item is added, taken out or, in a priority, moved."""
    if not isinstance(one, tuple):
        return True
    if name != "priority":
        return len({*one} ^ {*other}) == 1
    return any(
        [each for each in one if each != item] == [each for each in other if each != item]
        for item in {*one, *other}
    )


def _no_worse(moved: Fit, fit: Fit) -> bool:
    return (
        len(moved.judged.broken) <= len(fit.judged.broken)
        and moved.unlike_probes.keys() <= fit.unlike_probes.keys()
    )


def _explains_more(moved: Fit, fit: Fit, *, measured: bool) -> bool:
    """A value that no experiment gave must explain every day, or it could be hiding a fault.

    So must one that shows only in what the draft does not offer, where an engine does as it likes.
    """
    before, after = (len(each.unlike) + len(each.unlike_probes) for each in (fit, moved))
    whole = not (moved.unlike or moved.judged.broken)
    in_part = measured and len(moved.unlike) < len(fit.unlike)
    return _no_worse(moved, fit) and after < before and (whole or in_part)
