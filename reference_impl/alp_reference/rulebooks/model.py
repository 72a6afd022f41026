"""A rulebook as a value."""

import hashlib
from pathlib import Path
from typing import Literal

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from alp_reference.rulebooks.settings import Settings

Kind = Literal["required", "open", "not testable"]

Fact = Literal["quotes", "clients", "lots", "orders", "routing", "day_range"]
"""What a recording may lack. `orders` is missing when some orders are not in it."""

KIT = "kit"
UNLISTED = "settings"
"""The sections of a rule of the kit's own, and of one that follows from the settings unlisted."""

FIX_ONLY = "fix"
"""Stands for a feature on rules that apply only to a run over FIX."""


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
    # The one reading that is required, once the rulebook has settled an open rule.
    settled: str = ""
    # Points that this rule's text settles, by topic, and that so need no rule of their own.
    settles: dict[str, str] = {}
    # What the exchange or the regulator says that the rule also rests on, with its citation.
    authority: str = ""
    # Details that the guideline lacks, and that the kit supplies so that it can test the rule.
    adds: dict[str, str] = {}
    # Of a rule that no engine's replies can show: the topic by which a recording is held to it.
    audited: str = ""
    # Readings that the text forbids, each with the topic of the rule that it breaks. An engine can
    # still name one, and fails where it follows it.
    withdrawn: dict[str, str] = {}

    @property
    def cited_section(self) -> str:
        """The section under which a failure is reported. The kit's own rules have none."""
        return "" if self.own or self.section in (KIT, UNLISTED) else self.section

    def source(self, text: str = "the guideline") -> str:
        """Who makes the demand: the guideline, the exchange or regulator, the kit, or no one."""
        where = (
            ""
            if self.section in (KIT, UNLISTED)
            else f"section{'s' * (',' in self.section)} {self.section}"
        )
        if self.kind == "not testable" and not self.audited:
            return where
        if self.own or self.section == KIT:
            said = "the kit's own rule, which the guideline does not state"
        elif self.kind == "open":
            silent = f"{where} of {text}" if where else text
            said = f"the kit: an engine keeps to one reading of a point that {silent} leaves open"
        elif not where:
            said = "the rulebook's settings"
        else:
            said = f"{text}, {where}"
        also = [f"also {self.authority}"] * bool(self.authority)
        added = () if self.own else self.adds.values()
        return "; ".join([said, *also, *(f"the kit adds {words}" for words in added)])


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
    settings: Settings = Settings()
    # By topic, the reading that holds of every point that is not open here.
    settled: dict[str, str] = {}
    # The kit's venue whose scenarios are run where they apply, if any.
    scenarios: str = ""
    # For a user's own rulebook, the file that it was read from.
    file: str = ""

    def __hash__(self) -> int:
        """So that what is worked out from a rulebook can be cached by it, and not by a path."""
        return hash((self.venue, self.file, self.settings))

    @property
    def given_as(self) -> str:
        """What names it after `--venue`."""
        return self.file or self.venue

    @property
    def optional_features(self) -> tuple[str, ...]:
        """Those that an engine need not have. It gets them only if its `hello` lists them."""
        return ("instrument_kinds",) if self.settings.excluded_kinds else ()

    def source(self, rule: Rule) -> str:
        if self.file and rule.settled:
            return f"the rulebook {Path(self.file).name}, which settles this point"
        return rule.source(f"{self.title} ({self.publisher}, {self.date})")

    def blamed(self, rule: Rule, detail: str = "") -> tuple[str, str]:
        """The section and the source of a failure, which may be of one detail that the kit adds."""
        stated = self.source(replace(rule, adds={}))
        if detail not in rule.adds or rule.own:
            return rule.cited_section, stated
        return "", f"the kit, which adds {rule.adds[detail]}. That detail is not in {stated}"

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
        return hashlib.sha256(msgspec.json.encode(replace(self, file=""))).hexdigest()

    def check_choices(self, choices: dict[str, str]) -> None:
        """Raise ValueError unless each choice is a reading of a rule that is, or was, open."""
        readings = {rule.id: rule for rule in self.rules if rule.readings}
        for rule_id, reading in choices.items():
            if rule_id not in readings:
                raise ValueError(
                    f"{rule_id!r} is not an open rule of {self.venue}; "
                    f"`alpcheck rules --venue {self.given_as}` lists them"
                )
            if reading not in (*readings[rule_id].readings, *readings[rule_id].withdrawn):
                offered = ", ".join(readings[rule_id].readings)
                raise ValueError(f"{rule_id} has no reading {reading!r}; it has {offered}")
