"""Steps that enter, amend and cancel orders."""

from alp_reference import messages as m
from alp_reference.times import iso
from alpcheck.scenarios.model import Table
from alpcheck.scenarios.script import Script
from alpcheck.scenarios.steps.registry import apply, define, rows
from alpcheck.scenarios.terms import ORDER, read_terms

_COLUMNS = {term.column: term for term in ORDER if term.phrase.slots}


@define(
    "When",
    "{client} enters {order}: {side} {shares}[, {terms}]",
    "A enters b1: buy 1,000, mid peg, limit 20.02, immediate or cancel",
)
def enter(
    script: Script, client: str, order: str, side: m.Side, size: int, terms: str | None
) -> None:
    """Sends a new order: a day order for an agency client, at market, unless its terms differ."""
    fields = {"symbol": script.first_stock(), **read_terms(terms, ORDER)}
    if "expire" in fields:
        fields["expire"] = iso(script.moment(fields["expire"]))
    script.send(m.New("", order, client, side=side, qty=size, **fields))


@define(
    "When",
    "these orders arrive:",
    "these orders arrive:\n"
    "  | order | client | side | shares | peg | limit | terms        |\n"
    "  | b1    | A      | buy  | 1,000  | mid | 20.02 | minimum 500  |",
)
def arrive(script: Script, table: Table) -> None:
    """Sends one order a row. A term with a value can have a column, such as peg, limit, minimum
    or indicator; the others go under terms."""
    for row in rows(table, ("order", "client", "side", "shares"), (*_COLUMNS, "terms")):
        terms = [term.fill(row[name]) for name, term in _COLUMNS.items() if row.get(name)]
        head = f"{row['client']} enters {row['order']}: {row['side']} {row['shares']}"
        apply(script, ", ".join(filter(None, [head, *terms, row.get("terms")])))


@define(
    "When",
    "{order} is amended to[ a total of {shares}][ and][ a limit of {price}]",
    "b1 is amended to a total of 800 and a limit of 20.04",
)
def amend(script: Script, order: str, total: int | None, limit: str | None) -> None:
    """Asks for a new total, which includes what has filled, or a new limit, or both."""
    if total is None and limit is None:
        raise ValueError("an amendment needs a total or a limit")
    script.send(m.Amend("", order, total, limit))


@define("When", "the client cancels {order}", "the client cancels b1")
def cancel(script: Script, order: str) -> None:
    """Asks to cancel an order."""
    script.send(m.Cancel("", order))
