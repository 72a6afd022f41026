"""Rulebook files: the kit's five and a user's own, read into one kind of value.

A rule's *topic* names what it is about in words that all venues share. Shared code speaks in
topics, and each rulebook maps them to its own rule ids. Nothing here matches or judges an order.
"""

import os
import re
import tomllib
import unicodedata
from collections.abc import Mapping
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import msgspec
from msgspec.structs import asdict

from alp_reference.rulebooks import conflicts, form
from alp_reference.rulebooks.assembly import assemble
from alp_reference.rulebooks.mistakes import Mistake, unknown
from alp_reference.rulebooks.model import Erratum, Rulebook
from alp_reference.rulebooks.settings import DETAILS, Settings
from alp_reference.rulebooks.topics import catalogue

Named = str | os.PathLike[str] | Rulebook
"""A venue's name, the path of a rulebook file, or a rulebook."""

_CITATION = ("name", "publisher", "title", "date")
_LARGEST = 1_000_000


def venues() -> list[str]:
    """The name of every venue that the kit has a rulebook for."""
    return sorted(path.stem for path in catalogue().glob("[!_]*.toml"))


def rulebook(venue: Named) -> Rulebook:
    """The rules of a venue or of a file. Raises ValueError for an unknown venue or a mistake."""
    if isinstance(venue, Rulebook):
        return venue
    return _from_file(os.fspath(venue), ()) if _is_path(venue) else _built_in(str(venue))


def parse(text: str, file: str = "rulebook.toml") -> Rulebook:
    """The rulebook that a file of this name would hold."""
    return _from_text(text, file, ())


def vary(book: Rulebook, settle: Mapping[str, str] | None = None, **settings: Any) -> Rulebook:
    """A rulebook that extends this one. Raises ValueError, with the reason, as a file would."""
    data = {"venue": book.venue, "settings": settings, "settle": dict(settle or {})}
    return _build(form.checked(data), book, book.file or f"{book.venue}.toml")


def _is_path(venue: str | os.PathLike[str]) -> bool:
    return not isinstance(venue, str) or venue.lower().endswith(".toml") or os.sep in venue


@cache
def _built_in(venue: str) -> Rulebook:
    if venue not in venues():
        known = ", ".join(venues())
        raise ValueError(f"unknown venue {venue!r}; choose one of {known}, or give a FILE.toml")
    path = catalogue() / f"{venue}.toml"
    book = parse(path.read_text(encoding="utf-8"), str(path))
    return msgspec.structs.replace(book, file="", scenarios=venue)


def _from_file(file: str, extending: tuple[str, ...]) -> Rulebook:
    """Read each time, so that a program sees its own edits."""
    try:
        with open(file, "rb") as source:
            raw = source.read(_LARGEST + 1)
        if len(raw) > _LARGEST:
            raise ValueError(f"{file}: too large for a rulebook")
        text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except OSError as error:
        raise ValueError(f"{file}: {error.strerror}") from None
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise ValueError(f"{file}, line {line}: not UTF-8 text; save the file as UTF-8") from None
    return _from_text(text.replace("\r\n", "\n").replace("\r", "\n"), file, extending)


def _from_text(text: str, file: str, extending: tuple[str, ...]) -> Rulebook:
    try:
        return _cached(text, _base(_read(text, file).get("extends"), file, extending), file)
    except Mistake as mistake:
        raise mistake.located(file, text) from None


@lru_cache(256)
def _read(text: str, file: str) -> dict[str, Any]:
    try:
        return form.checked(tomllib.loads(text))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        at = re.search(r" \(at (line (\d+), column \d+|end of document)\)$", str(error))
        line = at[2] if at and at[2] else text.rstrip().count("\n") + 1
        cause = str(error)[: at.start()] if at else "nested too deeply"
        hint = _hint(text.split("\n")[int(line) - 1])
        raise ValueError(f"{file}, line {line}: not TOML: {cause}.{hint}") from None


