"""A rulebook written as a file that stands by itself."""

import json
from collections.abc import Iterator, Mapping
from typing import Any, get_type_hints

from msgspec.structs import asdict

from alp_reference.rulebooks.assembly import entry_of
from alp_reference.rulebooks.form import VERSION
from alp_reference.rulebooks.model import Rulebook
from alp_reference.rulebooks.settings import Settings


def as_toml(book: Rulebook) -> str:
    """Reading it gives the same rulebook. A rule's wording is left out where it is the usual."""
    keys = ("venue", "scenarios", "name", "publisher", "title", "date", "sha256", "sections")
    head = {"version": VERSION} | {key: value for key in keys if (value := getattr(book, key))}
    blocks = [
        list(_pairs(head)),
        ["[settings]", *_settings(book.settings)],
        ["[settle]", *_settle(book)],
        *(["[[rule]]", *_pairs(entry_of(rule, book.settings))] for rule in book.rules),
        *(["[[erratum]]", *_pairs(asdict(erratum))] for erratum in book.errata),
    ]
    return "\n\n".join("\n".join(block) for block in blocks) + "\n"


def descriptions() -> dict[str, str]:
    """What each setting is about."""
    hints = get_type_hints(Settings, include_extras=True)
    return {name: hints[name].__metadata__[-1].description for name in Settings.__struct_fields__}


def _settings(settings: Settings) -> Iterator[str]:
    for name, description in descriptions().items():
        yield f"# {description}"
        yield from _pairs({name: getattr(settings, name)})


def _settle(book: Rulebook) -> Iterator[str]:
    for rule in book.rules:
        if rule.settled:
            yield from _pairs({rule.topic: rule.settled})
    for rule in book.open_rules():
        yield f"# {rule.topic} = {' or '.join(map(_value, rule.readings))}"


def _pairs(table: Mapping[str, Any]) -> Iterator[str]:
    for key, value in table.items():
        if isinstance(value, dict) and value:
            yield from (f"{key}.{pair}" for pair in _pairs(value))
        else:
            yield f"{key} = {_value(value)}"


def _value(value: Any) -> str:
    """JSON's strings, numbers and lists are TOML's too, once control characters are escaped."""
    text = json.dumps(value, ensure_ascii=False)
    return "".join(c if c.isprintable() else f"\\U{ord(c):08X}" for c in text)
