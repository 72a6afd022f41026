"""Workbooks, archives, Parquet and other systems' spellings give what the plain CSV gives."""

import bz2
import csv
import gzip
import io
import re
import sys
import tarfile
import zipfile
from datetime import datetime
from pathlib import Path

import pytest

from alpcheck.audit import audit
from alpcheck.audit.sample import FOLDER, FORMS
from alpcheck.errors import InputError
from alpcheck.tables.packed import archives
from audit.audit_exports import DAY, FILES, OFF_QUOTE, export, found, run

BROKEN = FILES | {"trades": OFF_QUOTE}
BBO = [("JPMX-a-bbo", "trades.csv", 2)]
ORDERS = FILES["orders"]


def typed(text):
    """The rows as a spreadsheet holds them: times and numbers are no longer text."""

    def cell(text):
        if text.startswith(DAY):
            return datetime.fromisoformat(text)
        return float(text) if re.fullmatch(r"[0-9.]+", text) else text or None

    return [[cell(text) for text in row] for row in csv.reader(io.StringIO(text))]


def workbook(path, change=lambda book: None, **sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        for row in typed(text):
            sheet.append(row)
    change(book)
    book.save(path)
    return path


def zipped(**members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name.replace("_", "."), content)
    return data.getvalue()


def said(report):
    return " ".join([*report.notes, *report.shortfalls])


def test_a_halt_in_a_workbook_is_read(tmp_path):
    states = f"time,symbol,status\n{DAY} 09:50:00,0005,halted\n"
    workbook(export(tmp_path) / "states.xlsx", Sheet1=states)
    assert ("JPMX-d-halt", "trades.csv", 2) in found(run(tmp_path))


def test_every_sheet_is_read_and_a_row_keeps_its_number(tmp_path):
    def change(book):
        book["trades"].move_range("A1:G2", rows=3, cols=2)
        book["quotes"].sheet_state = "hidden"
        book["orders"].merge_cells("D2:D4")

    path = workbook(tmp_path / "day.xlsx", change, notes="Dear all", **BROKEN)
    report = audit("jpmx", [path])
    assert [(v.rule, v.file, v.line) for v in report.violations] == [
        ("JPMX-a-bbo", f"{path}/trades", 5)
    ]
    assert "day.xlsx/notes" in said(report)
    assert report.events == 5


@pytest.mark.parametrize(
    ("at", "value", "cause"),
    [("G3", "#N/A", "'limit' has '#N/A'"), ("G3", "=1+1", "formula"), ("B3", 2**60, "scientific")],
)
def test_a_workbooks_ruined_cell_is_not_taken_for_an_empty_one(tmp_path, at, value, cause):
    export(tmp_path, orders=None)
    workbook(tmp_path / "orders.xlsx", lambda b: b["o"].__setitem__(at, value), o=ORDERS)
    with pytest.raises(InputError, match=f"orders.xlsx, line 3: .*{cause}"):
        run(tmp_path)


def test_a_workbook_with_a_stray_far_cell_is_refused(tmp_path):
    path = workbook(tmp_path / "o.xlsx", lambda b: b["o"].__setitem__("XFD1048576", 1), o=ORDERS)
    with pytest.raises(InputError, match="limit of 30,000,000 cells"):
        audit("jpmx", [path])


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("b2", "1.23457E+15", "rounded it to scientific notation"),
        ("B,0005,buy,1000", "B,0005,buy,1.23E+06", "rounded it to scientific notation"),
        (f"{DAY} 10:00:02", "########", "a spreadsheet's error"),
        (f"{DAY} 10:00:02", "00:02.0", "cut the time"),
        ("b2,B", "b2,#REF!", "a spreadsheet's error"),
        ("B,0005,buy,1000,", "B,0005,buy,1000,n/a", "may mean that there was none"),
    ],
)
def test_a_ruined_cell_stops_the_audit_with_its_cause(tmp_path, old, new, cause):
    with pytest.raises(InputError, match=f"orders.csv, line 3: .*{cause}"):
        run(export(tmp_path, orders=ORDERS.replace(old, new)))


def test_an_exponent_that_loses_nothing_is_read(tmp_path):
    trades = OFF_QUOTE.replace("1000,60.15", "1e+03,6.015E+01")
    assert found(run(export(tmp_path, trades=trades))) == BBO


def test_a_mapping_can_say_that_n_a_is_no_limit(tmp_path):
    export(tmp_path, orders=ORDERS.replace(",,mid", ",n/a,mid"), trades=OFF_QUOTE)
    (tmp_path / "map.toml").write_text('[values.order_type]\n"n/a" = "market"\n')
    assert found(run(tmp_path, mapping=tmp_path / "map.toml")) == BBO


