"""All that the kit holds on one venue, and the address of each item in the site."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from alp_reference.rulebooks.model import UNLISTED
from alp_specs.catalogue import Erratum, Rule, Rulebook, rulebook
from alp_specs.proofs.case import Theorem
from alp_specs.proofs.results import Witness
from alp_specs.proofs.runner import theorems
from alp_specs.proofs.witnesses import witnesses
from alpcheck.faults import Fault, faults
from alpcheck.scenarios import Scenario, WorkedExample, scenarios, worked_examples
from alpcheck.site.code import Part, parts_by_rule
from alpcheck.site.markdown import code, link, slug, text


@dataclass(frozen=True)
class Venue:
    book: Rulebook
    scenarios: list[Scenario]
    examples: list[WorkedExample]
    theorems: list[Theorem]
    faults: list[Fault]
    witnesses: list[Witness]
    code: dict[str, list[Part]]

    def scenarios_of(self, rule_id: str) -> list[Scenario]:
        """Worked examples come first."""
        tagged = (each for each in self.scenarios if rule_id in each.rules)
        return sorted(tagged, key=lambda each: not each.worked_example)

    def theorems_of(self, rule_id: str) -> list[Theorem]:
        return [each for each in self.theorems if rule_id in each.rule_ids(self.book)]

    def faults_of(self, rule_id: str) -> list[Fault]:
        return [each for each in self.faults if rule_id in each.rules]

    def witnesses_of(self, rule_id: str, kind: str) -> list[Witness]:
        return [each for each in self.witnesses if (each.rule, each.kind) == (rule_id, kind)]

    def examples_named_in(self, erratum: Erratum) -> list[Scenario]:
        """The worked examples that an erratum cites by number, as in "illustration 2"."""
        cited = set(_citations(erratum.text.lower()))
        # "Example 4" is the one in the series that the rule's own examples belong to.
        series = {each.file for each in self.scenarios_of(erratum.rule) if each.worked_example}
        return [
            scenario
            for scenario in (example.scenario for example in self.examples)
            if scenario.file in series and tuple(short_name(scenario).lower().split()[-2:]) in cited
        ]

    def path(self, page: str, anchor: str = "") -> str:
        return f"{self.book.venue}/{page}.md" + f"#{anchor}" * bool(anchor)

    def to_rule(self, rule_id: str) -> str:
        return link(code(rule_id), self.path("rules", rule_id))

    def to_rules(self, rule_ids: tuple[str, ...]) -> str:
        return ", ".join(map(self.to_rule, rule_ids))

    def to_scenario(self, scenario: Scenario, label: str = "") -> str:
        page = "examples" if scenario.worked_example else "scenarios"
        return link(text(label or scenario.name), self.path(page, anchor_of(scenario)))

    def to_theorem(self, theorem: Theorem) -> str:
        return link(text(theorem.name), self.path("theorems", f"theorem-{theorem.name}"))

    def to_fault(self, fault: Fault) -> str:
        return link(text(fault.name), self.path("faults", f"fault-{fault.name}"))


def gather(venue: str) -> Venue:
    """Runs the worked examples and the solver's search for witnesses."""
    book = rulebook(venue)
    return Venue(
        book,
        scenarios(venue),
        sorted(worked_examples(venue), key=_reading_order),
        [each for each in theorems(venue) if not each.control],
        faults(venue),
        [each for each in witnesses(venue) if each.passed],
        parts_by_rule(book),
    )


def _citations(words: str) -> Iterator[tuple[str, str]]:
    for noun, first, joint, last in re.findall(r"(\w+?)s? (\d+)(?: (and|to) (\d+))?", words):
        numbers = range(int(first), int(last) + 1) if joint == "to" else (first, last or first)
        yield from ((noun, str(number)) for number in numbers)
    for number, ordinal in enumerate(("first", "second", "third", "fourth", "fifth"), 1):
        for noun in re.findall(rf"{ordinal} (?:\S+ )?(example|outcome)", words):
            yield noun, str(number)


def _reading_order(example: WorkedExample) -> tuple[str, str]:
    padded = re.sub(r"\d+", lambda number: number[0].zfill(3), short_name(example.scenario))
    return example.scenario.file.name, padded


def short_name(scenario: Scenario) -> str:
    return scenario.name.partition(":")[0]


def anchor_of(scenario: Scenario) -> str:
    if scenario.worked_example:
        return slug(short_name(scenario))
    return f"{slug(scenario.file.stem)}-{scenario.line}"


def source_path(module: str) -> str:
    return f"source/{slug(module)}.md"


def to_part(part: Part) -> str:
    name = f"{part.module.rpartition('.')[2]}.{part.name or 'py'}"
    return link(code(name), source_path(part.module) + f"#{part.name}" * bool(part.name))


def cited(rule: Rule) -> str:
    """Where the guideline says it."""
    if rule.section == "kit":
        return "the kit's own rule"
    if rule.own:
        return f"the kit's own rule, which section {text(rule.section)} does not state"
    if rule.section == UNLISTED:
        return "follows from the rulebook's settings"
    return f"section {text(rule.section)}"
