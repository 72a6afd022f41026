import csv
import gzip
import json
import re

import pytest

from alpcheck.audit import audit
from alpcheck.errors import InputError
from audit.audit_exports import DAY, FILES, OFF_QUOTE, export, found, rule, run, skipped

BBO = [("JPMX-a-bbo", "trades.csv", 2)]
ORDERS, TRADES, QUOTES = FILES["orders"], FILES["trades"], FILES["quotes"]


def test_a_clean_export_conforms_and_shows_what_never_arose(tmp_path):
    report = run(export(tmp_path))
    assert report.verdict == "conforms"
    assert rule(report, "JPMX-a-bbo").status == "passed"
    assert (rule(report, "JPMX-d-halt").status, rule(report, "JPMX-d-halt").note) == (
        "not checked",
        "never arose",
    )
    assert rule(report, "JPMX-KIT-reply").status == "not checked"


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({"trades": OFF_QUOTE}, BBO),
        ({"trades": TRADES.replace("b1", "b2")}, [("JPMX-d-tiers", "trades.csv", 2)]),
        ({"trades": TRADES.split("\n")[0]}, [("JPMX-d-cross", "orders.csv", 4)]),
        ({"orders": ORDERS.replace("sell", "SS")}, [("JPMX-a-short-sale", "trades.csv", 2)]),
    ],
)
def test_a_violation_has_its_file_and_line(tmp_path, files, expected):
    assert found(run(export(tmp_path, **files))) == expected


def dates(spelling):
    return lambda text: text.replace(f"{DAY} ", spelling)


SAVED = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "big5": lambda text: re.sub(r"\b[AB],", lambda m: f"香港{m[0]}", text).encode("big5"),
    "gbk": lambda text: re.sub(r"\b[AB],", lambda m: f"中国{m[0]}", text).encode("gbk"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "thousands": lambda text: text.replace(",1000,", ',"1,000",'),
    "full width": lambda text: text.replace("1000", "\uff11\uff10\uff10\uff10"),
    "capitals": str.upper,
    "codes": lambda text: text.replace(",buy,", ",1,").replace(",sell,", ",S,").replace("mid", "M"),
    "ric": lambda text: text.replace("0005,60", "0005.HK,60").replace("0005,b1", "5,b1"),
    "month names": dates("4 Mar 2024 "),
    "slashes": dates("2024/3/4 "),
    "utc": lambda text: re.sub(rf"{DAY} 10(:..:..)", rf"{DAY}T02\1Z", text),
    "fix times": lambda text: text.replace(f"{DAY} 10", "20240304-02"),
    "date column": lambda text: text.replace("time,", "Date,Time,").replace(f"{DAY} ", f"{DAY},"),
    "newest first": lambda text: "\n".join(text.split("\n")[:1] + text.split("\n")[-2:0:-1]),
}


@pytest.mark.parametrize("way", SAVED)
def test_files_as_people_save_them_give_the_same_findings(tmp_path, way):
    files = {name: SAVED[way](text) for name, text in (FILES | {"trades": OFF_QUOTE}).items()}
    report = run(export(tmp_path, **files))
    assert (found(report), report.notes, report.events) == (BBO, [], 5)


def test_a_name_is_the_same_client_in_big5_and_in_utf_8(tmp_path):
    clients = FILES["clients"].replace("B,", "中國銀行,").encode("big5")
    orders = ORDERS.replace(",B,", ",中國銀行,")
    report = run(
        export(tmp_path, clients=clients, orders=orders, trades=TRADES.replace("b1", "b2"))
    )
    assert found(report) == [("JPMX-d-tiers", "trades.csv", 2)]


def test_titles_and_empty_rows_are_counted_and_keep_line_numbers(tmp_path):
    report = run(export(tmp_path, trades=f"Daily trades\n\n{OFF_QUOTE}Total,,,,,1000,\n"))
    assert found(report) == [("JPMX-a-bbo", "trades.csv", 4)]
    assert skipped(report) == {"a title or a comment": 2, "empty": 1}


