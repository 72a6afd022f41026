"""The rule catalogue: one TOML file a venue, which draws shared wording from `_topics.toml`.

A rule's *topic* names what it is about in words that all venues share. The judge's shared parts
speak in topics, and each rulebook maps them to its own rule ids.
"""

import hashlib
import tomllib
from functools import cache
from pathlib import Path
from typing import Any, Literal

import msgspec
from msgspec import Struct

__all__ = ["Erratum", "Rule", "Rulebook", "rulebook", "venues"]

Kind = Literal["required", "open", "not testable"]

Fact = Literal["quotes", "clients", "lots", "orders", "routing", "day_range"]
"""What a recording may lack. `orders` is missing when some orders are not in it."""

FIX_ONLY = "fix"
"""Stands for a feature on rules that apply only to a run over FIX."""

_FOLDER = Path(__file__).parent


class Rule(Struct, frozen=True, forbid_unknown_fields=True):
    id: str
    section: str
    title: str
    text: str
    kind: Kind = "required"
    topic: str = ""
    feature: str = "core"
    # True where the kit adds the rule and the guideline does not state it.
    own: bool = False
    needs: tuple[Fact, ...] = ()
    # An open rule's permitted readings by name. The reference takes the first.
    readings: dict[str, str] = {}
    question: str = ""


class Erratum(Struct, frozen=True, forbid_unknown_fields=True):
    """A place where the text contradicts itself, and the reading that the kit requires."""

    section: str
    text: str
    rule: str
    question: str


class Rulebook(Struct, frozen=True, forbid_unknown_fields=True):
    venue: str
    name: str
    publisher: str
    title: str
    date: str
    # Of the guideline's text, to tell which copy the rules were read from.
    sha256: str
    features: tuple[str, ...]
    tiers: tuple[str, ...]
    sections: tuple[str, ...]
    rules: tuple[Rule, ...]
    errata: tuple[Erratum, ...] = ()

    def rule(self, rule_id: str) -> Rule:
        return {rule.id: rule for rule in self.rules}[rule_id]

    def by_topic(self) -> dict[str, Rule]:
        return {rule.topic: rule for rule in self.rules if rule.topic}

    def testable(self) -> list[Rule]:
        return [rule for rule in self.rules if rule.kind != "not testable"]

    def open_rules(self) -> list[Rule]:
        return [rule for rule in self.rules if rule.kind == "open"]

    def citation(self) -> str:
        return f"{self.publisher}, {self.title}, {self.date}"

    def digest(self) -> str:
        """A hash of these rules, by which a report names the rulebook that it applied."""
        return hashlib.sha256(msgspec.json.encode(self)).hexdigest()

    def check_choices(self, choices: dict[str, str]) -> None:
        """Raise ValueError unless each choice is a reading of one of the open rules."""
        readings = {rule.id: rule.readings for rule in self.open_rules()}
        for rule_id, reading in choices.items():
            if rule_id not in readings:
                raise ValueError(
                    f"{rule_id!r} is not an open rule of {self.venue}; "
                    f"`alpcheck rules --venue {self.venue}` lists them"
                )
            if reading not in readings[rule_id]:
                offered = ", ".join(readings[rule_id])
                raise ValueError(f"{rule_id} has no reading {reading!r}; it has {offered}")


def venues() -> list[str]:
    """The name of every venue that has a rulebook."""
    return sorted(path.stem for path in _FOLDER.glob("[!_]*.toml"))


@cache
def rulebook(venue: str) -> Rulebook:
    """A venue's rules. Raises ValueError for an unknown venue."""
    if venue not in venues():
        raise ValueError(f"unknown venue {venue!r}; choose one of {', '.join(venues())}")
    data = _read(venue)
    topics = _read("_topics")
    rules = [_complete(rule, topics) for rule in data.pop("rule")]
    errata = data.pop("erratum", [])
    return msgspec.convert({**data, "venue": venue, "rules": rules, "errata": errata}, Rulebook)


@cache
def _text(name: str) -> str:
    return (_FOLDER / f"{name}.toml").read_text(encoding="utf-8")


def _read(name: str) -> dict[str, Any]:
    return tomllib.loads(_text(name))


def _complete(rule: dict[str, Any], topics: dict[str, Any]) -> dict[str, Any]:
    """Fill a rule in from its topic. It is open if it has readings, and untestable if no topic."""
    merged = {**topics.get(rule.get("topic", ""), {}), **rule}
    if "readings" in merged:
        return {**merged, "kind": "open"}
    return merged if "topic" in merged else {**merged, "kind": "not testable"}
