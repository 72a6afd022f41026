"""The rule catalogue, for reading and for programs."""

from collections.abc import Iterable, Sequence
from textwrap import fill

import msgspec
from tabulate import tabulate

from alp_reference.rulebooks.model import KIT
from alp_specs.catalogue import Rule, Rulebook, parse, rulebook
from alpcheck.report.model import Report

FORMAT = 1


def applied(report: Report) -> Rulebook:
    """The rulebook of a report, which carries it if it is a user's own."""
    if report.rulebook_text is None:
        return rulebook(report.venue)
    return parse(report.rulebook_text, report.rulebook_file or "rulebook.toml")


def as_json(books: Sequence[Rulebook]) -> str:
    encoded = msgspec.json.encode({"format": FORMAT, "rulebooks": books})
    return msgspec.json.format(encoded).decode()


def as_text(book: Rulebook) -> str:
    heading = (
        f"{book.venue}: {book.citation()}\n"
        f"Features: {', '.join(book.features)}\nTiers: {', '.join(book.tiers)}"
    )
    rules = ((rule.id, _section(rule), _kind(rule), _statement(rule)) for rule in book.rules)
    readings = (
        (rule.id, name, _wrap(text))
        for rule in book.open_rules()
        for name, text in rule.readings.items()
    )
    errata = ((erratum.rule, erratum.section, _wrap(erratum.text)) for erratum in book.errata)
    tables = (
        _table(rules, ("Rule", "Section", "Kind", "What it says")),
        _table(readings, ("Open rule", "Reading", "Meaning (the reference takes the first)")),
        _table(errata, ("Erratum under", "Section", "What the kit requires")),
    )
    return "\n\n".join([heading, *filter(None, tables)])


def _kind(rule: Rule) -> str:
    feature = [f"({rule.feature})"] * (rule.feature != "core")
    return "\n".join([f"settled: {rule.settled}" if rule.settled else rule.kind, *feature])


def _statement(rule: Rule) -> str:
    lines = [f"{rule.title}. {rule.text}"]
    if rule.kind == "required":
        lines.append(f"Required by {rule.source()}.")
    elif rule.kind == "open":
        lines.append("Required by no one: any one reading passes.")
    unsettled = (name for name in rule.readings if rule.settled and name != rule.settled)
    if ruled_out := [*rule.withdrawn, *unsettled]:
        lines.append(f"The text rules out: {', '.join(ruled_out)}.")
    return "\n".join(map(_wrap, lines))


def _section(rule: Rule) -> str:
    return KIT if rule.own else rule.section


def _wrap(text: str) -> str:
    return fill(text, 64, break_on_hyphens=False)


def _table(rows: Iterable[Sequence[str]], headers: Sequence[str]) -> str:
    rows = list(rows)
    return tabulate(rows, headers, disable_numparse=True) if rows else ""
