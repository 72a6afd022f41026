"""The initiator's side of one session: log on, send, and collect each reply up to its barrier."""

import asyncio
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from time import monotonic

from alp_reference.messages import Hello, Reset
from alpcheck.errors import EngineError
from alpcheck.fix.session.link import Link, Stream
from alpcheck.fix.session.log import MessageLog, Secrets
from alpcheck.fix.session.settings import LOOPBACK, Settings
from alpcheck.fix.session.wall_clock import now_utc
from alpcheck.fix_messages import Fields
from alpcheck.fix_messages.extension import UNSENT, barrier_number, write_barrier, write_extension
from alpcheck.fix_messages.framing import join
from alpcheck.fix_messages.values import Body
from alpcheck.text import printable

CONNECT_PATIENCE = 3.0
"""Seconds to keep trying, for a gateway that was started a moment ago."""

MAX_REPLY = 100_000
"""Messages in one reply."""

_TEST_REQUEST, _HEARTBEAT = "1", "0"
_RESENT = "There was a sequence gap, and the gateway was asked to resend."


class Dialogue:
    def __init__(self, settings: Settings, timeout: float, log: Path | None) -> None:
        self.settings = settings
        self.dialect = settings.dialect()
        self.timeout = timeout
        self.quiet = settings.number("QuietPeriod", 0, 60)
        self.address = f"{self._host}:{settings.port('SocketConnectPort')}"
        # A barrier in the extension passes through the gateway's engine. A TestRequest may not.
        self.own_barrier = False
        self.notes: list[str] = []
        self.replies: deque[list[Fields]] = deque()
        self.reply: list[Fields] = []
        self.secrets = Secrets(settings.logon_fields())
        # Without a store there are no sequence numbers to carry on from.
        keeps_numbers = settings.get("FileStorePath") and not settings.flag("ResetOnLogon", True)
        self._store = Path(settings.get("FileStorePath")) if keeps_numbers else None
        self._link = Link(settings, "initiator", self._deliver)
        self._log = MessageLog(log, self.secrets) if log else None
        self._task: asyncio.Task[None] | None = None
        self._stream: Stream | None = None
        self._news = asyncio.Event()
        self._heard = monotonic()
        self._sent = self._answered = 0
        self._probed = self._asked_to_leave = self._was_on = False
        self._logout: str | None = None
        self._failure: str | None = None

    @property
    def _host(self) -> str:
        return self.settings.get("SocketConnectHost", LOOPBACK)

    async def log_on(self) -> None:
        if self._store:
            with suppress(EngineError):
                await self._attempt(self._store)
                return
            if "too low" not in f"{self._logout} {self._link.trouble}".lower():
                raise self._not_logged_on()
            self.notes.append("The stored sequence numbers did not fit, so the kit reset them.")
            await self._hang_up()
        await self._attempt(None)

    async def _attempt(self, store: Path | None) -> None:
        self._logout = self._failure = None
        self._link = Link(self.settings, "initiator", self._deliver, reset=not store, log=self._log)
        if store:
            self._link.load_numbers(store)
        self._stream = await self._connect()
        self._task = asyncio.create_task(self._link.run(self._stream))
        self._task.add_done_callback(lambda _: self._news.set())
        try:
            await self.until(lambda: self._link.logged_on or self._logout is not None)
        except EngineError:
            raise self._not_logged_on() from None
        if not self._link.logged_on:
            raise self._not_logged_on()
        self._was_on = True

    async def _connect(self) -> Stream:
        port, give_up = self.settings.port("SocketConnectPort"), monotonic() + CONNECT_PATIENCE
        while True:
            try:
                opening = asyncio.open_connection(self._host, port)
                return Stream(*await asyncio.wait_for(opening, self.timeout))
            except (OSError, UnicodeError) as error:
                refused = isinstance(error, ConnectionRefusedError)
                if not refused or monotonic() > give_up:
                    cause = "connection refused" if refused else str(error) or "timed out"
                    self._failure = f"cannot connect to {self.address}: {cause}"
                    raise EngineError(self._failure) from None
                await asyncio.sleep(0.1)

    def _not_logged_on(self) -> EngineError:
        own, trouble = self.settings, self._link.trouble
        session = f"BeginString={own.version}, SenderCompID={own.sender}, TargetCompID={own.target}"
        if self._failure:
            return self.error(self._failure)
        if "CompID mismatch" in trouble and self._logout is None:
            return self.error(
                f"{self.address} answered the logon under the wrong CompID: {trouble}"
            )
        if self._logout is not None:
            return self.error(f"{self.address} refused the logon ({session}): {self._logout}")
        if trouble:
            return self.error(f"the logon to {self.address} failed: {trouble}")
        closed = self._task is not None and self._task.done()
        did = "closed the connection" if closed else f"was silent for {self.timeout:g} s"
        return self.error(
            f"{self.address} {did} and did not answer the logon. "
            f"Check that it knows this session and its CompIDs: {session}"
        )

    def error(self, words: str) -> EngineError:
        return EngineError(printable(self.secrets.hide(words), limit=600))

    def record(self, message: Hello | Reset) -> None:
        """Log what a gateway without the extension is not sent, for an audit to go by."""
        kind, payload = write_extension(message, self.dialect)
        if self._log:
            unsent = [kind, (49, UNSENT), (52, now_utc()), payload]
            self._log.write([join(self.settings.version, unsent)])

    async def send(self, *bodies: Body) -> None:
        for body in bodies:
            if not self._link.logged_on:
                return  # waiting for the reply says why, once the replies so far have been read
            await self._link.send(body)

    async def ask(self, *bodies: Body) -> None:
        """Send, and then the barrier that will end the reply."""
        await self.send(*bodies)
        if self.quiet:
            await self.settle(self.quiet)
        self._sent += 1
        await self.send(self._barrier(str(self._sent)))

    async def settle(self, seconds: float, unless: Callable[[], bool] = lambda: False) -> None:
        """Wait for a barrier that does not end the reply, and then for silence."""
        self._probed = False
        await self.send(self._barrier("probe"))
        await self.until(lambda: self._probed or unless())
        give_up = monotonic() + seconds + self.timeout
        while not unless() and (left := min(self._heard + seconds, give_up) - monotonic()) > 0:
            await self._wait(left)

    def _barrier(self, number: str) -> Body:
        if self.own_barrier:
            return write_barrier(number, self.dialect)
        return [(35, _TEST_REQUEST), (112, number)]

    async def until(self, done: Callable[[], object]) -> None:
        give_up = monotonic() + self.timeout
        while not done():
            if self._failure or (self._task and self._task.done()) or monotonic() > give_up:
                raise self.error(self._diagnosis())
            await self._wait(give_up - monotonic())

    async def _wait(self, seconds: float) -> None:
        self._news.clear()
        alarm = asyncio.get_running_loop().call_later(seconds, self._news.set)
        await self._news.wait()
        alarm.cancel()

    def _diagnosis(self) -> str:
        if self._task and self._task.done() and (error := self._task.exception()):
            return str(error)
        if self._failure:
            return self._failure
        trouble = f" ({self._link.trouble})" if self._link.trouble else ""
        if self._logout is not None and not trouble:
            return f"the gateway logged out in the middle of the run: {self._logout}"
        if gap := self._link.gap():
            return (
                f"sequence gap: the gateway sent {gap[1]} for {gap[0]} and did not resend{trouble}"
            )
        if "too low" in trouble:
            return f"the gateway's sequence numbers went backward{trouble}"
        if self._task and self._task.done():
            return f"the connection to {self.address} was dropped{trouble}"
        barrier = "the barrier" if self.own_barrier else "a TestRequest"
        return f"timed out: the gateway did not answer {barrier} in {self.timeout:g} s{trouble}"

    async def _deliver(self, pairs: Body) -> None:
        fields = dict(pairs)
        kind, number = fields[35], barrier_number(fields, self.dialect, _HEARTBEAT)
        if self._failure:
            return
        if fields.get(43) == "Y" and self._answered and _RESENT not in self.notes:
            self.notes.append(_RESENT)
        if number == "probe":
            self._probed = True
        elif number == str(self._answered + 1):
            self._answered += 1
            self.replies.append(self.reply)
            self.reply = []
        elif kind in ("8", "9", "j", "3", self.dialect.extension_type):
            self.reply.append(fields)
            if len(self.reply) > MAX_REPLY:
                self._failure = f"the gateway sent more than {MAX_REPLY:,} messages in one reply"
        else:
            self._note_session(kind, fields)
            self._news.set()
            return
        self._heard = monotonic()
        self._news.set()

    def _note_session(self, kind: str, fields: Fields) -> None:
        if kind == "5" and not self._asked_to_leave:
            self._logout = fields.get(58) or "it gave no reason"
        elif kind == "A" and fields.get(8) != self.settings.version:
            self._failure = f"the gateway answered in {fields.get(8)}, not {self.settings.version}"
        elif kind == "4" and self._answered:
            self._failure = (
                f"sequence gap: the gateway skipped from {fields.get(34)} to {fields.get(36)} "
                "without resending, so reports may be lost"
            )

    async def close(self) -> None:
        self._asked_to_leave = True
        try:
            if self._task and self._link.logged_on:
                await self._link.log_out()
                await asyncio.wait([self._task], timeout=min(self.timeout, 2))
            await self._hang_up()
            if self._store and self._was_on:
                self._link.save_numbers(self._store)
        finally:
            if self._log:
                self._log.close()

    async def _hang_up(self) -> None:
        if self._stream and self._task:
            self._stream.writer.transport.abort()
            await asyncio.gather(self._task, return_exceptions=True)
            await asyncio.sleep(0)
