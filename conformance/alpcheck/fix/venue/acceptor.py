"""`alpcheck serve --fix`: listen, admit the settings file's sessions, and keep them informed."""

import asyncio
import hmac
import os
import signal
import threading
from contextlib import suppress
from functools import partial
from pathlib import Path

from alp_specs.catalogue import rulebook
from alpcheck.engines.reference import LocalEngine
from alpcheck.fix.session.link import Link, Stream
from alpcheck.fix.session.profile import lacks_bundled_dictionary
from alpcheck.fix.session.settings import LOOPBACK, Settings, read_settings, wire_text
from alpcheck.fix.session.tls import server_context, wants_tls
from alpcheck.fix.session.wall_clock import now_utc, run_token
from alpcheck.fix.session.wire import Garbled, parse
from alpcheck.fix.venue.configure import open_pool, read_member
from alpcheck.fix.venue.desk import Desk
from alpcheck.fix.venue.members import Member
from alpcheck.fix.venue.notices import say
from alpcheck.fix_messages.framing import join
from alpcheck.fix_messages.values import Body, Fields

TICK = 0.05
LOGON_TIMEOUT = 10.0
LOGOUT_TIMEOUT = 1.0
STOP_TIMEOUT = 3.0
"""Seconds after a signal at which the process ends, whatever it is doing."""

MAX_STRANGERS = 100
"""Connections that have not logged on. One more closes the oldest."""

Address = tuple[str, int]


def serve(path: Path, venue: str, engine: LocalEngine, quotes: Path | None) -> None:
    acceptor = Acceptor(read_settings(path, "acceptor"), venue, engine, quotes)
    with suppress(KeyboardInterrupt):
        asyncio.run(_until_signalled(acceptor))


async def _until_signalled(acceptor: "Acceptor") -> None:
    stop, loop = asyncio.Event(), asyncio.get_running_loop()
    last_resort = threading.Timer(STOP_TIMEOUT, os._exit, [1])
    last_resort.daemon = True

    def on_signal(*_: object) -> None:
        """Not the loop's own kind of handler, which would wait for an engine that hangs."""
        with suppress(RuntimeError):  # a second signal
            last_resort.start()
            loop.call_soon_threadsafe(stop.set)

    before = {}
    with suppress(ValueError):  # not the main thread
        before = {n: signal.signal(n, on_signal) for n in (signal.SIGINT, signal.SIGTERM)}
    try:
        await acceptor.listen()
        await acceptor.run(stop)
    finally:
        last_resort.cancel()
        for number, handler in before.items():
            signal.signal(number, handler)


