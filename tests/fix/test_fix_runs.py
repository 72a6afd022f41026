"""Whole runs over FIX on loopback."""

import json
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from msgspec.structs import replace

from alp_reference import messages as m
from alp_reference.venues import build
from alp_specs.catalogue import rulebook, venues
from alp_specs.judge import Judge
from alpcheck import faults, fix
from alpcheck.audit import Options, audit
from alpcheck.certify import Plan, certify
from alpcheck.engines import EngineSpec
from alpcheck.engines.reference import LocalConnection
from alpcheck.fix_messages.framing import split
from alpcheck.fix_messages.transcript import BadLine, is_transcript, transcript
from alpcheck.generate import Days
from alpcheck.session import Clocks, Session
from fix.fix_venue import VERSIONS, Peer, acceptor_file, has, initiator_file, rewriting, served

EXAMPLES = Path(__file__).parents[2] / "examples/fix"
T = "2024-03-04T10:00:00+08:00"
SCENARIOS = Plan(seed=1, generated=False, shrink_seconds=0)


def over_fix(folder, port, version="FIX.4.4", more=""):
    return EngineSpec("fix", str(initiator_file(folder, port, version, more)))


def plain(outputs):
    return [replace(output, reason=None) for output in outputs]


def logged(path):
    lines = enumerate(path.read_bytes().splitlines(), 1)
    return [(number, split(line.partition(b" : ")[2])) for number, line in lines]


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("venue", venues())
def test_the_reference_passes_every_scenario_and_its_log_passes_an_audit(tmp_path, venue, version):
    with served(tmp_path, venue, version) as port:
        report = certify(venue, over_fix(tmp_path, port, version), SCENARIOS, tmp_path / "out")
    assert (report.violations, report.error) == ([], None)
    results = {result.rule: result for result in report.rules}
    assert results[rulebook(venue).by_topic()["fix_reports"].id].exercised > 100
    audited = audit(venue, [tmp_path / "out/fix.log"], Options(jobs=1))
    assert (audited.violations, audited.error) == ([], None)
    assert audited.events > 300


@pytest.mark.parametrize(("number", "venue"), list(enumerate(venues())))
def test_remapped_tags_carry_generated_days_unchanged(tmp_path, number, venue):
    version, more = VERSIONS[number % 2], f"TagMap={EXAMPLES / 'tags.toml'}"
    days, engine = Days(venue, 7), build(venue)
    inputs = list(Clocks(Judge(venue).boundaries).add(i for n in range(8) for i in days.day(n)))
    with (
        served(tmp_path, venue, version, more) as port,
        fix.connect(initiator_file(tmp_path, port, version, more), venue) as connection,
    ):
        for message, outputs in zip(inputs, connection.exchange(inputs), strict=True):
            assert (plain(outputs), connection.findings()) == (plain(engine.handle(message)), [])


class Talkative:
    """The reference, with a reason that tries to be FIX."""

    def __init__(self):
        self.engine = build("jpmx")
        self.hello = self.engine.hello

    def handle(self, message):
        return [replace(o, reason="\x0139=8\n中") for o in self.engine.handle(message)]


def test_hostile_text_stays_text(tmp_path):
    buy, sell, client, stock = "b\x0154=2\x01", "沽|=\n", "A\x01109=B", "匯豐 %41"
    day = [
        m.Reset(
            T, (m.Instrument(stock, 100),), (m.Client(client, "broker"), m.Client("", "broker"))
        ),
        m.Quote(T, stock, "60.00", "60.10"),
        m.New(T, buy, client, stock, "buy", 100, peg="mid"),
        m.New(T, sell, "", stock, "sell", 100, peg="mid"),
    ]
    with (
        served(tmp_path, engine=Talkative()) as port,
        fix.connect(initiator_file(tmp_path, port), "jpmx", log=tmp_path / "fix.log") as connection,
    ):
        *_, last = connection.exchange(day)
        assert connection.findings() == []
    assert plain(last) == [m.Accepted(sell), m.Trade(stock, buy, sell, 100, "60.05")]
    assert last[0].reason == r"\x0139=8\n\u4e2d"
    log = logged(tmp_path / "fix.log")
    assert all(message[0][0] == 8 and message[-1][0] == 10 for _, message in log)

    assert is_transcript(message for _, message in log)
    resent = [*log[:-6], *log[-9:]]
    assert [item for _, item in transcript(resent)] == [item for _, item in transcript(log)]
    with pytest.raises(BadLine, match="is missing from the log"):
        list(transcript(line for line in log if (150, "F") not in line[1]))


def test_a_wrong_report_fails_the_run_under_the_venues_rule(tmp_path):
    def forgetful(messages):
        return [{**fields, 6: "0"} if fields.get(39) == "1" else fields for fields in messages]

    with served(tmp_path, alter=rewriting(forgetful)) as port:
        plan = Plan(seed=1, generated=False, stop_at=frozenset({"JPMX-KIT-fix-reports"}))
        report = certify("jpmx", over_fix(tmp_path, port), plan, tmp_path / "out")
    (violation,) = report.violations
    assert (report.verdict, violation.rule) == ("fails", "JPMX-KIT-fix-reports")
    assert "AvgPx" in violation.message
    assert violation.repeats


