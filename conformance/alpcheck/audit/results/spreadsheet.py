"""violations.csv: every violation on a row, with no cell that a spreadsheet would run."""

import codecs
import csv
import io
from collections.abc import Iterable
from pathlib import Path

from alp_specs.judge import BookView
from alpcheck.report.model import ShownStep, Violation
from alpcheck.report.words import describe
from alpcheck.report.write import writing
from alpcheck.text import printable

NAME = "violations.csv"

_HEADER = "rule,section,file,line,time,symbol,message,permitted,book,trace\r\n"
_CELL_LENGTH = 30_000
_FORMULA_STARTS = ("=", "+", "-", "@", "\uff1d", "\uff0b", "\uff0d", "\uff20")


def rows_of(violations: Iterable[Violation]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_ALL)
    for v in violations:
        book = v.steps[-1].book if v.steps else None
        cells = (v.rule, v.section, v.file, v.line, v.time, v.symbol, v.message, v.permitted)
        extract = " | ".join(map(_step, v.steps))
        writer.writerow(map(_inert, (*cells, book and _book(book), extract)))
    return text.getvalue().encode()


def write_spreadsheet(folder: Path, rows: Iterable[bytes]) -> None:
    """The byte-order mark makes Excel read it as UTF-8."""
    with writing(folder), (folder / NAME).open("wb") as file:
        file.write(codecs.BOM_UTF8 + _HEADER.encode())
        file.writelines(rows)


def _inert(cell: object) -> str:
    text = printable("" if cell is None else str(cell), limit=_CELL_LENGTH)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text


def _book(book: BookView) -> str:
    rows = [
        f"{row.id} ({row.client}) {row.side} {row.open}"
        + "".join(
            f" {name} {value}"
            for name, value in (("limit", row.limit), ("peg", row.peg), ("min", row.min_qty))
            if value
        )
        for row in book.rows
    ]
    more = [f"and {book.omitted} more"] if book.omitted else []
    return " | ".join([f"quote {book.bid or '-'} / {book.ask or '-'} {book.state}", *rows, *more])


def _step(step: ShownStep) -> str:
    said = f"{step.input.time} {describe(step.input)}"
    return f"{said} -> {', '.join(map(describe, step.outputs))}" if step.outputs else said