class Acceptor:
    def __init__(
        self, sessions: list[Settings], venue: str, engine: LocalEngine, quotes: Path | None = None
    ) -> None:
        self.ports: list[int] = []
        self._venue = rulebook(venue).venue
        run = run_token()
        members = [read_member(n, settings, venue, run) for n, settings in enumerate(sessions, 1)]
        self._links = {
            member: Link(settings, "acceptor", partial(self._deliver, member))
            for member, settings in zip(members, sessions, strict=True)
        }
        self._listeners = _listeners(sessions)
        self._tls = {at: server_context(settings) for at, settings in self._listeners.items()}
        self._desk = Desk(venue, open_pool(sessions, members, venue, engine, quotes), members)
        self._has_quotes = quotes is not None
        self._servers: list[asyncio.Server] = []
        self._streams: dict[Stream, asyncio.Task[None] | None] = {}
        self._strangers: dict[Stream, None] = {}

    async def listen(self) -> None:
        for address, settings in self._listeners.items():
            accept, tls = partial(self._accept, address), self._tls[address]
            try:
                server = await asyncio.start_server(
                    accept, *address, ssl=tls, ssl_handshake_timeout=LOGON_TIMEOUT if tls else None
                )
            except (OSError, UnicodeError) as error:
                problem = f"cannot listen on {address[0]}:{address[1]}: {error}"
                raise settings.error("SocketAcceptPort", problem) from None
            self._servers.append(server)
            self.ports.append(server.sockets[0].getsockname()[1])
        for (host, _), port in zip(self._listeners, self.ports, strict=True):
            say(f"{self._venue} is listening on {host}:{port}")
        sessions = [link.settings for link in self._links.values()]
        controllers = [settings.target for settings in sessions if settings.controller]
        if len(controllers) > 1:
            say(f"more than one session may act for any client: {', '.join(controllers)}")
        elif not controllers and not self._has_quotes:
            say("nothing can cross: no session has Controller=Y and there is no --quotes file")
        for settings in filter(lacks_bundled_dictionary, sessions):
            name = settings.get("DataDictionary")
            say(f"{name} was not found, so no dictionary checks {settings.target}'s messages")

    async def run(self, stop: asyncio.Event) -> None:
        while not stop.is_set():
            self._desk.tick()
            self._send_all()
            await asyncio.sleep(TICK)
        for server in self._servers:
            server.close()
        for link in self._links.values():
            await link.log_out("the venue is stopping")
        for stream in self._strangers:
            stream.abort()
        if tasks := [task for task in self._streams.values() if task]:
            await asyncio.wait(tasks, timeout=LOGOUT_TIMEOUT)
        for stream in self._streams:
            stream.abort()
        await asyncio.gather(*tasks)

    async def _accept(
        self, address: Address, reader: asyncio.StreamReader, writer: asyncio.StreamWriter
    ) -> None:
        stream = Stream(reader, writer)
        self._streams[stream], self._strangers[stream] = asyncio.current_task(), None
        if len(self._strangers) > MAX_STRANGERS:
            oldest = next(iter(self._strangers))
            del self._strangers[oldest]
            oldest.abort()
        try:
            with suppress(TimeoutError):
                if first := await asyncio.wait_for(stream.read(), LOGON_TIMEOUT):
                    await self._admit(address, stream, first)
        finally:
            stream.close()
            self._strangers.pop(stream, None)
            del self._streams[stream]

    async def _admit(self, address: Address, stream: Stream, first: list[bytes]) -> None:
        """A stranger gets no answer: a Logout would look like a message of the real session."""
        try:
            logon = dict(parse(first[0]))
        except Garbled as error:
            say(f"closed a connection whose first message was garbled: {error}")
            return
        version, sender, target = logon[8], logon.get(49, ""), logon.get(56, "")
        member = self._named(address, version, sender, target)
        if logon[35] != "A":
            say("closed a connection whose first message was not a Logon")
        elif member is None:
            session = f"{version} session has SenderCompID {sender} and TargetCompID {target}"
            say(f"refused a logon from {sender}: no {session}")
        elif not _has_credentials(self._links[member].settings, logon):
            say(f"refused a logon from {sender}: wrong Username or Password")
            header = [(35, "5"), (34, "1"), (49, target), (52, now_utc()), (56, sender)]
            stream.writer.write(join(version, [*header, (58, "wrong Username or Password")]))
        elif not await _is_free(self._links[member]):
            say(f"refused a logon from {sender}: this session is already logged on")
        else:
            self._strangers.pop(stream, None)
            await self._serve(member, stream, first)

    def _named(self, address: Address, version: str, sender: str, target: str) -> Member | None:
        for member, link in self._links.items():
            own = link.settings
            if (own.version, own.target, own.sender) == (version, sender, target):
                return member if _address(own) == address else None
        return None

    async def _serve(self, member: Member, stream: Stream, first: list[bytes]) -> None:
        link = self._links[member]
        try:
            await link.run(stream, first)
        finally:
            self._desk.leave(member)
        await self._finish(member)
        say(f"{link.settings.target} disconnected" + (f": {link.trouble}" if link.trouble else ""))

    async def _deliver(self, member: Member, pairs: Body) -> None:
        if pairs[2] == (35, "A"):
            say(f"{self._links[member].settings.target} logged on")
        self._desk.receive(member, pairs)
        await self._finish(member)

    async def _finish(self, member: Member) -> None:
        """A long job is done in turns with the other sessions, and before this one's next."""
        self._send_all()
        while self._desk.work(member):
            self._send_all()
            await asyncio.sleep(0)

    def _send_all(self) -> None:
        for member, link in self._links.items():
            while member.outbox and link.logged_on:
                link.post(member.outbox.popleft())


def _has_credentials(settings: Settings, logon: Fields) -> bool:
    for key, tags in (("Username", (553,)), ("Password", (554, 96))):
        wanted = wire_text(settings.get(key)).encode("latin-1")
        given = [logon.get(tag, "").encode("latin-1") for tag in tags]
        if wanted and not any(hmac.compare_digest(wanted, each) for each in given):
            return False
    return True


async def _is_free(link: Link) -> bool:
    """A client that reconnects at once can arrive before its old connection is seen to end."""
    for _ in range(20):
        if not link.connected:
            return True
        await asyncio.sleep(TICK)
    return False


def _address(settings: Settings) -> Address:
    host = settings.get("SocketAcceptHost") or settings.get("SocketAcceptAddress", LOOPBACK)
    return host, settings.port("SocketAcceptPort")


def _listeners(sessions: list[Settings]) -> dict[Address, Settings]:
    """The first session on each port, whose TLS settings are the port's."""
    listeners: dict[Address, Settings] = {}
    for settings in sessions:
        first = listeners.setdefault(_address(settings), settings)
        if wants_tls(first) != wants_tls(settings):
            raise settings.error("SocketUseSSL", "sessions on one port must all use TLS, or none")
    return listeners
