"""Stamps are intervals, clocks differ, and a violation must hold in every order that they allow."""

import pytest
from typer.testing import CliRunner

from alpcheck.cli import app
from alpcheck.errors import InputError
from audit.audit_exports import DAY, FILES, export, found, run, table
from audit.audit_recordings import frame

TRADES = "time,symbol,buy,sell,qty,price"
QUOTES = "time,symbol,bid,ask"
ORDERS = "time,id,client,symbol,side,qty,limit,peg"
EVENTS = "time,action,id,client,symbol,side,qty,peg"


def rules(report):
    return [violation.rule for violation in report.violations]


def clock(report, name):
    return next(row for row in report.tables["Clocks"] if row["file"].endswith(name))


def crosses_on_quotes(folder, trade_offsets):
    """In each minute a quote lets two resting orders trade, which is stamped so many ms later."""
    quotes, orders, trades = [], [], []
    for minute, offset in enumerate(trade_offsets, 10):
        at = f"10:{minute}"
        quotes += [f"{at}:00.000,0005,60.00,60.10", f"{at}:30.500,0005,59.95,60.05"]
        orders += [
            f"{at}:01.001,b{minute},A,0005,buy,100,60.00,mid",
            f"{at}:02.002,s{minute},C,0005,sell,100,,mid",
        ]
        trades.append(f"{at}:{30.5 + offset / 1000:.3f},0005,b{minute},s{minute},100,60.00")
    files = {"quotes": (QUOTES, quotes), "orders": (ORDERS, orders), "trades": (TRADES, trades)}
    return export(folder, **{name: table(head, *rows) for name, (head, rows) in files.items()})


@pytest.mark.parametrize(
    ("offsets", "shown"),
    [([-1], "1 ms ahead"), ([-3] * 5, "3 ms ahead"), ([-400] * 5, "400 ms ahead")],
)
def test_a_feed_whose_clock_is_ahead_is_measured_and_allowed_for(tmp_path, offsets, shown):
    report = run(crosses_on_quotes(tmp_path, offsets))
    assert (report.verdict, clock(report, "quotes.csv")["offset"]) == ("conforms", shown)
    assert shown in report.warnings[0]


def test_one_trade_does_not_make_a_large_offset(tmp_path):
    assert rules(run(crosses_on_quotes(tmp_path, [-400]))) == ["JPMX-a-peg"]


def test_an_option_overrides_the_measured_offset(tmp_path):
    crosses_on_quotes(tmp_path, [-3] * 5)
    assert len(run(tmp_path, clocks={"quotes.csv": 0}).violations) == 5
    report = run(tmp_path, clocks={"quo*": 3000})
    assert (report.verdict, clock(report, "quotes.csv")["from"]) == ("conforms", "--clock")
    with pytest.raises(InputError, match=r"no file .* named 'bbo\.csv'"):
        run(tmp_path, clocks={"bbo.csv": 0})


def test_trades_that_trail_their_quotes_may_be_a_slow_pool_and_are_never_a_plain_pass(tmp_path):
    report = run(crosses_on_quotes(tmp_path, [8] * 5))
    assert (report.verdict, report.violations) == ("conforms_in_part", [])
    assert "8 ms after the quotes" in report.shortfalls[0]
    assert run(tmp_path, clocks={"quotes.csv": -8000}).verdict == "conforms"


@pytest.mark.parametrize(("late", "stale"), [("00.040", False), ("00.065", True), ("04.000", True)])
def test_a_stale_quote_passes_within_the_tolerance_and_never_further(tmp_path, late, stale):
    export(
        tmp_path,
        quotes=table(
            QUOTES,
            "09:30:00.000,0005,60.00,60.10",
            "10:05:00.000,0005,59.95,60.05",
            "10:05:00.010,0005,60.20,60.30",
        ),
        orders=table(
            ORDERS, "10:00:00.000,b,A,0005,buy,400,60.00,mid", "10:00:01.000,s,C,0005,sell,400,,mid"
        ),
        trades=table(TRADES, f"10:05:{late},0005,b,s,400,60.00"),
    )
    report = run(tmp_path, latency=50_000)
    assert rules(report) == ["JPMX-a-bbo"] * stale
    assert all("just been replaced" in violation.cause for violation in report.violations)


@pytest.mark.parametrize(("winner", "broken"), [("b2", []), ("b1", ["JPMX-d-time"])])
def test_the_answers_give_the_order_in_which_the_engine_saw_requests(tmp_path, winner, broken):
    orders = table(
        EVENTS,
        "10:00:01.000100,new,b1,A,0005,buy,400,mid",
        "10:00:01.000200,new,b2,B,0005,buy,400,mid",
        "10:00:01.000500,accepted,b2,,,,,",
        "10:00:01.001500,accepted,b1,,,,,",
        "10:01:00.000000,new,s,D,0005,sell,400,mid",
        "10:01:00.000500,accepted,s,,,,,",
    )
    clients = FILES["clients"] + "D,institution,,Y\n"
    trades = table(TRADES, f"10:01:00.000600,0005,{winner},s,400,60.05")
    assert rules(run(export(tmp_path, orders=orders, trades=trades, clients=clients))) == broken


