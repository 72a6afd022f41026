"""docs/add-a-venue.md: a venue's own files, laid over a copy of the packages, are all it needs."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from alp_specs.catalogue import rulebook
from alp_specs.judge.readings import Readings

ROOT = Path(__file__).parents[2]
HARBOUR = Path(__file__).with_name("harbour")
SOURCES = ("conformance", "specs", "reference_impl")
NEW_FILES = [
    path.relative_to(HARBOUR)
    for path in HARBOUR.rglob("*")
    if path.is_file() and "__pycache__" not in path.parts
]


@pytest.fixture(scope="module")
def tree(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tree")
    for name in (*SOURCES, "features"):
        shutil.copytree(ROOT / name, folder / name)
    shutil.copytree(HARBOUR, folder, dirs_exist_ok=True)
    return folder


def alpcheck(tree, command, *more, exits=0):
    done = subprocess.run(
        [sys.executable, "-m", "alpcheck", command, "--venue", "harbour", *more],
        cwd=tree,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(str(tree / name) for name in SOURCES)},
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert done.returncode == exits, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout + done.stderr


def report(folder):
    return json.loads((folder / "report.json").read_text())


def test_the_files_are_new_and_are_those_that_the_manual_names():
    assert [name for name in NEW_FILES if (ROOT / name).exists()] == []
    needed = re.findall(r"(?m)^\| \d \| `(.+?)`", (ROOT / "docs/add-a-venue.md").read_text())
    assert {path.relative_to(HARBOUR) for each in needed for path in HARBOUR.glob(each)} == {
        *NEW_FILES
    }


def test_its_reference_conforms(tree):
    alpcheck(tree, "certify", "--reference", "--seed=1", "--events=3000", "--out=right")
    assert report(tree / "right")["verdict"] == "conforms"


def test_a_seeded_fault_is_caught_and_its_trace_fails_an_audit(tree):
    engine = f"{sys.executable} -m alpcheck serve --venue harbour --fault agency-not-first"
    alpcheck(tree, "certify", "--exec", engine, "--no-generated", "--out=wrong", exits=1)
    (violation,) = report(tree / "wrong")["violations"]
    assert violation["rule"] == "HARBOUR-5-agency"
    alpcheck(tree, "audit", f"wrong/{violation['trace']}", "--out=audited", exits=1)
    assert [each["rule"] for each in report(tree / "audited")["violations"]] == [violation["rule"]]


def test_it_can_be_proved_and_compared(tree):
    assert "Theorems proved: 1" in alpcheck(tree, "prove", "--theorem=rank-key", "--jobs=1")
    assert "2,400" in alpcheck(tree, "compare", str(ROOT / "examples/compare.jsonl"))


def test_the_judge_names_a_point_that_a_venue_leaves_unsaid():
    with pytest.raises(LookupError, match="open rule of the topic 'locked'"):
        Readings(rulebook("jpmx"), {}, {}, {}).reading("locked")
