"""Right days at the edge of what a log shows, each beside a twin that must still fail."""

from collections import Counter

import pytest

from alpcheck.audit.judging.readings import reconciled
from alpcheck.audit.results.outcome import Outcome
from audit.audit_exports import DAY, FILES, export, run, table
from audit.test_audit_time import EVENTS, ORDERS, QUOTES, TRADES, clock, rules, session

LAST_TERMS = "time,id,client,symbol,side,qty,limit,peg,tif,status,update_time,version"
NO_TRADES = TRADES + "\n"


def last_terms(*rows):
    """Each row ends with a status, the time of the last update and a version."""
    cells = (row.rsplit(",", 2) for row in rows)
    return table(LAST_TERMS, *(f"{terms},{DAY} {time},{n}" for terms, time, n in cells))


@pytest.mark.parametrize(
    ("stocks", "states", "broken"),
    [
        (("0005", "0700"), ["09:50:00,0005,halted"], []),
        (("0005",), ["09:45:00,0005,halted"], []),
        # Its own quotes stop because it is halted; the states outlast the quotes; the halt lifts.
        (("0005",), ["09:50:00,0005,halted"], ["JPMX-d-halt"]),
        (("0005", "0700"), ["09:58:00,0005,halted"], ["JPMX-d-halt"]),
        (("0005", "0700"), ["09:50:00,0005,halted", "10:30:00,0005,trading"], ["JPMX-d-halt"]),
    ],
)
def test_a_halt_may_have_lost_its_end_with_the_feed(tmp_path, stocks, states, broken):
    quotes = [f"09:{minute}:00,{s},60.00,60.10" for minute in range(30, 51) for s in stocks]
    states = table("time,symbol,state", *states)
    assert rules(run(export(tmp_path, quotes=table(QUOTES, *quotes), states=states))) == broken


@pytest.mark.parametrize(("client", "broken"), [("A", []), ("C", ["POSIT23-5.1-cross"])])
def test_a_cancel_amid_a_quotes_trades_may_be_for_meeting_its_own(tmp_path, client, broken):
    quotes = table(QUOTES, "10:00:00.000,0005,59.00,59.10", "10:05:00.000,0005,60.00,60.10")
    export(tmp_path, orders=None, trades=None, quotes=quotes)
    fill = "150=F 32=400 31=60.05 14=400 151=0"
    (tmp_path / "copy.log").write_text(
        session(
            "COPY",
            ("02:01:00.001", "8", "109=A 11=b1 54=1 17=1 150=0 38=800"),
            ("02:01:01.001", "8", "109=C 11=s1 54=2 17=2 150=0 44=60.00"),
            ("02:01:02.001", "8", f"109={client} 11=s2 54=2 17=3 150=0 44=60.00"),
            (
                "02:01:03.001",
                "8",
                "109=B 11=b2 54=1 17=4 150=0" * (client == "A") or "17=4 11=x 150=I",
            ),
            ("02:05:00.000", "8", f"109=A 11=b1 54=1 17=5 {fill} 38=800 151=400"),
            ("02:05:00.000", "8", f"109=C 11=s1 54=2 17=6 {fill} 44=60.00"),
            ("02:05:00.000", "8", f"109={client} 11=s2 54=2 17=7 150=4 44=60.00"),
        )
    )
    assert rules(run(tmp_path, "posit-2023")) == broken


def test_a_reading_is_not_charged_with_another_rule_that_is_still_split():
    def judged(numbers, shown):
        outcome = Outcome("jpmx", (), readings=dict(shown))
        outcome.narrowed = {"cap", "size"}
        if shown.get("cap") != ("once",):
            outcome.broken, outcome.split = Counter(cap=2), {"cap"} - {*shown}
        elif shown.get("size") != ("open",):
            outcome.broken, outcome.split = Counter(size=3), {"size"} - {*shown}
        return iter([outcome])

    offered = {"cap": ("afresh", "once"), "size": ("total", "open")}
    (outcome,), shown = reconciled(1, {}, offered, judged)
    assert (outcome.broken.total(), shown) == (0, {"cap": ("once",), "size": ("open",)})


@pytest.mark.parametrize(("version", "broken"), [(2, []), (1, ["JPMX-d-cross"])])
def test_a_hidden_size_may_have_left_just_an_odd_lot(tmp_path, version, broken):
    orders = last_terms(
        f"10:00:01,b,A,0005,buy,900,,mid,day,cancelled,11:00:00,{version}",
        "10:01:00,s1,C,0005,sell,400,,mid,day,filled,10:01:00,1",
        "10:02:00,s2,C,0005,sell,400,,mid,ioc,cancelled,10:02:00,1",
    )
    trades = table(TRADES, "10:01:00,0005,b,s1,400,60.05")
    assert rules(run(export(tmp_path, orders=orders, trades=trades))) == broken


