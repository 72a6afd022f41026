"""No rule passes without the fact that could have failed it, and none fails for want of one."""

import pytest

from alp_specs import fairness
from alpcheck import faults
from alpcheck.audit import audit, plan
from audit.audit_exports import DAY, FILES, OFF_QUOTE, export, found, rule, run, table
from audit.audit_recordings import play, write_trace

TRADES = "time,symbol,buy,sell,qty,price"
OWN_REASONS = "Rejections and cancels for the operator's own reasons"


def unchecked(report, rule_id):
    result = rule(report, rule_id)
    assert result.status == "not checked"
    return result.note


def risk_checks(folder, rejected="Credit limit exceeded by 5000", cancelled="Cancel on disconnect"):
    orders = table(
        "time,action,id,client,symbol,side,qty,peg,tif,reason",
        "10:00:01,new,b1,A,0005,buy,400,mid,day,",
        f"10:00:01,rejected,b1,,,,,,,{rejected}",
        "10:00:02,new,b2,B,0005,buy,400,mid,day,",
        "10:00:02,accepted,b2,,,,,,,",
        "10:00:03,new,b3,A,0005,buy,400,mid,day,",
        "10:00:03,accepted,b3,,,,,,,",
        "10:00:04,cancel,b3,,,,,,,",
        "10:00:04,cancelled,b3,,,,,,,",
        "10:00:05,new,s1,A,0005,sell,400,mid,ioc,",
        "10:00:05,rejected,s1,,,,,,,Credit limit exceeded by 70",
        "10:00:06,new,s2,A,0005,ss,400,mid,day,",
        "10:00:06,rejected,s2,,,,,,,No short sales here",
        f"10:30:00,cancelled,b2,,,,,,,{cancelled}",
    )
    return export(folder, orders=orders, trades=TRADES + "\n")


def test_the_operators_own_reasons_are_listed_until_the_mapping_accepts_them(tmp_path):
    report = run(risk_checks(tmp_path / "day"))
    assert (report.verdict, report.violations) == ("conforms_in_part", [])
    assert [(r["reason"], r["client"], r["count"]) for r in report.tables[OWN_REASONS]] == [
        ("Cancel on disconnect", "B", 1),
        ("Credit limit exceeded by #", "A", 2),
    ]
    mapping = tmp_path / "mapping.toml"
    mapping.write_text('[reasons]\naccept = ["credit limit*"]\n')
    (shortfall,) = run(tmp_path / "day", mapping=mapping).shortfalls
    assert "Cancel on disconnect (1)." in shortfall
    mapping.write_text('[reasons]\naccept = ["credit limit*", "Cancel on disconnect"]\n')
    assert run(tmp_path / "day", mapping=mapping).verdict == "conforms"


@pytest.mark.parametrize(("rejected", "cancelled"), [("", ""), ("Odd lot", "Order cancelled")])
def test_no_reason_or_one_that_the_rules_can_check_is_no_excuse(tmp_path, rejected, cancelled):
    report = run(risk_checks(tmp_path, rejected, cancelled))
    assert sorted(line for _, _, line in found(report)) == [3, 14]


def test_a_column_that_was_not_understood_is_named_as_what_may_hold_a_missing_fact(tmp_path):
    report = run(
        export(
            tmp_path,
            orders=FILES["orders"].replace("limit", "Lim Prc"),
            clients=FILES["clients"].replace("avoid_tiers", "Do Not Cross With"),
            trades=TRADES + "\n",
        )
    )
    assert (report.verdict, report.violations) == ("conforms_in_part", [])
    assert "'Lim Prc'" in unchecked(report, "JPMX-a-limit")
    assert "'Do Not Cross With'" in unchecked(report, "JPMX-d-tiers")


def test_without_their_columns_qualified_investors_and_opt_outs_are_not_checked(tmp_path):
    report = run(export(tmp_path, clients="client,tier\nA,institution\nB,broker\nC,broker\n"))
    notes = {r.note for r in report.rules if r.status == "not checked"}
    assert report.verdict == "conforms_in_part"
    assert notes >= {
        f"needs the column {name} for the clients" for name in ("qualified", "opted_out")
    }