def test_archives_are_read_through_and_name_what_they_cannot_give(tmp_path):
    tarred = io.BytesIO()
    with tarfile.open(fileobj=tarred, mode="w:gz") as archive:
        archive.add(export(tmp_path / "day") / "orders.csv", "./orders.csv")
    (tmp_path / "day.zip").write_bytes(
        zipped(
            orders_tgz=tarred.getvalue(),
            inner_zip=zipped(trades_csv=OFF_QUOTE),
            quotes_csv_gz=gzip.compress(FILES["quotes"].encode()),
            clients_csv_bz2=bz2.compress(FILES["clients"].encode()),
            lots_xlsx=workbook(tmp_path / "lots.xlsx", lots=FILES["instruments"]).read_bytes(),
            halts_pdf=b"%PDF-1.7",
        )
    )
    report = audit("jpmx", [tmp_path / "day.zip"])
    assert found(report) == BBO
    assert report.violations[0].file == f"{tmp_path}/day.zip/inner.zip/trades.csv"
    assert len(report.tables["Files"]) == 5
    assert "day.zip/halts.pdf: this is a PDF file" in said(report)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: zipped(a=b"\n" * (20 << 20)), "limit of 200 times"),
        (lambda: gzip.compress(ORDERS.encode() + b"\n" * (20 << 20)), "limit of 200 times"),
        (lambda: zipped(a=zipped(b=zipped(c=zipped(d=ORDERS)))), "at most 3 deep"),
        (lambda: zipped(**{str(n): "" for n in range(21)}), "limit of 20 files"),
        (lambda: zipped(a=ORDERS)[:-30], "cut off or damaged"),
        (lambda: b"\xd0\xcf\x11\xe0" + bytes(600), "workbook cannot be opened"),
        (lambda: b"PAR1" + bytes(600), "Parquet file"),
    ],
)
def test_a_file_past_a_limit_or_damaged_is_refused(tmp_path, monkeypatch, make, cause):
    monkeypatch.setattr(archives, "MEMBERS", 20)
    (tmp_path / "log").write_bytes(make())
    with pytest.raises(InputError, match=cause):
        audit("jpmx", [tmp_path / "log"])


@pytest.mark.parametrize("name", ["halts.pdf", "halts.txt", ".halts.csv", "sub/report.html"])
def test_a_file_that_is_not_read_is_named_and_lowers_the_verdict(tmp_path, name):
    clean = run(export(tmp_path)).verdict
    (tmp_path / "sub").mkdir()
    (tmp_path / ".DS_Store").write_text("litter")
    assert run(tmp_path).verdict == clean
    (tmp_path / name).write_text("%PDF" if name.endswith("pdf") else "0005 was halted")
    report = run(tmp_path)
    assert (report.verdict, name in said(report)) == ("conforms_in_part", True)


def test_a_large_file_with_no_lines_is_named_and_does_not_stop_the_audit(tmp_path):
    (export(tmp_path) / "dump").write_bytes(b"x" * (5 << 20))
    assert "dump, line 1: longer than the limit" in said(run(tmp_path))


def test_a_mapping_can_set_a_file_aside(tmp_path):
    (export(tmp_path) / "README.txt").write_text("Exported on Monday")
    (tmp_path / "map.toml").write_text('[files."readme*"]\nholds = "nothing"\n')
    assert "README" not in said(run(tmp_path, mapping=tmp_path / "map.toml"))


def test_a_linked_folder_is_followed_once(tmp_path):
    (tmp_path / "given").mkdir()
    (tmp_path / "given/day").symlink_to(export(tmp_path / "day", **BROKEN))
    (tmp_path / "day/loop").symlink_to(tmp_path / "given")
    assert found(run(tmp_path / "given")) == BBO


def parquet_export(folder, zone=None):
    arrow, parquet = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")
    for name, text in BROKEN.items():
        header, *rows = typed(text.replace("institution,broker", 'institution,"broker,broker"'))
        columns = dict(zip(header, map(arrow.array, zip(*rows, strict=True)), strict=True))
        if zone and "time" in columns:
            utc = [int(t.timestamp()) for t in (r[0].replace(tzinfo=zone) for r in rows)]
            columns["time"] = arrow.array(utc, arrow.timestamp("s", "+08:00"))
        parquet.write_table(arrow.table(columns), folder / f"{name}.parquet")
    return folder


@pytest.mark.parametrize("zone", [None, datetime.fromisoformat(f"{DAY}T00:00+08:00").tzinfo])
def test_parquet_gives_the_same_findings(tmp_path, zone):
    report = run(parquet_export(tmp_path, zone))
    assert (found(report), report.events) == ([("JPMX-a-bbo", "trades.parquet", 2)], 5)
    assert report.violations[0].time.startswith(f"{DAY}T10:00:10")


