"""One FIX session over TCP. This is the only module that knows the FIX library.

The library does logon, heartbeats, sequence numbers and resends. Sockets stay here, so that
messages are written in batches and each is dealt with in full before the next is read.
"""

import asyncio
import logging
import re
from collections.abc import Awaitable, Callable
from contextlib import closing, suppress
from pathlib import Path

from fixcore.application import Application
from fixcore.log.base import Log
from fixcore.message.message import Message
from fixcore.session.session import Session
from fixcore.session.session_id import SessionID
from fixcore.session.session_settings import SessionSettings
from fixcore.store.file_store import FileStore
from fixcore.store.memory import MemoryStore
from fixcore.transport.framer import MessageFramer

from alpcheck.fix.session.log import MessageLog
from alpcheck.fix.session.settings import Role, Settings, wire_text
from alpcheck.fix_messages.framing import join, split
from alpcheck.fix_messages.values import Body

logging.getLogger("fixcore").addHandler(logging.NullHandler())

MAX_MESSAGE = 1 << 20

_SEQUENCE_NUMBER = re.compile(rb"\x0134=0*([0-9]{1,18})\x01")
_ROUTING = {"SenderSubID": 50, "SenderLocationID": 142, "TargetSubID": 57, "TargetLocationID": 143}
_RESETS = ("ResetOnLogon", "ResetOnLogout", "ResetOnDisconnect")


class Stream:
    """A connected socket that is read a batch of whole messages at a time."""

    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self.writer = writer
        self._reader = reader
        self._framer = MessageFramer(MAX_MESSAGE)
        self._unframed = 0

    async def read(self) -> list[bytes]:
        """The next messages: none once the socket is closed, or floods us with what is not FIX."""
        while self._unframed <= 2 * MAX_MESSAGE:
            try:
                data = await self._reader.read(1 << 16)
            except OSError:
                break
            if not data:
                break
            if messages := self._framer.feed(data):
                self._unframed = 0
                return messages
            self._unframed += len(data)
        return []


class _Outgoing(Message):
    """A message whose body is plain pairs, which can hold repeating groups."""

    def __init__(self, body: Body, routing: Body) -> None:
        super().__init__()
        self._kind, self._rest = body[0], routing + body[1:]

    def encode(self) -> bytes:
        get = self.header.get
        return join(get(8), [self._kind, *[(t, get(t)) for t in (49, 56, 34, 52)], *self._rest])


