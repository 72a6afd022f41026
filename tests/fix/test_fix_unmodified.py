"""Certifying gateways that know nothing of the kit."""

import re
import shutil
import signal
import ssl
import subprocess
import sys
import threading
from contextlib import contextmanager
from pathlib import Path

import pytest

from alp_reference import messages as m
from alp_reference.venues import build
from alp_specs.catalogue import rulebook, venues
from alp_specs.judge import Judge
from alpcheck import faults, fix
from alpcheck.audit import Options, audit
from alpcheck.certify import Plan, certify
from alpcheck.certify.budget import Budget
from alpcheck.engines import EngineSpec
from alpcheck.engines.reference import LocalConnection
from alpcheck.errors import EngineError, InputError
from alpcheck.fix.tester import extended
from alpcheck.fix.tester.opening import steps
from alpcheck.fix.tester.unmodified import lockstep, pace
from alpcheck.generate import Days
from alpcheck.session import Session
from fix.plain_gateway import Gateway

ROOT = Path(__file__).parents[2]
LISTED = "Instruments=0005:400,0700:100"
SCENARIOS = Plan(seed=1, generated=False, shrink_seconds=0)
T = "2024-03-04T10:00:00+08:00"
OPEN = [
    m.Reset(T, (m.Instrument("0005", 100),), tuple(m.Client(n, "institution") for n in "ABCD")),
    m.Quote(T, "0005", "60.00", "60.10"),
]


@pytest.fixture(autouse=True)
def short_waits(monkeypatch):
    """These are waited out in full only where nothing is going to come."""
    monkeypatch.setattr(extended, "HELLO_PATIENCE", 0.1)
    monkeypatch.setattr(steps, "_PATIENCE", (0.02, 0.1))
    monkeypatch.setattr(lockstep, "_FIRST_GRACE", 0.3)
    monkeypatch.setattr(pace, "_LEAST_GRACE", 0.3)


def order(name, client, qty=100, **terms):
    side = "buy" if name[0] == "b" else "sell"
    return m.New(T, name, client, "0005", side, qty, **{"peg": "mid", **terms})


def settings(folder, gateway, more=LISTED):
    habits = gateway.habits
    text = f"[DEFAULT]\nBeginString={habits.version}\nTargetCompID=POOL\n"
    text += f"SocketConnectPort={gateway.port}\n{more}\n"
    for name in "ABCDEF" if habits.session_is_client else ():
        text += f"[SESSION]\nSenderCompID={name}\nClientID={name}\n"
    text += "" if habits.session_is_client else "[SESSION]\nSenderCompID=KIT\n"
    text += "[SESSION]\nSenderCompID=MD\nRole=MarketData\n" if habits.market_data_session else ""
    (folder / "gateway.cfg").write_text(text)
    return folder / "gateway.cfg"


@contextmanager
def connected(folder, venue="jpmx", engine=None, more=LISTED, **habits):
    with (
        Gateway(engine or build(venue), **habits) as gateway,
        fix.connect(settings(folder, gateway, more), venue, log=folder / "fix.log") as connection,
    ):
        yield gateway, connection


def run(folder, gateway, venue="jpmx", more=LISTED, plan=SCENARIOS):
    spec = EngineSpec("fix", str(settings(folder, gateway, more)))
    return certify(venue, spec, plan, folder / "out")


def broken(connection, venue, day):
    played = Session(connection, Judge(venue)).send(day)
    return next(([finding.rule for finding in s.findings] for s in played if s.findings), [])


def days(connection, venue, count):
    made = map(Days(venue, 3, ["core"], sets_clock=False).day, range(count))
    return [day for day in map(connection.adapt, made) if day]


def status(report, topic):
    rule = rulebook(report.venue).by_topic()[topic].id
    return next(result.status for result in report.rules if result.rule == rule)


ORDINARY = {
    "no_new_before_fill": True,
    "pending_states": True,
    "ioc_ends_on_its_fill": True,
    "average_places": 2,
}
APART = {"session_is_client": True, "market_data_session": True}
GATEWAYS = [
    {**ORDINARY, "version": "FIX.4.2"},
    {**APART, "subscribes": "W"},
    {**APART, **ORDINARY, "subscribes": "X", "random_ids": True},
    {"version": "FIXT.1.1", "unknown": "hang up"},
    {"unknown": "ignore", "states": {"2": "halted", "6": "vcm", "3": "trading"}},
]


