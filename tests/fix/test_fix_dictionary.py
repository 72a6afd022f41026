"""What the kit sends, held to QuickFIX's dictionaries: as they are, and with its additions."""

import subprocess
import sys
from importlib.resources import files
from pathlib import Path

import pytest

from alp_reference.venues import build
from alp_specs.judge import Judge
from alpcheck import fix
from alpcheck.errors import InputError
from alpcheck.fix_messages import STANDARD, load_dialect
from alpcheck.fix_messages.additions import with_additions
from alpcheck.generate import Days
from alpcheck.session import Session
from fix.fix_venue import VERSIONS, initiator_file, served
from fix.plain_gateway import Gateway

quickfix = pytest.importorskip("quickfix", reason="it is in the dev extra")

TAGS = Path(__file__).parents[2] / "examples/fix/tags.toml"


def standard(version):
    return Path(str(files("fixcore") / "specs" / f"{version.replace('.', '')}.xml"))


def rejected(log, dictionary):
    """The kinds of message from the kit that were seen, and those that QuickFIX rejects."""
    loaded, seen, bad = quickfix.DataDictionary(str(dictionary)), set(), set()
    for line in log.read_text("latin-1").splitlines():
        if "\x0149=KIT\x01" in line:
            kind = line.split("\x01")[2][3:]
            seen.add(kind)
            try:
                loaded.validate(quickfix.Message(line.partition(" : ")[2], loaded, True))
            except quickfix.FIXException:
                bad.add(kind)
    return seen, bad


def play(folder, path, venue, **offer):
    with fix.connect(path, venue, log=folder / "fix.log") as connection:
        session, days = Session(connection, Judge(venue)), Days(venue, 1, **offer)
        for number in range(12):
            session.send(connection.adapt(days.day(number)))
    return folder / "fix.log"


@pytest.mark.parametrize("version", VERSIONS)
def test_an_unmodified_gateway_is_sent_only_standard_fix(tmp_path, version):
    more = "Extension=N\nOrderTag=15=HKD\nInstruments=0700:100:48=KYG875721634:22=4,0005:400"
    if version == "FIX.4.4":
        more += "\nOrderTag=453=1\nOrderTag=448=Z\nOrderTag=447=D\nOrderTag=452=1"
    with Gateway(build("blockmatch"), "ABCDEFZ", version=version, subscribes="X") as gateway:
        path = initiator_file(tmp_path, gateway.port, version, more)
        log = play(tmp_path, path, "blockmatch", features=["core"], sets_clock=False)
    assert rejected(log, standard(version)) == (set("A15DFGWXf"), set())


@pytest.mark.parametrize(("venue", "version"), [("clsa", "FIX.4.2"), ("blockmatch", "FIX.4.4")])
def test_the_additions_admit_the_extension_and_remapped_tags(tmp_path, venue, version):
    with served(tmp_path, venue, version, f"TagMap={TAGS}") as port:
        log = play(tmp_path, initiator_file(tmp_path, port, version, f"TagMap={TAGS}"), venue)
    dialect, ours = load_dialect(TAGS), tmp_path / "ours.xml"
    ours.write_text(with_additions(standard(version), dialect))
    assert {"D", "W", dialect.extension_type} <= rejected(log, standard(version))[1]
    assert rejected(log, ours)[1] == set()
    assert with_additions(ours, dialect) == ours.read_text()


def test_the_command_prints_the_parts_to_merge():
    command = [sys.executable, "-m", "alpcheck", "fix-dictionary"]
    printed = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    assert '<field number="7098" name="MatchInst" type="STRING"/>' in printed
    assert 'msgtype="UAC"' in printed


@pytest.mark.parametrize(("text", "problem"), [("<fix>", "line 1"), ("<a/>", "no <messages>")])
def test_what_is_no_dictionary_is_refused(tmp_path, text, problem):
    (tmp_path / "own.xml").write_text(text)
    with pytest.raises(InputError, match=f"own.xml: not a QuickFIX data dictionary.*{problem}"):
        with_additions(tmp_path / "own.xml", STANDARD)
