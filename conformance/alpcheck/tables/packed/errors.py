"""The cells of a workbook that show an error, which the library gives as empty ones."""

import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from struct import unpack_from
from xml.etree import ElementTree

Faults = dict[int, dict[int, str]]
"""By row and column, the cells that show an error."""

_Found = Iterator[tuple[int, int, int, str]]
"""A sheet by its place in the workbook, a row, a column and the error."""

_CELL = re.compile(rb"<(?:\w+:)?c\s([^>]*[^/>])>(.*?)</(?:\w+:)?c>", re.DOTALL)
_MAY_BE_FAULTY = re.compile(rb"""t=["']e["']|<(?:\w+:)?f[ >/]""")
_ADDRESS = re.compile(rb"""\br=["']([A-Z]+)([0-9]+)""")
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)")

_CODES = {0: "#NULL!", 7: "#DIV/0!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_OTHER = "#VALUE!"
_XLSB_ROW, _XLSB_ERRORS, _XLSB_SHEET = 0, (3, 11), 156
_XLS_FORMULA, _XLS_END, _XLS_SHEET, _XLS_ERROR = 0x06, 0x0A, 0x85, 0x205
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"


def faults_in(path: str) -> dict[int, Faults]:
    """By each sheet's place. A formula that was never worked out counts as an error."""
    found: dict[int, Faults] = defaultdict(lambda: defaultdict(dict))
    for sheet, row, column, fault in _each(path):
        found[sheet][row][column] = fault
    return found


def _each(path: str) -> _Found:
    with open(path, "rb") as file:
        zipped = file.read(2) == b"PK"
    if not zipped:
        yield from in_xls(_workbook_stream(Path(path).read_bytes()))
        return
    with zipfile.ZipFile(path) as archive:
        members = archive.namelist()
        if "xl/workbook.xml" in members:
            yield from _in_xlsx(archive)
        elif "xl/workbook.bin" in members:
            yield from in_xlsb(archive)
        else:
            yield from in_ods(archive.read("content.xml"))


def _in_xlsx(archive: zipfile.ZipFile) -> _Found:
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    links = [next((v for key, v in sheet.items() if key.endswith("}id")), "") for sheet in sheets]
    for sheet, xml in _parts(archive, "xml", links):
        for attributes, content in _CELL.findall(xml) if _MAY_BE_FAULTY.search(xml) else ():
            if (fault := _fault(attributes, content)) and (at := _ADDRESS.search(attributes)):
                column = sum((c - 64) * 26**place for place, c in enumerate(at[1][::-1])) - 1
                yield sheet, int(at[2]) - 1, column, fault


def _fault(attributes: bytes, content: bytes) -> str | None:
    value = _VALUE.search(content)
    if re.search(rb"""\bt=["']e["']""", attributes):
        return value[1].decode() if value else _OTHER
    unworked = not value and b'"str"' not in attributes and _MAY_BE_FAULTY.search(content)
    return "#FORMULA!" if unworked else None


def _parts(archive: zipfile.ZipFile, form: str, links: list[str]) -> Iterator[tuple[int, bytes]]:
    """Each sheet's place, and the member that its link names."""
    listed = ElementTree.fromstring(archive.read(f"xl/_rels/workbook.{form}.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in listed}
    for sheet, link in enumerate(links):
        target = targets.get(link, "")
        member = target[1:] if target.startswith("/") else f"xl/{target}"
        if member in archive.namelist():
            yield sheet, archive.read(member)


def in_xlsb(archive: zipfile.ZipFile) -> _Found:
    links = [
        data[12 : 12 + 2 * unpack_from("<I", data, 8)[0]].decode("utf-16-le", "replace")
        for kind, data in _xlsb_records(archive.read("xl/workbook.bin"))
        if kind == _XLSB_SHEET
    ]
    for sheet, part in _parts(archive, "bin", links):
        row = 0
        for kind, data in _xlsb_records(part):
            if kind == _XLSB_ROW:
                row = unpack_from("<I", data)[0]
            elif kind in _XLSB_ERRORS:
                yield sheet, row, unpack_from("<I", data)[0], _CODES.get(data[8], _OTHER)


def _xlsb_records(part: bytes) -> Iterator[tuple[int, bytes]]:
    """Each has a kind and a size, both written seven bits to a byte."""
    at = 0
    while at < len(part):
        kind, at = _number(part, at)
        size, at = _number(part, at)
        yield kind, part[at : at + size]
        at += size


def _number(part: bytes, at: int) -> tuple[int, int]:
    value = shift = 0
    while part[at] & 0x80 and shift < 28:
        value, shift, at = value | (part[at] & 0x7F) << shift, shift + 7, at + 1
    return value | part[at] << shift, at + 1


def in_xls(stream: bytes) -> _Found:
    starts = [unpack_from("<I", d)[0] for kind, d in _xls_records(stream, 0) if kind == _XLS_SHEET]
    for sheet, start in enumerate(starts):
        for kind, data in _xls_records(stream, start):
            if kind == _XLS_ERROR and data[7]:
                code = data[6]
            elif kind == _XLS_FORMULA and data[6] == 2 and data[12:14] == b"\xff\xff":
                code = data[8]
            else:
                continue
            row, column = unpack_from("<HH", data)
            yield sheet, row, column, _CODES.get(code, _OTHER)


def _xls_records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    while at + 4 <= len(stream):
        kind, size = unpack_from("<HH", stream, at)
        if kind == _XLS_END:
            return
        yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _workbook_stream(file: bytes) -> bytes:
    """An xls file is a small file system: sectors, and a table that gives the next of each."""
    size = 1 << unpack_from("<H", file, 30)[0]

    def sector(number: int) -> bytes:
        return file[(number + 1) * size : (number + 2) * size]

    def numbers(data: bytes) -> tuple[int, ...]:
        return unpack_from(f"<{len(data) // 4}I", data)

    tables, (more, count) = [*numbers(file[76:512])], unpack_from("<II", file, 68)
    for _ in range(min(count, len(file) // size)):
        *listed, more = numbers(sector(more))
        tables += listed
    table = numbers(b"".join(map(sector, tables)))
    directory = _chain(file[size:], size, table, unpack_from("<I", file, 48)[0])
    entries = [directory[at : at + 128] for at in range(0, len(directory), 128)]
    names = [name.encode("utf-16-le") for name in ("workbook\0", "book\0")]
    entry = next(each for name in names for each in entries if each.lower().startswith(name))
    start, length = unpack_from("<II", entry, 116)
    if length >= unpack_from("<I", file, 56)[0]:
        return _chain(file[size:], size, table, start)
    # A short stream is kept in the root's, in sectors of 64 bytes with a table of their own.
    root = _chain(file[size:], size, table, unpack_from("<I", entries[0], 116)[0])
    own = _chain(file[size:], size, table, unpack_from("<I", file, 60)[0])
    return _chain(root, 64, numbers(own), start)


def _chain(sectors: bytes, size: int, table: tuple[int, ...], at: int) -> bytes:
    found: list[bytes] = []
    while at < len(table) and len(found) < len(table):
        found.append(sectors[at * size : (at + 1) * size])
        at = table[at]
    return b"".join(found)


def in_ods(content: bytes) -> _Found:
    """An error is a formula with an empty value, which shows some text all the same."""
    if b":formula=" not in content:
        return
    for sheet, table in enumerate(ElementTree.fromstring(content).iter(f"{_TABLE}table")):
        row = 0
        for cells in table.iter(f"{_TABLE}table-row"):
            column = 0
            for cell in cells:
                shown = "".join(cell.itertext())
                valued = any(
                    v for k, v in cell.items() if k.startswith(_OFFICE) and k[-5:] == "value"
                )
                if cell.get(f"{_TABLE}formula") and not valued and shown.startswith(("#", "Err:")):
                    yield sheet, row, column, shown if shown in _CODES.values() else _OTHER
                column += int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            row += int(cells.get(f"{_TABLE}number-rows-repeated", 1))
