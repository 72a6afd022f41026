"""Cells that could be misread without a word: errors, long numbers, zones and lost states."""

import io
import zipfile
from struct import pack

import pytest

from alpcheck.tables.packed.errors import faults_in
from audit.audit_exports import DAY, FILES, export, run, table
from audit.test_audit_time import QUOTES, rules


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def xls():
    """A header, the table of sectors, the directory and then the workbook's records."""

    def record(kind, data):
        return pack("<HH", kind, len(data)) + data

    cells = record(0x205, pack("<HHHBB", 0, 0, 0, 1, 0)) + record(
        0x205, pack("<3H2B", 2, 3, 0, 23, 1)
    )
    cells += record(0x06, pack("<3H3B3xH", 4, 1, 0, 2, 0, 42, 0xFFFF))
    stream = record(0x85, pack("<I", 12)) + record(0x0A, b"") + cells + record(0x0A, b"")
    header = pack("<30xH16xI4xI8xII", 9, 1, 0, 2**32 - 2, 0) + pack("<I", 0)
    entry = "Workbook\0".encode("utf-16-le").ljust(116, b"\0") + pack("<II", 2, len(stream))
    parts = ((header, b"\xff"), (b"", b"\xff"), (bytes(128) + entry, b"\0"), (stream, b"\0"))
    return b"".join(part.ljust(512, filler) for part, filler in parts)


def xlsb():
    sheet = pack("<8xI", 2) + "r1".encode("utf-16-le")
    cells = b"".join(
        pack("<BBI", 0, 4, row) + pack("<BBI4xB", kind, 9, column, code)
        for row, kind, column, code in ((0, 4, 0, 1), (2, 3, 3, 23), (4, 11, 1, 42))
    )
    return zipped(
        {
            "xl/workbook.bin": b"\x9c\x01" + bytes([len(sheet)]) + sheet,
            "xl/_rels/workbook.bin.rels": '<all><link Id="r1" Target="one.bin"/></all>',
            "xl/one.bin": cells,
        }
    )


def ods():
    def row(gap, shown):
        cell = f'<t:table-cell t:formula="of:=1" o:string-value=""><p>{shown}</p></t:table-cell>'
        return f'<t:table-row><t:table-cell t:number-columns-repeated="{gap}"/>{cell}</t:table-row>'

    names = " ".join(
        f'xmlns:{name[0]}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("table", "office")
    )
    rows = (
        '<t:table-row t:number-rows-repeated="2"/>' + row(3, "#REF!") + row(1, "") + row(1, "#N/A")
    )
    return zipped({"content.xml": f"<all {names}><t:table>{rows}</t:table></all>"})


@pytest.mark.parametrize("workbook", [xls, xlsb, ods])
def test_an_error_is_told_from_an_empty_cell_in_each_kind_of_workbook(tmp_path, workbook):
    (tmp_path / "day").write_bytes(workbook())
    assert faults_in(str(tmp_path / "day")) == {0: {2: {3: "#REF!"}, 4: {1: "#N/A"}}}


def test_parquet_may_keep_long_ids_as_floats(tmp_path):
    arrow, parquet = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")
    export(tmp_path, orders=FILES["orders"].replace("b1", "123456789012"), trades=None)
    trade = {"time": f"{DAY} 10:00:10", "symbol": "0005", "buy": 123456789012.0, "sell": "s1"}
    rows = arrow.Table.from_pylist([trade | {"qty": 1000, "price": 60.05}])
    parquet.write_table(rows, tmp_path / "trades.parquet")
    assert run(tmp_path).verdict == "conforms"


@pytest.mark.parametrize(("quotes", "broken"), [(10, []), (9, ["JPMX-a-hours"])])
def test_many_times_in_the_night_are_in_utc_and_a_few_are_not(tmp_path, quotes, broken):
    files = {name: FILES[name].replace(" 10:", " 02:") for name in ("orders", "trades")}
    rows = (f"02:00:00.{n},0005,60.00,60.10" for n in range(quotes))
    report = run(export(tmp_path, quotes=table(QUOTES, *rows), **files))
    assert rules(report) == broken
    assert any("read as UTC" in warning for warning in report.warnings) == (not broken)
    assert rules(run(tmp_path, utc_offset=8 * 3600 * 10**6)) == ["JPMX-a-hours"]


@pytest.mark.parametrize(("stock", "broken"), [("0005", []), ("0700", ["JPMX-d-halt"])])
def test_a_state_that_cannot_be_read_may_have_lifted_a_halt(tmp_path, stock, broken):
    rows = ["09:31:00,0005,trading", "09:40:00,0005,halted", f"09:50:00,{stock},Wieder offen"]
    assert rules(run(export(tmp_path, states=table("time,symbol,state", *rows)))) == broken
