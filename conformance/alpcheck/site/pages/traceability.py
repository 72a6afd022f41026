"""From each section of a guideline to its rules, and from each rule to what checks it."""

from collections.abc import Sequence

from alp_specs.catalogue import Rule
from alpcheck.site.markdown import Page, counted, heading, table, text
from alpcheck.site.venue import Venue


def traceability(venues: Sequence[Venue]) -> Page:
    page = Page("traceability.md", "Traceability", ("Traceability",), searched=False)
    page.add(
        "Every rule, with how many scenarios, parts of the reference's code, theorems and seeded "
        "faults bear on it. A rule's id leads to them. A dash is a gap of that kind."
    )
    for venue in venues:
        book = venue.book
        untestable = [rule for rule in book.rules if rule.kind == "not testable"]
        rows = [_row(venue, rule) for rule in book.testable()]
        have = [len(rows) - column.count("&ndash;") for column in list(zip(*rows, strict=True))[3:]]
        page.add(
            heading(2, book.name, book.venue),
            f"Of {counted(len(rows), 'testable rule')}, {have[0]} have a scenario, {have[1]} code, "
            f"{have[2]} a theorem and {have[3]} a seeded fault.",
            table(("Section", "Rule", "Kind", "Scenarios", "Code", "Theorems", "Faults"), rows),
            heading(3, "Not testable, and why", f"{book.venue}-not-testable"),
            table(
                ("Section", "Rule", "Why"),
                ((text(r.section), _named(venue, r), text(r.text)) for r in untestable),
            ),
        )
    return page


def _named(venue: Venue, rule: Rule) -> str:
    return f"{venue.to_rule(rule.id)} {text(rule.title)}"


def _row(venue: Venue, rule: Rule) -> list[str]:
    bearing = (
        venue.scenarios_of(rule.id),
        venue.code.get(rule.id, ()),
        venue.theorems_of(rule.id),
        venue.faults_of(rule.id),
    )
    counts = (str(len(items)) if items else "&ndash;" for items in bearing)
    return [text(rule.section), _named(venue, rule), rule.kind, *counts]