@pytest.mark.parametrize(("number", "venue"), list(enumerate(venues())))
def test_seeded_faults_are_caught_under_the_same_rules(tmp_path, number, venue):
    """Days on which the faulty engine breaks a rule directly break the same ones over FIX."""
    version, days, caught = VERSIONS[number % 2], Days(venue, 1), 0

    def broken(connection, day):
        steps = Session(connection, Judge(venue, choices=connection.hello.choices)).send(day)
        return [finding.rule for step in steps for finding in step.findings]

    for fault in faults.faults(venue)[number::6]:
        direct = LocalConnection(faults.build(venue, fault.name))
        for day in map(days.day, range(40)):
            if rules := broken(direct, day):
                with (
                    served(
                        tmp_path, venue, version, engine=faults.build(venue, fault.name)
                    ) as port,
                    over_fix(tmp_path, port, version).connect(venue) as connection,
                ):
                    assert broken(connection, day) == rules, fault.name
                caught += 1
                break
    assert caught >= 5


@pytest.mark.parametrize(
    ("venue", "ours", "theirs", "note"),
    [
        ("posit-2023", "SetsClock=N", "", "clock cannot be set"),
        ("jpmx", "Extension=N", "", "does not use the kit's FIX extension"),
        ("clsa", "Extension=N\n{0}", "{0}", "11 in lots of 100, 12 in lots of 400"),
    ],
)
def test_a_gateway_that_can_do_less_conforms_in_part(tmp_path, venue, ours, theirs, note):
    listed = "Instruments=11:100,12:400\nClients=P,Q,R,S,T,U:broker"
    with served(tmp_path, venue, more=theirs.format(listed)) as port:
        engine = over_fix(tmp_path, port, more=ours.format(listed))
        report = certify(venue, engine, SCENARIOS, tmp_path / "out")
        with engine.connect(venue) as connection:
            day = connection.fit(Days(venue, 1, ["core"], sets_clock=False).day(0))
            assert connection.cannot(day) is None
            assert connection.cannot([day[0], m.New(T, "b", "A", "X", "buy", 1, expire=T)])
    assert (report.verdict, report.violations) == ("conforms_in_part", [])
    assert sum(result.status == "passed" for result in report.rules) > 10
    assert any(note in each for each in report.notes)
    sent = (tmp_path / "out/fix.log").read_bytes()
    assert b"\x0126022=" not in sent
    assert (b"35=UAC\x0134=" in sent) == ("SetsClock" in ours)
    audited = audit(venue, [tmp_path / "out/fix.log"], Options(jobs=1))
    assert (audited.violations, audited.error) == ([], None)
    assert audited.events > 100


@pytest.mark.parametrize("really", [False, True])
def test_a_bust_may_restore_leaves_qty(tmp_path, really):
    """`really`: the restored shares are back in the book, and so can be cancelled."""
    busts = {}

    def restoring(fields):
        if fields.get(150) == "H":
            leaves = str(int(fields[38]) - int(fields[14]))
            fields = busts[fields[11]] = {**fields, 151: leaves, 39: "01"[fields[14] != "0"]}
        elif really and fields[35] == "9" and fields[41] in busts:
            ended = {11: fields[11], 41: fields[41], 17: "again", 150: "4", 39: "4", 151: "0"}
            return {**busts[fields[41]], **ended}
        return fields

    day = [
        m.Reset(T, (m.Instrument("X", 100),), (m.Client("A", "broker"), m.Client("B", "broker"))),
        m.Quote(T, "X", "60.00", "60.10"),
        m.New(T, "b1", "A", "X", "buy", 300, peg="mid"),
        m.New(T, "s1", "B", "X", "sell", 100, peg="mid"),
        m.Bust(T, "b1", "s1"),
    ]
    with (
        served(tmp_path, alter=rewriting(lambda sent: list(map(restoring, sent)))) as port,
        over_fix(tmp_path, port).connect("jpmx") as connection,
    ):
        steps = Session(connection, Judge("jpmx")).send(day)
        assert [step.findings for step in steps] == [[]] * 5
        assert plain(steps[-1].outputs) == [m.Busted("b1", "s1")]
        assert connection.cannot(day) is None
        assert bool(connection.cannot([*day, m.Cancel(T, "b1")])) == really
    assert len(busts) == 4


def test_the_commands(tmp_path):
    alpcheck = [sys.executable, "-m", "alpcheck"]
    serve = ["serve", "--venue", "jpmx", "--fix", acceptor_file(tmp_path)]
    serve += ["--quotes", EXAMPLES / "quotes.csv"]
    with subprocess.Popen([*alpcheck, *serve], stderr=subprocess.PIPE, text=True) as server:
        try:
            port = re.search(r"listening on 127\.0\.0\.1:(\d+)", server.stderr.readline())[1]
            run = ["certify", "--venue", "jpmx", "--fix", initiator_file(tmp_path, port)]
            run += ["--seed", "1", "--events", "500", "--out", tmp_path / "out"]
            subprocess.run([*alpcheck, *run], check=True, timeout=300, capture_output=True)
            assert json.loads((tmp_path / "out/report.json").read_text())["verdict"] == "conforms"
            fix.connect(tmp_path / "initiator.cfg", "jpmx").close()

            order = "35=D|11=1|55=5|38=400|40=P|18=M"
            with (
                Peer.logged_on(int(port), "ALICE") as alice,
                Peer.logged_on(int(port), "BOB") as bob,
            ):
                alice.ask(f"{order}|54=1")
                assert has(bob.ask(f"{order}|54=2")[1], "150=F|32=400")
                server.send_signal(signal.SIGTERM)
                assert has(bob.read(), "35=5")
                assert server.wait(30) == 0
            assert "Traceback" not in server.stderr.read()
        finally:
            server.kill()
