"""An engine that breaks the protocol gets a clear message, leaves nothing running, never passes."""

import os
import signal
import subprocess
import sys
import time
from xml.etree import ElementTree

import pytest

from alp_reference.messages import Clock, Reset
from alpcheck.certify import Plan, certify
from alpcheck.engines import EngineSpec, Limits
from alpcheck.engines.pipes import Pipes
from alpcheck.errors import EngineError, InputError
from alpcheck.report.summary import exit_code
from certify.certify_support import ALPCHECK, HERE, misbehaving, report_in, survivors

TIME = "2024-03-04T10:00:00+08:00"
QUIET_DAY = [Reset(TIME, (), ()), Clock(TIME), Clock(TIME)]
SCENARIOS = Plan(seed=1, generated=False, shrink_seconds=0)


def spec(mode, folder, **limits):
    return EngineSpec("exec", misbehaving(mode, folder / "pids"), limits=Limits(**limits))


@pytest.mark.parametrize(
    ("mode", "words"),
    [
        ("banner", ["did not answer with a hello", "Welcome!", "last words"]),
        ("protocol_2", ["protocol 2"]),
        ("no_core", ["'core'"]),
        ("unknown_rule", ["'NO-SUCH' is not an open rule"]),
        ("unknown_reading", ["no reading 'evaporate'"]),
        ("dies", ["exited with code 7", "last words"]),
        ("crashes", ["last words"]),
        ("chatters", ["not a reply", r"\x1b[31mloading <book>", "last words"]),
        ("blank_line", ["not a reply"]),
        ("bad_bytes", [r"\xff\xfe"]),
        ("bad_field", ["Expected `int`", "qty", "many"]),
        ("extra_line", ["more replies than it was sent inputs"]),
        ("endless_line", ["a line of more than 4,194,304 bytes", "xxxx"]),
        ("endless_replies", ["more replies than it was sent inputs"]),
    ],
)
def test_a_run_that_cannot_finish_is_incomplete(mode, words, tmp_path):
    report = certify("jpmx", spec(mode, tmp_path), SCENARIOS, tmp_path)
    assert (report_in(tmp_path)["verdict"], exit_code(report)) == ("incomplete", 3)
    assert [word for word in words if word not in report.error] == []
    assert len(report.error) < 5000
    assert ElementTree.parse(tmp_path / "junit.xml").find(".//error") is not None
    assert survivors(tmp_path / "pids") == []


@pytest.mark.parametrize(
    ("mode", "timeout", "words"),
    [
        ("hangs", 1, "gave no reply in 1 s"),
        ("stops_reading", 1, "gave no reply in 1 s"),
        ("half_line", 1, 'did not end its line(.|\n)*{"outputs":'),
        ("ignores_the_end", 1, "did not exit within 1 s"),
        ("says_goodbye", 30, "nothing asked for(.|\n)*Goodbye"),
        ("endless_log", 30, "flooded stderr(.|\n)*log line"),
    ],
)
def test_the_connection_gives_up(mode, timeout, words, tmp_path):
    with spec(mode, tmp_path, timeout=timeout).connect("jpmx") as connection:
        with pytest.raises(EngineError, match=words):
            list(connection.exchange(QUIET_DAY))
            connection.finish()
        with pytest.raises(EngineError, match=words):
            list(connection.exchange(QUIET_DAY))
    assert survivors(tmp_path / "pids") == []


def test_an_engine_that_never_says_hello(tmp_path):
    with pytest.raises(EngineError, match="--start-timeout"):
        spec("silent", tmp_path, start_timeout=1.5).connect("jpmx")
    assert survivors(tmp_path / "pids") == []


def test_a_command_that_does_not_exist_is_an_unusable_argument():
    with pytest.raises(InputError, match=r"cannot start '\./no-such-engine'"):
        certify("jpmx", EngineSpec("exec", "./no-such-engine"), SCENARIOS)


@pytest.mark.parametrize(("mode", "count"), [("quiet", 20_000), ("chatty", 50)])
def test_full_pipes_do_not_deadlock(mode, count, tmp_path):
    with spec(mode, tmp_path).connect("jpmx") as connection:
        assert list(connection.exchange([Clock(TIME)] * count)) == [[]] * count
        assert connection.finish() == []
    assert survivors(tmp_path / "pids") == []


