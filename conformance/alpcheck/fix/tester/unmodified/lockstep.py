"""Send one request to an unmodified gateway, and listen until its reply is whole."""

from time import monotonic

from alp_reference import messages as m
from alpcheck.fix.session.wall_clock import now_iso, run_token
from alpcheck.fix.tester.rejects import (
    ORDER_MESSAGES,
    RejectedError,
    is_failure,
    is_throttled,
    rejection,
)
from alpcheck.fix.tester.unmodified.clearing import Clearing, StuckError, are_answered
from alpcheck.fix.tester.unmodified.day import Day, Numbering
from alpcheck.fix.tester.unmodified.interleaving import is_fill
from alpcheck.fix.tester.unmodified.pace import Pace
from alpcheck.fix.tester.wire.sessions import Sessions
from alpcheck.fix_messages import Fields
from alpcheck.fix_messages.order_state import Order
from alpcheck.fix_messages.requests import Request

_ANSWER_PATIENCE = 5.0
_FIRST_GRACE = 1.5


class Lockstep:
    def __init__(self, sessions: Sessions) -> None:
        self.sessions = sessions
        self.run = run_token()
        self.pace = Pace(sessions.setup.quiet)
        self.clearing = Clearing(sessions, self.pace, self.run)
        self.numbering = Numbering()
        self.quoted: set[str] = set()
        self.probing = True
        # The rules that stayed broken when the kit took its time, and are not waited on again.
        self.confirmed: set[str] = set()
        self._unanswered = self._waits_in_vain = 0

    def is_news(self, day: Day) -> bool:
        """The last step is the day's first in doubt, over a rule not yet known to be broken."""
        new = day.steps[-1].doubts - self.confirmed
        return bool(new) and not any(step.doubts for step in day.steps[:-1])

    async def step(self, day: Day, message: m.Input) -> None:
        request, inbox = day.names.request(message), self.sessions.inbox
        if isinstance(request.input, m.Reset):
            await self._reset(request.input)
        elif not isinstance(message, m.Clock):
            await self._ask(day, request)
        asked = monotonic()
        step = day.add(message, request, self._take(day, request))
        while self._may_be_unfinished(day) and await self._more():
            self.pace.reports.add(inbox.heard - asked)
            await self.sessions.silence(self.pace.after_an_answer)
            asked = monotonic()
            step = day.extend(self._take(day, request))
        self.numbering.note(step.reports)
        # A reject passes for a refusal only where the order may be refused.
        for fields in filter(is_failure, step.reports if step.doubts else ()):
            raise self._rejected(fields, request)

    def _may_be_unfinished(self, day: Day) -> bool:
        step = day.steps[-1]
        if day.disturbed or any(f[35] in ("3", "j") for f in step.reports):
            return False
        if not self.probing:
            return self.is_news(day)
        # A probe's wrong trade is what it was looking for.
        traded = any(isinstance(output, m.Trade) for output in step.outputs)
        return bool(step.lone_fills or (step.doubts and not traded))

    async def _more(self) -> bool:
        """Until the opening check has measured the gateway, it gets longer."""
        unmeasured = self.probing and self._waits_in_vain < 2
        seconds = max(self.pace.grace, _FIRST_GRACE if unmeasured else 0)
        came = await self.sessions.wait(lambda: self.sessions.inbox.messages, seconds)
        self._waits_in_vain += not came
        return came

    async def _reset(self, reset: m.Reset) -> None:
        stocks = [stock.symbol for stock in reset.instruments]
        if stuck := await self.clearing.clear(stocks, self.sessions.timeout):
            raise StuckError(stuck)

    async def _ask(self, day: Day, request: Request) -> None:
        sessions, pace, message = self.sessions, self.pace, request.input
        if isinstance(message, m.Quote):
            self.quoted.add(message.symbol)
        # Only a session with an open order has anything to hear of another's request.
        concerned = dict.fromkeys(order.dialogue for order in sessions.open_orders.all())
        dialogue = await sessions.send(request, self._order(day, message), now_iso())
        await sessions.round_trip([dialogue])
        others = [each for each in concerned if each is not dialogue]
        if not isinstance(message, m.New | m.Amend | m.Cancel):
            await sessions.silence(pace.after_a_quote)
            await sessions.round_trip(others)
            return
        await self._answer(request.id or message.id, message.id)
        await sessions.round_trip(others)
        start, inbox = monotonic(), sessions.inbox
        await sessions.silence(pace.after_an_answer)
        if len(inbox.messages) > 1:
            pace.reports.add(inbox.heard - start)
        if isinstance(message, m.New) and any(f[35] in ("3", "j") for f in inbox.messages):
            sessions.open_orders.refused(dialogue, message.id)

    async def _answer(self, request_id: str, order: str) -> None:
        """Every order request has an answer. An engine that leaves some out is not waited for."""
        inbox, start = self.sessions.inbox, monotonic()

        def answered() -> bool:
            ended = (f.get(11) == order and f.get(150) == "4" for f in inbox.messages)
            return any(ended) or are_answered([request_id], inbox.messages)

        prompt, patience = answered(), min(self.sessions.timeout, _ANSWER_PATIENCE)
        if await self.sessions.wait(
            answered, patience if self._unanswered < 2 else self.pace.grace
        ):
            self.pace.answers.add(0 if prompt else monotonic() - start)
        else:
            self._unanswered += 1

    def _order(self, day: Day, message: m.Input) -> Order | None:
        """An order that was never sent is still asked after in a real stock, by a real client."""
        if not isinstance(message, m.Amend | m.Cancel):
            return None
        order, reset = day.blotter.orders.get(message.id), day.steps[0].request.input
        if order is None and isinstance(reset, m.Reset) and reset.instruments and reset.clients:
            stock, client = reset.instruments[0], reset.clients[0].id
            terms = m.New(message.time, message.id, client, stock.symbol, "buy", stock.lot)
            return Order(terms, message.id)
        return order

    def _take(self, day: Day, request: Request) -> list[Fields]:
        """The reports that belong to this day."""
        reports = []
        is_order = isinstance(request.input, m.New | m.Amend | m.Cancel)
        for fields in self.sessions.inbox.take():
            of_an_order = is_order and fields.get(372, "D") in ORDER_MESSAGES
            if is_throttled(fields) or (fields[35] in ("3", "j") and not of_an_order):
                raise self._rejected(fields, request)
            if (
                fields[35] in ("3", "j")
                or self._is_todays(day, fields)
                or (is_fill(fields) and fields.get(11, "").startswith(self.run))
            ):
                reports.append(fields)
            elif is_fill(fields):
                day.disturbed = True
        return reports

    def _is_todays(self, day: Day, fields: Fields) -> bool:
        """A report with a wrong ClOrdID is kept too, for the rule on reports to find."""
        if not fields.get(11) or any(day.names.is_todays(fields.get(t, "")) for t in (11, 41)):
            return fields[35] in ("8", "9")
        return any(order.order_id == fields.get(37) for order in day.blotter.orders.values())

    def _rejected(self, fields: Fields, request: Request) -> RejectedError:
        words = rejection(fields, request.input, self.sessions.dialect)
        return RejectedError(self.sessions.plain(words))
