"""A gateway with the kit's extension: it takes a reset, and says when a reply is whole."""

from collections import deque
from collections.abc import Sequence

from alp_reference import messages as m
from alp_specs.catalogue import rulebook
from alpcheck.errors import EngineError
from alpcheck.fix.session.wall_clock import now_iso, run_token
from alpcheck.fix.tester.gateway import Answer, Gateway
from alpcheck.fix.tester.names import Names
from alpcheck.fix.tester.rejects import RejectedError, is_failure, rejection
from alpcheck.fix.tester.wire.sessions import Sessions
from alpcheck.fix_messages import BadField, Fields, read_extension
from alpcheck.fix_messages.blotter import Blotter
from alpcheck.fix_messages.extension import write_extension
from alpcheck.fix_messages.requests import Request

WINDOW = 64
"""Requests sent ahead of their replies."""

HELLO_PATIENCE = 1.0
"""Seconds to wait for a hello after a TestRequest, from a gateway that may just ignore ours."""


async def offer_extension(sessions: Sessions) -> tuple[m.Hello, Fields] | None:
    """The gateway's hello, if it has one. What was waiting from before the run is passed over."""
    dialogue, inbox, kind = sessions.first, sessions.inbox, sessions.dialect.extension_type
    await dialogue.send(
        write_extension(m.Hello(m.PROTOCOL, rulebook(sessions.setup.venue).venue), dialogue.dialect)
    )
    try:
        await sessions.round_trip([dialogue])
        await sessions.wait(
            lambda: any(f[35] in (kind, "3", "j") for f in inbox.messages), HELLO_PATIENCE
        )
    except EngineError:
        if not dialogue.broken:
            raise
        # Some gateways hang up on a message type that they do not know.
        await sessions.mend(sessions.timeout)
    for fields in inbox.take():
        try:
            message = read_extension(fields, dialogue.dialect) if fields[35] == kind else None
        except BadField as error:
            raise sessions.error(f"the gateway's hello is unusable: {error}") from None
        if isinstance(message, m.Hello):
            return message, fields
    return None


class Extended(Gateway):
    def __init__(self, sessions: Sessions, sets_clock: bool) -> None:
        super().__init__(sessions)
        sessions.first.own_barrier = True
        self.blotter = Blotter(sessions.dialect)
        # Busted shares go back into its book, where they may cross again at once.
        self.reopens_orders = False
        self._sets_clock = sets_clock
        self._run, self._days = run_token(), 0
        self._names = Names(self._run)
        self._waiting: deque[tuple[Request, Names]] = deque()
        self._reset: Request | None = None

    async def exchange(self, inputs: Sequence[m.Input], answers: list[Answer]) -> None:
        sessions = self.sessions
        window = 1 if sessions.setup.quiet or sessions.market_data else WINDOW
        for message in inputs:
            if isinstance(message, m.Reset):
                self._days += 1
                self._names = Names(f"{self._run}{self._days}")
            request = self._names.request(message)
            while len(self._waiting) >= window or self._depends(request):
                answers.append(await self._collect())
            self._waiting.append((request, self._names))
            await self._ask(request)
        while self._waiting:
            answers.append(await self._collect())

    async def leave(self, patience: float) -> None:
        """A reset ends every order."""
        sessions, dialogue = self.sessions, self.sessions.first
        if self._reset is None or not self.remaining():
            return
        if dialogue.broken:
            dialogue.own_barrier = False
            await sessions.mend(patience)
            await offer_extension(sessions)
            dialogue.own_barrier = True
        await sessions.send(self._reset, None, None)
        await dialogue.send_barrier()
        done = await sessions.wait(lambda: dialogue.caught_up, patience)
        if done and not any(map(is_failure, sessions.inbox.replies[-1])):
            self._waiting.clear()
            self.blotter.clear()

    def remaining(self) -> list[str]:
        live = [order.terms for order in self.blotter.orders.values() if order.leaves]
        live += [sent.input for sent, _ in self._waiting if isinstance(sent.input, m.New)]
        return list(dict.fromkeys(f"{order.id} ({order.symbol})" for order in live))

    def _depends(self, request: Request) -> bool:
        """A replacement or cancel quotes the order as it stands, so earlier answers come first."""
        message = request.input
        if not isinstance(message, m.Amend | m.Cancel):
            return False
        return any(getattr(sent.input, "id", None) == message.id for sent, _ in self._waiting)

    async def _ask(self, request: Request) -> None:
        """Send, and then the barrier that will end the reply."""
        sessions, message = self.sessions, request.input
        if isinstance(message, m.Reset):
            self._reset = request
            sessions.feed.quotes.clear()
        if self._sets_clock or not isinstance(message, m.Clock):
            order = self.blotter.orders.get(getattr(message, "id", ""))
            dialogue = await sessions.send(request, order, None if self._sets_clock else now_iso())
            if dialogue is not sessions.first:
                await sessions.round_trip([dialogue])
        await sessions.silence(sessions.setup.quiet)
        await sessions.first.send_barrier()

    async def _collect(self) -> Answer:
        sessions, inbox = self.sessions, self.sessions.inbox
        request, names = self._waiting[0]
        await sessions.until(
            lambda: inbox.replies or any(map(is_failure, inbox.messages)), sessions.first
        )
        reply = inbox.replies.popleft() if inbox.replies else inbox.messages
        self._waiting.popleft()
        for fields in filter(is_failure, reply):
            raise RejectedError(sessions.plain(rejection(fields, request.input, sessions.dialect)))
        before = self.blotter.checked
        try:
            outputs, problems = self.blotter.read(request, reply)
        except BadField as error:
            raise sessions.error(f"the gateway's extension message is unusable: {error}") from None
        self.checked += self.blotter.checked - before
        if sessions.market_data:
            sessions.record(request.input, request.id, reply)
        if self.reopens_orders and isinstance(request.input, m.Bust | m.Correct):
            outputs = [output for output in outputs if not isinstance(output, m.Trade)]
        findings = [names.finding(self.rule, problem) for problem in problems[:1]]
        return Answer([names.output(output) for output in outputs], findings)
