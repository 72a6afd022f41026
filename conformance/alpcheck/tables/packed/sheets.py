"""The process that writes a workbook's sheets as CSV, and prints their names."""

import csv
import json
import re
import sys
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from xml.etree import ElementTree

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum

from alpcheck.tables.packed.workbooks import CELLS, FULL_DISK, MEMORY_BYTES, TOO_LARGE, UNREADABLE

Faults = dict[int, dict[int, str]]
"""By row and column, the cells that show an error."""

# A spreadsheet keeps 15 digits, so a longer number is not the one that was put in.
_EXACT = 10**15
_LINE_ENDS = re.compile(r"\s*[\r\n]\s*")
_CELL = re.compile(rb"<(?:\w+:)?c\s([^>]*[^/>])>(.*?)</(?:\w+:)?c>", re.DOTALL)
_MAY_BE_FAULTY = re.compile(rb"""t=["']e["']|<(?:\w+:)?f[ >/]""")
_ADDRESS = re.compile(rb"""\br=["']([A-Z]+)([0-9]+)""")
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)")


def convert(path: str, stem: str) -> list[str]:
    titles: list[str] = []
    spanned = 0
    with open(path, "rb") as file:
        workbook = CalamineWorkbook.from_filelike(file)
    faults = _faults(path)
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        if sheet.end is None:
            continue
        spanned += (sheet.end[0] + 1) * sheet.width
        if spanned > CELLS:
            raise MemoryError
        try:
            with open(f"{stem}{len(titles)}", "w", encoding="utf-8", newline="") as out:
                csv.writer(out, lineterminator="\n").writerows(_rows(sheet, faults[about.name]))
        except OSError as error:
            _stop(FULL_DISK, error.strerror)
        titles.append(about.name)
    return titles


def _rows(sheet: CalamineSheet, faults: Faults) -> Iterator[list[str]]:
    """From the sheet's first row. A cell that is merged downward counts for each of its rows."""
    left = sheet.start[1] if sheet.start else 0
    merged = defaultdict(list)
    for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
        merged[top].append((column - left, bottom))
    open_merges: list[tuple[int, int, str]] = []
    for number, row in enumerate(sheet.iter_rows()):
        cells = [_text(cell) for cell in row]
        for column, fault in faults.get(number, {}).items():
            cells += [""] * (column - left + 1 - len(cells))
            cells[max(column - left, 0)] = fault
        open_merges = [merge for merge in open_merges if merge[1] >= number]
        for at, _, text in open_merges:
            cells[at] = text
        open_merges += [(at, end, cells[at]) for at, end in merged[number] if 0 <= at < len(cells)]
        yield cells


def _text(cell: object) -> str:
    if isinstance(cell, str):
        return _LINE_ENDS.sub("; ", cell.strip())
    if isinstance(cell, float | int) and not isinstance(cell, bool):
        return f"{cell:.14E}" if abs(cell) >= _EXACT else f"{cell:.15g}"
    if isinstance(cell, timedelta) and timedelta(0) <= cell < timedelta(1):
        return str((datetime.min + cell).time())
    return str(cell)


def _faults(path: str) -> dict[str, Faults]:
    """The library gives an error, or a formula that was never worked out, as an empty cell."""
    found: dict[str, Faults] = defaultdict(lambda: defaultdict(dict))
    with suppress(zipfile.BadZipFile, KeyError), zipfile.ZipFile(path) as archive:
        for title, part in _parts(archive):
            xml = archive.read(part)
            for attributes, content in _CELL.findall(xml) if _MAY_BE_FAULTY.search(xml) else ():
                if (fault := _fault(attributes, content)) and (at := _ADDRESS.search(attributes)):
                    column = sum((c - 64) * 26**place for place, c in enumerate(at[1][::-1])) - 1
                    found[title][int(at[2]) - 1][column] = fault
    return found


def _fault(attributes: bytes, content: bytes) -> str | None:
    value = _VALUE.search(content)
    if re.search(rb"""\bt=["']e["']""", attributes):
        return value[1].decode() if value else "#VALUE!"
    unworked = not value and b'"str"' not in attributes and _MAY_BE_FAULTY.search(content)
    return "#FORMULA!" if unworked else None


def _parts(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    """Each sheet's name, and the member that holds it."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = next((targets[v] for key, v in sheet.items() if key.endswith("}id")), "")
        yield sheet.get("name", ""), target[1:] if target.startswith("/") else f"xl/{target}"


def _stop(code: int, cause: object) -> None:
    print(cause, file=sys.stderr)
    sys.exit(code)


def main() -> None:
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError):
            resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    try:
        print(json.dumps(convert(*sys.argv[1:])))
    except MemoryError:
        sys.exit(TOO_LARGE)
    except Exception as error:
        _stop(UNREADABLE, error)


if __name__ == "__main__":
    main()
