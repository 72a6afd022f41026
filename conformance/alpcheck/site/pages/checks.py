"""What puts a venue's rules to the test: scenarios, theorems and seeded faults."""

from itertools import groupby
from pathlib import Path
from textwrap import dedent

from gherkin.parser import Parser

from alpcheck.scenarios import Scenario, excerpt
from alpcheck.site.markdown import Page, bullets, code, fenced, heading, link, text
from alpcheck.site.venue import Venue, anchor_of


def gherkin(scenario: Scenario) -> str:
    """Its steps, with those of its background."""
    steps = excerpt(scenario).partition("  Scenario: ")[2].partition("\n")[2]
    return fenced("gherkin", dedent(steps))


def introduction(file: Path) -> tuple[str, str]:
    """A feature file's title and description."""
    feature = Parser().parse(file.read_text(encoding="utf-8"))["feature"]
    return heading(2, feature["name"]), text(feature["description"])


def scenarios(venue: Venue) -> Page:
    name, pool = venue.book.name, venue.book.given_as
    page = Page(venue.path("scenarios"), f"{name}: scenarios", (name, "Scenarios"))
    page.add(
        f"{code(f'alpcheck certify --venue {pool}')} plays these to an engine. Each is shown with "
        f"its background, in the kit's {link('Gherkin steps', 'steps.md')}."
    )
    if venue.examples:
        page.add(f"The {link('worked examples', venue.path('examples'))} have their own page.")
    own = (scenario for scenario in venue.scenarios if not scenario.worked_example)
    for file, members in groupby(own, lambda scenario: scenario.file):
        page.add(*introduction(file))
        for scenario in members:
            page.add(
                heading(3, scenario.name, anchor_of(scenario)),
                text(scenario.description),
                venue.to_rules(scenario.rules),
                gherkin(scenario),
            )
    return page


def theorems(venue: Venue) -> Page:
    name, pool = venue.book.name, venue.book.given_as
    page = Page(venue.path("theorems"), f"{name}: theorems", (name, "Theorems"))
    page.add(
        "These are statements about the reference engine's own code, each within its bound. They "
        "say nothing about another engine. Building this page does not prove them: "
        f"{code(f'alpcheck prove --venue {pool}')} does."
    )
    for theorem in venue.theorems:
        rules = venue.to_rules(theorem.rule_ids(venue.book))
        page.add(
            heading(2, theorem.name, f"theorem-{theorem.name}"),
            text(theorem.statement),
            bullets([f"**Bound:** {text(theorem.bound)}", f"**Rules:** {rules}"]),
        )
    return page


def faults(venue: Venue) -> Page:
    name, pool = venue.book.name, venue.book.given_as
    page = Page(venue.path("faults"), f"{name}: seeded faults", (name, "Seeded faults"))
    page.add(
        "Each is the reference engine with one mistake, which the kit must catch under one of the "
        f"rules named. {code(f'alpcheck faults --venue {pool}')} measures whether it does, and "
        f"{code(f'alpcheck serve --venue {pool} --fault NAME')} runs one."
    )
    ordered = sorted(venue.faults, key=lambda fault: fault.kind)
    for kind, members in groupby(ordered, lambda fault: fault.kind):
        page.add(heading(2, kind.capitalize()))
        for fault in members:
            page.add(
                heading(3, fault.name, f"fault-{fault.name}"),
                f"{text(fault.description)} It breaks {venue.to_rules(fault.rules)}.",
            )
    return page