@pytest.mark.parametrize(
    ("name", "old", "new", "topic"),
    [
        ("clients", "A,institution,,Y", "A,institution,,", "qualified cell"),
        ("clients", "A,institution", "A,", "its tier"),
        ("orders", "b1,A,", "b1,,", "each client"),
    ],
)
def test_a_blank_cell_leaves_its_rules_not_checked(tmp_path, name, old, new, topic):
    report = run(export(tmp_path, **{name: FILES[name].replace(old, new)}))
    assert (report.verdict, report.violations) == ("conforms_in_part", [])
    assert any(topic in r.note for r in report.rules if r.status == "not checked")
    assert rule(report, "JPMX-a-bbo").status == "passed"


def test_a_limit_order_with_a_blank_limit_is_not_taken_for_a_market_order(tmp_path):
    orders = table(
        "time,id,client,symbol,side,qty,order_type,limit",
        "10:00:01,b,A,0005,buy,100,limit,",
        "10:00:02,s,C,0005,sell,100,limit,60.05",
    )
    report = run(export(tmp_path, orders=orders, trades=TRADES + "\n"))
    assert report.violations == []
    assert "needs a limit" in unchecked(report, "JPMX-a-limit")


def test_a_refusal_that_is_only_inferred_is_listed_and_does_not_pass(tmp_path):
    orders = FILES["orders"].replace("tif\n", "tif,capacity\n").replace("day\n", "day,agency\n")
    orders = orders.replace("ioc", "ioc,agency") + f"{DAY} 10:05:00,p,A,0005,buy,100,,near,day,P\n"
    report = run(export(tmp_path, orders=orders))
    (row,) = report.tables["Orders that a rule refuses, with no refusal on record"]
    assert (row["order"], row["line"], report.verdict) == ("p", 5, "conforms_in_part")
    assert "none on record" in unchecked(report, "JPMX-i")


def steady_quotes(minutes, symbol="0005"):
    return [
        f"{m // 60:02}:{m % 60:02}:{s:02},{symbol},60.00,60.10"
        for m in minutes
        for s in range(0, 60, 3)
    ]


@pytest.mark.parametrize(
    "quotes",
    [
        steady_quotes(range(570, 590)),
        steady_quotes([*range(570, 595), *range(605, 620)]),
        sorted(steady_quotes(range(570, 580)) + steady_quotes(range(570, 620), "0700")),
    ],
    ids=["the file ends", "the feed has a hole", "one stock's end"],
)
def test_where_quotes_stop_nothing_is_judged_by_the_last_one(tmp_path, quotes):
    report = run(export(tmp_path, quotes=table("time,symbol,bid,ask", *quotes), trades=OFF_QUOTE))
    assert (report.verdict, report.violations) == ("conforms_in_part", [])
    assert "needs quotes" in unchecked(report, "JPMX-a-bbo")
    assert any("first in 0005 at 2024-03-04 10:00:01" in each for each in report.shortfalls)


def test_while_quotes_keep_coming_a_trade_is_judged_by_them(tmp_path):
    quotes = table("time,symbol,bid,ask", *steady_quotes(range(570, 601)))
    assert run(export(tmp_path, quotes=quotes, trades=OFF_QUOTE)).verdict == "fails"


def test_a_stock_with_no_quotes_is_named(tmp_path):
    report = run(export(tmp_path, quotes=FILES["quotes"].replace("0005", "0700")))
    assert "Stocks with orders and no quotes: 0005." in report.shortfalls


def test_trades_that_name_no_orders_leave_no_cross_missed(tmp_path):
    report = run(
        export(tmp_path, trades=table("time,symbol,qty,price", "10:00:10,0005,1000,60.05"))
    )
    assert (report.verdict, report.violations) == ("conforms_in_part", [])


