"""The command line, as a user meets it."""

import json
import shlex
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from alp_specs.catalogue import rulebook, venues
from alpcheck.cli import app
from alpcheck.errors import InputError
from certify.certify_support import HERE, ROOT, alpcheck, report_in

RESET = (ROOT / "examples" / "compare.jsonl").read_text().splitlines()[0]


def invoke(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def test_help_loads_no_machinery():
    code = "import sys, alpcheck.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert {"z3", "pytest", "hypothesis", "msgspec", "tabulate"}.isdisjoint(loaded)


def test_ci_runs_the_readmes_command_for_the_tests():
    [command] = [
        line
        for line in (ROOT / "README.md").read_text().splitlines()
        if line.startswith("python3 -m venv") and "pytest" in line
    ]
    assert command in (ROOT / ".ci" / "run").read_text()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--venue nyse --reference", "unknown venue 'nyse'"),
        ("--venue jpmx", "name one engine"),
        ("--venue jpmx --reference --exec x", "name one engine"),
        ("--venue jpmx --exec ''", "--exec is empty"),
        ("--venue jpmx --reference --choice x", "should be RULE=READING"),
        ("--venue jpmx --reference --choice JPMX-a-remainder=x", "has no reading 'x'"),
        ("--venue jpmx --exec x --choice JPMX-a-remainder=fill", "--choice is for --reference"),
        ("--venue jpmx --reference --rule CLSA-D2", "matches no testable rule"),
        ("--venue jpmx --reference --scenario zzzz", "no jpmx scenario"),
        ("--venue jpmx --reference --no-scenarios --no-generated", "nothing to run"),
        ("--venue jpmx --reference --known-failures absent.toml", "absent.toml: No such file"),
        ("--venue jpmx --fix x.cfg --jobs 2", "--jobs needs"),
    ],
)
def test_unusable_arguments(options, words, tmp_path):
    with pytest.raises(InputError, match=words):
        invoke("certify", *shlex.split(options), "--out", tmp_path)


def test_a_failure_is_shown_and_its_command_replays_it(tmp_path):
    out = tmp_path / "my results"
    options = ["--python=python_engines:KeepsIoc", "--rule=JPMX-a-ioc", "--no-generated"]
    run = alpcheck("certify", "--venue=jpmx", *options, "--out", out, cwd=HERE)
    assert (run.returncode, run.stderr) == (1, "")
    for label in ("JPMX-a-ioc (section a)", "Book before:", "Input:", "Engine did:", "Permitted:"):
        assert label in run.stdout
    report = report_in(out)
    assert f"seed {report['seed']}" in run.stdout
    _, *command = shlex.split(report["violations"][0]["replay"])
    again = alpcheck(*command, cwd=HERE)
    assert again.returncode == 1
    assert "JPMX-a-ioc" in again.stdout
    mended = invoke(*command[:4], "--reference")
    assert mended.exit_code == 0 and "breaks no rule on this trace" in mended.stdout


def test_serve_names_a_malformed_line(tmp_path):
    lines = ['{"type":"hello","protocol":1,"venue":"clsa"}', RESET, "", '{"type":"new"}']
    run = alpcheck("serve", "--venue=jpmx", cwd=tmp_path, stdin="\n".join(lines))
    hello, reply = map(json.loads, run.stdout.splitlines())
    assert (hello["type"], reply, run.returncode) == ("hello", {"outputs": []}, 2)
    assert "standard input, line 4: Object missing required field" in run.stderr
    assert "Traceback" not in run.stderr


def test_rules_lists_every_rule_reading_and_erratum():
    text = invoke("rules").output
    for book in map(rulebook, venues()):
        assert all(rule.id in text for rule in book.rules)
        assert all(name in text for rule in book.rules for name in rule.readings)
        assert all(erratum.text[:30] in text for erratum in book.errata)
    [book] = json.loads(invoke("rules", "--venue=clsa", "--format=json").output)["rulebooks"]
    assert [rule["id"] for rule in book["rules"]] == [rule.id for rule in rulebook("clsa").rules]


def test_schema_describes_both_directions():
    assert {"Hello", "New", "Reply", "Trade"} <= set(json.loads(invoke("schema").output)["$defs"])