def test_an_ambiguous_date_names_the_option_that_settles_it(tmp_path):
    export(tmp_path, **{name: dates("04/03/2024 ")(text) for name, text in FILES.items()})
    with pytest.raises(InputError, match=r"line 2: '04/03/2024' .* --date-order"):
        run(tmp_path)
    assert run(tmp_path, date_order="dmy").verdict == "conforms"


def test_a_mapping_file_names_columns_and_words(tmp_path):
    export(tmp_path / "day", orders=ORDERS.replace("side", "Richtung").replace("buy", "K"))
    with pytest.raises(InputError, match=r"no column gives side.*--mapping"):
        run(tmp_path / "day")
    mapping = tmp_path / "mapping.toml"
    mapping.write_text('[columns]\nside = "Richtung"\n[values.side]\nK = "buy"\n')
    assert run(tmp_path / "day", mapping=mapping).verdict == "conforms"
    mapping.write_text("version = 2\n")
    with pytest.raises(InputError, match="version 2"):
        run(tmp_path / "day", mapping=mapping)


@pytest.mark.parametrize(
    ("lacking", "unchecked"),
    [("quotes", "JPMX-a-bbo"), ("clients", "JPMX-d-tiers"), ("instruments", "JPMX-KIT-lots")],
)
def test_a_rule_without_its_facts_is_not_checked(tmp_path, lacking, unchecked):
    report = run(export(tmp_path, **{lacking: None}))
    assert report.verdict == "conforms_in_part"
    assert rule(report, unchecked).status == "not checked"
    assert rule(report, unchecked).note.startswith("needs")


def test_without_trades_no_cross_is_called_missed(tmp_path):
    assert run(export(tmp_path, trades=None)).verdict == "conforms_in_part"


def test_a_log_that_begins_mid_day_is_judged_as_far_as_it_can_be(tmp_path):
    orders = "\n".join(ORDERS.split("\n")[::3])
    assert run(export(tmp_path, orders=orders)).verdict == "conforms_in_part"
    assert found(run(export(tmp_path, orders=orders, trades=OFF_QUOTE))) == BBO


def test_the_calendar_gives_the_day_unless_it_is_overridden(tmp_path):
    eve = {name: text.replace(f"{DAY} 10", "2024-12-24 14") for name, text in FILES.items()}
    assert found(run(export(tmp_path, **eve))) == [("JPMX-a-hours", "trades.csv", 2)]
    assert run(tmp_path, days={None: "full"}).verdict == "conforms"


def test_a_stale_quote_passes_only_within_the_latency_and_is_reported(tmp_path):
    export(tmp_path, quotes=f"{QUOTES}{DAY} 10:00:09.970,0005,60.10,60.20\n")
    assert found(run(tmp_path)) == found(run(tmp_path, latency=10_000)) == BBO
    report = run(tmp_path, latency=50_000)
    (row,) = report.tables["Trades that pass only thanks to a tolerance"]
    assert (report.violations, row["option"], row["line"]) == ([], "--latency", 2)


def test_a_fill_logged_after_the_next_quote_goes_with_its_cause(tmp_path):
    quotes = f"{QUOTES}{DAY} 10:00:10.001,0005,60.10,60.20\n"
    export(tmp_path, quotes=quotes, trades=TRADES.replace(":10,", ":10.003,"))
    assert run(tmp_path).verdict == "conforms"
    assert BBO[0] in found(run(tmp_path, log_delay=1000))


def test_an_order_may_come_before_a_quote_of_the_same_time(tmp_path):
    assert (
        run(export(tmp_path, quotes=f"{QUOTES}{DAY} 10:00:10,0005,61,61.1\n")).verdict == "conforms"
    )


def test_a_lost_row_puts_what_follows_in_doubt(tmp_path):
    orders = (
        "time,action,order_id,client,symbol,side,qty,peg\n"
        f"{DAY} 10:00:01,new,b0,A,0005,buy,1000,mid\n"
        f"{DAY} 10:00:02,new,b1,A,0005,buy,1000,mid\n"
        f"{DAY} 10:00:03,cancel,b0,A,0005,,,\n"
        f"{DAY} 10:00:10,new,s1,C,0005,sell,1000,mid\n"
    )
    assert run(export(tmp_path, orders=orders)).verdict == "conforms"
    report = run(export(tmp_path, orders=orders.replace("cancel", "c?nc?l")))
    assert (report.verdict, skipped(report)) == ("conforms_in_part", {"could not be read": 1})
    assert rule(report, "JPMX-d-time").undecided == 1


