"""The JavaScript example, which was written from the protocol page, conforms in part."""

import os
import shlex
import shutil
from pathlib import Path

import pytest

from alp_specs.catalogue import rulebook
from alpcheck.certify import Plan, certify
from alpcheck.engines import EngineSpec, Limits

ENGINE = Path(__file__).parents[2] / "examples" / "jpmx-engine" / "engine.js"


@pytest.fixture
def node():
    if path := shutil.which("node"):
        return path
    if os.environ.get("CI"):
        pytest.fail("Node.js is not installed, and CI must run the JavaScript example")
    pytest.skip("Node.js is not installed, so the JavaScript example cannot run")


def certified(node, script, **plan):
    limits = Limits(timeout=120, start_timeout=120)
    engine = EngineSpec(kind="exec", target=shlex.join([node, str(script)]), limits=limits)
    return certify("jpmx", engine, Plan(seed=1, events=3_000, shrink_seconds=0, **plan))


def test_it_conforms_in_part_and_every_required_core_rule_is_checked(node):
    report = certified(node, ENGINE)
    assert (report.verdict, report.violations) == ("conforms_in_part", [])
    unchecked = {result.rule for result in report.rules if result.status == "not checked"}
    required = [rule for rule in rulebook("jpmx").rules if rule.kind == "required"]
    assert unchecked >= {rule.id for rule in required if rule.feature != "core"}
    assert not unchecked & {rule.id for rule in required if rule.feature == "core"}


def test_it_fails_with_time_priority_reversed(node, tmp_path):
    source = ENGINE.read_text(encoding="utf-8")
    assert "a.stamp - b.stamp" in source
    broken = tmp_path / "engine.js"
    broken.write_text(source.replace("a.stamp - b.stamp", "b.stamp - a.stamp"), encoding="utf-8")
    report = certified(node, broken, stop_at=frozenset({"JPMX-d-time"}))
    assert "JPMX-d-time" in {violation.rule for violation in report.violations}