@pytest.mark.parametrize(("venue", "habits"), list(zip(venues(), GATEWAYS, strict=False)))
def test_a_right_engine_passes_and_so_does_its_log(tmp_path, venue, habits):
    with Gateway(build(venue), **habits) as gateway:
        report = run(tmp_path, gateway, venue)
        assert (gateway.live(), gateway.halted) == ([], set())
    assert (report.verdict, report.violations, report.error) == ("conforms_in_part", [], None)
    assert [status(report, topic) for topic in ("cross", "halt", "fix_reports")] == ["passed"] * 3
    audited = audit(venue, [tmp_path / "out/fix.log"], Options(jobs=1))
    assert (audited.violations, audited.error) == ([], None)
    assert audited.events >= report.events > 200


ISINS = {"0005": "GB0005405286", "0700": "KYG875721634"}
HABITS = {
    "ordinary reports": (ORDINARY, LISTED),
    "a session for each client": ({**APART, "random_ids": True}, LISTED),
    "increments on request": ({"subscribes": "X", "stocks": {"0700": 100}}, ""),
    "no states": ({"states": {}}, LISTED),
    "two-sided quotes only": ({"needs_two_sides": True}, LISTED),
    "other lots and two clients": (
        {"stocks": {"0005": 400, "0388": 500}, "clients": "PQ"},
        "Instruments=0005:400,0388:500\nClients=P,Q",
    ),
    "tags and identifiers": (
        {"order_tags": {15: "HKD", 100: "XHKG", 1: "a b"}, "security_ids": ISINS},
        "OrderTag=15=USD\nOrderTag=100=XHKG\nOrderTag=1=a b\nOrderTag=15=HKD\nInstruments="
        "0005:400:48=GB0005405286:22=4,0700:100:48=KYG875721634:22=4",
    ),
    "a throttle": ({"throttle": 100}, f"{LISTED}\nMaxMessagesPerSecond=100"),
    "late answers": ({"late": 0.01}, LISTED),
    "late fills": ({"late_fills": 0.01}, LISTED),
    "late quotes": ({"late_quotes": 0.015, "market_data_session": True}, LISTED),
}
FAULTS = ("stale-offer", "last-in-first-out", "minimum-exclusive")


@pytest.mark.parametrize("habit", HABITS)
def test_under_each_habit_a_right_engine_passes_and_a_fault_is_caught(tmp_path, monkeypatch, habit):
    monkeypatch.setattr(pace, "_LEAST_SLOW", 0.02)
    habits, more = HABITS[habit]
    with connected(tmp_path, more=more, **habits) as (gateway, connection):
        tests = days(connection, "jpmx", 200)
        assert [broken(connection, "jpmx", day) for day in tests[:4]] == [[]] * 4
        assert not gateway.throttled
        # The same gateway, with a fault from here on.
        fault = FAULTS[list(HABITS).index(habit) % len(FAULTS)]
        day, rules = first_catch(fault, tests)
        gateway.replace_engine(faults.build("jpmx", fault))
        played = Session(connection, Judge("jpmx")).play(day)
        assert [f.rule for f in next(step.findings for step in played if step.findings)] == rules


def first_catch(fault, tests):
    """A short day on which the fault breaks rules when its engine is reached directly."""
    direct = LocalConnection(faults.build("jpmx", fault))
    for day in sorted(tests, key=len):
        for length, step in enumerate(Session(direct, Judge("jpmx")).send(day), 1):
            if step.findings:
                return day[:length], [finding.rule for finding in step.findings]
    raise AssertionError(f"no day shows {fault}")


def test_fills_on_several_sessions_are_not_put_in_an_order_that_hides_a_fault(tmp_path):
    class LastFirst:
        """Enters the second buyer ahead of the first."""

        def __init__(self):
            self.engine, self.held = build("jpmx"), []

        def handle(self, message):
            if isinstance(message, m.New) and message.qty == 300:
                self.held.append(message)
                return [m.Accepted(message.id)]
            while self.held:
                self.engine.handle(self.held.pop())
            return self.engine.handle(message)

    day = [*OPEN, order("b1", "A", 300), order("b2", "B", 300), order("s1", "C", 400)]
    with connected(tmp_path, engine=LastFirst(), **APART, random_ids=True) as (_, connection):
        assert broken(connection, "jpmx", day) == [rulebook("jpmx").by_topic()["time_priority"].id]