def test_an_exchange_may_be_left_half_read(tmp_path):
    with spec("quiet", tmp_path).connect("jpmx") as connection:
        next(connection.exchange(QUIET_DAY))
        assert list(connection.exchange(QUIET_DAY)) == [[], [], []]
        connection.finish()


@pytest.mark.parametrize(
    ("number", "mode", "processes"),
    [(signal.SIGINT, "hangs", 1), (signal.SIGTERM, "hangs", 1), (signal.SIGTERM, "quiet", 2)],
)
def test_a_signal_leaves_a_report_and_no_process(number, mode, processes, tmp_path):
    pids = tmp_path / "pids"
    pids.touch()
    options = ["--exec", misbehaving(mode, pids), "--timeout=60", "--minutes=2", "--no-scenarios"]
    with subprocess.Popen(
        [*ALPCHECK, "certify", "--venue=jpmx", *options, f"--jobs={processes}", "--out=."],
        cwd=tmp_path,
        stdout=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as kit:
        while len(pids.read_text().splitlines()) < processes and kit.poll() is None:
            time.sleep(0.02)
        kit.send_signal(number)
    report = report_in(tmp_path)
    assert report["error"] == "the run was interrupted"
    expected = (3, "incomplete") if mode == "hangs" else (1, "fails")
    assert (kit.returncode, report["verdict"]) == expected
    assert survivors(pids) == []


@pytest.mark.parametrize("name", ["Engine", "factory", "instance", "function"])
def test_each_shape_of_python_engine(name, monkeypatch):
    monkeypatch.chdir(HERE)
    plan = Plan(seed=1, generated=False, only_rules=("JPMX-a-ioc",))
    report = certify("jpmx", EngineSpec("python", f"python_engines:{name}"), plan)
    assert (report.verdict, report.engine) == ("conforms_in_part", "in python")
    assert [each.rule for each in report.rules if each.status == "passed"] == ["JPMX-a-ioc"]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("Raises", ["KeyError: 'no such book'", "python_engines.py"]),
        ("Exits", ["sys.exit(0)", "python_engines.py"]),
        ("Hangs", ["gave no reply", "in change"]),
        ("forgets_to_return", ["not a reply", "null"]),
    ],
)
def test_a_python_engine_that_breaks_shows_where(name, words, monkeypatch):
    monkeypatch.chdir(HERE)
    limits = Limits(timeout=1 if name == "Hangs" else 30)
    report = certify("jpmx", EngineSpec("python", f"python_engines:{name}", {}, limits), SCENARIOS)
    assert report.verdict == "incomplete"
    assert [word for word in words if word not in report.error] == []


@pytest.mark.parametrize(
    ("target", "words"),
    [
        ("python_engines", "should be MOD:ATTR"),
        ("no_such_module:Engine", "no module 'no_such_module'"),
        ("python_engines:Missing", "has no 'Missing'"),
        ("python_engines:number", "neither an object with handle"),
    ],
)
def test_a_python_engine_that_is_not_there(target, words, monkeypatch):
    monkeypatch.chdir(HERE)
    with pytest.raises(InputError, match=words):
        EngineSpec("python", target).connect("jpmx")


def test_violations_found_before_the_engine_dies_are_kept(tmp_path, monkeypatch):
    monkeypatch.chdir(HERE)
    engine = EngineSpec("python", "python_engines:KeepsIocThenDies")
    report = certify("jpmx", engine, Plan(seed=1, only_rules=("JPMX-a-ioc",)), tmp_path)
    assert (report.verdict, exit_code(report)) == ("fails", 1)
    assert "MemoryError" in report.error
    assert report.violations[0].rule == "JPMX-a-ioc"
    assert (tmp_path / report.violations[0].trace).exists()


def test_input_can_end_while_some_is_unsent():
    pipes = Pipes([sys.executable, "-c", "import time; time.sleep(60)"], os.environ, Limits())
    try:
        pipes.send(b"x" * 1_000_000)
        assert not pipes.end_input(0.05)
    finally:
        pipes.close()