def _hint(line: str) -> str:
    """What a word processor does to a line, and what a newcomer to TOML leaves out."""
    if odd := re.search("[\u00a0\u2018\u2019\u201c\u201d\u3000\uff01-\uff5e]", line):
        return f" The line has a {unicodedata.name(odd[0]).lower()}: use plain quotes and spaces."
    return " Words go in quotes." if re.search(r"=\s*\[?\s*[A-Za-z]", line) else ""


@lru_cache(256)
def _cached(text: str, base: Rulebook | None, file: str) -> Rulebook:
    return _build(_read(text, file), base, file)


def _base(extends: str | None, file: str, extending: tuple[str, ...]) -> Rulebook | None:
    if not extends:
        return None
    if not _is_path(extends):
        if extends not in venues():
            raise unknown(extends, "a venue or a FILE.toml", venues(), ("extends",))
        return _built_in(extends)
    path = os.path.join(os.path.dirname(file), extends)
    if not os.path.isfile(path):
        raise Mistake(f"there is no file {path}", ("extends",))
    extending = (*extending, os.path.realpath(file))
    if os.path.realpath(path) in extending:
        raise Mistake(f"{extends} leads back to this file", ("extends",))
    return _from_file(path, extending)


def _build(data: dict[str, Any], base: Rulebook | None, file: str) -> Rulebook:
    stem = re.sub(r"[^A-Za-z0-9._-]+", "-", Path(file).stem).strip("._-")[:40]
    venue = data.get("venue") or stem or "pool"
    cited: dict[str, Any] = {key: data.get(key) or getattr(base, key, "") for key in _CITATION}
    for key in (key for key in _CITATION if not cited[key]):
        cause = f"the rulebook has no {key}: it needs {', '.join(_CITATION)}, or extends"
        raise Mistake(cause, (key,))
    scenarios = data.get("scenarios", base.scenarios if base else "")
    if scenarios and scenarios not in venues():
        raise unknown(scenarios, "a venue", venues(), ("scenarios",))
    settings = _settings(data.get("settings", {}), base.settings if base else Settings())
    rules, settled = assemble(data, settings, base, venue.upper())

    ids = [rule.id for rule in rules]
    errata = msgspec.convert(data.get("erratum", ()), list[Erratum])
    for number, erratum in enumerate(errata):
        if erratum.rule not in ids:
            raise unknown(erratum.rule, "a rule's id", ids, ("erratum", number, "rule"))
    same_text = base is not None and cited["title"] == base.title and cited["date"] == base.date
    kept = base if same_text else None
    mentioned = (part for rule in rules for part in rule.section.split(", "))
    sections = (kept.sections if kept else ()) + tuple(s for s in mentioned if s not in ("kit", ""))
    return Rulebook(
        venue=venue,
        **cited,
        sha256=data.get("sha256", kept.sha256 if kept else ""),
        features=settings.features,
        tiers=settings.tiers,
        sections=tuple(dict.fromkeys(data.get("sections", sections))),
        rules=rules,
        errata=(*(each for each in (kept.errata if kept else ()) if each.rule in ids), *errata),
        settings=settings,
        settled=settled,
        scenarios=scenarios,
        file=file,
    )


def _settings(given: dict[str, Any], inherited: Settings) -> Settings:
    """A setting that only another gives a meaning to is cleared without it."""
    values = asdict(inherited) | given
    values["features"] = ["core", *(each for each in values["features"] if each != "core")]
    for detail, (setting, word) in DETAILS.items():
        if word not in values[setting]:
            default = getattr(Settings(), detail)
            if given.get(detail) and given[detail] != default:
                cause = f"{detail} means nothing unless {setting} has {word}"
                raise Mistake(cause, ("settings", detail))
            values[detail] = default
    settings = msgspec.convert(values, Settings)
    conflicts.check(settings)
    return settings
