"""Each venue's faults: every seed that its rulebook's topics admit."""

import pkgutil
from collections.abc import Iterator
from dataclasses import replace
from difflib import get_close_matches
from functools import lru_cache, partial
from importlib import import_module
from textwrap import fill

from msgspec import Struct

from alp_reference.books.venue import Venue
from alp_reference.rulebooks import vary
from alp_reference.rulebooks.topics import points, topics
from alp_reference.venues import Engine, compose
from alp_specs.catalogue import Rule, Rulebook, rulebook
from alpcheck.errors import InputError
from alpcheck.faults import seeds
from alpcheck.faults.seeding import Seed


class Fault(Struct, frozen=True):
    name: str
    venue: str
    description: str
    # The rules that it breaks, first the one that it is aimed at. Any other is a wrong catch.
    rules: tuple[str, ...]
    # A fault of the kind `chance` shows only over many draws, so it has no short reproduction.
    kind: str


def faults(venue: str) -> list[Fault]:
    """A venue's seeded faults."""
    book = rulebook(venue)
    rules = book.by_topic()
    return [
        Fault(
            seed.name,
            venue,
            seed.description,
            tuple(rules[topic].id for topic in seed.topics if topic in rules),
            seed.kind,
        )
        for seed in _seeds(book).values()
    ]


def build(venue: str, name: str) -> Engine:
    """The venue's reference engine with one fault. Its hello is the reference's."""
    known = _seeds(rulebook(venue))
    if name not in known:
        near = "".join(f" Did you mean {each}?" for each in get_close_matches(name, known, 1))
        names = fill(", ".join(sorted(known)), 100, break_on_hyphens=False)
        raise InputError(f"{venue} has no seeded fault {name!r}.{near} It has:\n{names}")
    return known[name].build(compose(venue))


@lru_cache(32)
def _seeds(book: Rulebook) -> dict[str, Seed]:
    modules = sorted(module.name for module in pkgutil.iter_modules(seeds.__path__))
    found = (import_module(f"{seeds.__name__}.{module}").SEEDS.all for module in modules)
    suited = (seed for kind in found for seed in kind if seed.suits(book))
    return {seed.name: seed for seed in (*suited, *_unsettled(book))}


def _unsettled(book: Rulebook) -> Iterator[Seed]:
    """For each point that the rulebook settles or narrows, an engine that reads it another way."""

    def build(rule: Rule, reading: str, right: Venue) -> Engine:
        return Engine(replace(compose(vary(book, {rule.topic: reading})), choices=right.choices))

    for rule in book.rules:
        for reading, broken in rule.withdrawn.items():
            name = f"{rule.topic}-read-as-{reading}".replace("_", "-")
            description = f"{rule.question} {points()[rule.topic][reading]}"
            builder, none = partial(build, rule, reading), frozenset[str]()
            yield Seed(name, description, "settled", (broken,), none, none, builder)
        # Only a base's scenarios demand a reading that is worded as a permission.
        lenient = "" if book.scenarios else topics().get(rule.topic, {}).get("lenient")
        if rule.settled in ("", "any", lenient):
            continue
        for reading in [each for each in rule.readings if each not in (rule.settled, "any")][:1]:
            name = f"{rule.topic}-read-as-{reading}".replace("_", "-")
            description = f"{rule.question} {rule.readings[reading]}"
            builder = partial(build, rule, reading)
            yield Seed(
                name, description, "settled", (rule.topic,), frozenset(), frozenset(), builder
            )
