"""`--fix FILE`: a vendor's gateway as an engine like any other."""

import asyncio
import threading
from collections import Counter, deque
from collections.abc import Coroutine, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

from alp_reference import messages as m
from alp_specs.catalogue import rulebook
from alp_specs.judge.findings import Finding
from alpcheck.engines.base import Connection
from alpcheck.errors import EngineError
from alpcheck.fix.session.settings import read_settings
from alpcheck.fix.session.wall_clock import now_iso, run_token
from alpcheck.fix.tester.dialogue import Dialogue
from alpcheck.fix.tester.greeting import greet
from alpcheck.fix.tester.names import Names
from alpcheck.fix.tester.reach import Reach
from alpcheck.fix_messages import BadField, Fields
from alpcheck.fix_messages.blotter import Blotter
from alpcheck.fix_messages.requests import Request, write_request
from alpcheck.fix_messages.values import Body

T = TypeVar("T")

WINDOW = 64
"""Requests sent ahead of their replies."""

EVENT_BUDGET = 6_000

_ORDER_REQUESTS = (m.New, m.Amend, m.Cancel)
# BusinessRejectReason: an unknown id or security is an answer to an order, not a failure.
_REFUSALS = ("1", "2")

Answer = tuple[list[m.Output], list[Finding]]


class FixConnection(Connection):
    def __init__(self, path: Path, venue: str, timeout: float, log: Path | None) -> None:
        sessions = read_settings(path, "initiator")
        settings = next((s for s in sessions if s.controller), sessions[0])
        self._rule = rulebook(venue).by_topic()["fix_reports"].id
        self._dialogue = Dialogue(settings, timeout, log)
        self._blotter = Blotter(self._dialogue.dialect)
        self._run_token, self._days = run_token(), 0
        self._names = Names(self._run_token)
        self._waiting: deque[tuple[Request, Names]] = deque()
        self._findings: list[Finding] = []
        self._error: EngineError | None = None
        self._loop = asyncio.new_event_loop()
        self._lock = threading.Lock()
        self._closed = threading.Event()
        try:
            self._gateway = self._run(greet(self._dialogue, venue))
        except BaseException:
            self.close()
            raise
        self.hello, self.sets_clock = self._gateway.hello, self._gateway.sets_clock
        self.notes = self._dialogue.notes
        self.exercised: Counter[str] = Counter()
        quiet = self._dialogue.quiet
        self.event_budget = min(EVENT_BUDGET, int(30 / quiet)) if quiet else EVENT_BUDGET
        self._reach = Reach(sets_clock=self.sets_clock, fixtures=self._gateway.fixtures)
        threading.Thread(target=self._keep_alive, daemon=True).start()

    def exchange(self, inputs: Sequence[m.Input]) -> Iterator[list[m.Output]]:
        for start in range(0, len(inputs), 4 * WINDOW):
            answers: list[Answer] = []
            if self._error is None:
                try:
                    self._run(self._exchange(inputs[start : start + 4 * WINDOW], answers))
                except EngineError as error:
                    self._error = error
            for outputs, self._findings in answers:
                yield outputs
            if self._error:
                raise self._error

    def findings(self) -> list[Finding]:
        return self._findings

    def cannot(self, inputs: Sequence[m.Input]) -> str | None:
        return self._reach.cannot(inputs)

    def fit(self, inputs: Sequence[m.Input]) -> list[m.Input]:
        return self._reach.fit(inputs)

    def finish(self) -> list[str]:
        if self._gateway.fixtures and self._error is None:
            self._run(self._withdraw())
        return []

    def close(self) -> None:
        if self._closed.is_set():
            return
        self._closed.set()
        self._error = self._error or EngineError("the FIX session is closed")
        with self._lock:
            # An interrupt can leave an exchange half done.
            for task in asyncio.all_tasks(self._loop):
                if task.get_name() == "exchange":
                    task.cancel()
            self._loop.run_until_complete(self._dialogue.close())
            self._loop.close()

    def _run(self, work: Coroutine[Any, Any, T]) -> T:
        with self._lock:
            return self._loop.run_until_complete(self._loop.create_task(work, name="exchange"))

    def _keep_alive(self) -> None:
        """The loop turns only while it is used, and heartbeats are due in between as well."""
        while not self._closed.wait(0.25):
            with self._lock:
                if not self._closed.is_set():
                    self._loop.run_until_complete(asyncio.sleep(0.001))

    async def _exchange(self, inputs: Sequence[m.Input], answers: list[Answer]) -> None:
        # Without a barrier of our own, a late answer must be told from the next request's.
        window = WINDOW if self._dialogue.own_barrier and not self._dialogue.quiet else 1
        for message in inputs:
            if isinstance(message, m.Reset):
                await self._new_day(message, answers)
            request = self._names.request(message)
            while len(self._waiting) >= window or self._depends(request):
                answers.append(await self._collect())
            self._waiting.append((request, self._names))
            await self._dialogue.ask(*self._write(request))
        while self._waiting:
            answers.append(await self._collect())

    def _depends(self, request: Request) -> bool:
        """A replacement or cancel quotes the order as it stands, so earlier answers come first."""
        message = request.input
        if not isinstance(message, m.Amend | m.Cancel):
            return False
        return any(getattr(sent.input, "id", None) == message.id for sent, _ in self._waiting)

    async def _new_day(self, reset: m.Reset, answers: list[Answer]) -> None:
        fixtures = self._gateway.fixtures
        if fixtures:
            while self._waiting:
                answers.append(await self._collect())
            await self._withdraw()
        self._days += 1
        self._names = Names(
            f"{self._run_token}{self._days}", fixtures.bind(reset) if fixtures else {}
        )

    async def _withdraw(self) -> None:
        """Without a reset, cancelling our orders is how the book is cleared."""
        live = {order.terms.id for order in self._blotter.orders.values() if order.leaves}
        cancels = [
            Request(m.Cancel(now_iso(), name), self._names.request_id()) for name in sorted(live)
        ]
        for request in cancels:
            self._waiting.append((request, self._names))
            await self._dialogue.ask(*self._write(request))
            await self._collect()

    def _write(self, request: Request) -> list[Body]:
        message, dialogue = request.input, self._dialogue
        requests = [request]
        if isinstance(message, m.Clock) and not self.sets_clock:
            requests = []
        elif isinstance(message, m.Reset) and self._gateway.fixtures:
            dialogue.record(message)
            symbols = [i.symbol for i in message.instruments if self._names.is_given(i.symbol)]
            requests = [Request(m.Quote(message.time, s, None, None)) for s in symbols]
            requests += [Request(m.Status(message.time, s, "trading")) for s in symbols]
        order = self._blotter.orders.get(getattr(message, "id", ""))
        now = None if self.sets_clock else now_iso()
        version = dialogue.settings.version
        return [write_request(each, order, dialogue.dialect, version, now) for each in requests]

    async def _collect(self) -> Answer:
        dialogue = self._dialogue
        request, names = self._waiting[0]
        await dialogue.until(lambda: dialogue.replies or any(map(_is_failure, dialogue.reply)))
        reply = dialogue.replies.popleft() if dialogue.replies else dialogue.reply
        self._waiting.popleft()
        for fields in filter(_is_failure, reply):
            raise dialogue.error(_rejection(fields, request.input))
        if not dialogue.own_barrier and type(request.input) in _ORDER_REQUESTS:
            await self._check_in_time(request, reply)
        try:
            outputs, problems = self._blotter.read(request, reply)
        except BadField as error:
            raise dialogue.error(f"the gateway's extension message is unusable: {error}") from None
        if self._blotter.checked:
            self.exercised[self._rule] = self._blotter.checked
        findings = [
            Finding(
                self._rule, names.in_words(said), names.in_words(due), (names.own("order", name),)
            )
            for name, said, due in problems[:1]
        ]
        return [names.output(output) for output in outputs], findings

    async def _check_in_time(self, request: Request, reply: list[Fields]) -> None:
        """An answer that trails its barrier is no fault of the engine's, and is not judged."""
        dialogue, name = self._dialogue, request.id or getattr(request.input, "id", "")

        def answered(messages: list[Fields]) -> bool:
            final = (f for f in messages if f.get(150) not in ("A", "E"))
            return any(f.get(11) == name or f[35] == "j" or 41 in f for f in final)

        if not answered(reply):
            await dialogue.settle(min(dialogue.timeout, 2), lambda: bool(dialogue.reply))
        if dialogue.reply:
            raise dialogue.error(
                "the gateway sends reports after it has answered the barrier. "
                f"Set QuietPeriod in {dialogue.settings.path} to more seconds than it can take"
            )


def _is_failure(fields: Fields) -> bool:
    if fields[35] == "j":
        return not (fields.get(372) in ("D", "F", "G") and fields.get(380) in _REFUSALS)
    return fields[35] == "3"


def _rejection(fields: Fields, message: m.Input) -> str:
    kind = "a session-level Reject" if fields[35] == "3" else "a BusinessMessageReject"
    labels = {372: "MsgType", 45: "MsgSeqNum", 371: "tag", 373: "reason", 380: "reason"}
    details = ", ".join(f"{label} {fields[tag]}" for tag, label in labels.items() if tag in fields)
    name = message.__struct_config__.tag
    return f"the gateway rejected a `{name}` with {kind} ({details}): {fields.get(58, 'no text')}"
