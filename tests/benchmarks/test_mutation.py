"""The mutation run, on a few mutants and a short certification."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).parents[2]
LOCKED_TRADES = "matching.hours.has_spread: 0 < market.bid < market.ask: < to <= (2)"
CRASHES = "matching.pegs.bound: order.limit is None: never"
# No quote is as low as HKD 0.0001.
SURVIVES = "matching.hours.has_spread: 0 < market.bid < market.ask: 0 to 1"


def mutate(work, excuses, *arguments):
    (work / "excuses.toml").write_text(excuses)
    options = ["--venue", "jpmx", "--events", "1", "--work", work]
    options += ["--excuses", work / "excuses.toml"]
    command = [sys.executable, "-m", "benchmarks.mutation", *options, *arguments]
    return subprocess.run(command, cwd=CHECKOUT, capture_output=True, text=True, timeout=300)


def outcomes(work):
    return [json.loads(line) for line in (work / "outcomes.jsonl").read_text().splitlines()]


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    work = tmp_path_factory.mktemp("mutation")
    return work, mutate(work, "", LOCKED_TRADES, CRASHES, SURVIVES)


def test_a_wrong_mutant_is_caught_and_an_unexcused_survivor_fails_the_run(first_run):
    work, done = first_run
    by_key = {each["key"]: each for each in outcomes(work)}
    assert by_key[LOCKED_TRADES]["detail"].startswith("JPMX-d-quote")
    assert by_key[CRASHES]["fate"] == "crash"
    assert by_key[SURVIVES]["fate"] == "survived"
    assert by_key[SURVIVES]["played"] > 100
    assert f"missed: {SURVIVES}" in done.stdout
    assert "Caught 2 of the 3" in done.stdout
    assert done.returncode == 1


def test_an_excused_survivor_is_not_counted_and_need_not_be_played_again(first_run):
    work, _ = first_run
    excuses = f'[[unsendable]]\nwhy = "No such quote."\nmutants = ["{SURVIVES}"]'
    done = mutate(work, excuses, "--missed", LOCKED_TRADES, CRASHES, SURVIVES)
    assert "Caught 2 of the 2" in done.stdout
    assert done.returncode == 0
    assert len(outcomes(work)) == 3


def test_a_survivor_that_answered_differently_is_not_equivalent(tmp_path):
    earlier = {"key": SURVIVES, "fate": "survived", "played": 9, "differed": 1}
    (tmp_path / "outcomes.jsonl").write_text(json.dumps(earlier))
    excuses = f'[[equivalent]]\nwhy = "Wrongly thought so."\nmutants = ["{SURVIVES}"]'
    done = mutate(tmp_path, excuses, "--missed", SURVIVES)
    assert "Caught 0 of the 1" in done.stdout
    assert done.returncode == 1


def test_a_later_format_of_excuses_is_refused(tmp_path):
    done = mutate(tmp_path, "format = 2", SURVIVES)
    assert "excuses.toml: format 2 needs a later alpcheck" in done.stderr