class Link(Application, Log):
    """A session, which outlives its connections. `deliver` gets each message once, in order."""

    def __init__(
        self,
        settings: Settings,
        role: Role,
        deliver: Callable[[Body], Awaitable[None]],
        *,
        reset: bool = False,
        log: MessageLog | None = None,
    ) -> None:
        self.settings = settings
        # What the library last had to say that might explain a failure.
        self.trouble = ""
        self._deliver = deliver
        self._log = log
        self._logon_fields = settings.logon_fields() if role == "initiator" else []
        self._routing = [
            (tag, wire_text(settings.get(key)))
            for key, tag in _ROUTING.items()
            if settings.get(key)
        ]
        self._id = SessionID(settings.version, settings.sender, settings.target)
        options = {key: "Y" if settings.flag(key) else "N" for key in _RESETS}
        options["ConnectionType"] = role
        options["HeartBtInt"] = str(int(settings.number("HeartBtInt", 30, 86_400)))
        # The initiator keeps its own, longer, time limit.
        options["LogonTimeout"] = "86400" if role == "initiator" else "10"
        if reset:
            options["ResetOnLogon"] = "Y"
        library_settings = SessionSettings()
        library_settings.set_session(self._id, options)
        self._store = MemoryStore()
        self._session = Session(self._id, library_settings, self, self._store, self)
        self._stream: Stream | None = None
        self._unsent: list[bytes] = []
        self._raw: dict[int, bytes] = {}
        self._accepted: list[bytes] = []

    @property
    def connected(self) -> bool:
        return self._stream is not None

    @property
    def logged_on(self) -> bool:
        return self._session.is_logged_on

    def gap(self) -> tuple[int, int] | None:
        """The sequence number that is awaited, and the later one that came instead."""
        expected = self._store.next_target_msg_seq_num()
        ahead = [number for number in self._raw if number > expected]
        return (expected, min(ahead)) if ahead else None

    async def run(self, stream: Stream, first: list[bytes] | None = None) -> None:
        """Serve one connection to its end."""
        self._stream, self._raw, self.trouble = stream, {}, ""
        try:
            await self._session.on_connect(self._write, self._close)
            messages = first or await stream.read()
            while messages:
                if self._log:
                    self._log.write(messages)
                for raw in messages:
                    if not stream.writer.is_closing():
                        await self._receive(raw)
                self._flush()
                messages = await stream.read()
        finally:
            self._unsent.clear()
            stream.writer.close()
            await self._session.on_disconnect()
            self._stream = None

    async def send(self, body: Body) -> None:
        await self._session.send_app(_Outgoing(body, self._routing))

    async def log_out(self, text: str = "") -> None:
        await self._session.send_logout(text)

    def load_numbers(self, folder: Path) -> None:
        """Carry on from the sequence numbers of an earlier run. Its orders are never resent."""
        with _numbers(folder, self._id) as saved:
            self._store.set_next_sender_msg_seq_num(saved.next_sender_msg_seq_num())
            self._store.set_next_target_msg_seq_num(saved.next_target_msg_seq_num())

    def save_numbers(self, folder: Path) -> None:
        with _numbers(folder, self._id) as saved:
            saved.set_next_sender_msg_seq_num(self._store.next_sender_msg_seq_num())
            saved.set_next_target_msg_seq_num(self._store.next_target_msg_seq_num())

    async def _receive(self, raw: bytes) -> None:
        if found := _SEQUENCE_NUMBER.search(raw):
            self._raw[int(found[1])] = raw
        await self._session.on_data(raw)
        if found and int(found[1]) < self._store.next_target_msg_seq_num():
            self._raw.pop(int(found[1]), None)
        accepted, self._accepted = self._accepted, []
        if not accepted and b"\x0135=5\x01" in raw:
            accepted = [raw]  # a Logout that is out of place still says what is wrong
        for message in accepted:
            await self._deliver(split(message))

    async def _write(self, raw: bytes) -> None:
        if not self._unsent:
            asyncio.get_running_loop().call_soon(self._flush)
        self._unsent.append(raw)

    def _flush(self) -> None:
        messages, self._unsent = self._unsent, []
        if messages and self._stream and not self._stream.writer.is_closing():
            self._stream.writer.write(b"".join(messages))
            if self._log:
                self._log.write(messages)

    async def _close(self) -> None:
        self._flush()
        if self._stream:
            self._stream.writer.close()

    # The library's callbacks

    def from_app(self, message: Message, session_id: SessionID) -> None:
        # Without a dictionary the library flattens repeating groups, so go back to the bytes.
        with suppress(ValueError):
            number = int(message.header.get_or(34))
            self._accepted.append(self._raw.pop(number, b"") or message.encode())

    from_admin = from_app

    def to_admin(self, message: Message, session_id: SessionID) -> None:
        for tag, value in self._routing + (self._logon_fields if message.msg_type == "A" else []):
            message.set_field(tag, value)

    def on_event(self, text: str) -> None:
        if re.search("mismatch|too low|Garbled|Decode error|not a Logon|timed out|timeout", text):
            self.trouble = text

    def on_incoming(self, message: str) -> None:
        """The library's form of a message cannot be parsed again, so `run` logs the bytes."""

    on_outgoing = on_incoming


def _numbers(folder: Path, session: SessionID) -> closing[FileStore]:
    return closing(FileStore(folder / "alpcheck", session))