def blotter(folder, limit, price="60.05", more=("", "")):
    orders = table(
        f"Order Time,Order ID,Client,Stock,Side,Qty,Limit,Peg,Status,Last Update Time{more[0]}",
        f"10:00:00,b,A,0005,BUY,400,{limit},MID,Filled,{DAY} 10:05:00{more[1]}",
        f"10:01:00,s,C,0005,SELL,400,,MID,Filled,{DAY} 10:05:00{more[1]}",
    )
    return run(
        export(folder, orders=orders, trades=table(TRADES, f"10:05:00,0005,b,s,400,{price}"))
    )


def test_a_hidden_size_explains_a_trade_that_seems_too_small(tmp_path):
    orders = table(
        "time,id,client,symbol,side,qty,peg,status,update_time",
        f"10:00:00,b,A,0005,buy,900,mid,cancelled,{DAY} 11:00:00",
        f"10:01:00,s,C,0005,sell,900,mid,cancelled,{DAY} 11:00:00",
    )
    trades = table(TRADES, "10:01:00,0005,b,s,400,60.05")
    assert run(export(tmp_path, orders=orders, trades=trades)).violations == []


def test_a_blotter_of_last_terms_hides_amendments_and_nothing_else(tmp_path):
    report = blotter(tmp_path, "60.05")
    assert (report.verdict, report.violations) == ("conforms_in_part", [])
    assert "every amendment" in unchecked(report, "JPMX-d-cross")
    # No amendment can have kept two orders with no limits apart, nor moved the quote.
    assert found(blotter(tmp_path, "")) == [("JPMX-d-cross", "orders.csv", 3)]
    assert found(blotter(tmp_path, "60.50", "60.15")) == [("JPMX-a-bbo", "trades.csv", 2)]
    never_amended = blotter(tmp_path, "60.05", more=(",Amend Count", ",0"))
    assert found(never_amended) == [("JPMX-d-cross", "orders.csv", 3)]


@pytest.mark.parametrize("job_events", [1, 5000])
def test_where_the_evidence_splits_over_a_reading_the_minority_is_reported(
    tmp_path, monkeypatch, job_events
):
    """The first of five stocks crosses in a cooling-off, and the other four wait."""
    monkeypatch.setattr(plan, "JOB_EVENTS", job_events)
    stocks = ["0001", "0002", "0003", "0004", "0005"]

    def each(header, *rows):
        return table(header, *(row.format(stock) for row in rows for stock in stocks))

    export(
        tmp_path,
        instruments="symbol,lot\n" + "".join(f"{stock},100\n" for stock in stocks),
        quotes=each("time,symbol,bid,ask", "10:00:00,{0},60.00,60.10"),
        states=each("time,symbol,state", "10:00:05,{0},vcm"),
        orders=each(
            "time,action,id,client,symbol,side,qty,peg",
            "10:00:01,new,b{0},A,{0},buy,100,mid",
            "10:00:01,accepted,b{0},,,,,",
            "10:00:10,new,s{0},C,{0},sell,100,mid",
            "10:00:10,accepted,s{0},,,,,",
            "10:00:20,new,x{0},A,{0},buy,100,near",
            "10:00:20,accepted,x{0},,,,,",
            "10:00:21,cancelled,x{0},,,,,",
        ),
        trades=table(TRADES, "10:00:10,0001,b0001,s0001,100,60.05"),
    )
    assert [(v.rule, v.symbol) for v in run(tmp_path).violations] == [
        ("JPMX-a-cooling-off", "0001")
    ]


@pytest.mark.parametrize("venue", ["posit-2019", "posit-2023"])
def test_a_late_report_at_posit_is_a_violation(tmp_path, venue):
    def reported(time):
        trades = FILES["trades"].replace("price\n", "price,report_time\n")
        return run(export(tmp_path, trades=trades.replace("05\n", f"05,{time}\n")), venue)

    (late,) = reported("15:30:00").violations
    assert "was reported at 2024-03-04T15:30:00" in late.message
    assert rule(reported("10:01:10"), late.rule).status == "passed"
    assert "times of the reports" in unchecked(run(export(tmp_path), venue), late.rule)


