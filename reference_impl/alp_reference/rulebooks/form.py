"""The form of a rulebook file: its keys and their types, as a check and as a JSON Schema."""

import re
from functools import cache
from typing import Annotated, Any, Literal

import msgspec
from msgspec import UNSET, Meta, Struct, UnsetType, inspect

from alp_reference.rulebooks.assembly import OPEN
from alp_reference.rulebooks.mistakes import Mistake, Place, unknown
from alp_reference.rulebooks.model import Erratum, Rule
from alp_reference.rulebooks.settings import Settings
from alp_reference.rulebooks.topics import points, topics

VERSION = 1

# These become the names of files and Gherkin tags.
Word = Annotated[
    str,
    Meta(
        pattern="^[A-Za-z0-9][A-Za-z0-9._-]{0,79}$",
        examples=["HX-4.2-size"],
        description="It names files, so it has only letters, digits, dots, hyphens and underscores",
    ),
]

# The rest of a rule follows from its topic.
_DERIVED = ("kind", "feature", "settled")

RuleEntry = msgspec.defstruct(
    "RuleEntry",
    [
        (field.name, (Word if field.name == "id" else field.type) | UnsetType, UNSET)
        for field in msgspec.structs.fields(Rule)
        if field.name not in _DERIVED
    ],
    forbid_unknown_fields=True,
)


class RulebookFile(Struct, kw_only=True, forbid_unknown_fields=True):
    """The rules of one dark pool in Hong Kong."""

    version: Literal[1] = 1
    extends: Annotated[str, Meta(description="A venue's name, or a path from this file")] = ""
    scenarios: Annotated[str, Meta(description="The venue whose scenarios run if they apply")] = ""
    venue: Word = ""
    name: str = ""
    publisher: str = ""
    title: str = ""
    date: str = ""
    sha256: str = ""
    sections: tuple[str, ...] = ()
    settings: Settings = Settings()
    settle: Annotated[
        dict[str, str], Meta(description="A required reading, by an open rule's topic or id")
    ] = {}
    rule: tuple[RuleEntry, ...] = ()  # type: ignore[valid-type]
    erratum: tuple[Erratum, ...] = ()


def schema() -> dict[str, Any]:
    found = msgspec.json.schema(RulebookFile)
    found["$defs"]["RuleEntry"]["properties"]["topic"] = {"enum": sorted(topics())}
    found["$defs"]["RulebookFile"]["properties"]["settle"]["properties"] = {
        topic: {"enum": [*readings, OPEN]} for topic, readings in points().items()
    }
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **found}


def checked(data: dict[str, Any]) -> dict[str, Any]:
    """The file's values, once each is of the right kind."""
    if type(version := data.get("version", VERSION)) is int and version > VERSION:
        raise Mistake(f"version {version} needs a later alpcheck", ("version",))
    if type(version) is not int or version < 1:
        raise Mistake(f"write version = {VERSION}, without quotes", ("version",))
    found: dict[str, Any] = _checked(data, _form(), ())
    return found


@cache
def _form() -> inspect.Type:
    return inspect.type_info(RulebookFile)


def _checked(value: Any, kind: inspect.Type, place: Place) -> Any:
    name = next((key for key in reversed(place) if isinstance(key, str)), "")
    match kind:
        case inspect.Metadata(type=inspect.StrType(pattern=str(pattern))):
            value = _checked(value, inspect.StrType(), place)
            if not re.fullmatch(pattern, value):
                about = kind.extra_json_schema or {}
                cause = f"{name}: {value!r} is not written like {about['examples'][0]!r}"
                raise Mistake(f"{cause}. {about['description']}.{_respelt(value, pattern)}", place)
        case inspect.Metadata():
            return _checked(value, kind.type, place)
        case inspect.StructType() if isinstance(value, dict):
            return _table(value, kind, place)
        case inspect.DictType() if isinstance(value, dict):
            return {key: _checked(v, kind.value_type, (*place, key)) for key, v in value.items()}
        case inspect.VarTupleType() if isinstance(value, list | tuple | str):
            items = enumerate([value] if isinstance(value, str) else value)
            return [_checked(item, kind.item_type, (*place, n)) for n, item in items]
        case inspect.TupleType() if isinstance(value, list | tuple) and len(value) == 2:
            return [_checked(v, kind.item_types[n], (*place, n)) for n, v in enumerate(value)]
        case inspect.LiteralType():
            if isinstance(value, bool) or value not in kind.values:
                raise unknown(value, f"a value of {name}", map(str, kind.values), place)
        case _:
            return _plain(value, kind, name, place)
    return value


def _respelt(text: str, pattern: str) -> str:
    """The same words as a time, an id or a tier, if that is all that it takes."""
    time = re.sub(r"\b(?=\d:)", "0", re.sub(r"\s*(?:to|[-\u2013])\s*", "-", text))
    name = re.sub(r"[^A-Za-z0-9._]+", "-", text).strip("-")
    spellings = (time, name, re.sub(r"[.-]", "_", name).lower())
    return next((f" Try {each!r}." for each in spellings if re.fullmatch(pattern, each)), "")


def _plain(value: Any, kind: inspect.Type, name: str, place: Place) -> Any:
    match kind:
        case inspect.StrType() if isinstance(value, str):
            return _one_line(value, name, place)
        case inspect.StrType() if name == "date" and not isinstance(value, list | dict):
            return str(value)
        case inspect.StrType() if name == "section" and type(value) is int:
            return str(value)
        case inspect.StrType() if place[0] == "settle" and name in points():
            raise unknown(str(value).lower(), f"a reading of {name}", points()[name], place)
        case inspect.BoolType() if isinstance(value, bool):
            return value
        case inspect.IntType(ge=int(low), le=int(high)):
            if type(value) is int and low <= value <= high:
                return value
            raise Mistake(f"{name} must be a whole number from {low} to {high:,}", place)
    wanted = {
        inspect.StrType: "text in quotes",
        inspect.BoolType: "true or false",
        inspect.TupleType: "pairs of a price and a step",
        inspect.VarTupleType: f"written [[{name}]]" if name in ("rule", "erratum") else "a list",
    }
    raise Mistake(f"{name} must be {wanted.get(type(kind), 'a table')}", place)


def _one_line(text: str, name: str, place: Place) -> str:
    """Wording goes into terminals, tables and feature files, where a line must stay one."""
    text = re.sub(r"\s*[\t\r\n\u2028\u2029]\s*", " ", text).strip()
    if control := re.search(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]", text):
        raise Mistake(f"{name} has the control character {control[0]!r}", place)
    return text


def _table(table: dict[str, Any], kind: inspect.StructType, place: Place) -> dict[str, Any]:
    fields = {field.name: field for field in kind.fields}
    for key in [key for key in table if key not in fields][:1]:
        homes = {
            "under [settings]": Settings.__struct_fields__,
            "under [settle]": tuple(points()),
            "above the first [table]": RulebookFile.__struct_fields__,
        }
        for home in (home for home, keys in homes.items() if key in keys):
            raise Mistake(f"{key} belongs {home}", (*place, key))
        what = "a setting" if kind.cls is Settings else "a key here"
        raise unknown(key, what, fields, (*place, key))
    for field in kind.fields:
        if field.required and field.name not in table:
            raise Mistake(f"this {place[0]} has no {field.name}", place)
    return {key: _checked(value, fields[key].type, (*place, key)) for key, value in table.items()}
