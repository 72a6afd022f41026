"""Messages, books and violations in plain text. Whatever came from outside is made printable."""

from collections.abc import Iterable, Sequence
from textwrap import indent
from typing import Any

import msgspec
from tabulate import tabulate

from alp_reference.messages import Input, Output, Reset
from alp_reference.times import date_of, instant, iso
from alp_specs.judge.findings import BookView
from alpcheck.report.model import Report, ShownStep, Violation
from alpcheck.text import printable

_STEPS_SHOWN = 12
_OUTPUTS_SHOWN = 12

# The fields that open a message's sentence. Any others follow by name.
_OPENINGS = {
    "new": "new {id}: {client} {side} {qty} of {symbol}",
    "quote": "quote {symbol}: bid {bid}, ask {ask}",
    "status": "status {symbol}: {state}",
    "trade": "trade {qty} at {price}: {buy} buys from {sell}",
    "cancelled": "cancelled {qty} of {id}",
}


def describe(message: Input | Output) -> str:
    """One line for a message, without its time."""
    fields = msgspec.to_builtins(message)
    kind = fields.pop("type")
    fields.pop("time", None)
    if isinstance(message, Reset):
        fields.pop("seed", None)
        fields["instruments"] = [
            {name: value for name, value in instrument.items() if name != "spreads"}
            for instrument in fields["instruments"]
        ]
    opening = _OPENINGS.get(kind, kind + " {id}" * ("id" in fields))
    words = {name: _value(value) for name, value in fields.items()}
    said = {"symbol"} if kind == "trade" else set()
    rest = [_pair(n, v) for n, v in fields.items() if f"{{{n}}}" not in opening and n not in said]
    return printable(", ".join([opening.format_map(words), *rest]), limit=500)


def explain(violation: Violation, title: str = "") -> str:
    """The rule, the way there, the book before, what the engine did and what it could have done."""
    section = f" (section {violation.section})" * bool(violation.section)
    heading = violation.rule + section + f": {title}" * bool(title)
    parts = [
        ("Likely cause", printable(violation.cause, limit=2000)),
        ("Required by", printable(violation.source)),
        ("Where", place(violation)),
    ]
    if violation.steps:
        *earlier, last = violation.steps
        parts += [
            ("Steps before", history(earlier)),
            ("Book before", show_book(last.book) if last.book else ""),
            ("Input", timed(last.input)),
            ("Engine did", "\n".join(_outputs(last.outputs)) or "nothing"),
        ]
    parts += [
        ("Problem", printable(violation.message, limit=2000)),
        ("Permitted", printable(violation.permitted, limit=2000)),
        ("Note", "\n".join(remarks(violation))),
        ("Replay", printable(violation.replay or "")),
    ]
    rows = (f"  {label + ':':14}{indent(text, ' ' * 16)[16:]}" for label, text in parts if text)
    return "\n".join([printable(heading), *rows])


def explanations(report: Report, violations: Iterable[Violation]) -> list[str]:
    """Each violation in full, under its rule's title."""
    titles = {result.rule: result.title for result in report.rules}
    return [explain(violation, titles.get(violation.rule, "")) for violation in violations]


def in_brief(violation: Violation) -> str:
    where = f" ({place(violation)})" * bool(violation.file)
    return printable(f"{violation.rule}{where}: {violation.message}", limit=500)


def by_cause(violations: Iterable[Violation]) -> list[list[Violation]]:
    """Those that share a likely cause, together and in their order. One with none stands alone."""
    groups: dict[str | int, list[Violation]] = {}
    for number, violation in enumerate(violations):
        groups.setdefault(violation.cause or number, []).append(violation)
    return list(groups.values())


def show_book(book: BookView) -> str:
    quote = f"{book.symbol}: bid {_value(book.bid)}, ask {_value(book.ask)}, {book.state}"
    rows = [
        (row.id, row.client, row.side, row.open, row.limit, row.peg, row.min_qty, row.notes)
        for row in book.rows
    ]
    headers = ("order", "client", "side", "open", "limit", "peg", "minimum", "notes")
    lines = [printable(quote), table(rows, headers) if rows else "no resting orders"]
    return "\n".join(lines + [f"and {book.omitted:,} more"] * bool(book.omitted))


def table(rows: Iterable[Sequence[object]], headers: Sequence[str]) -> str:
    """Cells stay as they are: "0005" and "60.10" are not numbers to be tidied."""
    rows = list(rows)
    numeric = [any(type(cell) is int for cell in column) for column in zip(*rows, strict=True)]
    return tabulate(
        [[_cell(cell) for cell in row] for row in rows],
        [printable(header) for header in headers],
        disable_numparse=True,
        colalign=["right" if is_number else "left" for is_number in numeric] or None,
    )


def lines_of(text: str) -> str:
    """Printable, but with its line breaks."""
    return "\n".join(map(printable, text.split("\n")))


def time_of_day(time: str) -> str:
    """Hong Kong time, to as many places as it needs."""
    clock = iso(instant(time)).removesuffix("+08:00").partition("T")[2]
    return clock.rstrip("0") if "." in clock else clock


def _cell(value: object) -> str:
    if value is None:
        return ""
    return f"{value:,}" if type(value) is int else printable(str(value), limit=200)


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return "(" + ", ".join(_pair(*item) for item in value.items()) + ")"
    if isinstance(value, list | tuple):
        return " ".join(map(_value, value))
    if type(value) is int:
        return f"{value:,}"
    return str(value).lower() if value is None or value is False else str(value)


def _pair(name: str, value: Any) -> str:
    return name if value is True else f"{name} {_value(value)}"


def timed(message: Input) -> str:
    day = f", on {date_of(instant(message.time))}" * isinstance(message, Reset)
    return f"{time_of_day(message.time)} {describe(message)}{day}"


def _outputs(outputs: Sequence[Output]) -> list[str]:
    more = len(outputs) - _OUTPUTS_SHOWN
    return [*map(describe, outputs[:_OUTPUTS_SHOWN]), *[f"and {more:,} more"] * (more > 0)]


def history(steps: Sequence[ShownStep]) -> str:
    more = len(steps) - _STEPS_SHOWN
    lines = [f"({more:,} earlier steps)"] * (more > 0)
    for step in steps[-_STEPS_SHOWN:]:
        lines += [timed(step.input), *(f"    -> {line}" for line in _outputs(step.outputs))]
    return "\n".join(lines)


def place(violation: Violation) -> str:
    line, after = violation.line, violation.found_after
    parts = (
        violation.file,
        line and f"line {line}",
        violation.time,
        violation.symbol,
        violation.found_by and f"found by {violation.found_by}",
        after and f"after {after:,} events",
    )
    return printable(", ".join(part for part in parts if part))


def remarks(violation: Violation) -> list[str]:
    possible = (
        (violation.known, "This is a known failure."),
        (violation.repeats is False, "It did not repeat when the same inputs were sent again."),
        (violation.minimal is False, "Shrinking ran out of time; --shrink-seconds gives it more."),
        (violation.follows, f"It comes after a breach of {violation.follows}, and may follow it."),
    )
    return [text for applies, text in possible if applies]