@pytest.mark.parametrize(
    ("fault", "days", "status"),
    [(None, 15, "passed"), ("earliest-served-first", 15, "failed"), (None, 2, "not checked")],
)
def test_the_random_draw_is_tested_across_the_days_of_a_recording(tmp_path, fault, days, status):
    for number, inputs in enumerate(fairness.probe("posit-2019", 1, days)):
        engine = fault and faults.build("posit-2019", fault)
        write_trace(tmp_path, play("posit-2019", inputs, engine), f"{number}.jsonl")
    report = run(tmp_path, "posit-2019")
    assert rule(report, "POSIT19-6-random").status == status
    assert len(report.violations) == (status == "failed")


@pytest.mark.parametrize(("winners", "status"), [("a" * 60, "failed"), ("abba" * 15, "passed")])
def test_the_oldest_order_may_not_win_every_draw_of_an_export(tmp_path, winners, status):
    orders, trades = [], []
    for minute, winner in enumerate(winners):
        at = f"10:{minute:02}"
        orders += [f"{at}:01,a{minute},A,0005,buy,100,mid", f"{at}:02,b{minute},B,0005,buy,100,mid"]
        for second, side in (("03", winner), ("04", "b" if winner == "a" else "a")):
            orders.append(f"{at}:{second},s{minute}-{second},C,0005,sell,100,mid")
            trades.append(f"{at}:{second},0005,{side}{minute},s{minute}-{second},100,60.05")
    export(
        tmp_path,
        clients=FILES["clients"].replace("institution,broker", "institution,"),
        orders=table("time,id,client,symbol,side,qty,peg", *orders),
        trades=table(TRADES, *trades),
    )
    report = run(tmp_path, "posit-2019")
    assert rule(report, "POSIT19-6-random").status == status
    assert len(report.violations) == (status == "failed")


def test_columns_that_hold_no_instruction_hide_no_missed_cross(tmp_path):
    orders = FILES["orders"].replace("tif\n", "tif,Gateway Timestamp,Desk,Identifier\n")
    report = run(
        export(
            tmp_path,
            orders=orders.replace("day\n", "day,,,\n").replace("ioc", "ioc,,,"),
            trades=TRADES + "\n",
        )
    )
    assert found(report) == [("JPMX-d-cross", "orders.csv", 4)]


def test_violations_are_grouped_by_cause_and_each_has_a_timeline(tmp_path):
    quotes = FILES["quotes"] + f"{DAY} 10:00:08,0005,60.20,60.30\n"
    orders = FILES["orders"] + f"{DAY} 10:00:12,<xss>,C,0005,sell,1000,,mid,ioc\n"
    trades = FILES["trades"] + f"{DAY} 10:00:12,T2,0005,b2,<xss>,1000,60.25\n"
    day = export(tmp_path / "day", quotes=quotes, orders=orders, trades=trades)
    report = audit("jpmx", [day], out=tmp_path / "out")
    stale, tiers = report.tables["Violations by cause"]
    assert "just been replaced" in stale["cause"]
    assert (stale["days"], stale["stocks"]) == (f"{DAY} (1)", "0005 (1)")
    assert (stale["clients"], tiers["clients"]) == ("A (1), C (1)", "B (1), C (1)")
    assert [
        (moment.time[11:19], moment.event.split()[0], moment.line, moment.at_fault)
        for moment in report.violations[0].timeline
        if moment.file
    ] == [
        ("10:00:00", "quote", 2, False),
        ("10:00:01", "new", 2, False),
        ("10:00:08", "quote", 3, False),
        ("10:00:10", "new", 4, False),
        ("10:00:10", "trade", 2, True),
    ]
    page = (tmp_path / "out/report.html").read_text()
    assert page.index("Violations by cause") < page.index("<h4>Timeline</h4>")
    assert (page.count("<h4>Timeline</h4>"), "<xss>" in page) == (2, False)


