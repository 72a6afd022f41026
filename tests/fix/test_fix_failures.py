"""Gateways that misbehave, and the message that names each cause."""

import socket
import threading
from contextlib import contextmanager, suppress

import pytest

from alp_reference import messages as m
from alpcheck import fix
from alpcheck.errors import EngineError
from alpcheck.fix.tester import greeting, initiator
from alpcheck.fix.tester.wire import dialogue
from alpcheck.fix_messages.framing import join, split
from fix.fix_venue import Peer, has, initiator_file, served

T = "2024-03-04T10:00:00+08:00"
LOGON = "35=A|98=0|108=30|141=Y"
HELLO = '35=UAC|26020={"type":"hello","protocol":1}'
ACK = "35=8|37=1|17=1|150=0|39=0|55=X|54=1|151=100|14=0|6=0"
DAY = [
    m.Reset(T, (m.Instrument("X", 100),), (m.Client("A", "institution"),)),
    m.New(T, "b1", "A", "X", "buy", 100),
]


@pytest.fixture
def no_opening_check(monkeypatch):
    """The scripted gateways have no book to cross in, and take no second logon."""

    async def passes(*_):
        return False

    monkeypatch.setattr(greeting, "check_crossing", passes)
    monkeypatch.setattr(greeting, "_reopens_orders", passes)
    monkeypatch.setattr(initiator, "_LEAVING_PATIENCE", 0.05)


pytestmark = pytest.mark.usefixtures("no_opening_check")


@contextmanager
def gateway(folder, behave, more="", timeout=5):
    """Yields a way to connect to a gateway that is `behave(peer)`."""

    def run():
        with suppress(OSError), Peer(listener.accept()[0], "POOL", "KIT") as peer:
            behave(peer)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        path = initiator_file(folder, listener.getsockname()[1], more=more)
        thread = threading.Thread(target=run, daemon=True)
        thread.start()
        yield lambda: fix.connect(path, "jpmx", timeout=timeout, log=folder / "fix.log")
        thread.join(20)


def answering(on_order, hello=HELLO):
    """A gateway that is right in all but what `on_order(peer, order)` does."""

    def behave(peer):
        for message in iter(peer.read, None):
            if message[35] == "A":
                peer.send(LOGON)
            elif message[35] in ("1", "5"):
                peer.send(f"35=0|112={message[112]}" if message[35] == "1" else "35=5")
            elif message[35] == "D":
                on_order(peer, message)
            elif message[35] == "2" and hasattr(peer, "resend"):
                peer.resend()
            elif 26021 in message:
                peer.send(f"35=UAC|26021={message[26021]}")
            elif "hello" in message.get(26020, ""):
                peer.send(hello)

    return behave


def test_nothing_is_listening(tmp_path, monkeypatch):
    monkeypatch.setattr(dialogue, "CONNECT_PATIENCE", 0)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(EngineError, match=r"cannot connect to 127\.0\.0\.1.*refused"):
            fix.connect(initiator_file(tmp_path, unused.getsockname()[1]), "jpmx")


def answer_logon(text, **own):
    def behave(peer):
        peer.read()
        vars(peer).update(own)
        if text:
            peer.send(text)
            peer.read()

    return behave


@pytest.mark.parametrize(
    ("behave", "cause"),
    [
        (answer_logon("35=5|58=no such password: hunter2"), r"refused the logon.*password: \*\*\*"),
        (answer_logon("35=5|58=too early", number=40), "refused the logon.*too early"),
        (answer_logon(None), "closed the connection.*SenderCompID=KIT, TargetCompID=POOL"),
        (answer_logon(LOGON, sender="OTHER"), "wrong CompID.*OTHER"),
        (answer_logon(LOGON, version="FIX.4.2"), r"answered in FIX\.4\.2"),
        (lambda peer: list(iter(peer.read, None)), "silent for 1 s"),
    ],
)
def test_a_failed_logon(tmp_path, behave, cause):
    more = "Password=hunter2\nRawData=s3cret\nLogonTag=9001=t0ken"
    with gateway(tmp_path, behave, more, 1) as connect, pytest.raises(EngineError, match=cause):
        connect()
    log = (tmp_path / "fix.log").read_bytes()
    assert b"\x01554=***\x01" in log
    assert not any(secret in log for secret in (b"hunter2", b"s3cret", b"t0ken"))
    logon = log.splitlines()[0].partition(b" : ")[2]
    assert join("FIX.4.4", split(logon)[2:-1]) == logon


def skip_numbers(by, resend=None):
    def on_order(peer, order):
        missing = peer.number + 1
        peer.number += by
        peer.send(f"{ACK}|11={order[11]}")

        def again():
            number, peer.number = peer.number, missing - 1
            peer.send(resend.format(next=missing + 1) + "|43=Y|122=20240304-02:00:00")
            peer.number = number

        if resend:
            peer.resend = again

    return on_order