@pytest.mark.parametrize(("numbers", "broken"), [((1, 2), ["JPMX-d-time"]), ((2, 1), [])])
def test_sequence_numbers_say_which_of_two_rows_came_first(tmp_path, numbers, broken):
    orders = table(
        "time,seq,id,client,symbol,side,qty,peg",
        f"10:00:01.000,{numbers[0]},b1,A,0005,buy,400,mid",
        f"10:00:01.000,{numbers[1]},b2,A,0005,buy,400,mid",
        "10:01:00.000,3,s,C,0005,sell,400,mid",
    )
    trades = table(TRADES, "10:01:00.000,0005,b2,s,400,60.05")
    assert rules(run(export(tmp_path, orders=orders, trades=trades))) == broken


def test_numbers_that_each_client_counts_for_itself_say_nothing_of_the_queue(tmp_path):
    orders = table(
        "time,seq,id,client,symbol,side,qty,peg",
        "10:00:01.000,9,b1,A,0005,buy,400,mid",
        "10:00:01.001,5,b2,D,0005,buy,400,mid",
        "10:01:00.000,1,s,C,0005,sell,400,mid",
    )
    trades = table(TRADES, "10:01:00.000,0005,b1,s,400,60.05")
    clients = FILES["clients"] + "D,institution,,Y\n"
    assert rules(run(export(tmp_path, orders=orders, trades=trades, clients=clients))) == []


@pytest.mark.parametrize(("second", "broken"), [("01.000", []), ("01.001", ["JPMX-d-time"])])
def test_orders_with_one_stamp_in_two_files_may_be_queued_either_way(tmp_path, second, broken):
    export(
        tmp_path,
        orders=table(
            ORDERS, "10:00:01.000,b1,A,0005,buy,400,,mid", "10:01:00.000,s,C,0005,sell,400,,mid"
        ),
        orders_2=table(ORDERS, f"10:00:{second},b2,A,0005,buy,400,,mid"),
        trades=table(TRADES, "10:01:00.000,0005,b2,s,400,60.05"),
    )
    assert rules(run(tmp_path)) == broken


@pytest.mark.parametrize(
    ("price", "broken"), [("60.05", []), ("60.25", []), ("60.45", []), ("60.15", ["JPMX-a-bbo"])]
)
def test_a_stamp_in_seconds_stands_for_any_quote_of_that_second(tmp_path, price, broken):
    quotes = table(
        QUOTES,
        "10:00:00.000,0005,60.00,60.10",
        "10:00:10.200,0005,60.20,60.30",
        "10:00:10.900,0005,60.40,60.50",
    )
    report = run(export(tmp_path, quotes=quotes, trades=FILES["trades"].replace("60.05", price)))
    assert rules(report) == broken


@pytest.mark.parametrize("cancels", [6, 300])
def test_one_order_left_open_shows_among_many_that_are_cancelled_at_the_close(tmp_path, cancels):
    rows = [f"10:00:01.000,new,b{n},A,0005,buy,100,near" for n in range(cancels + 1)]
    rows += [f"16:00:00.001,cancelled,b{n},,,,," for n in range(cancels)]
    rows += ["18:31:00.000,cancel,b0,,,,,"]
    export(tmp_path, orders=table(EVENTS, *rows), trades=TRADES + "\n")
    assert rules(run(tmp_path)) == ["JPMX-a-close"]


def test_a_pool_that_waits_for_a_fresh_quote_may_see_it_after_orders_of_its_stamp(tmp_path):
    export(
        tmp_path,
        quotes=table(QUOTES, "11:00:00.000,0005,60.00,60.10", "13:05:00.001,0005,60.00,60.15"),
        orders=table(
            "time,id,client,symbol,side,qty,peg",
            "12:30:00.000,s,C,0005,sell,400,mid",
            "13:01:00.000,b1,A,0005,buy,400,mid",
            "13:05:00.001,b2,A,0005,buy,400,far",
        ),
        trades=table(TRADES, "13:05:00.001,0005,b2,s,400,60.075"),
    )
    assert rules(run(tmp_path)) == []


def session(client, *messages):
    lines = []
    for number, (time, kind, fields) in enumerate(messages, 1):
        ends = ("POOL", client) if kind == "8" else (client, "POOL")
        head = [(35, kind), (49, ends[0]), (56, ends[1]), (34, number), (52, f"20240304-{time}")]
        body = [pair.split("=") for pair in f"55=0005 38=400 40=P 18=M {fields}".split()]
        lines.append(frame(head + body) + "\n")
    return "".join(lines)


