"""Traces, the known-failures file and reports, as people save them and as they go wrong."""

import gzip
from collections import Counter
from xml.etree import ElementTree

import pytest

from alp_reference.messages import Accepted, Cancel, Hello
from alp_specs.catalogue import rulebook
from alp_specs.judge import Finding
from alpcheck.certify.known import read_known_failures
from alpcheck.errors import InputError
from alpcheck.report import read_report
from alpcheck.report.summary import Tally, exit_code, summarise, violation
from alpcheck.report.terminal import print_report
from alpcheck.report.write import prepare_folder, write_report
from alpcheck.session import Step
from alpcheck.traces import read_trace, write_trace
from certify.certify_support import ROOT

SAMPLE = ROOT / "examples" / "compare.jsonl"
RESET, QUOTE, ORDER = SAMPLE.read_text().splitlines()[:3]
SAVED_AS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "blank lines": lambda text: text.replace("\n", "\n \n").encode(),
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_files_read_the_same_however_they_were_saved(form, tmp_path):
    path = tmp_path / "file"
    path.write_bytes(SAVED_AS[form](SAMPLE.read_text()))
    assert read_trace(path) == read_trace(SAMPLE)
    path.write_bytes(SAVED_AS[form]('[failures]\nJPMX-a-ioc = "遲"\n'))
    assert read_known_failures(path, "jpmx") == {"JPMX-a-ioc": "遲"}


def test_a_trace_survives_writing(tmp_path):
    _, steps = read_trace(SAMPLE)
    steps[2].outputs.append(Accepted("early", reason="line\nbreak\u2028"))
    hello = Hello(1, "jpmx", shown={"JPMX-a-remainder": ("fill",)})
    write_trace(tmp_path / "t", steps, hello)
    assert read_trace(tmp_path / "t") == (hello, steps)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "has no inputs"),
        (QUOTE.encode(), "line 1: a trace starts with a reset"),
        (f"{RESET}\n\n{{oops".encode(), "line 3: not a protocol message"),
        (f"{RESET}\n{ORDER}\n{QUOTE}".encode(), "line 3: time runs backward"),
        (b'{"type":"hello","protocol":2}', "line 1: the trace is in version 2"),
        (RESET.encode() + b"\ncaf\xe9", "line 2: not UTF-8"),
        (gzip.compress(RESET.encode())[:-9], "ended before"),
    ],
)
def test_a_bad_trace_is_named_with_its_line(content, words, tmp_path):
    (tmp_path / "bad.jsonl").write_bytes(content)
    with pytest.raises(InputError, match=f"bad.jsonl.*{words}"):
        read_trace(tmp_path / "bad.jsonl")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("version = 2", "line 1: this alpcheck reads version 1"),
        ("JPMX-a-ioc", "not TOML"),
        ('JPMX-a-ioc = "late"', "line 1: 'JPMX-a-ioc' is out of place"),
        ('[failures]\n\nJPMX-a-icc = "late"', "line 3: 'JPMX-a-icc' is not a testable rule"),
        ("[failures]\nJPMX-a-ioc = true", "line 2: JPMX-a-ioc needs a reason"),
    ],
)
def test_the_known_failures_file_is_strict(text, words, tmp_path):
    (tmp_path / "known.toml").write_text(text)
    with pytest.raises(InputError, match=words):
        read_known_failures(tmp_path / "known.toml", "jpmx")


def all_but(*rules):
    return Tally(exercised=Counter(r.id for r in rulebook("jpmx").testable() if r.id not in rules))


@pytest.mark.parametrize(
    ("tally", "options", "verdict", "code"),
    [
        (all_but(), {}, "conforms", 0),
        (all_but("JPMX-a-ioc"), {}, "conforms_in_part", 0),
        (all_but("JPMX-KIT-fix-reports"), {}, "conforms", 0),
        (all_but("JPMX-KIT-fix-reports"), {"over_fix": True}, "conforms_in_part", 0),
        (all_but(), {"partial": True}, "conforms_in_part", 0),
        (all_but(), {"error": "it died"}, "incomplete", 3),
    ],
)
def test_the_verdict(tally, options, verdict, code):
    report = summarise("certify", "jpmx", tally, [], **options)
    assert (report.verdict, exit_code(report)) == (verdict, code)


def test_any_text_stays_text(tmp_path, capsys):
    nasty = "\x00\x1b[2J[bold]]]><a>&\uffff{x}"
    step = Step(Cancel("2024-03-04T10:00:00", nasty), [Accepted(nasty, reason=nasty)])
    found = violation("jpmx", Finding("JPMX-h-cancel", nasty, nasty), [step])
    report = summarise("certify", "jpmx", all_but(), [found], engine=nasty, error=nasty, events=1)
    write_report(report, tmp_path)
    print_report(report)
    spelt = r"\x00\x1b[2J[bold]]]><a>&\uffff{x}"
    assert ElementTree.parse(tmp_path / "junit.xml").find(".//failure").get("message") == spelt
    assert read_report(tmp_path / "report.json") == report
    printed = "".join(capsys.readouterr())
    assert spelt in printed
    assert "\x1b" not in printed


def test_a_later_report_and_an_unwritable_folder_are_clear_errors(tmp_path):
    (tmp_path / "report.json").write_text('{"format": 2}')
    with pytest.raises(InputError, match="format 2 needs a later alpcheck"):
        read_report(tmp_path / "report.json")
    with pytest.raises(InputError, match="not a folder"):
        prepare_folder(tmp_path / "report.json")
