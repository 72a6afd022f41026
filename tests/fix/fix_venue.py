"""A served venue on a thread, and settings files for it."""

import asyncio
import re
import socket
import threading
from contextlib import contextmanager
from itertools import takewhile

from alp_reference.venues import build
from alpcheck.fix.session.settings import read_settings
from alpcheck.fix.session.wall_clock import now_utc
from alpcheck.fix.venue.acceptor import Acceptor
from alpcheck.fix_messages.framing import join, split

VERSIONS = ("FIX.4.2", "FIX.4.4")


def acceptor_file(folder, version="FIX.4.4", more="", port=0):
    """The controller KIT, and the ordinary clients ALICE and BOB."""
    path = folder / "acceptor.cfg"
    path.write_text(
        f"[DEFAULT]\nConnectionType=acceptor\nBeginString={version}\nSenderCompID=POOL\n"
        f"SocketAcceptPort={port}\n{more}\n"
        "[SESSION]\nTargetCompID=KIT\nController=Y\n"
        "[SESSION]\nTargetCompID=ALICE\n[SESSION]\nTargetCompID=BOB\n"
    )
    return path


def initiator_file(folder, port, version="FIX.4.4", more=""):
    path = folder / "initiator.cfg"
    path.write_text(
        f"[SESSION]\nBeginString={version}\nSenderCompID=KIT\nTargetCompID=POOL\n"
        f"SocketConnectHost=127.0.0.1\nSocketConnectPort={port}\n{more}\n"
    )
    return path


@contextmanager
def served(folder, venue="jpmx", version="FIX.4.4", more="", engine=None, quotes=None, alter=None):
    """Yields the port. `alter` may change the acceptor before it listens."""
    sessions = read_settings(acceptor_file(folder, version, more), "acceptor")
    acceptor = Acceptor(sessions, venue, engine or build(venue), quotes)
    if alter:
        alter(acceptor)
    loop, stop = asyncio.new_event_loop(), asyncio.Event()
    loop.run_until_complete(acceptor.listen())
    thread = threading.Thread(target=loop.run_until_complete, args=(acceptor.run(stop),))
    thread.start()
    try:
        yield acceptor.ports[0]
    finally:
        loop.call_soon_threadsafe(stop.set)
        thread.join(20)
        loop.close()


def pairs(text):
    """Read "35=D|11=b1"."""
    return [(int(tag), value) for tag, _, value in (f.partition("=") for f in text.split("|") if f)]


def has(message, text):
    """Whether a message has all of these fields."""
    fields = dict(message)
    return all(fields.get(tag) == value for tag, value in pairs(text))


class Peer:
    """The barest FIX session, for either end. It answers nothing by itself."""

    def __init__(self, link, sender, target, version="FIX.4.4"):
        self.link, self.sender, self.target, self.version = link, sender, target, version
        self.number = 0
        self._data = b""
        link.settimeout(20)

    @classmethod
    def logged_on(cls, port, sender, version="FIX.4.4", logon="141=Y"):
        peer = cls(socket.create_connection(("127.0.0.1", port)), sender, "POOL", version)
        peer.send(f"35=A|98=0|108=30|{logon}")
        peer.answer = peer.read()
        return peer

    def send(self, text):
        self.number += 1
        kind, *body = pairs(text)
        header = [(49, self.sender), (56, self.target), (34, str(self.number)), (52, now_utc())]
        self.link.sendall(join(self.version, [kind, *header, *body]))

    def read(self):
        """The next message, or None once the other end has closed."""
        while not (end := re.search(rb"\x0110=[0-9]{3}\x01", self._data)):
            try:
                data = self.link.recv(1 << 16)
            except ConnectionError:
                return None
            if not data:
                return None
            self._data += data
        raw, self._data = self._data[: end.end()], self._data[end.end() :]
        return dict(split(raw))

    def ask(self, *texts):
        """Send these, and return all that has come by the answer to a TestRequest."""
        for text in (*texts, "35=1|112=done"):
            self.send(text)
        return list(takewhile(lambda message: message.get(112) != "done", iter(self.read, None)))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.link.close()


def rewriting(change):
    """For `served`: a gateway whose messages to the kit are `change(list of dicts)` of ours."""

    def alter(acceptor):
        receive = acceptor._desk.receive

        def tampered(seat, message):
            receive(seat, message)
            changed = change([dict(body) for body in seat.outbox])
            seat.outbox.clear()
            seat.outbox.extend(list(fields.items()) for fields in changed)

        acceptor._desk.receive = tampered

    return alter
