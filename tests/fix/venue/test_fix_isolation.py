"""Nothing that one client sends, or fails to read, stalls, crashes or reaches another."""

import signal
import socket
import subprocess
import sys
import threading
from contextlib import suppress
from random import Random

import pytest

from alp_specs.catalogue import rulebook, venues
from alpcheck.fix.session import link
from alpcheck.fix.session.wall_clock import now_utc
from alpcheck.fix.venue import acceptor
from alpcheck.fix_messages.framing import join
from fix.fix_desk import BUY, QUOTE, SELL, Served, extension, reset
from fix.fix_venue import Peer, acceptor_file, has, pairs, served

WATCH = "35=V|262=w|263=1|267=1|269=0|146=1|55=0005"
# BOB trades only in another stock, but names ALICE, her ids and her stock wherever he can.
REQUESTS = [
    f"{BUY}|55=0700|11=a1|44=60.1|110=100|59=6|126=20200101-21:00:00|109=ALICE|1=ALICE",
    f"{SELL}|55=0700|11=a2|111=100|211=0.05|26001=4|26002=Y|26003=a1|26009=x",
    f"{SELL}|55=0700|11=a3|115=ALICE|453=1|448=ALICE|452=3|26022=2099-01-01T17:00:00",
    f"{BUY}|35=G|11=a4|41=a1|37=O-1-1|55=0700|44=60|109=ALICE",
    "35=F|11=a5|41=#1#a1|37=O-1-1|109=ALICE",
    "35=H|11=a1|37=O-1-1|55=0005|54=1|109=ALICE|790=x",
    "35=q|11=a6|530=7|109=ALICE|54=1",
    "35=q|11=a7|530=1|55=0005",
    WATCH,
    "35=V|262=w|263=2",
    "35=W|55=0005|268=1|269=0|270=1",
    "35=f|55=0005|326=2",
    "35=h|340=1",
    reset(),
    extension(type="hello", protocol=1, venue="jpmx"),
    extension(type="force_cancel", time="2099-01-01T10:00:00", id="O-1-1"),
]
SESSION = [
    "35=2|7=1|16=0",
    "35=4|36=50|123=Y",
    "35=4|36=9",
    "35=1|112=x",
    "35=A|98=0|108=1|141=Y",
    "35=5|58=bye",
    "35=3|45=1",
    "35=0|95=5|96=x|43=Y|122=20200101-00:00:00",
]
VALUES = ["", "0", "-1", "-" + "9" * 15, "9" * 18, "9" * 5000, "1", "Y", "a1", "²", "ALICE", "1e9"]
VALUES += ["0.00001", "99981231-23:59:60", "19010101-00:00:00", "{", "8=FIX.4.4", " "]


def damaged(rng, fields):
    first, *rest = fields
    for _ in range(rng.choice((0, 0, 1, 1, 3))):
        place = rng.randrange(len(rest))
        rest[place] = (rest[place][0], rng.choice(VALUES))
    if rng.random() < 0.2:
        rest.append((rng.randrange(1, 1100), rng.choice(VALUES)))
    return [first, *rest]


def honest_step(rng, number):
    order = f"{rng.choice((BUY, SELL))}|11=a{number}|38={100 * rng.randrange(1, 9)}"
    cancel = f"35=F|11=c{number}|41=a{rng.randrange(number + 1)}"
    quote = QUOTE.replace("60.1", rng.choice(("60.1", "60.2")))
    return rng.choice([("ALICE", order), ("KIT", order), ("ALICE", cancel), ("KIT", quote)])


@pytest.mark.parametrize("venue", venues())
def test_a_client_hears_the_same_whatever_another_sends(venue):
    def run(with_bob):
        pool, honest, hostile = Served(venue), Random(1), Random(2)
        # Where allocation is random, BOB's trades would take some of the draws.
        if "random_order" not in rulebook(venue).by_topic():
            pool.send("KIT", QUOTE.replace("0005", "0700"))
        heard, bobs = pool.send("ALICE", WATCH), []
        for number in range(120):
            name, text = honest_step(honest, number)
            heard += pool.send(name, text) + pool.heard("ALICE")
            for _ in range(6 * with_bob):
                text = hostile.choice(REQUESTS).replace("11=a", f"11=a{hostile.randrange(30)}")
                fields = damaged(hostile, list(dict(pairs(text)).items()))
                bobs += pool.send("BOB", "|".join(f"{tag}={value}" for tag, value in fields))
            if with_bob and hostile.random() < 0.05:
                pool.desk.leave(pool.members["BOB"])
            pool.wait(1)
        return [{**message, 527: ""} for message in heard], bobs

    (alone, _), (beside_bob, bobs) = run(False), run(True)
    assert beside_bob == alone and sum(has(each, "150=F") for each in alone) > 10
    reports = [each for each in bobs if each[35] == "8" and each[37] != "NONE"]
    assert len(reports) > 30 and all(each[37].startswith("O-2-") for each in reports)
    assert not any("failed" in each.get(58, "") for each in bobs)