def test_parquet_without_the_extra_says_what_to_install(tmp_path, monkeypatch):
    parquet_export(tmp_path)
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(InputError, match=r"alpcheck\[parquet\]"):
        run(tmp_path)


@pytest.mark.parametrize(
    "spelling",
    [
        r"2024.03.04D10:\1:\2.000000000",
        r"04-MAR-24 10.\1.\2.000000 AM",
        r"04-MAR-2024 02.\1.\2.000000000 AM +00:00",
        r"04-MAR-24 10.\1.\2.000 AM ASIA/HONG_KONG",
        r"04-3月 -24 10.\1.\2.000000 上午",
        r"2024-03-04-10.\1.\2.000000",
        r"2024年3月4日10時\1分\2秒",
        r"Mon Mar 04 10:\1:\2 HKT 2024",
    ],
)
def test_other_systems_times(tmp_path, spelling):
    files = {n: re.sub(rf"{DAY} 10:(..):(..)", spelling, text) for n, text in BROKEN.items()}
    report = run(export(tmp_path, **files))
    assert found(report) == BBO
    assert report.violations[0].time.startswith(f"{DAY}T10:00:10")


TRADITIONAL = {
    "instruments": "股份代號,每手股數\n00005,100\n",
    "clients": "客戶編號,客戶類別,排除類別\nA,機構,\nB,機構,經紀\nC,經紀,\n",
    "quotes": f"報價時間,股份代號,最佳買入價,最佳賣出價\n{DAY} 10:00:00,00005,60.00,60.10\n",
    "orders": "落盤時間,訂單編號,客戶 Client,股份代號,買賣方向,數量(股),限價,掛鈎類型,有效期\n"
    f"{DAY} 10:00:01,b1,A,00005,買入,1000,,中間價,即日有效\n"
    f"{DAY} 10:00:02,b2,B,00005,買入 Buy,1000,,中間價,即日有效\n"
    f"{DAY} 10:00:10,s1,C,00005,沽出,1000,,中間價,即時成交否則取消\n",
    "trades": "成交時間,成交編號,股份代號,買方訂單編號,賣方訂單編號,成交股數,成交價\n"
    f"{DAY} 10:00:10,T1,00005,b2,s1,1000,60.05\n",
}
SIMPLIFIED = {
    "instruments": "证券代码,每手股数\n00005,100\n",
    "clients": "客户号,客户类型,排除类别\nA,机构,\nB,机构,券商\nC,券商,\n",
    "quotes": f"行情时间,证券代码,买一价,卖一价\n{DAY} 10:00:00,00005,60.00,60.10\n",
    "orders": "委托时间,委托编号,客户号,证券代码,买卖方向,委托数量,委托价格,挂钩类型,有效期\n"
    f"{DAY} 10:00:01,b1,A,00005,买入,1000,,中间价,当日有效\n"
    f"{DAY} 10:00:02,b2,B,00005,买入,1000,,中间价,当日有效\n"
    f"{DAY} 10:00:10,s1,C,00005,卖出,1000,,中间价,立即成交或取消\n",
    "trades": "成交时间,成交编号,证券代码,买方委托编号,卖方委托编号,成交数量,成交价格\n"
    f"{DAY} 10:00:10,T1,00005,b2,s1,1000,60.05\n",
}


@pytest.mark.parametrize(
    ("files", "encoding"),
    [
        (TRADITIONAL, "utf-8"),
        (TRADITIONAL, "big5hkscs"),
        (SIMPLIFIED, "utf-8"),
        (SIMPLIFIED, "gbk"),
    ],
)
def test_chinese_headers_and_words(tmp_path, files, encoding):
    report = run(export(tmp_path, **{name: text.encode(encoding) for name, text in files.items()}))
    assert found(report) == [("JPMX-d-tiers", "trades.csv", 2)]
    assert not any("not used" in row["remarks"] for row in report.tables["Files"])


@pytest.mark.parametrize("first", ["Starting the engine\n", "time,status\n"])
def test_a_fix_log_whose_first_message_is_far_down(tmp_path, first):
    log, *lists = (FOLDER / name for name in next(n for n in FORMS.values() if "fix" in n[0]))
    (tmp_path / "log").write_bytes(
        first.encode() + b"INFO loading reference data for the day\n" * 9999 + log.read_bytes()
    )
    plain, late = (audit("jpmx", [path, *lists]).violations for path in (log, tmp_path / "log"))
    assert [(v.rule, v.line + 10_000) for v in plain] == [(v.rule, v.line) for v in late] != []
    assert {Path(v.file).name for v in late} == {"log"}