@pytest.mark.parametrize(
    ("on_order", "cause"),
    [
        (
            lambda peer, order: peer.send(f"35=3|45={order[34]}|371=18|58=bad \x1b[2J"),
            r"rejected a `new` with a session-level Reject .*tag 18.*bad \\x1b",
        ),
        (
            lambda peer, _: peer.send("35=j|372=D|380=4|58=down"),
            "rejected a `new` with a BusinessMessageReject.*down",
        ),
        (lambda peer, _: peer.link.shutdown(socket.SHUT_RDWR), "was dropped"),
        (lambda peer, _: peer.send("35=5|58=end of day"), "logged out .*end of day"),
        (lambda peer, _: peer.send("35=UAC|26020=[]"), "extension message is unusable"),
        (lambda peer, _: list(iter(peer.read, None)), "timed out"),
        (skip_numbers(1), "sequence gap: the gateway sent 6 for 5 and did not resend"),
        (skip_numbers(1, "35=4|123=Y|36={next}"), "sequence gap: the gateway skipped from 5 to 6"),
        (skip_numbers(-3), "sequence numbers went backward"),
    ],
)
def test_a_failure_in_the_run_keeps_the_replies_before_it(tmp_path, on_order, cause):
    replies = []
    with gateway(tmp_path, answering(on_order), timeout=2) as connect, connect() as connection:
        with pytest.raises(EngineError, match=cause):
            replies.extend(connection.exchange(DAY))
        with pytest.raises(EngineError, match=cause):
            list(connection.exchange(DAY))
    assert replies == [[]]


def test_a_gap_that_is_resent_does_no_harm(tmp_path):
    behave = answering(skip_numbers(1, "35=B|148=news"))
    with gateway(tmp_path, behave) as connect, connect() as connection:
        assert list(connection.exchange(DAY)) == [[], [m.Accepted("b1")]]
        assert "sequence gap" in connection.notes[0]


def test_an_unknown_stock_may_be_a_business_reject(tmp_path):
    behave = answering(lambda peer, _: peer.send("35=j|372=D|380=2|58=no"))
    with gateway(tmp_path, behave) as connect, connect() as connection:
        assert list(connection.exchange(DAY)) == [[], [m.Rejected("b1", reason="no")]]


def test_a_gateway_may_say_that_it_keeps_its_own_time(tmp_path):
    orders = []
    behave = answering(lambda _, order: orders.append(order), hello=f"{HELLO}|26024=Y")
    with gateway(tmp_path, behave) as connect, connect() as connection:
        assert connection.cannot([DAY[0], m.Clock(T)]) is None
        assert connection.cannot([*DAY, m.Clock("2024-03-04T16:00:00")])
        list(connection.exchange(DAY))
    assert 26022 not in orders[0] and not orders[0][60].startswith("20240304")


@pytest.mark.parametrize(
    ("ours", "theirs", "cause"),
    [
        ("SenderCompID=NOBODY", "", "closed the connection.*SenderCompID=NOBODY"),
        ("Password=guess", "Password=right", "refused the logon.*wrong Username or Password"),
        ("SenderCompID=ALICE", "", "rejected a `reset`.*Controller=Y"),
    ],
)
def test_the_served_venue_says_why_it_refuses(tmp_path, ours, theirs, cause):
    with (
        served(tmp_path, more=theirs) as port,
        pytest.raises(EngineError, match=cause),
        fix.connect(initiator_file(tmp_path, port, more=ours), "jpmx") as connection,
    ):
        list(connection.exchange(DAY))


def test_another_venue_is_not_certified(tmp_path):
    with served(tmp_path) as port, pytest.raises(EngineError, match="serves jpmx, not clsa"):
        fix.connect(initiator_file(tmp_path, port), "clsa")


def test_stored_sequence_numbers_carry_on_until_the_gateway_forgets_them(tmp_path):
    def run(port):
        path = initiator_file(tmp_path, port, more=f"ResetOnLogon=N\nFileStorePath={tmp_path}")
        with fix.connect(path, "jpmx", log=tmp_path / "fix.log") as connection:
            assert list(connection.exchange(DAY)) == [[], [m.Accepted("b1")]]
            return list(connection.notes)

    with served(tmp_path) as port:
        assert run(port) == run(port) == []
    assert b"141=Y" not in (tmp_path / "fix.log").read_bytes()
    with served(tmp_path) as port:
        assert "reset them" in run(port)[0]


def test_a_second_logon_or_rubbish_does_not_disturb_a_session(tmp_path):
    with served(tmp_path) as port, Peer.logged_on(port, "ALICE") as alice:
        with Peer.logged_on(port, "ALICE") as second:
            assert second.answer is None
        with socket.create_connection(("127.0.0.1", port)) as stray:
            stray.sendall(b"GET / HTTP/1.1\r\n\r\n8=FIX.4.4\x019=5\x0135=D\x0110=000\x01")
        alice.link.sendall(b"8=FIX.4.4\x019=5\x0135=D\x0110=000\x01")
        (answer,) = alice.ask("35=D|11=a=\xe9|55=0005|54=1|38=100|40=1")
        assert has(answer, "34=2|150=0|11=a=\xe9")
