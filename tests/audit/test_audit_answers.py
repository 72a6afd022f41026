"""The ways in which exports tell of the pool's answers and of shares that it gave back."""

import pytest

from audit.audit_exports import DAY, FILES, export, rule, run, table
from audit.test_audit_time import TRADES, rules, session

CLOSE = ["POSIT23-5.4-close"]
FILL = "150=F 32=400 31=60.05 14=400"
TRADE = table(TRADES, "10:01:00,0005,b,s,400,60.05")


@pytest.mark.parametrize(
    ("restated", "filled", "broken"),
    [
        ("150=D 39=0 14=0 151=400", "39=1 151=0", []),
        ("150=4 39=0 14=0 151=400", "39=1 151=0", []),
        ("150=I", "39=2 151=0", []),
        ("150=D 39=0 14=0 151=450", "39=1 151=50", CLOSE),
    ],
)
def test_an_odd_part_goes_back_by_leaves_qty_alone(tmp_path, restated, filled, broken):
    export(tmp_path, orders=None, trades=None)
    (tmp_path / "copy.log").write_text(
        session(
            "COPY",
            ("02:00:01", "8", "109=A 11=b 54=1 17=1 150=0 38=450"),
            ("02:00:01", "8", f"109=A 11=b 54=1 17=2 38=450 {restated}"),
            ("02:01:00", "8", "109=C 11=s 54=2 17=3 150=0 38=800"),
            ("02:01:00", "8", f"109=A 11=b 54=1 17=4 38=450 {FILL} {filled}"),
            ("02:01:00", "8", f"109=C 11=s 54=2 17=5 38=800 {FILL} 39=1 151=400"),
            ("08:00:00", "8", "109=C 11=s 54=2 17=6 38=800 150=C"),
            ("11:00:00", "8", "109=C 11=t 54=2 17=7 150=8"),
        )
    )
    assert rules(run(tmp_path, "posit-2023")) == broken


@pytest.mark.parametrize(
    ("row", "broken"),
    [
        ("10:00:01,restated,b,A,0005,buy,400,mid,0,400", []),
        ("10:00:01,restated,b,A,0005,buy,450,mid,0,400", []),
        ("10:01:00,fill,b,A,0005,buy,450,mid,400,0", []),
        ("10:01:00,fill,b,A,0005,buy,450,mid,400,50", CLOSE),
    ],
)
def test_an_odd_part_goes_back_in_a_table_of_events(tmp_path, row, broken):
    rows = [
        "10:00:01,new,b,A,0005,buy,450,mid,0,450",
        "10:01:00,new,s,C,0005,sell,800,mid,0,800",
        "16:00:00,expired,s,C,0005,sell,800,mid,400,0",
        "19:00:00,cancel,s,,,,,,,",
        "19:00:00,refused,s,,,,,,,",
        row,
    ]
    head = "time,event,id,client,symbol,side,qty,peg,CumQty,LeavesQty"
    orders = table(head, *sorted(rows, key=lambda row: row[:8]))
    assert rules(run(export(tmp_path, orders=orders, trades=TRADE), "posit-2023")) == broken


@pytest.mark.parametrize(("status", "broken"), [("Filled", []), ("Partially Filled", CLOSE)])
def test_a_blotters_filled_order_has_no_odd_part_left(tmp_path, status, broken):
    orders = table(
        "time,id,client,symbol,side,qty,peg,status,CumQty,cancel_time",
        f"10:00:01,b,A,0005,buy,450,mid,{status},400,",
        f"10:01:00,s,C,0005,sell,800,mid,Expired,400,{DAY} 16:00:00",
        "19:00:00,t,C,0005,sell,800,mid,Rejected,0,",
    )
    assert rules(run(export(tmp_path, orders=orders, trades=TRADE), "posit-2023")) == broken


