"""The terms that follow an order, a client or a stock, as in "mid peg, limit 20.02"."""

import re
from dataclasses import dataclass
from typing import Any

from alpcheck.scenarios.phrases import Phrase, spell_time


@dataclass(frozen=True)
class Term:
    """Sets one field of a message: to its slot's value, or to `value` if it has no slot."""

    phrase: Phrase
    field: str
    value: Any = True

    @property
    def column(self) -> str:
        """Its heading in a table of orders."""
        return re.sub(r" ?\{\w+\} ?", "", self.phrase.pattern)

    def fill(self, text: str) -> str:
        return re.sub(r"\{\w+\}", lambda _: text, self.phrase.pattern)


def _terms(*rows: tuple[Any, ...]) -> tuple[Term, ...]:
    return tuple(Term(Phrase(pattern), *rest) for pattern, *rest in rows)


ORDER = _terms(
    ("in {stock}", "symbol"),
    ("{peg} peg", "peg"),
    ("offset {offset}", "peg_offset"),
    ("indicator {number}", "crossing"),
    ("limit {price}", "limit"),
    ("immediate or cancel", "tif", "ioc"),
    ("fill or kill", "tif", "fok"),
    ("on close", "tif", "close"),
    ("minimum {shares}", "min_qty"),
    ("per counterparty", "min_qty_per_contra"),
    ("cancel below minimum", "cancel_below_min"),
    ("principal", "capacity", "principal"),
    ("expiring at {time}", "expire"),
    ("for alert {alert}", "alert"),
    ("displaying {shares}", "display_qty"),
    ("conditional", "conditional"),
    ("open to conditional orders", "meets_conditional"),
    ("firming up {order}", "firm_up"),
    ("from the router", "source", "router"),
)

CLIENT = _terms(
    ("tier {tier}", "tier"),
    ("avoids tier {tiers}", "avoid_tiers"),
    ("meets only tier {tiers}", "only_tiers"),
    ("avoids client {clients}", "avoid_clients"),
    ("not qualified", "qualified", False),
    ("opted out", "opted_out"),
    ("opted in", "opted_in"),
    ("self-matching allowed", "self_match", "allow"),
    ("self-matching prevented", "self_match", "prevent"),
    ("self-matching only", "self_match", "only"),
    ("broker priority", "broker_priority"),
    ("default peg {peg}", "default_peg"),
    ("default minimum {shares}", "default_min_qty"),
    ("Alert orders capped at HKD {amount}", "alert_max_notional"),
    ("Alert orders aggregated", "alert_aggregate"),
    ("maximum size {shares}", "max_qty"),
)

STOCK = _terms(
    ("tick {price}", "tick"),
    ("previous close {price}", "previous_close"),
    ("an exchange-traded product", "kind", "etp"),
    ("a warrant", "kind", "warrant"),
    ("a bond", "kind", "bond"),
)

# Two terms are shorthand for a field of the protocol.
_SHORTHAND = {"only_tiers": "avoid_tiers", "tick": "spreads"}


def term_reference() -> dict[str, list[tuple[str, str]]]:
    """Each term's wording and the protocol field that it sets."""
    kinds = {"order": ORDER, "client": CLIENT, "stock": STOCK}
    return {
        kind: [(term.phrase.pattern, _SHORTHAND.get(term.field, term.field)) for term in terms]
        for kind, terms in kinds.items()
    }


def read_terms(text: str | None, terms: tuple[Term, ...]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for part in text.split(", ") if text else ():
        term = next((term for term in terms if term.phrase.fits(part)), None)
        if term is None:
            known = "; ".join(term.phrase.pattern for term in terms)
            raise ValueError(f"{part!r} is not a known term. The terms are: {known}")
        if term.field in fields:
            raise ValueError(f"{part!r} repeats or contradicts an earlier term")
        fields[term.field] = term.phrase.read(part)[0] if term.phrase.slots else term.value
    return fields


def spell_terms(fields: dict[str, Any], terms: tuple[Term, ...]) -> list[str]:
    """The terms that state these fields. A field that has no term is passed over."""
    return [
        term.fill(_spell(fields[term.field], term.phrase.slots))
        for term in terms
        if term.field in fields and (term.phrase.slots or fields[term.field] == term.value)
    ]


def _spell(value: Any, slots: list[str]) -> str:
    if slots == ["time"]:
        return spell_time(value)
    if slots == ["shares"]:
        return f"{value:,}"
    return " and ".join(value) if isinstance(value, tuple | list) else str(value)