def hostile_bytes(rng, number):
    kind, *body = dict(pairs(rng.choice(REQUESTS + SESSION))).items()
    number += rng.choice((0,) * 12 + (-1, 3))
    header = [(34, str(number)), (49, "BOB"), (52, now_utc()), (56, "POOL")]
    raw = join("FIX.4.4", damaged(rng, [kind, *header, *body]))
    place = rng.randrange(len(raw))
    return rng.choice([raw] * 12 + [raw[:place], raw[:place] + rng.randbytes(9) + raw[place:]])


@pytest.mark.parametrize("seed", range(3))
def test_no_bytes_from_one_client_disturb_anothers_session(tmp_path, capsys, caplog, seed):
    rng = Random(seed)
    with served(tmp_path) as port, Peer.logged_on(port, "ALICE") as alice:
        alice.ask(f"{BUY}|11=a1")
        for turn in range(60):
            with Peer.logged_on(port, "BOB") as bob, suppress(ConnectionError):
                assert has(bob.answer, "35=A")
                bob.link.sendall(b"".join(hostile_bytes(rng, n) for n in range(2, 14)))
                bob.link.shutdown(socket.SHUT_WR)
                assert not any(each.get(56) != "BOB" for each in iter(bob.read, None))
            (status,) = alice.ask("35=H|11=a1")
            assert has(status, f"34={4 + 2 * turn}|39=0|151=500")
    assert "failed" not in capsys.readouterr().err and caplog.records == []


def flood(peer, texts):
    """Send on a thread, and read nothing."""

    def send():
        with suppress(OSError):
            for text in texts:
                peer.send(text)

    thread = threading.Thread(target=send, daemon=True)
    thread.start()
    return thread


def test_a_client_that_stops_reading_is_cut_off_alone_and_loses_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(link, "MAX_BACKLOG", 1 << 20)
    with served(tmp_path) as port, Peer.logged_on(port, "ALICE") as alice:
        with Peer.logged_on(port, "BOB") as bob:
            bob.send(f"{BUY}|11=b")
            sender = flood(bob, (f"35=1|112={'x' * 50_000}" for _ in range(5_000)))
            while sender.is_alive():
                assert alice.ask() == []
            assert bob.number < 5_000
        again = Peer(socket.create_connection(("127.0.0.1", port)), "BOB", "POOL")
        with again:
            again.number = bob.number
            again.send("35=A|98=0|108=30")
            again.send("35=2|7=2|16=2")
            assert any(has(each, "11=b|150=0|43=Y") for each in iter(again.read, None))


def test_asking_for_the_whole_day_over_and_over_holds_up_no_one(tmp_path):
    with (
        served(tmp_path) as port,
        Peer.logged_on(port, "ALICE") as alice,
        Peer.logged_on(port, "BOB") as bob,
    ):
        bob.ask(*(f"{BUY}|11={n}" for n in range(500)))
        # Two million copies, which would outlast the time limit on ALICE's socket.
        flood(bob, ["35=2|7=1|16=0"] * 4_000).join()
        assert has(alice.ask(f"{SELL}|11=a")[0], "150=0")


def test_connections_that_never_log_on_keep_no_one_out(tmp_path, monkeypatch):
    monkeypatch.setattr(acceptor, "MAX_STRANGERS", 3)
    with served(tmp_path) as port, Peer.logged_on(port, "BOB") as bob:
        idle = [socket.create_connection(("127.0.0.1", port), 5) for _ in range(5)]
        with Peer.logged_on(port, "ALICE") as alice:
            assert has(alice.answer, "35=A") and bob.ask() == []
        assert idle[0].recv(1) == b""
        for each in idle:
            each.close()


SERVER = """
import sys, time
from alp_reference.messages import New
from alp_reference.venues import build
from alpcheck import fix
from alpcheck.fix.venue import acceptor

acceptor.STOP_TIMEOUT = float(sys.argv[2])
engine = build("jpmx")
handle = engine.handle

def hang_on_an_order(message):
    while isinstance(message, New):
        print(flush=True)
        time.sleep(600)
    return handle(message)

engine.handle = hang_on_an_order
fix.serve(sys.argv[1], "jpmx", engine)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="SIGTERM cannot be caught there")
@pytest.mark.parametrize("hangs", [False, True])
def test_sigterm_ends_the_server(tmp_path, hangs):
    """No one reads its stderr either, which a client can fill."""
    command = [sys.executable, "-c", SERVER, acceptor_file(tmp_path), "0.2" if hangs else "20"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as server:
        try:
            port = int(server.stderr.readline().rsplit(b":", 1)[1])
            for _ in range(0 if hangs else 200):
                with Peer.logged_on(port, "X" * 500) as stranger:
                    assert stranger.answer is None
            with Peer.logged_on(port, "BOB") as bob:
                assert has(bob.ask("35=2|7=-999999999999|16=0")[0], "35=3|371=7")
                if hangs:
                    bob.send(f"{BUY}|11=b")
                    server.stdout.readline()
                server.send_signal(signal.SIGTERM)
                assert server.wait(30) == hangs
                assert hangs or has(bob.read(), "35=5|58=the venue is stopping")
        finally:
            server.kill()
