"""One FIX session on a socket. It never waits for the other end, nor keeps the loop for long."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from pathlib import Path
from time import monotonic

from alpcheck.fix.session import numbers
from alpcheck.fix.session.log import MessageLog
from alpcheck.fix.session.machine import LOGOUT_PATIENCE, Machine, State
from alpcheck.fix.session.profile import read_profile
from alpcheck.fix.session.settings import LOOPBACK, Role, Settings
from alpcheck.fix.session.tls import client_context
from alpcheck.fix.session.wire import MAX_MESSAGE, Framer
from alpcheck.fix_messages.values import Body

MAX_BACKLOG = 64 << 20
"""Bytes that may wait for a peer that does not read. Then it is cut off, to ask again."""

_TICK = 0.05
_TURN = 0.005
"""Seconds of work on one session's messages before the others have their turn."""

_BATCH = 128
_FULL = 1 << 18


class Stream:
    """A connected socket that is read a batch of frames at a time."""

    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self.writer = writer
        self._reader = reader
        self._framer = Framer()

    async def read(self) -> list[bytes]:
        """The next frames: none once the socket is closed, or floods us with what is not FIX."""
        unframed = 0
        with suppress(OSError):
            while unframed <= 2 * MAX_MESSAGE and (data := await self._reader.read(1 << 16)):
                if frames := self._framer.feed(data):
                    return frames
                unframed += len(data)
        return []

    def close(self) -> None:
        """What has been written gets a moment to leave."""
        self.writer.close()
        asyncio.get_running_loop().call_later(LOGOUT_PATIENCE, self.abort)

    def abort(self) -> None:
        # Early releases of Python 3.11 raise this for a TLS socket that is closed already.
        with suppress(AttributeError):
            self.writer.transport.abort()


async def open_stream(settings: Settings, timeout: float) -> Stream:
    """Connect as an initiator, with TLS if the settings ask for it. Raises `OSError`."""
    host, port = settings.get("SocketConnectHost", LOOPBACK), settings.port("SocketConnectPort")
    context = client_context(settings)
    name = settings.get("SSLServerName", host) if context else None
    async with asyncio.timeout(timeout):
        return Stream(*await asyncio.open_connection(host, port, ssl=context, server_hostname=name))


class Link:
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
        self._machine = Machine(read_profile(settings, role, reset=reset))
        self._deliver = deliver
        self._log = log
        self._stream: Stream | None = None
        self._flush_due = False
        self._ticker: asyncio.TimerHandle | None = None
        self._down_since: float | None = None
        self._error: Exception | None = None

    @property
    def connected(self) -> bool:
        return self._stream is not None

    @property
    def logged_on(self) -> bool:
        return self._machine.state is State.LOGGED_ON

    @property
    def trouble(self) -> str:
        """The last thing that went wrong, which may explain a failure."""
        return self._machine.trouble

    def gap(self) -> tuple[int, int] | None:
        return self._machine.gap()

    async def run(self, stream: Stream, first: list[bytes] | None = None) -> None:
        """Serve one connection to its end."""
        self._stream, self._down_since, self._error = stream, None, None
        self._machine.connect()
        try:
            self._tick()
            frames = first or await stream.read()
            while frames:
                await self._receive(frames)
                self._flush()
                frames = await stream.read()
            self._flush()
            if self._error:
                raise self._error
        finally:
            if self._ticker:
                self._ticker.cancel()
            stream.close()
            self._machine.disconnect()
            self._stream = None

    async def send(self, body: Body) -> None:
        self.post(body)

    def post(self, body: Body) -> None:
        """Number a message. It leaves with the others of this turn of the loop."""
        self._machine.send(body)
        self._flush_soon()

    async def log_out(self, text: str = "") -> None:
        self._machine.log_out(text)
        self._flush()

    def load_numbers(self, folder: Path) -> None:
        """Carry on from the sequence numbers of an earlier run. Its orders are never resent."""
        machine = self._machine
        machine.outbound.next_number, machine.expected = numbers.load(folder, machine.profile)

    def save_numbers(self, folder: Path) -> None:
        machine = self._machine
        numbers.save(folder, machine.profile, machine.outbound.next_number, machine.expected)

    async def _receive(self, frames: list[bytes]) -> None:
        if self._log:
            self._log.write(frames)
        turn_ends = monotonic() + _TURN
        for frame in frames:
            for message in self._machine.receive(frame):
                await self._deliver(message)
                turn_ends = await _in_turns(turn_ends)
            turn_ends = await _in_turns(turn_ends)

    def _tick(self) -> None:
        self._ticker = asyncio.get_running_loop().call_later(_TICK, self._tick)
        self._machine.tick()
        self._flush()

    def _flush_soon(self) -> None:
        if not self._flush_due:
            self._flush_due = True
            asyncio.get_running_loop().call_soon(self._flush)

    def _flush(self) -> None:
        self._flush_due = False
        machine, stream = self._machine, self._stream
        if stream is None:
            return
        transport, outbound = stream.writer.transport, machine.outbound
        has_room = not transport.is_closing() and transport.get_write_buffer_size() < _FULL
        if outbound.backlog and has_room:
            self._write(stream, outbound.take(_BATCH))
            if outbound.backlog:
                self._flush_soon()
        if outbound.backlog > MAX_BACKLOG and machine.profile.accepts:
            machine.state, machine.trouble = State.DOWN, "it did not read what it was sent"
            stream.abort()
        elif machine.state is State.DOWN:
            self._down_since = self._down_since or monotonic()
            if monotonic() - self._down_since > LOGOUT_PATIENCE:
                stream.abort()
            elif not outbound.backlog:
                stream.writer.close()

    def _write(self, stream: Stream, messages: list[bytes]) -> None:
        stream.writer.write(b"".join(messages))
        try:
            if self._log:
                self._log.write(messages)
        except Exception as error:  # this may be a callback, so `run` raises it
            self._error = error
            stream.abort()


async def _in_turns(turn_ends: float) -> float:
    if monotonic() < turn_ends:
        return turn_ends
    await asyncio.sleep(0)
    return monotonic() + _TURN
