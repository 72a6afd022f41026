"""A user's own file, through every command."""

import json
import shlex
import shutil
import subprocess
import sys
from collections import Counter
from itertools import islice
from pathlib import Path

import pairwise
import pytest

from alp_specs.catalogue import as_toml, rulebook
from alpcheck import site
from alpcheck.audit import audit
from alpcheck.certify import Plan, certify, replay
from alpcheck.engines import EngineSpec
from alpcheck.faults import faults, trials
from alpcheck.report import read_report
from alpcheck.report.html import html_report
from alpcheck.scenarios import scenarios

EXAMPLES = Path(__file__).parents[2] / "examples"
POOLS = sorted((EXAMPLES / "rulebooks").glob("*.toml"))
each_pool = pytest.mark.parametrize("pool", POOLS, ids=lambda path: path.stem)
QUICK = ("--events=500", "--no-histories", "--no-growth")
SCENARIOS_ONLY = Plan(seed=1, generated=False)


def alpcheck(folder, *arguments, exits=0):
    command = [sys.executable, "-m", *map(str, arguments)]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=600)
    assert done.returncode == exits, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout + done.stderr


def extension(folder, text, base="jpmx"):
    path = folder / "ours.toml"
    path.write_text(f'extends = "{base}"\n{text}')
    return path


@each_pool
def test_its_reference_passes_every_rule_and_the_report_carries_the_file(pool, tmp_path):
    assert len(pool.read_text().splitlines()) <= 80
    copy = Path(shutil.copy(pool, tmp_path))
    report = certify(
        copy,
        EngineSpec(),
        Plan(seed=1, events=4_000, histories=False, growth=False),
        tmp_path / "out",
    )
    assert (report.violations, report.error, report.venue) == ([], None, pool.stem)
    unchecked = [each.rule for each in report.rules if each.status == "not checked"]
    assert unchecked == [f"{pool.stem.upper()}-fix-reports"]
    assert "the user's own" in report.warnings[0]
    copy.write_text(report.rulebook_text)
    assert rulebook(copy).digest() == report.rulebook_hash
    copy.unlink()
    assert b"own rulebook" in html_report(read_report(tmp_path / "out/report.json"))


@pytest.mark.parametrize(
    ("pool", "fault", "rule"),
    [
        ("midpoint", "size-gives-no-priority", "HB-3.2-size"),
        ("midpoint", "remainder-read-as-fill", "HB-3.4"),
        ("tiered", "tier-gives-no-priority", "PEAK-4.3"),
    ],
)
def test_a_fault_is_caught_under_the_users_id_replayed_and_audited(pool, fault, rule, tmp_path):
    path, engine = EXAMPLES / f"rulebooks/{pool}.toml", EngineSpec("fault", fault)
    report = certify(path, engine, Plan(seed=1, growth=False, stop_at=frozenset({rule})), tmp_path)
    found = next(each for each in report.violations if each.rule == rule)
    for saved in (found.trace, found.scenario):
        assert rule in {each.rule for each in replay(path, tmp_path / saved, engine).violations}
        assert replay(path, tmp_path / saved, EngineSpec()).violations == []
    assert rule in {each.rule for each in audit(path, [tmp_path / found.trace]).violations}


def test_the_commands_and_their_workers_take_a_file(tmp_path):
    shutil.copy(POOLS[1], tmp_path / "my pool.toml")
    venue = ("--venue", "my pool.toml")
    served = shlex.join([sys.executable, "-m", "alpcheck", "serve", *venue])
    alpcheck(tmp_path, "alpcheck", "certify", *venue, "--exec", served, *QUICK, "--jobs=2")
    assert json.loads((tmp_path / "alpcheck-out/report.json").read_text())["venue"] == "my-pool"
    assert "Passed" in alpcheck(tmp_path, "alpcheck", "prove", *venue, "--theorem=rank-key")
    assert "my pool" in alpcheck(
        tmp_path, "alpcheck", "compare", EXAMPLES / "compare.jsonl", *venue
    )


def test_the_site_is_made_from_the_file(tmp_path, monkeypatch):
    monkeypatch.setattr("alpcheck.site.venue.witnesses", lambda venue: [])
    site.build(tmp_path, [str(POOLS[1])])
    assert "PEAK-4.3" in (tmp_path / "markdown/tiered/rules.md").read_text()
    assert "own rulebook" in (tmp_path / "markdown/index.md").read_text()


def test_a_printed_venue_keeps_all_its_scenarios(tmp_path):
    (tmp_path / "copy.toml").write_text(as_toml(rulebook("clsa")))
    assert [s.name for s in scenarios(tmp_path / "copy.toml")] == [
        s.name for s in scenarios("clsa")
    ]


def test_scenarios_run_where_they_still_hold_under_the_users_ids(tmp_path):
    changes = '[settings]\npriority = ["price", "size", "time"]\npegs = ["mid", "far"]\n'
    path = extension(tmp_path, changes + '[[rule]]\ntopic = "halt"\nid = "OURS-9"')
    kept = scenarios(path)
    assert len(scenarios("jpmx")) / 2 < len(kept) < len(scenarios("jpmx"))
    assert any("OURS-9" in each.rules for each in kept)
    assert not any("near peg" in line.text for each in kept for line in each.lines)
    assert certify(path, EngineSpec(), SCENARIOS_ONLY).violations == []
    options = ("--alpcheck-venue=ours.toml", "--alpcheck-reference", "-q", "-k", "halt")
    assert " passed" in alpcheck(tmp_path, "pytest", *options)


def test_an_engine_that_declares_another_reading_fails_a_settled_rule(tmp_path):
    path = extension(tmp_path, '[settle]\nremainder = "cancel"')
    with EngineSpec().connect("jpmx") as engine:
        assert engine.hello.choices["JPMX-a-remainder"] == "fill"
        report = certify(path, engine, SCENARIOS_ONLY)
    assert [each.rule for each in report.violations] == ["JPMX-a-remainder"]


def test_the_reference_and_the_judge_agree_on_some_pairs_of_settings(tmp_path):
    for number, book in enumerate(islice(pairwise.rulebooks(1, Counter()), 6)):
        path, outcome = pairwise.disagreements(book, tmp_path, number, 1_000, 1)
        assert outcome.events >= 1_000
        assert [each[-1] for each in outcome.disagreements] == [], path.read_text()


@pytest.mark.parametrize(
    "name", ["self-match-prevented-by-default", "sellers-near-peg-not-mirrored"]
)
def test_a_fault_is_not_seeded_in_a_pool_where_it_changes_nothing(name):
    has_it = (name in {f.name for f in faults(pool)} for pool in POOLS)
    assert list(has_it) == [False, True]


def test_a_fault_that_crashes_its_engine_is_a_result_and_no_error(monkeypatch):
    fault = faults("jpmx")[0]
    engine = trials.build("jpmx", fault.name)
    engine.handle = lambda message: {}["gone"]
    monkeypatch.setattr(trials, "build", lambda venue, name: engine)
    trial = trials.run_trial(fault, 1)
    assert (trial.rule, trial.error, trial.crash) == (None, None, "KeyError: 'gone'")
