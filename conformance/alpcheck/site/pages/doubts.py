"""Errata and open points, each with a witness and a question for the operator."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from alp_reference.messages import Input, Output
from alp_specs.catalogue import Erratum, Rule
from alp_specs.proofs.results import Witness
from alpcheck.report.words import describe, time_of_day
from alpcheck.scenarios import Scenario
from alpcheck.site.markdown import Page, code, folded, heading, table, text
from alpcheck.site.pages.checks import gherkin
from alpcheck.site.pages.rules import readings
from alpcheck.site.venue import Venue, cited


def doubts(venue: Venue) -> Page:
    book, title = venue.book, "Errata and open points"
    page = Page(venue.path("open-points"), f"{book.name}: {title.lower()}", (book.name, title))
    page.add(
        "These readings are model-labelled, and the venue has not confirmed them. A witness from "
        "the solver is a book that it found, and that was then played on the reference engine, "
        "when this page was built."
    )
    if book.errata:
        page.add(heading(2, "Errata", "errata"))
        page.add("Here the text contradicts itself, and the kit requires one reading.")
    for number, erratum in enumerate(book.errata, 1):
        page.add(*_erratum(venue, number, erratum))
    if book.open_rules():
        page.add(heading(2, "Open points", "open-points"))
        page.add("Here the text is silent or has two meanings, and each reading passes.")
    for rule in book.open_rules():
        page.add(*_open_point(venue, rule))
    settled = {erratum.rule for erratum in book.errata}
    claims = [w for w in venue.witnesses if w.kind == "claim" and w.rule not in settled]
    if claims:
        page.add(heading(2, "Claims that do not always hold"))
        page.add("The text says these, or invites a reader to think them.")
    for witness in claims:
        page.add(*_claim(venue, witness))
    return page


def _erratum(venue: Venue, number: int, erratum: Erratum) -> Iterator[str]:
    title = venue.book.rule(erratum.rule).title
    yield heading(3, f"Erratum {number}: {title}", f"erratum-{number}")
    yield f"{venue.to_rule(erratum.rule)} · section {text(erratum.section)}"
    yield text(erratum.text)
    yield _question(erratum.question)
    # A rule's witnesses go with its first erratum.
    is_first = erratum == next(each for each in venue.book.errata if each.rule == erratum.rule)
    claims = venue.witnesses_of(erratum.rule, "claim") * is_first
    for witness in claims:
        yield f'<a id="{witness.name}"></a>{text(witness.explanation)}'
        yield _book(witness)
    named = venue.examples_named_in(erratum)
    between = venue.witnesses_of(erratum.rule, "readings")
    yield from map(_book, between)
    if named or not (claims or between):
        yield from _scenarios(venue, named or venue.scenarios_of(erratum.rule))


def _open_point(venue: Venue, rule: Rule) -> Iterator[str]:
    yield heading(3, rule.title, rule.id)
    yield f"{venue.to_rule(rule.id)} · {cited(rule)}"
    yield text(rule.text)
    yield readings(rule)
    yield _question(rule.question)
    if found := venue.witnesses_of(rule.id, "readings"):
        yield from (_book(witness, unfolded=witness is found[0]) for witness in found)
    else:
        yield from _scenarios(venue, venue.scenarios_of(rule.id))


def _claim(venue: Venue, witness: Witness) -> Iterator[str]:
    rule = venue.book.rule(witness.rule)
    yield heading(3, f"“{witness.name.replace('-', ' ').capitalize()}”", witness.name)
    yield f"{venue.to_rule(rule.id)} · {cited(rule)}"
    yield text(witness.explanation)
    yield _book(witness)
    yield _question(rule.question or "Is this outcome intended?")


def _question(question: str) -> str:
    return f"> **Question for the operator:** {text(question)}"


def _scenarios(venue: Venue, scenarios: Sequence[Scenario]) -> Iterator[str]:
    if scenarios:
        yield f"**Witness:** {'; '.join(map(venue.to_scenario, scenarios))}."
    if len(scenarios) == 1:
        yield gherkin(scenarios[0])


def _book(witness: Witness, *, unfolded: bool = True) -> str:
    """The inputs, each with its one reply or with the reply under each reading."""
    first = witness.outcomes[0]
    rows = [
        (time_of_day(step.input.time), _told(step.input), _replies(witness, number))
        for number, step in enumerate(first.steps)
    ]
    steps = table(("Time", "Input", "The reference's reply"), rows)
    others = [
        code(f"{rule}={name}") for rule, name in first.choices.items() if rule != witness.rule
    ]
    steps += f"\n\nOther open points are read as {', '.join(others)}." * bool(others)
    if unfolded:
        return f"**Witness, from the solver:**\n\n{steps}"
    return folded("A further witness, which tells other readings apart", steps)


def _told(message: Input | Output) -> str:
    """With the orders' ids set apart, since the solver's are words such as "buy"."""
    ids = {name: getattr(message, name, None) for name in ("id", "buy", "sell", "firm_up")}
    marked = replace(message, **{name: f"«{value}»" for name, value in ids.items() if value})
    return re.sub("«(.*?)»", r"*\1*", text(describe(marked)))


def _replies(witness: Witness, number: int) -> str:
    givers = defaultdict(list)
    for outcome in witness.outcomes:
        reply = "; ".join(map(_told, outcome.steps[number].outputs))
        givers[reply].append(code(outcome.reading or ""))
    if len(givers) == 1:
        return next(iter(givers))
    return "<br>".join(
        f"**If** {', '.join(names)}: {reply or 'nothing'}" for reply, names in givers.items()
    )
