"""A venue's rules in plain words, each with all that bears on it."""

import re
from inspect import getsource

from alp_specs.catalogue import FIX_ONLY, Rule
from alp_specs.rules import checks
from alpcheck.site.markdown import Page, bullets, code, fenced, folded, heading, link, table, text
from alpcheck.site.themes import by_theme
from alpcheck.site.venue import Venue, cited, short_name, to_part


def rules(venue: Venue) -> Page:
    book = venue.book
    page = Page(venue.path("rules"), f"{book.name}: rules", (book.name, "Rules"))
    page.add(
        f"Paraphrased from {text(book.citation())}. A *required* rule binds every engine. An "
        "*open* one has several readings, and any one passes if the engine keeps to it. "
        f"{link('Traceability', 'traceability.md#' + book.venue)} lists the rules by section."
    )
    topics = book.by_topic()
    for theme, members in by_theme(topics).items():
        if left := [topics.pop(topic) for topic in members if topic in topics]:
            page.add(heading(2, theme), *(block for r in left for block in _entry(venue, r)))
    if untestable := [rule for rule in book.rules if rule.kind == "not testable"]:
        page.add(heading(2, "Not testable"))
        for rule in untestable:
            page.add(*_entry(venue, rule))
    page.add(
        heading(2, "Edition"),
        bullets(
            [
                f"Rulebook hash, as in reports: {code(book.digest())}",
                f"SHA-256 of the guideline's text: {code(book.sha256)}",
            ]
        ),
    )
    return page


def readings(rule: Rule) -> str:
    rows = (
        (code(name), text(meaning) + " *The reference's reading.*" * (number == 0))
        for number, (name, meaning) in enumerate(rule.readings.items())
    )
    return table(("Reading", "Meaning"), rows)


def _entry(venue: Venue, rule: Rule) -> list[str]:
    feature = "only over FIX" if rule.feature == FIX_ONLY else f"feature {code(rule.feature)}"
    facts = [rule.kind.capitalize(), cited(rule), *[feature] * (rule.feature != "core")]
    return [
        f"{heading(3, rule.title, rule.id)} {code(rule.id)}",
        " · ".join(facts),
        text(rule.text),
        _source(rule),
        readings(rule),
        _check(rule),
        _links(venue, rule),
    ]


def _source(rule: Rule) -> str:
    if rule.kind == "required":
        return f"**Required by** {text(rule.source())}."
    if rule.kind != "open":
        return ""
    gone = f" The text rules out {', '.join(map(code, rule.withdrawn))}." * bool(rule.withdrawn)
    return f"**Required by** no one: any one reading passes.{gone}"


def _check(rule: Rule) -> str:
    """The functions that the judge asks about this rule, and that the theorems claim."""
    sources = (re.sub(r"\A@rule\([^)]*\)\n", "", getsource(each)) for each in checks(rule.topic))
    source = "\n\n".join(sources)
    return folded("The check", fenced("python", source)) if source else ""


def _links(venue: Venue, rule: Rule) -> str:
    tagged = venue.scenarios_of(rule.id)
    errata = enumerate(venue.book.errata, 1)
    doubts = [
        *[("the open point", rule.id)] * (rule.kind == "open"),
        *((f"erratum {n}", f"erratum-{n}") for n, erratum in errata if erratum.rule == rule.id),
        *((text(each.name), each.name) for each in venue.witnesses_of(rule.id, "claim")),
    ]
    groups = {
        "Worked examples": [
            venue.to_scenario(each, short_name(each)) for each in tagged if each.worked_example
        ],
        "Scenarios": [venue.to_scenario(each) for each in tagged if not each.worked_example],
        "Code": [to_part(part) for part in venue.code.get(rule.id, ())],
        "Theorems": [venue.to_theorem(each) for each in venue.theorems_of(rule.id)],
        "Seeded faults": [venue.to_fault(each) for each in venue.faults_of(rule.id)],
        "Witnesses": [link(label, venue.path("open-points", anchor)) for label, anchor in doubts],
    }
    return bullets(f"**{label}:** {'; '.join(links)}" for label, links in groups.items() if links)