@pytest.mark.parametrize(("version", "broken"), [(2, []), (1, ["POSIT23-5.1-cross"])])
def test_a_hidden_limit_may_have_met_the_clients_own_order(tmp_path, version, broken):
    orders = last_terms(
        "10:00:01,b1,A,0005,buy,900,,mid,day,cancelled,11:00:00,1",
        f"10:00:02,b2,C,0005,buy,1000,59.00,mid,day,cancelled,11:00:00,{version}",
        "10:02:00,s,C,0005,sell,400,,mid,ioc,cancelled,10:02:00,1",
    )
    clients = FILES["clients"].replace("C,broker", "C,institution")
    export(tmp_path, orders=orders, trades=NO_TRADES, clients=clients)
    assert rules(run(tmp_path, "posit-2023")) == broken


@pytest.mark.parametrize(("version", "broken"), [(2, []), (1, ["POSIT23-5.4-locked"])])
def test_a_cross_missed_in_a_locked_market_needs_the_facts_of_any_other(tmp_path, version, broken):
    orders = last_terms(
        "10:00:01,b1,A,0005,buy,400,,far,day,filled,10:00:02,1",
        "10:00:02,s1,C,0005,sell,400,,far,day,filled,10:00:02,1",
        f"10:01:00,b2,A,0005,buy,400,60.10,far,day,cancelled,11:00:00,{version}",
        "10:02:00,s2,C,0005,sell,400,,far,day,cancelled,10:03:00,1",
    )
    export(
        tmp_path,
        quotes=table(QUOTES, "10:00:00,0005,60.00,60.00"),
        orders=orders,
        trades=table(TRADES, "10:00:02,0005,b1,s1,400,60.00"),
    )
    report = run(tmp_path, "posit-2023", choices={"POSIT23-5.4-locked": "trade"})
    assert rules(report) == broken


@pytest.mark.parametrize(("version", "broken"), [(2, []), (1, ["JPMX-d-cross"])])
def test_a_hidden_amendment_may_be_what_caused_a_trade(tmp_path, version, broken):
    orders = last_terms(
        f"10:00:01,b,A,0005,buy,400,60.10,mid,day,filled,10:05:00,{version}",
        "10:00:02,s,C,0005,sell,400,,mid,day,filled,10:05:00,1",
    )
    trades = table(TRADES, "10:05:00,0005,b,s,400,60.05")
    assert rules(run(export(tmp_path, orders=orders, trades=trades))) == broken


@pytest.mark.parametrize(("second", "broken"), [(400, []), (900, ["JPMX-h-amend"])])
def test_a_refusal_on_a_requests_row_is_of_that_request(tmp_path, second, broken):
    orders = table(
        "time,action,id,client,symbol,side,qty,peg,result",
        "10:00:01,new,b,A,0005,buy,500,mid,ok",
        "10:00:02,amend,b,,,,800,,ok",
        "10:00:03,new,s,C,0005,sell,400,mid,ok",
        f"10:00:04,amend,b,,,,{second},,rejected",
    )
    trades = table(TRADES, "10:00:03,0005,b,s,400,60.05")
    assert rules(run(export(tmp_path, orders=orders, trades=trades))) == broken


def jittered(folder, *rows, trades=(), quotes=("09:00:00.000,0005,60.00,60.10",)):
    """Five crosses whose stamps scatter by 2 ms, and then these rows."""
    orders, crosses = [], []
    for n, gap in enumerate((1, 3, 2, 1, 3)):
        orders += [f"09:4{n}:00.001,new,B{n},A,0005,buy,100,mid"]
        orders += [f"09:4{n}:01.001,new,S{n},C,0005,sell,100,mid"]
        crosses += [f"09:4{n}:01.{1 + gap:03},0005,B{n},S{n},100,60.05"]
    return export(
        folder,
        orders=table(EVENTS, *orders, *rows),
        trades=table(TRADES, *crosses, *trades),
        quotes=table(QUOTES, *quotes),
    )