@pytest.mark.parametrize("random_ids", [False, True])
def test_a_guessed_order_of_fills_rules_out_no_reading(tmp_path, random_ids):
    """Only the order of the two fills shows whether the larger amendment lost its place."""
    rule = rulebook("jpmx").by_topic()["amend_time"].id
    buys = [order("b1", "A"), order("b2", "B", 200), m.Amend(T, "b1", 200)]
    engine, judge = build("jpmx", {rule: "price_only"}), Judge("jpmx")
    with connected(tmp_path, engine=engine, **APART, random_ids=random_ids) as (_, connection):
        played = Session(connection, judge).send([*OPEN, *buys, order("s1", "C", 400)])
    assert not any(step.findings for step in played)
    assert "price_only" in judge.readings()[rule]
    assert ("decrease_keeps" in judge.readings()[rule]) == random_ids


@pytest.mark.parametrize("late", ["quotes", "fills"])
def test_lateness_that_begins_after_the_opening_check_is_no_violation(tmp_path, late):
    day = [*OPEN, order("b1", "A"), m.Quote(T, "0005", "61.00", "61.10"), order("s1", "B")]
    with connected(tmp_path) as (gateway, connection):
        gateway.change_habits(**{f"late_{late}": 0.1})
        *_, last = Session(connection, Judge("jpmx")).send(day)
        assert (last.findings, last.outputs[-1].price) == ([], "61.05")
        assert bool(connection.warnings) == (late == "quotes")


@pytest.mark.parametrize(
    ("habits", "more", "cause"),
    [
        ({"ignores_quotes": True}, LISTED, '"cross".*did not trade.*Role=MarketData'),
        ({"ignores_quotes": True, "own_quote": ("60", "60.1")}, LISTED, '"cross".*traded at 60.05'),
        ({}, "Instruments=0001", '"quote".*0001.*Unknown security.*Instruments'),
        ({}, "Instruments=0005:100", "in the stock 0005.*lot.*Instruments"),
        ({"order_tags": {15: "HKD"}}, LISTED, '"rest an order".*OrderTag=15='),
        ({"clients": "PQ"}, LISTED, '"rest an order".*Clients'),
        ({}, f"{LISTED}\nClients=A,B,Z", '"rest an order": for the client Z'),
        ({"throttle": 10}, LISTED, "MaxMessagesPerSecond"),
        ({"cancels": False}, LISTED, r'(?s)"cancel".*may remain: \w+-b1 \(0700, OrderID O\d+'),
    ],
)
def test_a_gateway_that_fails_the_opening_check_gets_no_verdict(tmp_path, habits, more, cause):
    with Gateway(build("jpmx"), **habits) as gateway:
        report = run(tmp_path, gateway, more=more)
        assert bool(gateway.live()) == ("cancels" in habits) or "throttle" in habits
    assert (report.verdict, report.violations) == ("incomplete", [])
    assert not any(result.status == "passed" for result in report.rules)
    assert re.search(cause, report.error), report.error


@pytest.mark.parametrize(
    ("habits", "more", "halt"),
    [
        ({}, "", "not checked"),
        ({"unknown": "ignore"}, "", "not checked"),
        ({"unknown": "ignore"}, "States=Y", "failed"),
        ({"states": dict.fromkeys(("2", "6", "17"), "trading")}, "", "failed"),
    ],
)
def test_a_halt_is_judged_only_if_the_gateway_takes_it(tmp_path, monkeypatch, habits, more, halt):
    monkeypatch.setattr(pace, "_LEAST_SLOW", 0.01)
    rule = rulebook("jpmx").by_topic()["halt"].id
    plan = Plan(seed=1, generated=False, shrink_seconds=0, only_rules=frozenset({rule}))
    with Gateway(build("jpmx"), **{"states": {}, **habits}) as gateway:
        report = run(tmp_path, gateway, more=f"{LISTED}\n{more}", plan=plan)
    assert status(report, "halt") == halt
    assert bool(report.shortfalls) == (halt == "not checked")


