"""From each section of a guideline to its rules, and from each rule to what checks it."""

from collections.abc import Sequence

from alp_specs.catalogue import Rule
from alpcheck.site.dossier import Dossier
from alpcheck.site.markdown import Page, counted, heading, table, text


def traceability(dossiers: Sequence[Dossier]) -> Page:
    page = Page("traceability.md", "Traceability", ("Traceability",), searched=False)
    page.add(
        "Every rule, with how many scenarios, parts of the reference's code, theorems and seeded "
        "faults bear on it. A rule's id leads to them. A dash is a gap of that kind."
    )
    for dossier in dossiers:
        book = dossier.book
        untestable = [rule for rule in book.rules if rule.kind == "not testable"]
        rows = [_row(dossier, rule) for rule in book.testable()]
        have = [len(rows) - column.count("&ndash;") for column in list(zip(*rows, strict=True))[3:]]
        page.add(
            heading(2, book.name, book.venue),
            f"Of {counted(len(rows), 'testable rule')}, {have[0]} have a scenario, {have[1]} code, "
            f"{have[2]} a theorem and {have[3]} a seeded fault.",
            table(("Section", "Rule", "Kind", "Scenarios", "Code", "Theorems", "Faults"), rows),
            heading(3, "Not testable, and why", f"{book.venue}-not-testable"),
            table(
                ("Section", "Rule", "Why"),
                ((text(r.section), _named(dossier, r), text(r.text)) for r in untestable),
            ),
        )
    return page


def _named(dossier: Dossier, rule: Rule) -> str:
    return f"{dossier.to_rule(rule.id)} {text(rule.title)}"


def _row(dossier: Dossier, rule: Rule) -> list[str]:
    bearing = (
        dossier.scenarios_of(rule.id),
        dossier.code.get(rule.id, ()),
        dossier.theorems_of(rule.id),
        dossier.faults_of(rule.id),
    )
    counts = (str(len(items)) if items else "&ndash;" for items in bearing)
    return [text(rule.section), _named(dossier, rule), rule.kind, *counts]