@pytest.mark.parametrize("column", ["ExecType", "Event"])
def test_new_in_a_table_of_answers_is_an_acknowledgement(tmp_path, column):
    terms = ["b,A,0005,buy,400,mid", "s,C,0005,sell,800,mid"]
    head = "time,{},id,client,symbol,side,qty,peg"
    asked = [f"10:00:01.000,new,{terms[0]}", f"10:01:00.000,new,{terms[1]}"]
    told = [f"10:00:01.001,New,{terms[0]}", f"10:01:00.001,New,{terms[1]}"]
    export(
        tmp_path,
        orders=table(head.format("action"), *asked, "10:02:00.000,cancel,s,,,,,"),
        outbound=table(head.format(column), *told, f"10:02:00.001,Canceled,{terms[1]}"),
        trades=TRADE.replace(":01:00", ":01:00.001"),
    )
    report = run(tmp_path)
    assert (report.verdict, rule(report, "JPMX-KIT-reply").status) == ("conforms", "passed")


@pytest.mark.parametrize(("price", "broken"), [("60.05", []), ("60.15", ["JPMX-a-bbo"])])
def test_a_fix_log_may_be_made_into_a_table(tmp_path, price, broken):
    orders = table(
        "TransactTime,MsgType,ExecType,ClOrdID,OrigClOrdID,Account,Symbol,Side,OrderQty,ExecInst,"
        "LastQty,LastPx",
        "10:00:01,D,,b,,A,0005,1,400,M,,",
        "10:00:01,8,0,b,,A,0005,1,400,M,,",
        "10:01:00,D,,s,,C,0005,2,800,M,,",
        "10:01:00,8,0,s,,C,0005,2,800,M,,",
        f"10:01:00,8,F,b,,A,0005,1,400,M,400,{price}",
        f"10:01:00,8,F,s,,C,0005,2,800,M,400,{price}",
        "10:02:00,F,,x,s,C,0005,2,800,,,",
        "10:02:00,8,4,x,s,C,0005,2,800,M,,",
    )
    report = run(export(tmp_path, orders=orders, trades=None))
    assert (rules(report), report.shortfalls) == (broken, [])
    assert rule(report, "JPMX-h-cancel").status == "passed"


@pytest.mark.parametrize(("tif", "verdict"), [("fok", "conforms"), ("ioc", "conforms_in_part")])
def test_a_rejection_that_a_rule_calls_for_is_not_the_operators_own(tmp_path, tif, verdict):
    orders = FILES["orders"].replace("tif\n", "tif,status,reason\n").replace("day", "day,open,")
    orders = orders.replace("ioc", "ioc,filled,")
    orders += f"{DAY} 10:05:00,f,A,0005,buy,100,,near,{tif},rejected,Not on offer here\n"
    assert run(export(tmp_path, orders=orders)).verdict == verdict


@pytest.mark.parametrize(("answers", "broken"), [(False, []), (True, ["JPMX-d-halt-orders"])])
def test_a_halt_owes_no_cancel_that_the_export_would_not_show(tmp_path, answers, broken):
    """b2 may have gone earlier by a rule of the pool, unless such cancels are on record."""
    rows = [
        "10:00:01,new,b1,A,0005,buy,400,mid",
        "10:00:02,new,b2,B,0005,buy,400,mid",
        "10:00:03,amend,b1,,,,500,",
        *["10:00:03,amended,b1,,,,500,"] * answers,
        "10:00:04,amend,b1,,,,600,",
        *["10:00:04,amended,b1,,,,600,"] * answers,
        "10:05:00,cancelled,b1,,,,,",
    ]
    orders = table("time,event,id,client,symbol,side,qty,peg", *rows)
    states = table("time,symbol,state", "10:05:00,0005,halted")
    trades = table(TRADES)
    folder = export(tmp_path, orders=orders, states=states, trades=trades)
    assert rules(run(folder, choices={"JPMX-d-halt-orders": "cancel"})) == broken
