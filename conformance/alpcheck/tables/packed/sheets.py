"""The process that writes a workbook's sheets as CSV, and prints their names."""

import csv
import json
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum

from alpcheck.tables.packed.errors import Faults, faults_in
from alpcheck.tables.packed.workbooks import CELLS, FULL_DISK, MEMORY_BYTES, TOO_LARGE, UNREADABLE

# A spreadsheet keeps 15 digits, so a longer number is not the one that was put in.
_EXACT = 10**15
_LINE_ENDS = re.compile(r"\s*[\r\n]\s*")


def convert(path: str, stem: str) -> list[str]:
    titles: list[str] = []
    spanned = 0
    with open(path, "rb") as file:
        workbook = CalamineWorkbook.from_filelike(file)
    faults = faults_in(path)
    for place, about in enumerate(workbook.sheets_metadata):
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
                csv.writer(out, lineterminator="\n").writerows(_rows(sheet, faults[place]))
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