def test_within_one_stamp_each_clients_log_keeps_its_own_order(tmp_path):
    export(tmp_path, orders=None, trades=None)
    fill = "150=F 32=400 31=60.05 14=400 151=0"
    (tmp_path / "A.log").write_text(
        session(
            "A",
            ("02:00:01.000", "D", "11=b 54=1"),
            ("02:00:01.000", "8", "11=b 54=1 17=1 150=0"),
            ("02:02:00.000", "8", f"11=b 54=1 17=4 {fill}"),
        )
    )
    (tmp_path / "C.log").write_text(
        session(
            "C",
            ("02:01:00.000", "D", "11=s 54=2 44=60.10"),
            ("02:01:00.000", "8", "11=s 54=2 44=60.10 17=2 150=0"),
            ("02:02:00.000", "G", "11=t 41=s 54=2 44=60.00"),
            ("02:02:00.000", "8", "11=t 41=s 54=2 44=60.00 17=3 150=5"),
            ("02:02:00.000", "8", f"11=t 54=2 44=60.00 17=5 {fill}"),
        )
    )
    assert run(tmp_path).verdict == "conforms"


def test_a_drop_copy_from_mid_day_shows_the_trades_of_orders_that_it_never_entered(tmp_path):
    export(tmp_path, orders=None, trades=None)
    fill = "150=F 32=400 31=60.05 14=400 151=0"
    (tmp_path / "copy.log").write_text(
        session(
            "COPY",
            ("02:31:00.000100", "8", "109=C 11=s2 54=2 17=1 150=0"),
            ("02:32:00.000100", "8", "109=A 11=b 54=1 17=2 150=0 38=800"),
            ("02:32:00.000102", "8", f"109=A 11=b 54=1 17=3 {fill} 38=800"),
            ("02:32:00.000102", "8", f"109=C 11=s1 54=2 17=4 {fill}"),
            ("02:32:00.000104", "8", f"109=A 11=b 54=1 17=5 {fill} 38=800 14=800"),
            ("02:32:00.000104", "8", f"109=C 11=s2 54=2 17=6 {fill}"),
        )
    )
    report = run(tmp_path)
    assert (report.verdict, report.violations) == ("conforms_in_part", [])


def test_a_trade_in_a_closure_breaks_the_hours_and_none_is_owed(tmp_path):
    def audit(folder, closed):
        arguments = ["audit", "--venue", "jpmx", str(folder), "--out", str(tmp_path / "out")]
        return CliRunner().invoke(app, [*arguments, "--closed", closed])

    traded = audit(export(tmp_path / "traded"), f"{DAY}=9:00-14:00")
    assert traded.exit_code == 1
    assert "JPMX-a-hours" in traded.output
    assert audit(tmp_path / "traded", f"{DAY}=13:55-").exit_code == 0
    idle = export(tmp_path / "idle", trades=TRADES + "\n")
    assert (rules(run(idle)), audit(idle, f"{DAY}=-14:00").exit_code) == (["JPMX-d-cross"], 0)
    assert "like 2023-10-09=09:00-14:00" in str(audit(idle, f"{DAY}=14:00-09:00").exception)


def test_a_file_of_states_may_give_a_closure(tmp_path):
    states = table("time,status", "09:45:00,closed", "10:00:20,trading")
    assert found(run(export(tmp_path, states=states))) == [("JPMX-a-hours", "trades.csv", 2)]
    assert run(export(tmp_path, states=states.replace(":20", ":05"))).violations == []


@pytest.mark.parametrize(("quoted", "violations"), [("01.641", 0), ("01.600", 1)])
def test_a_limit_may_have_been_capped_by_the_quote_before_one_with_its_stamp(
    tmp_path, quoted, violations
):
    """Capped on entry at an offer of 60.05, the buy cannot reach the new midpoint of 60.10."""
    quotes = table(
        "time,symbol,bid,ask", "10:00:00.001,0005,60.00,60.05", f"10:00:{quoted},0005,60.05,60.15"
    )
    orders = table(
        "time,id,client,symbol,side,qty,limit,peg",
        "10:00:01.641,b,A,0005,buy,100,60.10,",
        "10:00:01.642,s,C,0005,sell,100,,mid",
    )
    folder = export(tmp_path, quotes=quotes, orders=orders, trades=FILES["trades"].split("\n")[0])
    report = run(folder, "blockmatch", choices={"BM-11.2-cap": "on_entry"})
    assert len(report.violations) == violations


@pytest.mark.parametrize(("stamp", "broken"), [("00.004", []), ("01.004", ["JPMX-a-hours"])])
def test_a_lost_quote_may_have_caused_a_trade_that_is_stamped_at_the_close(tmp_path, stamp, broken):
    quotes = table(QUOTES, *(f"10:{minute:02}:00.001,0005,60.00,60.10" for minute in range(30)))
    orders = table(
        "time,id,client,symbol,side,qty,limit",
        "15:00:00.001,b,A,0005,buy,100,59.00",
        "15:00:01.001,s,C,0005,sell,100,59.00",
    )
    trades = table(TRADES, f"16:00:{stamp},0005,b,s,100,59.00")
    report = run(export(tmp_path, quotes=quotes, orders=orders, trades=trades))
    assert [each.rule for each in report.violations] == broken
