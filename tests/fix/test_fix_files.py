"""Settings and quote files as people write them."""

from pathlib import Path

import pytest

from alp_reference.messages import Instrument, Quote
from alp_reference.venues import build
from alpcheck.errors import InputError
from alpcheck.fix.session.settings import read_settings
from alpcheck.fix.venue.acceptor import Acceptor
from alpcheck.fix.venue.quote_file import read_script

EXAMPLES = Path(__file__).parents[2] / "examples/fix"
SESSION = "[SESSION]\nBeginString=FIX.4.4\nSenderCompID=POOL\nTargetCompID=A\nSocketAcceptPort=0\n"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "big5"])
def test_an_ordinary_quickfix_file(tmp_path, encoding):
    text = """; 測試
[default]
  connectiontype = Acceptor
SocketAcceptPort=9878   # UAT
StartTime=00:00:00
UseDataDictionary=Y
DataDictionary=nowhere/FIX42.xml
Password=a #b=c
[SESSION]
BeginString=FIX.4.2
SenderCompID=POOL
TargetCompID=A
Controller=y
[SESSION]
ConnectionType=initiator
"""
    (tmp_path / "a.cfg").write_text(text, encoding=encoding, newline="\r\n")
    (session,) = read_settings(tmp_path / "a.cfg", "acceptor")
    assert (session.version, session.target, session.controller) == ("FIX.4.2", "A", True)
    assert (session.port("SocketAcceptPort"), session.get("Password")) == (9878, "a #b=c")
    assert "#b" not in repr(session)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no \\[SESSION\\]"),
        ("[SESSION]\nBeginString=FIX.4.4", "line 1: the session needs SenderCompID"),
        (SESSION + "Password hunter2", "line 6: expected Key=Value"),
        (SESSION + "BeginString=FIXT.1.1", "line 6: BeginString must be"),
        (SESSION + "SocketAcceptPort=99999", "line 6: SocketAcceptPort must be a port"),
        (SESSION + "Controller=maybe", "line 6: Controller must be Y or N"),
        (SESSION + "ConnectionType=initiator", "line 6: .* needs ConnectionType=acceptor"),
        (SESSION + "ConnectionType=server", "line 6: ConnectionType must be"),
        (SESSION + "FormatVersion=2", "line 6: it has FormatVersion '2'"),
        (SESSION + "SocketUseSSL=Y", "line 1: .*needs ServerCertificateFile"),
        (SESSION + "Tier=whale", "line 6: jpmx has no tier 'whale'"),
        (SESSION + "Instruments=0005:0", "line 6: write Instruments as"),
        (SESSION + "HeartBtInt=soon", "line 6: HeartBtInt must be a number"),
        (SESSION + SESSION, "line 6: this session is already defined"),
    ],
)
def test_bad_settings_name_the_line(tmp_path, text, cause):
    (tmp_path / "a.cfg").write_text(text)
    with pytest.raises(InputError, match=rf"a\.cfg.*{cause}") as caught:
        Acceptor(read_settings(tmp_path / "a.cfg", "acceptor"), "jpmx", build("jpmx"))
    assert "hunter2" not in str(caught.value)


def test_the_examples_name_the_same_session():
    (ours,) = read_settings(EXAMPLES / "initiator.cfg", "initiator")
    (theirs,) = (s for s in read_settings(EXAMPLES / "acceptor.cfg", "acceptor") if s.controller)
    assert (ours.version, ours.sender, ours.target) == (
        theirs.version,
        theirs.target,
        theirs.sender,
    )
    assert ours.port("SocketConnectPort") == theirs.port("SocketAcceptPort")


def test_a_spreadsheets_quotes(tmp_path):
    (tmp_path / "q.csv").write_text(
        "Quotes\n\nTime;Stock Code;Bid;Ask;Lot\n25/03/2024 10:00:05;5;60,05;;400\n"
        "25/03/2024 10:00:00;700.HK;280;280,4;\n",
        encoding="utf-16",
    )
    reset, *quotes = read_script(tmp_path / "q.csv", [Instrument("700", 500)])
    assert set(reset.instruments) == {Instrument("0005", 400), Instrument("700", 500)}
    assert quotes == [
        Quote("2024-03-25T10:00:00+08:00", "700", "280.00", "280.40"),
        Quote("2024-03-25T10:00:05+08:00", "0005", "60.05", None),
    ]
    assert reset.time == quotes[0].time


def test_a_trace_gives_its_reference_data_and_no_orders(tmp_path):
    at = '"time":"2024-03-04T10:00:00+08:00"'
    (tmp_path / "q.jsonl").write_text(
        f'{{"type":"reset",{at},"instruments":[{{"symbol":"X","lot":7}}],"clients":[]}}\n'
        f'{{"type":"cancel",{at},"id":"b1"}}\n'
        f'{{"type":"quote",{at},"symbol":"X","bid":"1.00","ask":"1.01"}}\n'
    )
    reset, quote = read_script(tmp_path / "q.jsonl", [])
    assert (reset.instruments, quote.ask) == ((Instrument("X", 7),), "1.01")


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("", "no quotes"),
        ("10:00,5,sixty,61", "line 2: 'sixty' is not a number"),
        ("10:00,5,60", "line 2: the row has 3 cells"),
        (",5,60,61", "line 2: the row gives no time"),
        ("03/04/2024 10:00,5,60,61", "line 2: the day or the month"),
        ("2024-03-04 10:00,5,60,61\n2024-03-05 10:00,5,60,61", "give one day"),
    ],
)
def test_bad_quotes_name_the_line(tmp_path, rows, cause):
    (tmp_path / "q.csv").write_text(f"time,symbol,bid,ask\n{rows}")
    with pytest.raises(InputError, match=rf"q\.csv.*{cause}"):
        read_script(tmp_path / "q.csv", [])