@pytest.mark.parametrize(("stamp", "broken"), [("59.999", []), ("59.900", ["JPMX-a-hours"])])
def test_a_cross_as_a_session_opens_may_be_stamped_just_before_it(tmp_path, stamp, broken):
    rows = ["12:30:00.000,new,b,A,0005,buy,100,mid", "12:31:00.000,new,s,C,0005,sell,100,mid"]
    jittered(tmp_path, *rows, trades=[f"12:59:{stamp},0005,b,s,100,60.05"])
    assert rules(run(tmp_path)) == broken


@pytest.mark.parametrize(("stamp", "broken"), [("59.999", []), ("59.900", ["JPMX-d-cross"])])
def test_a_last_order_may_have_come_after_its_session_ended(tmp_path, stamp, broken):
    rows = ["11:00:00.000,new,b,A,0005,buy,100,mid", f"11:59:{stamp},new,s,C,0005,sell,100,mid"]
    jittered(tmp_path, *rows, trades=["13:00:00.001,0005,b,s,100,60.05"])
    assert rules(run(tmp_path)) == broken


@pytest.mark.parametrize(("stamp", "broken"), [("00.001", []), ("00.100", ["JPMX-d-cross"])])
def test_a_quote_as_a_session_opens_may_be_from_before_it(tmp_path, stamp, broken):
    quotes = ["09:31:00.000,0005,60.00,60.10", f"13:00:{stamp},0005,60.00,60.15"]
    rows = ["13:10:00.000,new,b,A,0005,buy,100,mid", "13:11:00.000,new,s,C,0005,sell,100,mid"]
    jittered(tmp_path, *rows, "13:20:00.000,cancel,b,,,,,", quotes=quotes)
    assert rules(run(tmp_path)) == broken


def test_the_trades_of_one_sweep_do_not_make_a_large_offset(tmp_path):
    orders = [f"10:01:0{n}.001,b{n},A,0005,buy,100,60.00,mid" for n in range(4)]
    export(
        tmp_path,
        quotes=table(QUOTES, "10:00:00.001,0005,60.00,60.10", "10:05:00.501,0005,59.95,60.05"),
        orders=table(ORDERS, *orders, "10:02:00.001,s,C,0005,sell,400,,mid"),
        trades=table(TRADES, *(f"10:05:00.101,0005,b{n},s,100,60.00" for n in range(4))),
    )
    report = run(tmp_path)
    assert (clock(report, "quotes.csv")["offset"], report.verdict) == ("none", "fails")


def test_an_amendment_shown_by_its_answer_alone_says_nothing_of_the_clock(tmp_path):
    orders, trades = [], []
    for n in range(5):
        orders += [
            f"10:0{n}:01.000001,new,s{n},C,0005,sell,100,mid",
            f"10:0{n}:02.000001,new,b{n},A,0005,buy,300,mid",
            f"10:0{n}:02.0{n:02}501,amended,b{n},,,,200,",
            f"10:0{n}:03.000001,cancel,b{n},,,,,",
        ]
        trades.append(f"10:0{n}:02.000001,0005,b{n},s{n},100,60.05")
    report = run(export(tmp_path, orders=table(EVENTS, *orders), trades=table(TRADES, *trades)))
    measured = clock(report, "trades.csv")
    assert (measured["offset"], measured["give or take"], rules(report)) == ("none", "0 µs", [])


@pytest.mark.parametrize(
    ("lines", "broken"),
    [
        ("ack own cancel contra", []),
        ("contra ack own cancel", []),
        ("ack cancel own contra", ["JPMX-KIT-quantities"]),
    ],
)
def test_a_drop_copy_merged_from_sessions_keeps_only_each_clients_order(tmp_path, lines, broken):
    export(tmp_path, orders=None, trades=None)
    fill, ioc = "150=F 32=400 31=60.05 14=400 880=T", "109=C 11=s 54=2 38=800 59=3"
    said = {
        "ack": f"{ioc} 17=2 150=0",
        "own": f"{ioc} 17=3 {fill}",
        "contra": f"109=A 11=b 54=1 17=4 {fill}",
        "cancel": f"{ioc} 17=5 150=4",
    }
    first = ("02:01:00.001", "8", "109=A 11=b 54=1 17=1 150=0")
    rest = (("02:02:00.001", "8", said[line]) for line in lines.split())
    (tmp_path / "copy.log").write_text(session("COPY", first, *rest))
    report = run(tmp_path)
    assert (rules(report), report.shortfalls) == (broken, [])