def test_one_row_for_each_order_may_say_how_it_ended(tmp_path):
    rows = zip(ORDERS.split("\n"), ("status", "rejected", "open", "filled"), strict=False)
    orders = "".join(f"{row},{status}\n" for row, status in rows)
    assert ("JPMX-a-accept", "orders.csv", 2) in found(run(export(tmp_path, orders=orders)))


def test_an_export_given_twice_counts_once(tmp_path):
    assert run(export(tmp_path, orders_again=ORDERS, trades_again=TRADES)).verdict == "conforms"


def test_a_trade_reported_after_a_minute_is_late(tmp_path):
    def reported(time):
        return TRADES.replace("price\n", "price,report_time\n").replace("05\n", f"05,{time}\n")

    assert run(export(tmp_path, trades=reported("10:01:10")), "blockmatch").verdict == "conforms"
    report = run(export(tmp_path, trades=reported("10:01:11")), "blockmatch")
    assert found(report) == [("BM-6.3", "trades.csv", 2)]
    assert len(report.tables["Late trade reports"]) == 1


@pytest.mark.parametrize(("time", "late"), [("09:02:00", False), ("09:46:00", True)])
def test_a_closing_trade_is_reported_on_the_next_trading_day(tmp_path, time, late):
    friday = {name: text.replace(DAY, "2024-03-08") for name, text in FILES.items()}
    friday["orders"] = re.sub("mid,(day|ioc)", ",close", friday["orders"])
    report = run(
        export(tmp_path, **friday, reports=f"trade_id,time\nT1,2024-03-11 {time}\n"), "blockmatch"
    )
    assert found(report) == [("BM-6.3", "trades.csv", 2)] * late


def test_firm_up_rates_are_merged_across_stocks(tmp_path):
    orders = "time,action,order_id,client,symbol,side,qty,peg,conditional,firm_up\n"
    for symbol, answered in (("0005", "03"), ("0700", "09")):
        orders += (
            f"{DAY} 10:00:01,new,b{symbol},A,{symbol},buy,1000,mid,Y,\n"
            f"{DAY} 10:00:02,new,s{symbol},C,{symbol},sell,1000,mid,Y,\n"
            f"{DAY} 10:00:02,invited,b{symbol},,,,,,,\n{DAY} 10:00:02,invited,s{symbol},,,,,,,\n"
            f"{DAY} 10:00:{answered},new,f{symbol},A,{symbol},buy,1000,mid,,b{symbol}\n"
        )
    files = {
        "orders": orders,
        "trades": TRADES.split("\n")[0],
        "instruments": FILES["instruments"] + "0700,100\n",
        "quotes": f"{QUOTES}{DAY} 10:00:00,0700,60.00,60.10\n",
    }
    report = run(export(tmp_path, **files), "blockmatch")
    rates = [(r["client"], r["invited"], r["firmed"]) for r in report.tables["Firm-up rates"]]
    assert (report.violations, rates) == ([], [("A", 2, 1), ("C", 2, 0)])


def test_the_spreadsheet_has_the_book_and_no_formula(tmp_path):
    files = {
        name: text.replace("b1", "=1+1") for name, text in (FILES | {"trades": OFF_QUOTE}).items()
    }
    audit("jpmx", [export(tmp_path / "day", **files)], out=tmp_path / "out")
    with (tmp_path / "out/violations.csv").open(encoding="utf-8-sig", newline="") as file:
        (row,) = csv.DictReader(file)
    assert row["message"].startswith("'=1+1 bought")
    assert "quote 60.00 / 60.10" in row["book"]
    assert "new s1" in row["trace"]
    assert json.loads((tmp_path / "out/report.json").read_text())["violations"][0]["line"] == 2