@pytest.mark.parametrize("stamp", ["10:00:10", "10:01:00"])
def test_trades_without_order_ids_cannot_show_a_missed_cross(tmp_path, stamp):
    orders = FILES["orders"] + f"{DAY} 10:00:20,b3,A,0005,buy,100,,near,day\n"
    orders += f"{DAY} 10:00:50,b4,A,0005,buy,100,,near,day\n"

    def audited(*trades):
        return run(export(tmp_path, orders=orders, trades=table("time,symbol,qty,price", *trades)))

    report = audited(f"{stamp},0005,1000,60.05")
    assert (report.verdict, report.violations) == ("conforms_in_part", [])
    assert "order ids of each trade" in unchecked(report, "JPMX-d-cross")
    assert any("order ids of each trade" in shortfall for shortfall in report.shortfalls)
    assert "order ids of each trade" in unchecked(report, "JPMX-a-peg")
    assert not any("recording began" in s or "only a part" in s for s in report.shortfalls)
    assert audited(f"{stamp},0005,1000,60.15").verdict == "fails"
    assert [violation.rule for violation in audited().violations] == ["JPMX-d-cross"]


@pytest.mark.parametrize(("version", "broken"), [(2, []), (1, ["JPMX-d-cross"])])
def test_a_hidden_size_may_have_left_an_odd_lot_after_its_first_fill(tmp_path, version, broken):
    """Entered as 550, the sell had no lot left for b2, and was raised to 1,000 later."""
    orders = table(
        "time,id,client,symbol,side,qty,peg,status,update_time,version",
        f"10:00:00,b1,A,0005,buy,500,mid,filled,{DAY} 10:01:00,1",
        f"10:00:30,b2,A,0005,buy,500,mid,cancelled,{DAY} 10:02:00,1",
        f"10:01:00,s,C,0005,sell,1000,mid,cancelled,{DAY} 11:00:00,{version}",
    )
    trades = table(TRADES, "10:01:00,0005,b1,s,500,60.05")
    report = run(export(tmp_path, orders=orders, trades=trades))
    assert [each.rule for each in report.violations] == broken


@pytest.mark.parametrize(("version", "violations"), [(2, 0), (1, 1)])
def test_a_finding_is_in_doubt_if_it_is_under_one_reading(tmp_path, version, violations):
    """The short sale may be held back, and then only the other sell's hidden limit is at issue."""
    orders = table(
        "time,id,client,symbol,side,qty,limit,peg,tif,status,update_time,version",
        f"10:00:00,s1,C,0005,short sell,500,,mid,day,cancelled,{DAY} 10:02:00,1",
        f"10:00:30,s2,C,0005,sell,500,60.00,mid,day,cancelled,{DAY} 10:02:00,{version}",
        f"10:01:00,b,A,0005,buy,500,,mid,ioc,cancelled,{DAY} 10:01:00,1",
    )
    report = run(export(tmp_path, orders=orders, trades=table(TRADES)), "posit-2023")
    assert len(report.violations) == violations


@pytest.mark.parametrize(("fills", "violations"), [((300, 200), 0), ((200, 300), 1)])
def test_a_hidden_size_may_have_left_a_remainder_under_the_minimum(tmp_path, fills, violations):
    """Entered as 500, the sell may fill its last 200. Its first fill has no such excuse."""
    orders = table(
        "time,id,client,symbol,side,qty,peg,min_qty,status,update_time,version",
        f"10:00:00,s,C,0005,sell,1000,mid,300,cancelled,{DAY} 11:00:00,2",
        *(
            f"10:0{n}:00,b{n},A,0005,buy,{qty},mid,,filled,{DAY} 10:0{n}:00,1"
            for n, qty in enumerate(fills, 1)
        ),
    )
    rows = (f"10:0{n}:00,0005,b{n},s,{qty},60.05" for n, qty in enumerate(fills, 1))
    assert (
        len(run(export(tmp_path, orders=orders, trades=table(TRADES, *rows))).violations)
        == violations
    )
