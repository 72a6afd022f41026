"""The topics that rules can have: where each applies, and its usual wording."""

import tomllib
from collections.abc import Mapping
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from msgspec.structs import asdict

from alp_reference.rulebooks.model import FIX_ONLY
from alp_reference.rulebooks.settings import Settings

Facts = Mapping[str, Any]
"""The settings by name, and the settled readings by topic."""


@cache
def catalogue() -> Path:
    """The kit's rulebooks stand with the specification. Only their text is read from here."""
    found = find_spec("alp_specs")
    if found is None or found.origin is None:
        raise ValueError("the kit's rulebooks are not installed")
    return Path(found.origin).with_name("catalogue")


@cache
def topics() -> dict[str, dict[str, Any]]:
    return tomllib.loads((catalogue() / "_topics.toml").read_text(encoding="utf-8"))


@cache
def points() -> dict[str, dict[str, str]]:
    """The readings of each point that a rulebook can leave open."""
    return {name: topic["readings"] for name, topic in topics().items() if "readings" in topic}


def holds(condition: str, facts: Facts) -> bool:
    """Whether every term does: `name` is set, `name=a|b` is or lists one, `!` denies either."""

    def true(term: str) -> bool:
        name, _, wanted = term.partition("=")
        value = facts.get(name)
        has = value if isinstance(value, tuple) else (value,)
        return any(each in has for each in wanted.split("|")) if wanted else bool(value)

    return all(true(term.lstrip("!")) != term.startswith("!") for term in condition.split())


def condition(topic: str) -> str:
    """What a rulebook needs for a rule on this topic."""
    feature = topics()[topic].get("feature", "core")
    needed = "" if feature in ("core", FIX_ONLY) else f"features={feature} "
    return f"{needed}{topics()[topic].get('when', '')}".strip()


def in_words(condition: str) -> str:
    def words(term: str) -> str:
        name, _, wanted = term.lstrip("!").partition("=")
        value = wanted.replace("|", " or ")
        if not wanted:
            return f"no {name}" if term.startswith("!") else name
        return f"{name} {'without' if term.startswith('!') else 'with'} {value}"

    return ", and ".join(map(words, condition.split()))


def follows(topic: str, facts: Facts) -> bool:
    """Whether a rulebook has a rule on this topic without listing one."""
    further = topics()[topic].get("follows", "")
    return further is not False and holds(f"{condition(topic)} {further}", facts)


@lru_cache(1024)
def usual(topic: str, settings: Settings) -> Mapping[str, Any]:
    """The fields of a rule on this topic, as these settings word it."""
    facts, fields = asdict(settings), dict(topics()[topic])
    for variant in fields.get("variant", ()):
        if holds(variant["when"], facts):
            fields |= variant
    for key in ("when", "follows", "variant", "lenient"):
        fields.pop(key, None)
    for key in ("title", "text"):
        if "{" in fields[key]:
            fields[key] = fields[key].format_map({n: spelt(v) for n, v in facts.items()})
    return fields


def spelt(value: Any) -> str:
    if isinstance(value, int):
        return f"{value:,}"
    if isinstance(value, tuple):
        items = (" by ".join(each) if isinstance(each, tuple) else each for each in value)
        return ", ".join(items).replace("-", " to ") or "none"
    return str(value)
