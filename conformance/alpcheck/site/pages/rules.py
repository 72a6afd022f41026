"""A venue's rules in plain words, each with all that bears on it."""

from alp_specs.catalogue import FIX_ONLY, Rule
from alpcheck.site.dossier import Dossier, cited, short_name, to_part
from alpcheck.site.markdown import Page, bullets, code, heading, link, table, text
from alpcheck.site.themes import by_theme


def rules(dossier: Dossier) -> Page:
    book = dossier.book
    page = Page(dossier.path("rules"), f"{book.name}: rules", (book.name, "Rules"))
    page.add(
        f"Paraphrased from {text(book.citation())}. A *required* rule binds every engine. An "
        "*open* one has several readings, and any one passes if the engine keeps to it. "
        f"{link('Traceability', 'traceability.md#' + book.venue)} lists the rules by section."
    )
    topics = book.by_topic()
    for theme, members in by_theme(topics).items():
        if left := [topics.pop(topic) for topic in members if topic in topics]:
            page.add(heading(2, theme), *(block for r in left for block in _entry(dossier, r)))
    if untestable := [rule for rule in book.rules if rule.kind == "not testable"]:
        page.add(heading(2, "Not testable"))
        for rule in untestable:
            page.add(*_entry(dossier, rule))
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


def _entry(dossier: Dossier, rule: Rule) -> list[str]:
    feature = "only over FIX" if rule.feature == FIX_ONLY else f"feature {code(rule.feature)}"
    facts = [rule.kind.capitalize(), cited(rule), *[feature] * (rule.feature != "core")]
    return [
        f"{heading(3, rule.title, rule.id)} {code(rule.id)}",
        " · ".join(facts),
        text(rule.text),
        readings(rule),
        _links(dossier, rule),
    ]


def _links(dossier: Dossier, rule: Rule) -> str:
    tagged = dossier.scenarios_of(rule.id)
    errata = enumerate(dossier.book.errata, 1)
    doubts = [
        *[("the open point", rule.id)] * (rule.kind == "open"),
        *((f"erratum {n}", f"erratum-{n}") for n, erratum in errata if erratum.rule == rule.id),
        *((text(each.name), each.name) for each in dossier.witnesses_of(rule.id, "claim")),
    ]
    groups = {
        "Worked examples": [
            dossier.to_scenario(each, short_name(each)) for each in tagged if each.worked_example
        ],
        "Scenarios": [dossier.to_scenario(each) for each in tagged if not each.worked_example],
        "Code": [to_part(part) for part in dossier.code.get(rule.id, ())],
        "Theorems": [dossier.to_theorem(each) for each in dossier.theorems_of(rule.id)],
        "Seeded faults": [dossier.to_fault(each) for each in dossier.faults_of(rule.id)],
        "Witnesses": [link(label, dossier.path("open-points", anchor)) for label, anchor in doubts],
    }
    return bullets(f"**{label}:** {'; '.join(links)}" for label, links in groups.items() if links)
