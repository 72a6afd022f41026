"""The command, and what becomes of damaged and unusable input."""

import gzip
import random
import shutil
import subprocess
import sys

import pytest

from alpcheck.audit import audit
from alpcheck.audit.sample import FOLDER, FORMS
from alpcheck.errors import InputError
from alpcheck.tables.blocks import LINE_BYTES
from audit.audit_exports import export, found, run, skipped

TRACE = (FOLDER / "day.jsonl").read_bytes()
SAMPLE_RULES = ["JPMX-d-time", "JPMX-a-bbo", "JPMX-d-tiers"]
NOISE = [b"\0", b"\xff", b'"', b",", b"\n", b"|", b"=", b"-", b"9" * 30, b"{", b"0", b".", b"\xe4"]


def command(*arguments):
    command = [sys.executable, "-m", "alpcheck", "audit", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_the_sample_is_not_passed_off_as_another_venues(tmp_path):
    done = command("--sample", "--venue", "clsa", "--out", tmp_path)
    assert done.returncode == 2 and "a day at jpmx" in done.stderr


def test_the_sample_gives_the_same_findings_in_three_forms(tmp_path):
    done = command("--sample", "--out", tmp_path)
    assert done.returncode == 1
    assert "All three forms give the same 3 findings" in done.stdout
    for names in FORMS.values():
        assert [
            v.rule for v in audit("jpmx", [FOLDER / n for n in names]).violations
        ] == SAMPLE_RULES


def test_exit_codes(tmp_path):
    day = export(tmp_path / "day")
    assert command("--venue", "jpmx", day, "--out", tmp_path / "out").returncode == 0
    done = command("--venue", "jpmx", day, "--latency", "50")
    assert (done.returncode, "like 50ms" in done.stderr) == (2, True)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "no order or trade"),
        (b"Dear all,\nplease find the log attached.\n", "not a trace or a FIX log"),
        (b"time,symbol,bid,ask\n2024-03-04 10:00:00,5,1,2\n", "no order or trade"),
        (b"PK\x03\x04....", "Excel"),
        (b'{"type":"hello","protocol":2}\n' + TRACE, "version 2"),
        (TRACE + b'{"type":"clock","x":' + b"[" * 100_000 + b"\n", "line 38: nested deeper"),
        (TRACE + b"x" * 2 * LINE_BYTES, "line 38: longer than the limit"),
        (TRACE.replace(b'"accepted"', b'"taken"', 1), "line 5"),
    ],
    ids=range(8),
)
def test_unusable_input_is_an_error_that_names_the_cause(tmp_path, data, cause):
    (tmp_path / "log").write_bytes(data)
    with pytest.raises(InputError, match=cause):
        audit("jpmx", [tmp_path / "log"])


def test_a_trace_that_is_cut_keeps_its_findings_and_gains_none(tmp_path):
    (tmp_path / "day.jsonl").write_bytes(TRACE[:-30])
    report = run(tmp_path)
    assert [rule for rule, *_ in found(report)] == SAMPLE_RULES
    assert skipped(report) == {"cut off at the end of the file": 3}


def test_a_trace_without_quotes_takes_them_from_a_csv(tmp_path):
    lines = [line for line in TRACE.splitlines(keepends=True) if b'"quote"' not in line]
    (tmp_path / "day.jsonl").write_bytes(b"".join(lines))
    assert [rule for rule, *_ in found(run(tmp_path))] == ["JPMX-d-tiers"]
    shutil.copy(FOLDER / "quotes.csv", tmp_path)
    assert [rule for rule, *_ in found(run(tmp_path))] == SAMPLE_RULES


def damaged(data, dice):
    for _ in range(dice.randint(1, 4)):
        at, lines = dice.randrange(len(data) + 1), data.splitlines(keepends=True) or [b""]
        data = dice.choice(
            [
                data[:at] + dice.choice(NOISE) + data[at:],
                data[:at] + dice.choice(NOISE) + data[at + 1 :],
                data[:at] + data[at + dice.randint(1, 60) :],
                data[:at],
                b"".join(line for line in lines if dice.random() < 0.8),
                b"".join(lines[:1] + dice.choices(lines, k=len(lines))),
            ]
        )
    return gzip.compress(data)[: dice.randrange(2000)] if dice.random() < 0.1 else data


@pytest.mark.parametrize("form", FORMS)
def test_damaged_input_ends_in_a_result_or_a_clear_error(tmp_path, form):
    ends = set()
    for seed in range(200):
        dice = random.Random(seed)
        name = dice.choice([FORMS[form][0], *FORMS[form]])
        (tmp_path / name).write_bytes(damaged((FOLDER / name).read_bytes(), dice))
        try:
            ends.add(
                audit(
                    "jpmx", [(tmp_path if n == name else FOLDER) / n for n in FORMS[form]]
                ).verdict
            )
        except InputError as error:
            assert name in str(error) or "no order or trade" in str(error), seed
            ends.add("error")
    assert {"error", "fails"} <= ends