@pytest.mark.parametrize(("version", "broken"), [(2, []), (1, ["JPMX-d-time"])])
def test_priority_among_exact_rows_holds_whatever_other_rows_hide(tmp_path, version, broken):
    orders = last_terms(
        "10:00:01,x,A,0005,buy,400,59.00,mid,day,cancelled,11:00:00,2",
        f"10:00:02,b1,A,0005,buy,400,,mid,day,cancelled,11:00:00,{version}",
        "10:00:03,b2,A,0005,buy,400,,mid,day,filled,10:01:00,1",
        "10:01:00,s,C,0005,sell,400,,mid,day,filled,10:01:00,1",
    )
    trades = table(TRADES, "10:01:00,0005,b2,s,400,60.05")
    assert rules(run(export(tmp_path, orders=orders, trades=trades))) == broken


@pytest.mark.parametrize(
    ("terms", "rule"), [("400,60.00", "JPMX-a-limit"), ("300,", "JPMX-KIT-quantities")]
)
@pytest.mark.parametrize(("updated", "stands"), [("10:30:00.000", False), ("10:01:00.002", True)])
def test_a_last_fill_was_made_on_the_last_terms(tmp_path, terms, rule, updated, stands):
    orders = last_terms(
        f"10:00:01.000,b,A,0005,buy,{terms},mid,day,filled,{updated},2",
        "10:01:00.000,s,C,0005,sell,400,,mid,ioc,filled,10:01:00.002,1",
    )
    trades = table(TRADES, "10:01:00.001,0005,b,s,400,60.05")
    assert rules(run(export(tmp_path, orders=orders, trades=trades))) == [rule] * stands


@pytest.mark.parametrize(
    ("ask_at", "price", "broken"),
    [("00.500", None, []), ("00.500", "60.15", []), ("00.600", None, ["JPMX-d-cross"])],
)
def test_the_two_rows_of_one_update_have_no_quote_between_them(tmp_path, ask_at, price, broken):
    """Only a midpoint of 60.15 would suit both orders."""
    ticks = ["10:00:00.500,0005,BID,60.10", "10:00:00.500,0005,ASK,60.30"]
    ticks += ["10:02:00.500,0005,BID,60.00", f"10:02:{ask_at},0005,ASK,60.10"]
    orders = ["10:01:00.001,b,A,0005,buy,400,60.15,mid", "10:01:01.001,s,C,0005,sell,400,60.15,mid"]
    trades = [f"10:02:00.500,0005,b,s,400,{price}"] if price else []
    export(
        tmp_path,
        quotes=table("time,security,type,value", *ticks),
        orders=table(ORDERS, *orders),
        trades=table(TRADES, *trades),
    )
    assert rules(run(tmp_path)) == broken


@pytest.mark.parametrize(("ended", "broken"), [("cancelled", []), ("cancel", ["CLSA-Cc-mixed"])])
def test_an_order_that_the_pool_cancels_later_had_been_accepted(tmp_path, ended, broken):
    orders = table(EVENTS, "10:00:01,new,b,A,0005,buy,150,mid", f"10:05:00,{ended},b,,,,,")
    report = run(export(tmp_path, orders=orders, trades=NO_TRADES, clients=None), "clsa")
    refused = report.tables.get("Orders that a rule refuses, with no refusal on record", ())
    assert [row["rule"] for row in refused] == broken


@pytest.mark.parametrize(("stamp", "broken"), [("00.002", []), ("00.100", ["JPMX-a-hours"])])
def test_a_quote_that_the_file_lacks_may_cause_a_trade_at_the_close(tmp_path, stamp, broken):
    quotes = [f"09:{minute}:00.000,0005,60.00,60.10" for minute in range(30, 60)]
    rows = ["15:00:00.000,new,b,A,0005,buy,100,near", "15:01:00.000,new,s,C,0005,sell,100,near"]
    jittered(tmp_path, *rows, trades=[f"16:00:{stamp},0005,b,s,100,60.50"], quotes=quotes)
    assert rules(run(tmp_path)) == broken


def test_an_immediate_order_trades_as_it_comes_even_at_a_wrong_price(tmp_path):
    orders = table(
        "time,action,id,client,symbol,side,qty,peg,tif",
        "10:00:01.000001,new,b,A,0005,buy,400,near,day",
        "10:01:00.000001,new,s,C,0005,sell,900,far,ioc",
        "10:01:00.000009,cancelled,s,,,,,,",
    )
    quotes = ["10:00:00.000001,0005,60.00,60.10", "10:01:00.000005,0005,60.00,60.15"]
    trades = table(TRADES, "10:01:00.000009,0005,b,s,400,60.05")
    export(tmp_path, orders=orders, quotes=table(QUOTES, *quotes), trades=trades)
    assert rules(run(tmp_path, clocks={"*": 0})) == ["JPMX-a-peg"]


