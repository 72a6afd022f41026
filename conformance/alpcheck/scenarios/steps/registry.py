"""The one list of steps, which the runner, the pytest plugin and the site all use."""

import difflib
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeVar

from alpcheck.scenarios.model import Table
from alpcheck.scenarios.outcome import Outcome
from alpcheck.scenarios.phrases import Phrase
from alpcheck.scenarios.script import Script

F = TypeVar("F", bound=Callable[..., Any])


@dataclass(frozen=True)
class StepDoc:
    keyword: str
    pattern: str
    description: str
    example: str


@dataclass(frozen=True)
class Definition:
    doc: StepDoc
    phrase: Phrase
    # Takes the script, the step's text, its slots' values and, if the pattern ends in ":", a table.
    act: Callable[[Script, str, list[Any]], None]


_DEFINITIONS: list[Definition] = []


def define(keyword: str, pattern: str, example: str) -> Callable[[F], F]:
    """Register a function of the script and the slots' values. Its docstring is the manual's."""

    def register(function: F) -> F:
        _add(
            keyword, pattern, example, function, lambda script, _, values: function(script, *values)
        )
        return function

    return register


def expectation(pattern: str, example: str) -> Callable[[F], F]:
    """Register a function of the outcome and the slots' values that says what happened instead."""

    def register(function: F) -> F:
        def act(script: Script, text: str, values: list[Any]) -> None:
            script.check_orders(*_orders_named(Phrase(pattern).slots, values))
            script.expect(text, lambda outcome: instead(outcome, values))

        def instead(outcome: Outcome, values: list[Any]) -> str | None:
            return function(outcome, *values) or None

        _add("Then", pattern, example, function, act)
        return function

    return register


def _add(
    keyword: str,
    pattern: str,
    example: str,
    function: Callable[..., Any],
    act: Callable[[Script, str, list[Any]], None],
) -> None:
    description = " ".join((inspect.getdoc(function) or "").split())
    doc = StepDoc(keyword, pattern, description, f"{keyword} {example}")
    _DEFINITIONS.append(Definition(doc, Phrase(pattern), act))


def _orders_named(slots: list[str], values: list[Any]) -> list[str]:
    named: list[str] = []
    for slot, value in zip(slots, values, strict=True):
        if slot == "order":
            named.append(value)
        elif slot in ("orders", "trade"):
            named += [part for part in value if isinstance(part, str)]
    return named


def step_reference() -> list[StepDoc]:
    """Every step, Given before When before Then."""
    order = ("Given", "When", "Then")
    docs = (definition.doc for definition in _DEFINITIONS)
    return sorted(docs, key=lambda doc: order.index(doc.keyword))


@lru_cache(maxsize=4096)
def find(text: str) -> Definition | None:
    return next((known for known in _DEFINITIONS if known.phrase.fits(text)), None)


def apply(script: Script, text: str, table: Table | None = None) -> None:
    """Add one step to a script. Raises ValueError with the cause."""
    definition = find(text)
    if definition is None:
        raise ValueError(no_such_step(text))
    values = definition.phrase.read(text)
    if definition.phrase.pattern.endswith("{step}"):
        values.append(table)
    elif definition.phrase.pattern.endswith(":"):
        if table is None or len(table) < 2:
            raise ValueError("this step needs a table with a header and at least one row")
        values.append(table)
    elif table is not None:
        raise ValueError("this step takes no table")
    definition.act(script, text, values)


def rows(
    table: Table, required: tuple[str, ...], optional: tuple[str, ...]
) -> list[dict[str, str]]:
    """A table's rows by column. A misspelt column is an error, since it would check nothing."""
    header = table[0]
    for column in header:
        if column not in required + optional or header.count(column) > 1:
            known = ", ".join(required + optional)
            raise ValueError(f"the column {column!r} is unknown or repeated; there are: {known}")
    if missing := [column for column in required if column not in header]:
        raise ValueError(f"the table needs the column {missing[0]!r}")
    return [dict(zip(header, row, strict=True)) for row in table[1:]]


def no_such_step(text: str) -> str:
    examples = [known.doc.example.split("\n")[0].partition(" ")[2] for known in _DEFINITIONS]
    close = difflib.get_close_matches(text[:200], examples, n=1, cutoff=0.4)
    hint = f"; the nearest is like {close[0]!r}" if close else ""
    return f"no step reads {text[:200]!r}{hint}"
