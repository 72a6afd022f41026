"""The rules under the operator's duties in the SFC's Code of Conduct."""

from collections.abc import Sequence

from alp_specs.catalogue import Rule
from alpcheck.report.duties import by_duty, code_of_conduct
from alpcheck.site.markdown import Page, heading, link, table, text
from alpcheck.site.venue import Venue


def duties(venues: Sequence[Venue]) -> Page:
    code = code_of_conduct()
    page = Page("duties.md", "The rules by the operator's duty", ("By duty",))
    page.add(text(code.basis))
    for duty in code.duty:
        rows = ((text(each.book.name), _rules(each, by_duty(each.book)[duty])) for each in venues)
        page.add(
            heading(2, f"{duty.name} ({duty.paragraph})"),
            f"{text(duty.asks)} Beyond any test: {text(duty.beyond)}",
            table(("Venue", "Rules that bear on it"), rows),
        )
    rows = ((text(duty.name), text(duty.asks)) for duty in code.untestable)
    page.add(
        heading(2, "Duties that no test can show"),
        "They concern people, premises and records, and leave no mark on an engine's replies.",
        table(("Duty", "What it asks"), rows),
    )
    return page


def _rules(venue: Venue, rules: Sequence[Rule]) -> str:
    links = (link(text(rule.title), venue.path("rules", rule.id)) for rule in rules)
    return "; ".join(links) or "none"