def test_a_missed_cross_says_which_instructions_the_export_lacks(tmp_path):
    assert not any("min_qty" in warning for warning in run(export(tmp_path)).warnings)
    assert any("min_qty" in each for each in run(export(tmp_path, trades=NO_TRADES)).warnings)


@pytest.mark.parametrize(
    ("fills", "broken"),
    [("b2 s s s b1 b3", []), ("b2 s b3 s b1 s", ["JPMX-d-time"]), ("b1 s b3 s b2 s", [])],
)
def test_like_fills_with_no_match_id_are_a_pair_only_in_a_log_of_pairs(tmp_path, fills, broken):
    export(tmp_path, orders=None, trades=None)
    sizes, sold = {"b1": 400, "b3": 800, "b2": 400}, iter((400, 800, 400))
    lines = [
        (f"02:01:0{n}.001", "8", f"109=A 11={id} 54=1 38={qty} 17=a{n} 150=0")
        for n, (id, qty) in enumerate(sizes.items())
    ]
    lines.append(("02:02:00.001", "8", "109=C 11=s 54=2 38=1600 17=a9 150=0"))
    for n, id in enumerate(fills.split()):
        own = f"109=A 54=1 32={sizes[id]}" if id in sizes else f"109=C 54=2 32={next(sold)}"
        lines.append(("02:02:00.001", "8", f"11={id} {own} 17={n} 150=F 31=60.05"))
    (tmp_path / "copy.log").write_text(session("COPY", *lines))
    assert rules(run(tmp_path))[:1] == broken


@pytest.mark.parametrize(("ended", "broken"), [(("b1", "b2"), []), (("b1",), ["JPMX-a-close"])])
def test_an_order_may_not_stay_overnight_whatever_the_quote(tmp_path, ended, broken):
    quotes = [f"09:{minute}:00,0005,60.00,60.10" for minute in range(30, 60)]
    rows = [f"15:00:00,new,{id},A,0005,buy,100,near" for id in ("b0", "b1", "b2")]
    rows += [f"16:00:00,cancelled,{id},,,,," for id in ("b0", *ended)]
    orders = table(EVENTS, *rows, "18:31:00,cancel,b0,,,,,")
    export(tmp_path, orders=orders, quotes=table(QUOTES, *quotes), trades=NO_TRADES)
    assert rules(run(tmp_path)) == broken


@pytest.mark.parametrize(("stamp", "stands"), [("00.001", False), ("00.100", True)])
def test_a_pool_that_may_wait_for_a_fresh_quote_may_trade_on_it(tmp_path, stamp, stands):
    quotes = [f"13:00:{stamp},0005,60.00,60.20", "13:11:00.018,0005,60.00,60.10"]
    export(tmp_path, orders=None, trades=None, quotes=table(QUOTES, *quotes))
    fill = "150=F 32=400 31=60.05"
    (tmp_path / "copy.log").write_text(
        session(
            "COPY",
            ("05:10:00.001", "8", "109=A 11=b 54=1 17=1 150=0"),
            ("05:11:00.001", "8", "109=C 11=s 54=2 17=2 150=0"),
            ("05:11:00.015", "8", f"109=A 11=b 54=1 17=3 {fill}"),
            ("05:11:00.017", "8", f"109=C 11=s 54=2 17=4 {fill}"),
        )
    )
    assert bool(rules(run(tmp_path, clocks={"quotes.csv": 0}))) == stands


@pytest.mark.parametrize(("stamp", "broken"), [("00.001", []), ("00.100", ["JPMX-d-time"])])
def test_an_operators_cancel_may_come_between_a_request_and_its_answer(tmp_path, stamp, broken):
    rows = [
        "10:00:01.001,new,b1,A,0005,buy,400,mid,",
        "10:00:01.002,accepted,b1,,,,,,",
        "10:00:02.001,new,b2,A,0005,buy,400,mid,",
        "10:00:02.002,accepted,b2,,,,,,",
        "10:01:00.000,new,s,C,0005,sell,400,mid,",
        f"10:01:{stamp},cancelled,b1,,,,,,Cancel on disconnect",
        "10:01:00.001,accepted,s,,,,,,",
    ]
    orders = table(EVENTS + ",reason", *sorted(rows, key=lambda row: row[:12]))
    trades = table(TRADES, "10:01:00.001,0005,b2,s,400,60.05")
    assert rules(run(export(tmp_path, orders=orders, trades=trades))) == broken
