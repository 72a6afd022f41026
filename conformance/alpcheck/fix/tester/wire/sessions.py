"""All of the kit's sessions with one gateway: which carries what, and waiting on them together."""

from collections.abc import Callable
from pathlib import Path
from time import monotonic

from alp_reference import messages as m
from alpcheck.errors import EngineError
from alpcheck.fix.session.log import MessageLog, Secrets
from alpcheck.fix.session.settings import Settings
from alpcheck.fix.session.wall_clock import now_utc
from alpcheck.fix.tester.setup import Setup, order_tags
from alpcheck.fix.tester.wire.dialogue import Dialogue
from alpcheck.fix.tester.wire.feed import REQUESTS, Feed
from alpcheck.fix.tester.wire.inbox import MAX_REPLY, Inbox
from alpcheck.fix.tester.wire.open_orders import ROUTING, OpenOrders
from alpcheck.fix_messages import Fields
from alpcheck.fix_messages.extension import STEP_REPORTS, UNSENT, report_name, write_extension
from alpcheck.fix_messages.framing import join
from alpcheck.fix_messages.order_state import Order
from alpcheck.fix_messages.orders import write_client
from alpcheck.fix_messages.requests import Request, write_request
from alpcheck.fix_messages.values import Body
from alpcheck.text import printable

_MARKET = (m.Quote, m.Status, m.ClosingPrice)
_PARTY_COUNT = 453