@pytest.mark.parametrize("venue_tags", [True, False, None])
def test_the_kits_own_tags_are_sent_only_to_a_gateway_that_acts_on_them(tmp_path, venue_tags):
    day = [*OPEN, order("b1", "A", 500, min_qty=200, cancel_below_min=True)]
    with connected(tmp_path, "posit-2019", venue_tags=venue_tags) as (_, connection):
        assert (connection.why_not(day) is None) == bool(venue_tags) == (not connection.shortfalls)


def test_the_kits_stocks_never_stand_for_the_gateways_own(tmp_path):
    stocks = (m.Instrument("0005", 100), m.Instrument("0700", 300))
    day = [m.Reset(T, stocks, OPEN[0].clients), OPEN[1], order("b1", "A"), order("s1", "B")]
    with connected(tmp_path) as (_, connection):
        assert list(connection.exchange(day))[-1][-1] == m.Trade("0005", "b1", "s1", 100, "60.05")
    with connected(tmp_path, more="", any_stock=True) as (gateway, connection):
        assert broken(connection, "jpmx", day) == []
    assert {dict(pairs).get(55, "ALP")[:3] for pairs in gateway.heard} == {"ALP"}


def test_a_stock_with_a_larger_lot_gets_as_many_lots(tmp_path):
    day = [*OPEN, order("b1", "A", 500, min_qty=100), m.Amend(T, "b1", 400), order("s1", "B", 300)]
    with connected(tmp_path, more="Instruments=0005:400") as (gateway, connection):
        *_, (_, trade), (cancelled,) = connection.exchange([*day, m.Cancel(T, "b1")])
        assert connection.cannot([*OPEN, order("b1", "A", 100_000)])
    sizes = [(f[38], f.get(110)) for f in map(dict, gateway.heard) if f[35] in "DG"]
    assert sizes[-3:] == [("2000", "400"), ("1600", "400"), ("1200", None)]
    assert (trade.qty, cancelled.qty) == (300, 100)


def test_an_earlier_runs_orders_are_cancelled_and_fail_nothing(tmp_path):
    with Gateway(build("jpmx")) as gateway:
        # One is met at once. The others lie in wait for a large order and for a low quote.
        for terms in ("11=x|38=900|18=M", "11=y|38=900|110=500|18=M", "11=z|38=9000|44=60.05"):
            gateway.enter("KIT", f"55=0700|54=1|448=F|{terms}")
        report = run(tmp_path, gateway)
        assert gateway.live() == []
    assert (report.violations, report.error) == ([], None)
    assert any("earlier run" in note for note in report.notes)
    assert audit("jpmx", [tmp_path / "out/fix.log"], Options(jobs=1)).violations == []


def test_orders_of_other_sessions_end_the_run_and_are_not_cancelled(tmp_path):
    with Gateway(build("jpmx")) as gateway:
        gateway.enter("OTHER", "11=x|55=0700|54=2|448=F|38=900000|18=M")
        report = run(tmp_path, gateway)
        assert gateway.live() == ["x"]
    assert report.violations == []
    assert "orders from other sessions" in report.error


def test_a_cancel_that_is_refused_between_tests_is_a_violation(tmp_path):
    with Gateway(build("jpmx")) as gateway:
        with fix.connect(settings(tmp_path, gateway), "jpmx") as connection:
            list(connection.exchange([*OPEN, order("b1", "A")]))
            gateway.change_habits(cancels=False)
            played = Session(connection, Judge("jpmx")).play(OPEN)
            (finding,) = next(played).findings
            with pytest.raises(EngineError, match="would not cancel 1 of"):
                next(played)
        assert finding.rule == rulebook("jpmx").by_topic()["cancel"].id
        assert gateway.live()[0] in connection.left_behind


@pytest.mark.parametrize("comes_back", [True, False])
def test_after_a_dropped_connection_orders_are_cancelled_or_listed(tmp_path, comes_back):
    day = [*OPEN, order("b1", "A"), m.Amend(T, "b1", 200), m.Status(T, "0005", "halted")]
    with Gateway(build("jpmx")) as gateway:
        with fix.connect(settings(tmp_path, gateway), "jpmx", timeout=1) as connection:
            list(connection.exchange(day))
            if not comes_back:
                gateway.stop_listening()
            gateway.hang_up()
            with pytest.raises(EngineError, match="dropped"):
                list(connection.exchange([order("b2", "A")]))
        if comes_back:
            assert (gateway.live(), gateway.halted, connection.left_behind) == ([], set(), None)
        else:
            assert gateway.live()[0] in connection.left_behind


