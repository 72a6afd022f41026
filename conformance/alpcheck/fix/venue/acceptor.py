"""`alpcheck serve --fix`: listen, admit the settings file's sessions, and keep them informed."""

import asyncio
import hmac
import signal
import sys
from contextlib import suppress
from functools import partial
from pathlib import Path

from alp_specs.judge import Judge
from alpcheck.engines.reference import LocalEngine
from alpcheck.errors import InputError
from alpcheck.fix.session import listings
from alpcheck.fix.session.link import Link, Stream
from alpcheck.fix.session.settings import LOOPBACK, Settings, read_settings, wire_text
from alpcheck.fix.session.wall_clock import now_utc, run_token
from alpcheck.fix.venue.desk import Desk
from alpcheck.fix.venue.members import Member
from alpcheck.fix.venue.pool import Pool, default_client
from alpcheck.fix_messages.framing import join, split
from alpcheck.fix_messages.values import Body, Fields, text
from alpcheck.text import printable

TICK = 0.05
LOGON_TIMEOUT = 10.0
LOGOUT_TIMEOUT = 1.0

Address = tuple[str, int]


def serve(path: Path, venue: str, engine: LocalEngine, quotes: Path | None) -> None:
    acceptor = Acceptor(read_settings(path, "acceptor"), venue, engine, quotes)
    with suppress(KeyboardInterrupt):
        asyncio.run(_until_signalled(acceptor))


async def _until_signalled(acceptor: "Acceptor") -> None:
    stop = asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        with suppress(NotImplementedError, RuntimeError, ValueError):  # Windows, or a thread
            asyncio.get_running_loop().add_signal_handler(number, stop.set)
    await acceptor.listen()
    await acceptor.run(stop)


def _say(words: str) -> None:
    with suppress(OSError):
        print("alpcheck:", printable(words, limit=500), file=sys.stderr, flush=True)


class Acceptor:
    def __init__(
        self, sessions: list[Settings], venue: str, engine: LocalEngine, quotes: Path | None = None
    ) -> None:
        self.ports: list[int] = []
        self._venue = venue
        run = run_token()
        members = [_member(n, settings, venue, run) for n, settings in enumerate(sessions, 1)]
        self._links = {
            member: Link(settings, "acceptor", partial(self._deliver, member))
            for member, settings in zip(members, sessions, strict=True)
        }
        self._addresses = {member: _address(link.settings) for member, link in self._links.items()}
        self._desk = Desk(venue, _pool(sessions, members, venue, engine, quotes), members)
        self._has_quotes = quotes is not None
        self._servers: list[asyncio.Server] = []
        self._streams: dict[Stream, asyncio.Task[None] | None] = {}

    async def listen(self) -> None:
        for address in dict.fromkeys(self._addresses.values()):
            try:
                server = await asyncio.start_server(partial(self._accept, address), *address)
            except (OSError, UnicodeError) as error:
                member = next(member for member, own in self._addresses.items() if own == address)
                problem = f"cannot listen on {address[0]}:{address[1]}: {error}"
                raise self._links[member].settings.error("SocketAcceptPort", problem) from None
            self._servers.append(server)
            self.ports.append(server.sockets[0].getsockname()[1])
        for (host, _), port in zip(
            dict.fromkeys(self._addresses.values()), self.ports, strict=True
        ):
            _say(f"{self._venue} is listening on {host}:{port}")
        controllers = [
            link.settings.target for member, link in self._links.items() if member.controller
        ]
        if len(controllers) > 1:
            _say(f"more than one session may act for any client: {', '.join(controllers)}")
        elif not controllers and not self._has_quotes:
            _say("nothing can cross: no session has Controller=Y and there is no --quotes file")

    async def run(self, stop: asyncio.Event) -> None:
        while not stop.is_set():
            self._desk.tick()
            await self._send_all()
            await asyncio.sleep(TICK)
        for server in self._servers:
            server.close()
        for link in self._links.values():
            await link.log_out("the venue is stopping")
        tasks = [task for task in self._streams.values() if task]
        if tasks:
            await asyncio.wait(tasks, timeout=LOGOUT_TIMEOUT)
        for stream in self._streams:
            stream.writer.transport.abort()
        await asyncio.gather(*tasks)

    async def _accept(
        self, address: Address, reader: asyncio.StreamReader, writer: asyncio.StreamWriter
    ) -> None:
        stream = Stream(reader, writer)
        self._streams[stream] = asyncio.current_task()
        try:
            with suppress(TimeoutError):
                if first := await asyncio.wait_for(stream.read(), LOGON_TIMEOUT):
                    await self._admit(address, stream, first)
        finally:
            writer.close()
            del self._streams[stream]

    async def _admit(self, address: Address, stream: Stream, first: list[bytes]) -> None:
        logon = dict(split(first[0]))
        name = (logon.get(8, ""), logon.get(56, ""), logon.get(49, ""))
        if logon.get(35) != "A":
            _say("closed a connection whose first message was not a Logon")
            return
        for member, link in self._links.items():
            own = link.settings
            if (own.version, own.sender, own.target) == name and self._addresses[member] == address:
                if problem := await _objection(link, logon):
                    _refuse(stream, name, problem)
                    return
                try:
                    await link.run(stream, first)
                finally:
                    self._desk.leave(member)
                _say(f"{own.target} disconnected" + (f": {link.trouble}" if link.trouble else ""))
                return
        version, target, sender = name
        _refuse(
            stream,
            name,
            f"no {version} session has SenderCompID {sender} and TargetCompID {target}",
        )

    async def _deliver(self, member: Member, pairs: Body) -> None:
        if (35, "A") in pairs[:3]:
            _say(f"{self._links[member].settings.target} logged on")
        self._desk.receive(member, pairs)
        await self._send_all()

    async def _send_all(self) -> None:
        for member, link in self._links.items():
            while member.outbox and link.logged_on:
                await link.send(member.outbox.popleft())


