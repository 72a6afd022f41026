"""What the traces' `hello` lines and the user say about the engine."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from alp_reference.messages import Hello
from alp_specs.catalogue import rulebook
from alpcheck.audit.judging.readings import common
from alpcheck.audit.read.sources import Source
from alpcheck.errors import InputError


@dataclass
class Engine:
    name: str | None = None
    version: str | None = None
    choices: dict[str, str] = field(default_factory=dict)
    shown: dict[str, tuple[str, ...]] = field(default_factory=dict)
    # The venue's features that some hello leaves out.
    lacks: set[str] = field(default_factory=set)


def described(
    venue: str, hellos: Iterable[tuple[Source, Hello]], choices: Mapping[str, str]
) -> Engine:
    engine, book = Engine(), rulebook(venue)
    open_rules = {rule.id: rule.readings for rule in book.open_rules()}
    _declare(engine, venue, choices, "--choice")
    for source, hello in hellos:
        _declare(engine, venue, hello.choices or {}, source.name)
        engine.name, engine.version = engine.name or hello.name, engine.version or hello.version
        if hello.features is not None:
            engine.lacks |= set(book.features) - {"core", *hello.features, *book.optional_features}
        shown = {
            rule: tuple(r for r in readings if r in open_rules[rule])
            for rule, readings in (hello.shown or {}).items()
            if rule in open_rules
        }
        engine.shown |= {rule: left for rule, left in common(engine.shown, shown).items() if left}
    engine.shown |= {rule: (reading,) for rule, reading in engine.choices.items()}
    return engine


def _declare(engine: Engine, venue: str, choices: Mapping[str, str], where: str) -> None:
    try:
        rulebook(venue).check_choices(dict(choices))
    except ValueError as error:
        raise InputError(f"{where}: {error}") from None
    for rule, reading in choices.items():
        if engine.choices.setdefault(rule, reading) != reading:
            raise InputError(
                f"{where}: {rule} is declared as both {engine.choices[rule]!r} and {reading!r}; "
                "audit one engine at a time"
            )
