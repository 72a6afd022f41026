"""From the experiments' results to settings that can stand together."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, get_args

from msgspec.structs import asdict, replace

from alp_reference.rulebooks.settings import FEATURE_OF, Feature
from alp_specs.catalogue import Rulebook, vary
from alpcheck.engines import EngineSpec
from alpcheck.identify.engine import Subject
from alpcheck.identify.experiments import EXPERIMENTS
from alpcheck.identify.probe import NoAnswerError, Probe
from alpcheck.session import Step


@dataclass
class Measured:
    """By setting."""

    # The values that fit, the one to take first.
    fits: dict[str, list[Any]] = field(default_factory=dict)
    days: dict[str, list[list[Step]]] = field(default_factory=dict)
    not_probed: dict[str, str] = field(default_factory=dict)


def measure(book: Rulebook, engine: Subject) -> Measured:
    """The rulebook's value leads if it fits, or if its own reference gives the same results.

    So a pool is not said to differ for taking an order that its rulebook merely does not promise.
    """
    listed = engine.connection.hello.features or book.features
    features = tuple(each for each in get_args(Feature) if each in listed)
    kept = tuple(dict.fromkeys((*features, *book.optional_features)))
    measured = Measured({"features": [book.features if {*kept} == {*book.features} else kept]})
    probe = Probe(engine.exchange, replace(book.settings, features=features))
    with Subject(EngineSpec("reference"), book) as reference:
        control = Probe(reference.exchange, book.settings)
        for name, run, _ in EXPERIMENTS:
            stated, probe.days = getattr(book.settings, name), []
            try:
                fits = list(run(probe))
            except NoAnswerError as error:
                measured.not_probed[name] = str(error)
                continue
            if fits:
                as_stated = stated in fits or fits == _repeated(control, name, run)
                measured.fits[name] = [stated, *fits] if as_stated else fits
                measured.days[name] = probe.days
                probe.known = replace(probe.known, **{name: fits[0]})
    return measured


def _repeated(control: Probe, name: str, run: Callable[[Probe], Sequence[Any]]) -> Sequence[Any]:
    """The experiment on the rulebook's own reference, for later ones to rely on too."""
    if fits := run(control):
        control.known = replace(control.known, **{name: fits[0]})
    return fits


def drafted(book: Rulebook, fits: Mapping[str, Sequence[Any]]) -> tuple[Rulebook, dict[str, str]]:
    """The rulebook with these settings, and the reason for each that cannot stand with the rest."""
    wanted = {name: values[0] for name, values in fits.items()}
    with suppress(ValueError):
        return with_settings(book, wanted), {}
    # One of the rulebook's own values may fit, and yet conflict with what else was found.
    likeliest = {
        name: values[1] if values[0] == getattr(book.settings, name) and values[1:] else values[0]
        for name, values in fits.items()
    }
    with suppress(ValueError):
        return _nearer(book, with_settings(book, likeliest), wanted)[0], {}
    return _nearer(book, book, wanted)


def _nearer(
    book: Rulebook, draft: Rulebook, wanted: Mapping[str, Any]
) -> tuple[Rulebook, dict[str, str]]:
    """Take the wanted values one at a time, for as long as any more can be taken."""
    while True:
        before, refused = draft, {}
        for name, value in wanted.items():
            if getattr(draft.settings, name) != value:
                try:
                    draft = with_settings(book, asdict(draft.settings) | {name: value})
                except ValueError as error:
                    refused[name] = str(error)
        if draft.settings == before.settings:
            return draft, refused


def with_settings(book: Rulebook, found: Mapping[str, Any]) -> Rulebook:
    """The tiers suit the rest, and a detail goes with the setting that it belongs to."""
    settings = asdict(book.settings) | dict(found)
    by_tier = "tier" in settings["priority"]
    ranked = settings["tier_priority"] if by_tier else ()
    barred = "principal" if settings["principal_orders"] == "refused" else None
    tiers = dict.fromkeys(tier for tier in (*settings["tiers"], *ranked) if tier != barred)
    settings |= {"tiers": tuple(tiers), "tier_priority": ranked}
    if settings["passive_ioc"] == "refused":
        settings["time_in_force"] = tuple(dict.fromkeys((*settings["time_in_force"], "ioc")))
    own_steps = settings["price_steps"] or (("9995", "0.001"),)
    settings["price_steps"] = own_steps if settings["ticks"] == "price_steps" else ()
    for detail, feature in FEATURE_OF.items():
        if feature not in settings["features"]:
            del settings[detail]
    return vary(book, **settings)
