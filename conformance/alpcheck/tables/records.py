"""Delimited text as rows of trimmed cells. A stray quotation mark costs one row at most."""

import csv
from collections.abc import Iterator
from itertools import repeat

from alpcheck.tables.blocks import last_line_end

_LINES_IN_A_ROW = 20
_PADDING = " \t\ufeff\xa0\u3000\u200b\x1a\0"


def last_row_end(data: bytes) -> int:
    """Cut at a line end that is outside quotation marks."""
    first = end = last_line_end(data)
    if b'"' not in data:
        return end
    quotes = data.count(b'"', 0, end)
    for _ in range(_LINES_IN_A_ROW):
        if quotes % 2 == 0:
            return end
        start = data.rfind(b"\n", 0, max(end - 1, 0)) + 1
        quotes, end = quotes - data.count(b'"', start, end), start
    return first


def rows(lines: list[str], delimiter: str, first_line: int) -> Iterator[tuple[int, list[str]]]:
    """Each row with the number of its first line."""
    if _is_bare("\n".join(lines), delimiter):
        yield from enumerate(map(str.split, lines, repeat(delimiter)), first_line)
        return
    at = 0
    while at < len(lines):
        text, taken = lines[at], 1
        if '"' in text:
            cells, taken = _quoted(lines[at : at + _LINES_IN_A_ROW], delimiter)
        else:
            cells = [cell.strip(_PADDING) for cell in text.split(delimiter)]
        yield first_line + at, cells
        at += taken


def _is_bare(text: str, delimiter: str) -> bool:
    """Whether no cell is quoted or padded."""
    marks = (
        f" {delimiter}",
        f"{delimiter} ",
        " \n",
        "\n ",
        '"',
        *_PADDING[1:].replace(delimiter, ""),
    )
    return len(text) > 1000 and text == text.strip(" ") and not any(mark in text for mark in marks)


def _quoted(lines: list[str], delimiter: str) -> tuple[list[str], int]:
    """The row that begins these lines, and how many of them it takes."""
    texts = (f"{line.lstrip(chr(0xFEFF))}\n" for line in lines)
    reader = csv.reader(texts, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        cells, taken = next(reader), reader.line_num
    except csv.Error:
        try:
            cells, taken = (
                next(csv.reader(lines[:1], delimiter=delimiter, skipinitialspace=True)),
                1,
            )
        except csv.Error:
            cells, taken = lines[0].split(delimiter), 1
    return [_unwrapped(cell.strip(_PADDING)) for cell in cells], taken


def _unwrapped(cell: str) -> str:
    """Spreadsheets keep a code's leading zeros by writing ="0005"."""
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell
