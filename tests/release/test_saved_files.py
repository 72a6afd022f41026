"""The files of each earlier release still open, with nothing lost."""

import json
import re
from pathlib import Path

import msgspec
import pytest

from alp_specs.judge import Judge
from alpcheck.audit import Options, audit
from alpcheck.certify import replay
from alpcheck.certify.known import read_known_failures
from alpcheck.engines import EngineSpec
from alpcheck.errors import InputError
from alpcheck.fix.session.settings import read_settings
from alpcheck.proving import Proofs
from alpcheck.report import read_report
from alpcheck.report.write import write_report
from alpcheck.traces import read_trace, write_trace

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.json"))
RULE = "JPMX-a-ioc"

pytestmark = pytest.mark.parametrize("saved", RELEASES, ids=lambda folder: folder.name)


def holds(new, old):
    """Whether all of the old JSON is in the new, whose objects may have more fields."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


def lines(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def test_the_trace_is_read_whole_and_still_shows_its_fault(saved, tmp_path):
    hello, steps = read_trace(saved / "failure.jsonl")
    write_trace(tmp_path / "again.jsonl", steps, hello)
    assert holds(lines(tmp_path / "again.jsonl"), lines(saved / "failure.jsonl"))
    judge = Judge("jpmx", choices=hello.choices)
    assert [f.rule for step in steps for f in judge.step(step.input, step.outputs)] == [RULE]


@pytest.mark.parametrize("name", ["failure.jsonl", "failure.feature"])
def test_the_failure_replays(saved, name):
    faulty = EngineSpec("fault", "ioc-rests-after-partial-fill")
    assert [each.rule for each in replay("jpmx", saved / name, faulty).violations] == [RULE]
    assert replay("jpmx", saved / name, EngineSpec()).verdict == "conforms_in_part"


@pytest.mark.parametrize("name", ["certify-report.json", "audit-report.json"])
def test_a_report_is_read_whole_and_can_be_written_again(saved, name, tmp_path):
    report = read_report(saved / name)
    write_report(report, tmp_path)
    old, new = (json.loads(p.read_text()) for p in (saved / name, tmp_path / "report.json"))
    assert report.violations and holds(new, old)
    assert not holds(new, {**old, "lost": 1})


def test_the_proofs_are_read(saved):
    proofs = msgspec.json.decode((saved / "proofs.json").read_bytes(), type=Proofs)
    assert [(each.theorem, each.result) for each in proofs.theorems] == [("halts", "proved")]


def test_the_known_failures_are_read(saved):
    known = read_known_failures(saved / "known-failures.toml", "jpmx")
    assert known == {RULE: "The rest stays in the book"}


def test_the_mapping_still_reads_its_export_and_the_columns_of_violations_stay(saved, tmp_path):
    options = Options(mapping=saved / "mapping.toml", jobs=1)
    report = audit("jpmx", [saved / "export"], options, tmp_path)
    assert [(each.rule, each.line) for each in report.violations] == [("JPMX-a-bbo", 2)]
    old, new = ((p / "violations.csv").read_bytes().splitlines()[0] for p in (saved, tmp_path))
    assert new.startswith(old)


def test_the_fix_settings_and_tag_map_are_read(saved):
    (session,) = read_settings(saved / "initiator.cfg", "initiator")
    assert (session.version, session.sender, session.target) == ("FIX.4.4", "TESTER", "POOL")
    assert session.port("SocketConnectPort") == 9878
    dialect = session.dialect()
    assert (dialect.tag("crossing", "FIX.4.4"), dialect.spelling("crossing", "4")) == (7001, "M")


@pytest.mark.parametrize(
    ("name", "read"),
    [
        ("failure.jsonl", read_trace),
        ("certify-report.json", read_report),
        ("known-failures.toml", lambda path: read_known_failures(path, "jpmx")),
        ("mapping.toml", lambda path: audit("jpmx", [], Options(mapping=path))),
        ("tags.toml", lambda path: audit("jpmx", [], Options(fix_tags=path))),
        ("initiator.cfg", lambda path: read_settings(path, "initiator")),
    ],
)
def test_a_later_version_is_refused(saved, name, read, tmp_path):
    version = r'("protocol":|"format": |version = |FormatVersion=)1\b'
    (tmp_path / name).write_text(re.sub(version, r"\g<1>99", (saved / name).read_text()))
    with pytest.raises(InputError, match=r"(?i)(version|format|not) '?99"):
        read(tmp_path / name)
