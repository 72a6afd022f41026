"""The initiator's side of one session: log on, send within the throttle, and say what broke."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from pathlib import Path
from time import monotonic

from alpcheck.errors import EngineError
from alpcheck.fix.session.link import Link, Stream, open_stream
from alpcheck.fix.session.log import MessageLog
from alpcheck.fix.session.settings import LOOPBACK, Settings
from alpcheck.fix.tester.wire.inbox import Inbox
from alpcheck.fix_messages import Fields
from alpcheck.fix_messages.extension import barrier_number, write_barrier
from alpcheck.fix_messages.values import Body

CONNECT_PATIENCE = 3.0
"""Seconds to keep trying, for a gateway that was started a moment ago."""

# Messages that leave evenly may still arrive in bunches.
_THROTTLE_MARGIN = 1.15

_TEST_REQUEST, _HEARTBEAT = "1", "0"
_SESSION_MESSAGES = frozenset("01245A")
_RESENT = "There was a sequence gap, and the gateway was asked to resend."

Receiver = Callable[["Dialogue", Body], Awaitable[None]]


class Dialogue:
    """`receive` gets every message that is not the session's own or a barrier."""

    def __init__(self, settings: Settings, timeout: float, inbox: Inbox, receive: Receiver) -> None:
        self.settings = settings
        self.dialect = settings.dialect()
        self.timeout = timeout
        host = settings.get("SocketConnectHost", LOOPBACK)
        self.address = f"{host}:{settings.port('SocketConnectPort')}"
        rate = settings.number("MaxMessagesPerSecond", 0, 10_000_000)
        # The least seconds from one message to the next.
        self.spacing = _THROTTLE_MARGIN / rate if rate else 0.0
        # A barrier in the extension passes through the gateway's engine. A TestRequest may not.
        self.own_barrier = False
        self.notes: list[str] = []
        self.failure: str | None = None
        # Without a store there are no sequence numbers to carry on from.
        keeps_numbers = settings.get("FileStorePath") and not settings.flag("ResetOnLogon", True)
        self._store = Path(settings.get("FileStorePath")) if keeps_numbers else None
        self._inbox, self._receive = inbox, receive
        self._link = Link(settings, "initiator", self._deliver)
        self._task: asyncio.Task[None] | None = None
        self._stream: Stream | None = None
        self._free_at = 0.0
        self._sent = self._answered = 0
        self._asked_to_leave = self._was_on = False
        self._logout: str | None = None

    @property
    def started(self) -> bool:
        return self._task is not None

    @property
    def broken(self) -> bool:
        return bool(self.failure) or self._task is None or self._task.done()

    @property
    def caught_up(self) -> bool:
        """The gateway has answered every barrier."""
        return self._answered == self._sent

    async def log_on(self, log: MessageLog | None, patience: float) -> None:
        """Also mends a session that has broken. Gives up after `patience` seconds of silence."""
        await self._hang_up()
        if self._store:
            with suppress(EngineError):
                await self._attempt(self._store, log, patience)
                return
            if "too low" not in f"{self._logout} {self._link.trouble}".lower():
                raise EngineError(self._not_logged_on(patience))
            self.notes.append("The stored sequence numbers did not fit, so the kit reset them.")
            await self._hang_up()
        await self._attempt(None, log, patience)

    async def _attempt(self, store: Path | None, log: MessageLog | None, patience: float) -> None:
        self._logout = self.failure = None
        self._sent = self._answered = 0
        self._link = Link(self.settings, "initiator", self._deliver, reset=not store, log=log)
        if store:
            self._link.load_numbers(store)
        self._stream = await self._connect(patience)
        self._free_at = monotonic() + self.spacing
        self._task = asyncio.create_task(self._link.run(self._stream))
        self._task.add_done_callback(lambda _: self._inbox.wake())
        give_up = monotonic() + patience
        while not (self._link.logged_on or self.broken or self._logout) and monotonic() < give_up:
            await self._inbox.news(give_up - monotonic())
        if self.failure or not self._link.logged_on:
            raise EngineError(self._not_logged_on(patience))
        self._was_on = True

    async def _connect(self, patience: float) -> Stream:
        give_up = monotonic() + min(CONNECT_PATIENCE, patience)
        while True:
            try:
                return await open_stream(self.settings, patience)
            except (OSError, UnicodeError) as error:
                refused = isinstance(error, ConnectionRefusedError)
                if not refused or monotonic() > give_up:
                    cause = "connection refused" if refused else str(error) or "timed out"
                    if "CERTIFICATE_VERIFY_FAILED" in cause:
                        cause += ". Check CertificationAuthoritiesFile and SSLServerName"
                    self.failure = f"cannot connect to {self.address}: {cause}"
                    raise EngineError(self.failure) from None
                await asyncio.sleep(0.1)

    def _not_logged_on(self, patience: float) -> str:
        own, trouble = self.settings, self._link.trouble
        session = f"BeginString={own.version}, SenderCompID={own.sender}, TargetCompID={own.target}"
        if self.failure:
            return self.failure
        if "CompID mismatch" in trouble and self._logout is None:
            return f"{self.address} answered the logon under the wrong CompID: {trouble}"
        if self._logout is not None:
            return f"{self.address} refused the logon ({session}): {self._logout}"
        if trouble:
            return f"the logon to {self.address} failed: {trouble}"
        did = "closed the connection" if self.broken else f"was silent for {patience:g} s"
        return (
            f"{self.address} {did} and did not answer the logon. Check that it knows this session "
            f"and its CompIDs ({session}), and whether it wants SocketUseSSL=Y"
        )

    async def send(self, body: Body) -> None:
        if self.spacing:
            while (wait := self._free_at - monotonic()) > 0:
                await asyncio.sleep(wait)
            self._free_at = monotonic() + self.spacing
        # Otherwise waiting for the reply says why, once the replies so far have been read.
        if self._link.logged_on:
            await self._link.send(body)

    async def send_barrier(self) -> None:
        self._sent += 1
        number = str(self._sent)
        test_request = [(35, _TEST_REQUEST), (112, number)]
        await self.send(write_barrier(number, self.dialect) if self.own_barrier else test_request)

    def diagnosis(self) -> str:
        """Why the session is broken, or has not caught up."""
        if self._task and self._task.done() and (error := self._task.exception()):
            return str(error)
        if self.failure:
            return self.failure
        trouble = f" ({self._link.trouble})" if self._link.trouble else ""
        if self._logout is not None and not trouble:
            return f"the gateway logged out in the middle of the run: {self._logout}"
        if gap := self._link.gap():
            return (
                f"sequence gap: the gateway sent {gap[1]} for {gap[0]} and did not resend{trouble}"
            )
        if "too low" in trouble:
            return f"the gateway's sequence numbers went backward{trouble}"
        if self.broken:
            return f"the connection to {self.address} was dropped{trouble}"
        barrier = "the barrier" if self.own_barrier else "a TestRequest"
        return f"timed out: the gateway did not answer {barrier} in {self.timeout:g} s{trouble}"

    async def _deliver(self, pairs: Body) -> None:
        fields = dict(pairs)
        kind, number = fields[35], barrier_number(fields, self.dialect, _HEARTBEAT)
        if self.failure:
            return
        if fields.get(43) == "Y" and self._answered and _RESENT not in self.notes:
            self.notes.append(_RESENT)
        if number == str(self._answered + 1):
            self._answered += 1
            if self.own_barrier:
                self._inbox.replies.append(self._inbox.take())
        elif kind in _SESSION_MESSAGES:
            self._note_session(kind, fields)
        else:
            await self._receive(self, pairs)
        self._inbox.wake()

    def _note_session(self, kind: str, fields: Fields) -> None:
        if kind == "5" and not self._asked_to_leave:
            self._logout = fields.get(58) or "it gave no reason"
        elif kind == "A" and fields.get(8) != self.settings.version:
            self.failure = f"the gateway answered in {fields.get(8)}, not {self.settings.version}"
        elif kind == "4" and self._answered:
            self.failure = (
                f"sequence gap: the gateway skipped from {fields.get(34)} to {fields.get(36)} "
                "without resending, so reports may be lost"
            )

    async def close(self) -> None:
        self._asked_to_leave = True
        if self._task and self._link.logged_on:
            await asyncio.sleep(max(0.0, self._free_at - monotonic()))
            await self._link.log_out()
            await asyncio.wait([self._task], timeout=min(self.timeout, 2))
        await self._hang_up()

    async def _hang_up(self) -> None:
        if self._stream and self._task:
            self._stream.abort()
            await asyncio.gather(self._task, return_exceptions=True)
            await asyncio.sleep(0)
        if self._store and self._was_on:
            self._link.save_numbers(self._store)
        self._was_on = False