class Sessions:
    def __init__(self, setup: Setup, timeout: float, log: Path | None) -> None:
        self.setup, self.timeout = setup, timeout
        self.inbox, self.feed, self.open_orders = Inbox(), Feed(setup.identifiers), OpenOrders()
        self.general = self._dialogue(setup.general) if setup.general else None
        self.own = {client.id: self._dialogue(settings) for client, settings in setup.own}
        self.market_data = [self._dialogue(settings) for settings in setup.market_data]
        self.first = self.general or next(iter(self.own.values()))
        self.dialect = self.first.dialect
        self._order_tags = {each: order_tags(each.settings) for each in self.all()}
        self._secrets = Secrets([f for each in self.all() for f in each.settings.logon_fields()])
        self._log = MessageLog(log, self._secrets) if log else None

    def _dialogue(self, settings: Settings) -> Dialogue:
        return Dialogue(settings, self.timeout, self.inbox, self._receive)

    def all(self) -> list[Dialogue]:
        return list(dict.fromkeys([self.first, *self.own.values(), *self.market_data]))

    def error(self, words: str) -> EngineError:
        return EngineError(self.plain(words))

    def plain(self, words: str) -> str:
        """Text from the gateway, made safe to show."""
        return printable(self._secrets.hide(words), limit=900)

    async def log_on(self, dialogues: list[Dialogue], patience: float) -> None:
        """Those of these that are not on."""
        for dialogue in dialogues:
            if dialogue.broken:
                self.feed.forget(dialogue)
                try:
                    await dialogue.log_on(self._log, patience)
                except EngineError as error:
                    raise self.error(str(error)) from None

    async def mend(self, patience: float) -> None:
        """Log on again wherever a session has broken."""
        await self.log_on(self.used(), patience)

    async def close(self) -> None:
        try:
            for dialogue in self.all():
                await dialogue.close()
        finally:
            if self._log:
                self._log.close()

    async def _receive(self, dialogue: Dialogue, pairs: Body) -> None:
        fields = dict(pairs)
        if fields[35] in REQUESTS:
            for body in list(self.feed.answer(dialogue, pairs)):
                await dialogue.send(body)
        elif fields[35] in ("8", "9", "j", "3", self.dialect.extension_type):
            if not dialogue.own_barrier:
                self.open_orders.heard(dialogue, pairs, fields)
            if fields[35] == "3":
                self.feed.heed(fields)
            self.inbox.put(fields)
            if len(self.inbox.messages) > MAX_REPLY:
                dialogue.failure = f"the gateway sent more than {MAX_REPLY:,} messages in one reply"

    # Sending

    async def send(self, request: Request, order: Order | None, now: str | None) -> Dialogue:
        """Send a request on the session that carries it. The rest is as for `write_request`."""
        message = request.input
        terms = message if isinstance(message, m.New) else order and order.terms
        client = terms.client if terms else None
        dialogue = self.own.get(client or "", self.first)
        if isinstance(message, _MARKET):
            dialogue = self.carrier()
        body = write_request(request, order, dialogue.dialect, dialogue.settings.version, now)
        if isinstance(message, m.Quote | m.Status):
            subscriber, body = self.feed.publish(message, body)
            dialogue = subscriber or dialogue
        elif body[0][1] == "h":
            dialogue = self.carrier()
        body = self.feed.identify(body)
        if body[0][1] in ("D", "F", "G"):
            body = self._as_the_session_has_it(body, dialogue, client)
        await dialogue.send(body)
        return dialogue

    def carrier(self) -> Dialogue:
        """The session for quotes and states that none has asked for."""
        return self.market_data[0] if self.market_data else self.first

    def _as_the_session_has_it(self, body: Body, dialogue: Dialogue, client: str | None) -> Body:
        """With its `OrderTag`s, and without the client's name if the session is the client."""
        named = write_client(client or "", dialogue.dialect, dialogue.settings.version)
        naming = {tag for tag, _ in named}
        if client in self.own:
            body = [field for field in body if field[0] not in naming]
        added = self._order_tags[dialogue]
        routed = _with_tags(body, [field for field in added if field[0] in ROUTING])
        if not dialogue.own_barrier:
            self.open_orders.sent(dialogue, routed)
        return routed if body[0][1] == "F" else _with_tags(body, added)

    # Waiting

    async def wait(self, done: Callable[[], object], seconds: float) -> bool:
        """Whether it came true in time. Raises EngineError if a session breaks first."""
        give_up = monotonic() + seconds
        while not done():
            if broken := next((each for each in self.used() if each.broken), None):
                raise self.error(self._naming(broken))
            if monotonic() >= give_up:
                return False
            await self.inbox.news(give_up - monotonic())
        return True

    async def until(self, done: Callable[[], object], dialogue: Dialogue) -> None:
        if not await self.wait(done, self.timeout):
            raise self.error(self._naming(dialogue))

    async def round_trip(self, dialogues: list[Dialogue]) -> None:
        """Wait until the gateway has read all that has been sent on these sessions."""
        for dialogue in dialogues:
            await dialogue.send_barrier()
        for dialogue in dialogues:
            await self.until(lambda each=dialogue: each.caught_up, dialogue)  # type: ignore[misc]

    async def silence(self, seconds: float) -> None:
        """Wait until nothing has come for that long."""
        start = monotonic()
        give_up = start + seconds + self.timeout
        while (left := min(max(self.inbox.heard, start) + seconds, give_up) - monotonic()) > 0:
            await self.wait(lambda: False, left)

    def used(self) -> list[Dialogue]:
        return [each for each in self.all() if each.started]

    def _naming(self, dialogue: Dialogue) -> str:
        session = f"session {dialogue.settings.sender}: " if len(self.all()) > 1 else ""
        return session + dialogue.diagnosis()

    # The log

    def record(self, message: m.Hello | m.Input, name: str, reports: list[Fields]) -> None:
        """Log a step as it was judged, for an audit to go by."""
        if self._log:
            kind, payload = write_extension(message, self.dialect)
            step = [*([(11, name)] if name else []), payload]
            step.append((STEP_REPORTS, " ".join(map(report_name, reports)) or " "))
            version = self.first.settings.version
            self._log.write([join(version, [kind, (49, UNSENT), (52, now_utc()), *step])])


def _with_tags(body: Body, added: Body) -> Body:
    """An added tag replaces the kit's own. Added parties join the client in one group."""
    tags = [tag for tag, _ in added]
    if _PARTY_COUNT in tags and (_PARTY_COUNT, "1") in body:
        ours, theirs = body.index((_PARTY_COUNT, "1")), tags.index(_PARTY_COUNT)
        count = (_PARTY_COUNT, str(tags.count(448) + 1))
        added = [*added[:theirs], count, *body[ours + 1 : ours + 4], *added[theirs + 1 :]]
    return [*(field for field in body if field[0] not in tags), *added]