@pytest.mark.parametrize(
    "command",
    [
        "alpcheck certify --venue jpmx --fix gateway.cfg",
        "pytest -p no:cacheprovider --alpcheck-venue jpmx --alpcheck-fix gateway.cfg",
    ],
)
def test_ctrl_c_leaves_no_order(tmp_path, command):
    class Watched:
        engine, busy, orders = build("jpmx"), threading.Event(), 0

        def handle(self, message):
            self.orders += isinstance(message, m.New)
            if self.orders > 40 and len(gateway.live()) > 2:
                self.busy.set()
            return self.engine.handle(message)

    engine = Watched()
    with Gateway(engine, late=0.003) as gateway:
        settings(tmp_path, gateway)
        arguments = [sys.executable, "-m", *command.split()]
        with subprocess.Popen(
            arguments,
            cwd=tmp_path,
            stdout=subprocess.DEVNULL,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as kit:
            try:
                assert engine.busy.wait(120)
                kit.send_signal(signal.SIGINT)
                assert kit.wait(60) in (2, 3)
            finally:
                kit.kill()
        assert (gateway.live(), gateway.halted) == ([], set())


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl makes the certificate")
def test_tls(tmp_path):
    make = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2"
    names = "-subj /CN=pool -addext subjectAltName=IP:127.0.0.1 -out own.pem -keyout own.key"
    subprocess.run(f"{make} {names}".split(), cwd=tmp_path, check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "own.pem", tmp_path / "own.key")
    more = f"{LISTED}\nSocketUseSSL=Y\nCertificationAuthoritiesFile=own.pem"
    with connected(tmp_path, more=more, tls=context) as (gateway, connection):
        assert broken(connection, "jpmx", [*OPEN, order("b1", "A"), order("s1", "B")]) == []
        for more, remedy in (("SocketUseSSL=Y", "CertificationAuth"), ("", "SocketUseSSL=Y")):
            with pytest.raises(EngineError, match=f'"log on".*{remedy}'):
                fix.connect(settings(tmp_path, gateway, more), "jpmx")


def test_the_manuals_first_example_works_as_it_stands(tmp_path):
    example = (ROOT / "docs/fix.md").read_text(encoding="utf-8").split("```")[1].partition("\n")[2]
    assert len(example.splitlines()) == 10
    with Gateway(build("jpmx"), order_tags={15: "HKD"}) as gateway:
        text = example.replace("9878", str(gateway.port)).replace("TESTER", "KIT")
        (tmp_path / "gateway.cfg").write_text(text)
        report = certify("jpmx", EngineSpec("fix", str(tmp_path / "gateway.cfg")), SCENARIOS)
    assert (report.violations, report.error, status(report, "cross")) == ([], None, "passed")


@pytest.mark.parametrize(
    ("line", "problem"),
    [
        ("Role=Quotes", "Role must be MarketData or Orders"),
        ("Role=MarketData", "add one for orders"),
        ("OrderTag=HKD", "must look like OrderTag=TAG=VALUE"),
        ("OrderTag=55=X", "cannot set tag 55"),
        ("MaxMessagesPerSecond=fast", "must be a number"),
        ("Instruments=0005:400:ISIN", "identifiers as TAG=VALUE"),
        ("Without=halting", "Did you mean halts"),
    ],
)
def test_a_slip_in_the_settings_is_named_before_anything_is_sent(tmp_path, line, problem):
    with Gateway(build("jpmx")) as gateway, pytest.raises(InputError, match=f"line 5: .*{problem}"):
        fix.connect(settings(tmp_path, gateway, line), "jpmx")
    assert gateway.heard == []


def test_a_default_run_at_a_slow_gateway_is_bounded(tmp_path):
    with connected(tmp_path, more=f"{LISTED}\nMaxMessagesPerSecond=200") as (_, connection):
        # Each event is at least two messages, and the generated ones get 20 seconds.
        assert 100 <= connection.event_budget < 20 * 200 / 2
        budget = Budget(Plan(), connection.event_budget)
        assert budget.derived_tests().left() <= 30 < budget.fixed_tests().left() <= 300
