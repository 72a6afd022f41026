"""What puts a venue's rules to the test: scenarios, theorems and seeded faults."""

from itertools import groupby
from pathlib import Path
from textwrap import dedent

from gherkin.parser import Parser

from alpcheck.scenarios import Scenario, excerpt
from alpcheck.site.dossier import Dossier, anchor_of
from alpcheck.site.markdown import Page, bullets, code, fenced, heading, link, text


def gherkin(scenario: Scenario) -> str:
    """Its steps, with those of its background."""
    steps = excerpt(scenario).partition("  Scenario: ")[2].partition("\n")[2]
    return fenced("gherkin", dedent(steps))


def introduction(file: Path) -> tuple[str, str]:
    """A feature file's title and description."""
    feature = Parser().parse(file.read_text(encoding="utf-8"))["feature"]
    return heading(2, feature["name"]), text(feature["description"])


def scenarios(dossier: Dossier) -> Page:
    name, venue = dossier.book.name, dossier.book.venue
    page = Page(dossier.path("scenarios"), f"{name}: scenarios", (name, "Scenarios"))
    page.add(
        f"{code(f'alpcheck certify --venue {venue}')} plays these to an engine. Each is shown with "
        f"its background, in the kit's {link('Gherkin steps', 'steps.md')}."
    )
    if dossier.examples:
        page.add(f"The {link('worked examples', dossier.path('examples'))} have their own page.")
    own = (scenario for scenario in dossier.scenarios if not scenario.worked_example)
    for file, members in groupby(own, lambda scenario: scenario.file):
        page.add(*introduction(file))
        for scenario in members:
            page.add(
                heading(3, scenario.name, anchor_of(scenario)),
                text(scenario.description),
                dossier.to_rules(scenario.rules),
                gherkin(scenario),
            )
    return page


def theorems(dossier: Dossier) -> Page:
    name, venue = dossier.book.name, dossier.book.venue
    page = Page(dossier.path("theorems"), f"{name}: theorems", (name, "Theorems"))
    page.add(
        "These are statements about the reference engine's own code, each within its bound. They "
        "say nothing about another engine. Building this page does not prove them: "
        f"{code(f'alpcheck prove --venue {venue}')} does."
    )
    for theorem in dossier.theorems:
        rules = dossier.to_rules(theorem.rule_ids(dossier.book))
        page.add(
            heading(2, theorem.name, f"theorem-{theorem.name}"),
            text(theorem.statement),
            bullets([f"**Bound:** {text(theorem.bound)}", f"**Rules:** {rules}"]),
        )
    return page


def faults(dossier: Dossier) -> Page:
    name, venue = dossier.book.name, dossier.book.venue
    page = Page(dossier.path("faults"), f"{name}: seeded faults", (name, "Seeded faults"))
    page.add(
        "Each is the reference engine with one mistake, which the kit must catch under one of the "
        f"rules named. {code(f'alpcheck faults --venue {venue}')} measures whether it does, and "
        f"{code(f'alpcheck serve --venue {venue} --fault NAME')} runs one."
    )
    ordered = sorted(dossier.faults, key=lambda fault: fault.kind)
    for kind, members in groupby(ordered, lambda fault: fault.kind):
        page.add(heading(2, kind.capitalize()))
        for fault in members:
            page.add(
                heading(3, fault.name, f"fault-{fault.name}"),
                f"{text(fault.description)} It breaks {dossier.to_rules(fault.rules)}.",
            )
    return page
