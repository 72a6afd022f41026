"""`alpcheck prove`, on the reference as it is and on edited copies of its source."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import alp_reference
from alp_reference.venues import build
from alpcheck.traces import read_trace


def prove(*arguments, cwd, source=None):
    env = {**os.environ, "PYTHONPATH": str(source)} if source else None
    command = [sys.executable, "-m", "alpcheck", "prove", *arguments]
    return subprocess.run(command, capture_output=True, text=True, cwd=cwd, env=env, check=False)


@pytest.fixture(scope="module")
def jpmx(tmp_path_factory):
    """A whole run for one venue. CI proves all five."""
    folder = tmp_path_factory.mktemp("proofs")
    (folder / "proof-traces").mkdir()
    for name in ("stale", "mine"):
        (folder / "proof-traces" / f"{name}.jsonl").write_text("")
    (folder / "proofs.json").write_text('{"trace": "proof-traces/stale.jsonl"}')
    done = prove("--venue", "jpmx", "--out", str(folder), "--jobs", "2", cwd=folder)
    return done, folder, json.loads((folder / "proofs.json").read_text())


def test_a_venue_is_proved(jpmx):
    done, _, document = jpmx
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.split("\n")[0].split() == [
        "theorem",
        "rules",
        "venue",
        "bound",
        "result",
        "CPU",
        "s",
    ]
    assert (document["format"], document["passed"]) == (1, True)
    assert {each["result"] for each in document["theorems"]} == {"proved"}
    covered = {rule for each in document["theorems"] for rule in each["rules"]}
    assert covered >= {"JPMX-a-bbo", "JPMX-a-limit", "JPMX-d-time", "JPMX-KIT-lots"}


def test_it_ends_with_the_four_invariants(jpmx):
    done, _, document = jpmx
    assert document["invariants"] == [
        {"name": "bbo", "venue": "jpmx", "result": "proved", "any_size": True},
        {"name": "lots", "venue": "jpmx", "result": "proved", "any_size": True},
        {"name": "agency", "venue": "jpmx", "result": "not applicable", "any_size": False},
        {"name": "conservation", "venue": "jpmx", "result": "proved", "any_size": True},
    ]
    assert done.stdout.splitlines()[-1].split() == ["conservation", "proved,", "any", "size"]


def test_each_witness_is_a_trace_that_the_reference_repeats(jpmx):
    _, folder, document = jpmx
    outcomes = [outcome for each in document["witnesses"] for outcome in each["outcomes"]]
    assert len(outcomes) > 20
    for outcome in outcomes:
        hello, steps = read_trace(folder / outcome["trace"])
        engine = build("jpmx", hello.choices)
        assert [engine.handle(step.input) for step in steps] == [step.outputs for step in steps]


def test_only_an_earlier_runs_traces_are_removed(jpmx):
    traces = jpmx[1] / "proof-traces"
    assert (traces / "mine.jsonl").exists() and not (traces / "stale.jsonl").exists()


@pytest.mark.parametrize(
    ("venue", "theorem", "file", "old", "new", "said"),
    [
        (
            "jpmx",
            "queue",
            "matching/ranking.py",
            "return (order.time,)",
            "return (-order.time,)",
            "the earlier order goes first (JPMX-d-time)",
        ),
        (
            "jpmx",
            "two-resting",
            "matching/pegs.py",
            "price = market.ask if buy else",
            "price = BEYOND_ANY_PRICE if buy else",
            "(JPMX-d-",
        ),
        (
            "posit-2023",
            "trade-price",
            "matching/pegs.py",
            "price = market.ask if buy else",
            "price = BEYOND_ANY_PRICE if buy else",
            "within the quote (POSIT23-5.1-bbo)",
        ),
        (
            "posit-2019",
            "donor-cap",
            "venues/parts.py",
            "threshold_usd=500,",
            "threshold_usd=499,",
            "worth USD 500 or less",
        ),
        (
            "blockmatch",
            "tick-rounding",
            "venues/prices.py",
            "settings.steps(), True",
            "settings.steps()[1:], True",
            "(BM-7.9)",
        ),
        (
            "posit-2023",
            "tick-rounding",
            "market.py",
            "date(2025, 8, 4)",
            "date(2025, 8, 5)",
            "date: 2025-08-04",
        ),
        (
            "clsa",
            "size-caps",
            "venues/parts.py",
            "partial(trade_size, lots)",
            "partial(trade_size, lots + 1)",
            "(CLSA-B12b-lots)",
        ),
    ],
)
def test_an_edit_to_the_source_fails_with_a_counterexample(
    venue, theorem, file, old, new, said, tmp_path
):
    copy = shutil.copytree(
        Path(alp_reference.__file__).parent, tmp_path / "source" / "alp_reference"
    )
    text = (copy / file).read_text(encoding="utf-8")
    assert old in text, f"{file} has changed: bring this edit up to date"
    (copy / file).write_text(text.replace(old, new, 1), encoding="utf-8")
    done = prove(
        "--venue", venue, "--theorem", theorem, "--out", "out", cwd=tmp_path, source=copy.parent
    )
    assert (done.returncode, done.stderr) == (1, "")
    assert f"{theorem} at {venue}: REFUTED" in done.stdout and "Counterexample:" in done.stdout
    assert said in " ".join(done.stdout.split())
    assert json.loads((tmp_path / "out" / "proofs.json").read_text())["passed"] is False


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (("--venue", "nyse"), "unknown venue"),
        (("--venue", "jpmx", "--theorem", "division"), "no theorem 'division' for jpmx"),
        (("--out", "file"), "cannot write"),
    ],
)
def test_bad_arguments_are_explained(arguments, said, tmp_path):
    (tmp_path / "file").write_text("")
    done = prove(*arguments, cwd=tmp_path)
    assert done.returncode == 2 and said in done.stderr and "Traceback" not in done.stderr
