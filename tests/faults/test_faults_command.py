import json
import shlex
import subprocess
import sys

import pytest
from msgspec.structs import replace
from typer.testing import CliRunner

import alpcheck.faults
from alpcheck.cli import app
from alpcheck.faults import trials

ALPCHECK = [sys.executable, "-m", "alpcheck"]


def alpcheck_run(folder, *arguments):
    return subprocess.run(
        [*ALPCHECK, *arguments], cwd=folder, capture_output=True, text=True, timeout=120
    )


def test_it_tabulates_each_catch_and_writes_json(tmp_path):
    options = ["--venue", "jpmx", "--seeds", "2", "--jobs", "2", "--json", "out.json"]
    done = alpcheck_run(tmp_path, "faults", "halt-ign*", *options)
    assert done.returncode == 0 and done.stdout.count("JPMX-d-halt") == 2
    assert "Caught 2 of 2 (100%)" in done.stdout
    results = json.loads((tmp_path / "out.json").read_text())
    # A quote, the halt, a buy and a sell.
    assert [(each["seed"], each["inputs"]) for each in results["trials"]] == [(1, 4), (2, 4)]
    assert results["format"] == 1
    assert [path.name for path in tmp_path.iterdir()] == ["out.json"]


def test_a_catch_under_another_rule_is_a_miss(monkeypatch):
    fault = next(each for each in alpcheck.faults.faults("jpmx") if each.name == "halt-ignored")
    monkeypatch.setattr(alpcheck.faults, "faults", lambda _: [replace(fault, rules=("JPMX-b",))])
    monkeypatch.setattr(trials, "EVENTS", 500)
    result = CliRunner().invoke(app, ["faults", "--venue", "jpmx"])
    assert result.exit_code == 1
    assert "MISSED (reported JPMX-d-halt" in result.stdout and "Caught 0 of 1" in result.stdout


def test_list_runs_nothing():
    result = CliRunner().invoke(app, ["faults", "--list", "--venue", "clsa", "day-low-ignored"])
    assert result.exit_code == 0
    assert "CLSA-B14d" in result.stdout and "Caught" not in result.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["faults", "--venue", "nyse"], "unknown venue"),
        (["faults", "--venue", "jpmx", "fills-by-time"], "no fault at jpmx is named"),
        (["faults", "--json", "missing/out.json"], "cannot write"),
        (["serve", "--venue", "jpmx", "--fault", "nope"], "halt-ignored"),
    ],
)
def test_bad_arguments_get_a_message(tmp_path, arguments, message):
    done = alpcheck_run(tmp_path, *arguments)
    assert done.returncode == 2 and message in done.stderr and "Traceback" not in done.stderr


def test_a_served_fault_fails_certification(tmp_path):
    engine = shlex.join([*ALPCHECK, "serve", "--venue", "jpmx", "--fault", "halt-ignored"])
    done = alpcheck_run(tmp_path, "certify", "--venue", "jpmx", "--exec", engine, "--events", "200")
    report = json.loads((tmp_path / "alpcheck-out" / "report.json").read_text())
    assert done.returncode == 1 and report["violations"][0]["rule"] == "JPMX-d-halt"
