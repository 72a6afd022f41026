"""QuickFIX, validating against the standard dictionary, trades with the served venue."""

import queue
import socket
import threading
from contextlib import contextmanager, suppress
from importlib.resources import files

import pytest

from alpcheck.fix.session.wall_clock import now_utc
from alpcheck.fix_messages.framing import split
from fix.fix_venue import VERSIONS, Peer, has, pairs, served

quickfix = pytest.importorskip("quickfix", reason="it is in the dev extra")

ORDER = "35=D|21=1|55=0005|38=1000"


class Client(quickfix.Application):
    def __init__(self):
        super().__init__()
        self.heard, self.logons, self.session_messages = queue.Queue(), queue.Queue(), []

    def onCreate(self, session):
        self.session = quickfix.SessionID()
        self.session.fromString(session.toString())

    def onLogon(self, session):
        self.logons.put(True)

    def onLogout(self, session):
        pass

    def toAdmin(self, message, session):
        self.session_messages.append(dict(split(message.toString().encode())))

    fromAdmin = toApp = toAdmin

    def fromApp(self, message, session):
        self.heard.put(dict(split(message.toString().encode())))

    def send(self, text):
        fields = dict(pairs(f"{text}|60={now_utc()}" if "35=H" not in text else text))
        (_, kind), *body = fields.items()
        message = quickfix.Message()
        message.getHeader().setField(35, kind)
        for tag, value in body:
            message.setField(tag, value)
        quickfix.Session.sendToTarget(message, self.session)

    def expect(self, text):
        message = self.heard.get(timeout=30)
        assert has(message, text), message
        return message


class Cable:
    """A relay on loopback that can lose what the venue sends, and then be cut."""

    def __init__(self, port):
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        self.losing, self.lost, self.plugged = False, threading.Event(), threading.Event()
        self.plugged.set()
        self._ends = []
        threading.Thread(target=self._relay, args=(port,), daemon=True).start()

    def _relay(self, port):
        with suppress(OSError):
            while True:
                near = self._listener.accept()[0]
                self.plugged.wait()
                far = socket.create_connection(("127.0.0.1", port))
                self._ends += [near, far]
                for ends in ((near, far), (far, near)):
                    threading.Thread(target=self._copy, args=ends, daemon=True).start()

    def _copy(self, source, sink):
        with suppress(OSError):
            while data := source.recv(1 << 16):
                if self.losing:
                    self.lost.set()
                else:
                    sink.sendall(data)

    def cut(self):
        self.plugged.clear()
        for end in self._ends:
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)
            end.close()
        self.losing = False

    def close(self):
        self.cut()
        with suppress(OSError):
            self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()


@contextmanager
def connected(folder, port, version):
    # The wheel has no dictionaries, but fixcore-engine ships QuickFIX's own.
    dictionary = files("fixcore") / "specs" / f"{version.replace('.', '')}.xml"
    cable = Cable(port)
    (folder / "quickfix.cfg").write_text(
        f"[SESSION]\nConnectionType=initiator\nBeginString={version}\nSenderCompID=ALICE\n"
        f"TargetCompID=POOL\nSocketConnectHost=127.0.0.1\nSocketConnectPort={cable.port}\n"
        f"HeartBtInt=30\nStartTime=00:00:00\nEndTime=00:00:00\nNonStopSession=Y\n"
        f"UseDataDictionary=Y\nDataDictionary={dictionary}\nValidateUserDefinedFields=Y\n"
        "[DEFAULT]\nReconnectInterval=1\n"
    )
    client, store = Client(), quickfix.MemoryStoreFactory()
    settings = quickfix.SessionSettings(str(folder / "quickfix.cfg"))
    initiator = quickfix.SocketInitiator(client, store, settings)
    initiator.start()
    try:
        client.logons.get(timeout=30)
        yield client, cable
    finally:
        initiator.stop()
        cable.close()


@pytest.mark.parametrize("version", VERSIONS)
def test_quickfix_trades_and_reconnects_with_no_fill_lost(tmp_path, version):
    old = version == "FIX.4.2"
    with (
        served(tmp_path, "blockmatch", version) as port,
        Peer.logged_on(port, "KIT", version) as kit,
        connected(tmp_path, port, version) as (alice, cable),
    ):
        kit.ask("35=W|55=0005|268=2|269=0|270=60|269=1|270=60.1")

        def sell(name, qty, terms="40=P|18=M"):
            return kit.ask(f"35=D|55=0005|11={name}|54=2|38={qty}|{terms}")[0]

        alice.send(f"{ORDER}|11=a|54=1|40=P|18=M|44=61|110=100|{'47' if old else '528'}=A")
        alice.expect("150=0")
        alice.send(f"{ORDER}|35=G|11=a2|41=a|54=1|40=P|18=M|44=61|38=2000")
        alice.expect("150=5|151=2000")
        sell("s1", 100)
        alice.expect("32=100|31=60.05|14=100")

        # One fill goes into a connection that is already dead, and one is made while it is down.
        cable.losing = True
        sell("s2", 200)
        assert cable.lost.wait(30)
        cable.cut()
        kit.ask()
        sell("s3", 300)
        cable.plugged.set()
        alice.expect("32=200|14=300|43=Y")
        alice.expect("32=300|14=600|151=1400")

        for text, *answers in [
            ("35=H|11=a2|55=0005|54=1", "39=1|14=600"),
            ("35=F|11=a3|41=a2|55=0005|54=1|38=2000", "150=4"),
            ("35=F|11=a4|41=a2|55=0005|54=1|38=2000", "35=9|102=0"),
            ("35=F|11=a5|41=none|55=0005|54=1|38=100", "35=9|102=1"),
            ("35=H|11=none|55=0005|54=1", "39=8"),
            (f"{ORDER}|11=a|54=1|40=2|44=60", "150=8|103=6"),
            (f"{ORDER}|11=b|54=1|40=3|99=60", "150=8"),
            (f"{ORDER}|11=c|54=1|40=2|44=60|59=3", "150=0", "150=4"),
            (f"{ORDER}|11=d|54=1|40=P|18=R|211=-0.05|111=100", "150=0"),
            (f"{ORDER}|11=e|54=2|40=P|18=P|211=0.50", "150=0"),
            (f"{ORDER}|11=g|54=5|40=2|44=61", "150=8|54=5"),
            ("35=f|55=0005|326=2", "35=j"),
        ]:
            alice.send(text)
            for answer in answers:
                alice.expect(answer)

        noon = '"time":"2024-03-04T12:10:00"'
        stocks = '"instruments":[{"symbol":"0005","lot":100,"previous_close":"60"}],"clients":[]'
        kit.ask(f'35=UAC|26020={{"type":"reset",{noon},{stocks}}}')
        alice.expect("150=4|11=d")
        alice.expect("150=4|11=e")
        closing = "40=5" if old else "40=1|59=7"
        alice.send(f"{ORDER}|11=f|54=1|{closing}")
        trade = f'{noon},"buy":"{alice.expect("150=0")[37]}","sell":"s4"'
        sell("s4", 1000, closing)
        alice.expect("39=2")
        kit.ask(f'35=UAC|26020={{"type":"correct",{trade},"qty":500,"price":"60"}}')
        alice.expect("20=2" if old else "150=G")
        kit.ask(f'35=UAC|26020={{"type":"bust",{trade}}}')
        alice.expect("20=1" if old else "150=H")
    assert [m for m in alice.session_messages if m[35] in ("3", "j")] == []
    assert alice.logons.qsize() == 1