async def _objection(link: Link, logon: Fields) -> str | None:
    for key, tags in (("Username", (553,)), ("Password", (554, 96))):
        wanted = wire_text(link.settings.get(key)).encode("latin-1")
        given = [logon.get(tag, "").encode("latin-1") for tag in tags]
        if wanted and not any(hmac.compare_digest(wanted, each) for each in given):
            return "wrong Username or Password"
    # A client that reconnects at once can arrive before its old connection is seen to end.
    for _ in range(20):
        if not link.connected:
            return None
        await asyncio.sleep(TICK)
    return "this session is already logged on"


def _refuse(stream: Stream, name: tuple[str, str, str], problem: str) -> None:
    """A Logout outside any session, so that it cannot disturb the real one's sequence numbers."""
    version, own, theirs = name
    _say(f"refused a logon from {theirs}: {problem}")
    header = [(35, "5"), (49, own or "?"), (56, theirs or "?"), (34, "1"), (52, now_utc())]
    stream.writer.write(join(version, [*header, (58, text(problem))]))


def _address(settings: Settings) -> Address:
    host = settings.get("SocketAcceptHost") or settings.get("SocketAcceptAddress", LOOPBACK)
    return host, settings.port("SocketAcceptPort")


def _member(number: int, settings: Settings, venue: str, run: str) -> Member:
    name = wire_text(settings.get("ClientID", settings.target))
    listed = {client.id: client.tier for client in listings.clients(settings, venue)}
    tier = listings.tier_of(settings, "Tier", settings.get("Tier") or listed.get(name) or "", venue)
    client = default_client(name, tier)
    return Member(number, settings.version, client, settings.controller, settings.dialect(), run)


def _pool(
    sessions: list[Settings],
    members: list[Member],
    venue: str,
    engine: LocalEngine,
    quotes: Path | None,
) -> Pool:
    listed = [default_client(c.id, c.tier) for s in sessions for c in listings.clients(s, venue)]
    clients = {client.id: client for client in (*listed, *(member.client for member in members))}
    instruments = {i.symbol: i for settings in sessions for i in listings.instruments(settings)}
    stocks = list(instruments.values())
    script = []
    if quotes:
        from alpcheck.fix.venue.quote_file import (
            read_script,  # it brings the audit's readers with it
        )

        script = read_script(quotes, stocks)
    speed = sessions[0].number("ClockSpeed", 1, 100_000)
    try:
        return Pool(
            engine, Judge(venue).boundaries, list(clients.values()), stocks, script, speed=speed
        )
    except ValueError as error:
        raise InputError(f"{quotes or sessions[0].path}: {error}") from None
