"""Each venue's faults: every seed that its rulebook's topics admit."""

import pkgutil
from difflib import get_close_matches
from functools import cache
from importlib import import_module
from textwrap import fill

from msgspec import Struct

from alp_reference.venues import Engine, compose
from alp_specs.catalogue import rulebook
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
    rules = rulebook(venue).by_topic()
    return [
        Fault(
            seed.name,
            venue,
            seed.description,
            tuple(rules[topic].id for topic in seed.topics if topic in rules),
            seed.kind,
        )
        for seed in _seeds(venue).values()
    ]


def build(venue: str, name: str) -> Engine:
    """The venue's reference engine with one fault. Its hello is the reference's."""
    known = _seeds(venue)
    if name not in known:
        near = "".join(f" Did you mean {each}?" for each in get_close_matches(name, known, 1))
        names = fill(", ".join(sorted(known)), 100, break_on_hyphens=False)
        raise InputError(f"{venue} has no seeded fault {name!r}.{near} It has:\n{names}")
    return known[name].build(compose(venue))


@cache
def _seeds(venue: str) -> dict[str, Seed]:
    topics = rulebook(venue).by_topic().keys()
    modules = sorted(module.name for module in pkgutil.iter_modules(seeds.__path__))
    return {
        seed.name: seed
        for module in modules
        for seed in import_module(f"{seeds.__name__}.{module}").SEEDS.all
        if seed.suits(topics)
    }
