"""The served venue behind its FIX sessions: who may ask what, and which input each request is."""

from collections.abc import Iterable

from msgspec.structs import replace

from alp_reference import messages as m
from alp_reference.times import DAY, instant, iso, midnight
from alp_specs.catalogue import rulebook
from alpcheck.errors import EngineError
from alpcheck.fix.venue import executions as ex
from alpcheck.fix.venue.members import Member, Placed
from alpcheck.fix.venue.pool import Pool, Step, default_start
from alpcheck.fix.venue.reporter import Asked, Reporter, id_fields
from alpcheck.fix.venue.screening import fixed_term_changed, lacking, unsupported, with_indicator
from alpcheck.fix_messages import (
    BadField,
    Fields,
    Market,
    Pairs,
    from_utc,
    read_amend,
    read_client,
    read_extension,
    read_order,
)
from alpcheck.fix_messages.extension import exact_time, write_barrier, write_extension
from alpcheck.fix_messages.market import MESSAGE_TYPES
from alpcheck.fix_messages.order_state import REJECTED, Order
from alpcheck.fix_messages.orders import read_symbol
from alpcheck.fix_messages.values import required, to_utc

_NOT_ANSWERED = frozenset("012345Aj")
_CALENDAR = range(instant("3000-01-01"))


class Refusal(Exception):
    """A request to answer with a BusinessMessageReject."""

    def __init__(self, reason: str, why: str = ex.OTHER) -> None:
        super().__init__(reason)
        self.why = why


class Desk:
    """Puts whatever a message leads to in the outboxes of the members that may hear of it."""

    def __init__(self, venue: str, pool: Pool, members: list[Member]) -> None:
        self._venue = venue
        self._features = rulebook(venue).features
        self._pool = pool
        self._members = members
        self._reporter = Reporter(members)
        self._markets: dict[Member, Market] = {}

    def receive(self, member: Member, pairs: Pairs) -> None:
        fields = dict(pairs)
        try:
            self._dispatch(member, pairs, fields)
        except BadField as error:
            member.outbox.append(ex.session_reject(fields, error))
        except Refusal as refusal:
            member.outbox.append(ex.business_reject(member, fields, refusal.why, str(refusal)))

    def tick(self) -> None:
        """Let a running clock take effect."""
        pool = self._pool
        if pool.running:
            self._run(m.Clock(iso(pool.now)))
        if pool.is_over:
            self._forget("the trading day is over")
            pool.start_again(default_start())

    def leave(self, member: Member) -> None:
        """A run of the kit leaves the venue as it found it. Anyone else's orders stay."""
        if member.tester:
            self._forget("the venue was reset")
            self._pool.open_default()
            member.outbox.clear()
        member.tester = member.extended = False

    def _dispatch(self, member: Member, pairs: Pairs, fields: Fields) -> None:
        kind = fields[35]
        if kind == "D":
            self._new(member, pairs, fields)
        elif kind in ("F", "G"):
            self._change(member, pairs, fields)
        elif kind == "H":
            self._status(member, pairs, fields)
        elif kind == member.dialect.extension_type:
            self._extension(member, fields)
        elif kind in MESSAGE_TYPES:
            _must_control(member)
            market = self._markets.setdefault(member, Market(member.dialect))
            for message in market.read(pairs, fields, self._time(member, fields)):
                self._run(self._for_engine(member, message), member)
        elif kind not in _NOT_ANSWERED:
            raise Refusal("Unsupported Message Type", ex.UNSUPPORTED_TYPE)

    def _time(self, member: Member, fields: Fields) -> str:
        """TransactTime never moves the clock: a client's own time could close the venue."""
        stated = exact_time(fields, member.dialect) if member.controller else None
        return self._set_clock(member, stated) if stated else iso(self._pool.now)

    def _set_clock(self, member: Member, time: str) -> str:
        pool, wanted = self._pool, _plausible(time)
        # The kit passes midnight only to see what is reported about the day before.
        later_day = wanted >= midnight(pool.now) + DAY and not member.tester
        if later_day or (pool.running and wanted < pool.now):
            self._forget("the clock was set to another day")
            pool.start_again(wanted)
        elif wanted < pool.now:
            raise Refusal(f"it is already {iso(pool.now)}, and only a reset turns the clock back")
        pool.stop_clock()
        return time

    def _run(
        self, message: m.Input, member: Member | None = None, asked: Asked | None = None
    ) -> None:
        pool = self._pool
        try:
            if member and member.tester:  # the kit sends its own clocks
                self._report([(message, pool.handle(message))], message, asked)
            else:
                self._report(pool.due(instant(message.time)), message, None)
                self._report(pool.steps(message), message, asked)
        except Exception as error:  # one bad request must not take the venue from the others
            problem = f"the engine failed: {type(error).__name__}: {error}"
            if member is None:
                raise EngineError(problem) from None
            shown = problem if member.controller else "the engine failed"
            raise Refusal(shown, ex.NOT_AVAILABLE) from None

    def _report(self, steps: Iterable[Step], message: m.Input, asked: Asked | None) -> None:
        for each, outputs in steps:
            self._reporter.report(each, outputs, asked if each is message else None)

    def _forget(self, reason: str) -> None:
        self._reporter.forget(self._pool.now, reason)
        self._markets = {}

    def _new(self, member: Member, pairs: Pairs, fields: Fields) -> None:
        time = self._time(member, fields)
        named = read_client(pairs, fields, member.dialect) if member.controller else None
        client = named or member.client.id
        try:
            terms = replace(read_order(pairs, fields, member.dialect, time), client=client)
            problem = None
            if not member.tester:
                problem = unsupported(terms, fields, member.dialect) or lacking(
                    terms, self._features
                )
                terms = with_indicator(self._on_our_clock(terms, fields), self._features)
        except BadField as error:
            if not error.value:
                raise
            terms, problem = self._outline(member, fields, client), str(error)
        order = Order(terms, terms.id, account=fields.get(1))
        earlier = member.orders.get(terms.id)
        if earlier and not member.tester:
            self._reject(member, order, ex.DUPLICATE_ORDER, "this ClOrdID has been used")
        elif problem:
            self._reject(member, order, ex.OTHER, problem)
        else:
            if earlier is None:
                self._reporter.enter(member, order)
            self._run(
                self._for_engine(member, terms), member, Asked(member, (terms.id, None), order)
            )

    def _on_our_clock(self, terms: m.New, fields: Fields) -> m.New:
        """While our clock runs on its own, an order lives as long as its sender meant it to."""
        if terms.expire is None or not self._pool.running:
            return terms
        sent = from_utc(fields.get(60) or required(fields, 52))
        life = min(instant(terms.expire) - sent, DAY)
        return replace(terms, expire=iso(instant(terms.time) + max(life, 0)))

    def _outline(self, member: Member, fields: Fields, client: str) -> m.New:
        """As much of an order as a report on it must have."""
        side = member.dialect.required(fields, "side")
        name, symbol = required(fields, 11), read_symbol(fields)
        return m.New(iso(self._pool.now), name, client, symbol, side, 0)  # type: ignore[arg-type]

    def _reject(
        self, member: Member, order: Order, why: str, reason: str, kind: str = REJECTED
    ) -> None:
        order.ended = REJECTED
        now = to_utc(self._pool.now)
        member.outbox.append(
            ex.execution_report(member, order, kind, now, more=[(103, why)], reason=reason)
        )

    def _find(self, member: Member, name: str, pairs: Pairs, fields: Fields) -> Placed | None:
        """A member's own order by any of its ids. The controller can also find a client's."""
        if order := member.orders.get(name):
            return Placed(member, order)
        placed = self._reporter.by_order_id.get(fields.get(37, ""))
        if placed and (placed.member is member or member.controller):
            return placed
        client = read_client(pairs, fields, member.dialect) if member.controller else None
        owners = (s for s in self._members if s.client.id == client and name in s.orders)
        return next((Placed(owner, owner.orders[name]) for owner in owners), None)

    def _change(self, member: Member, pairs: Pairs, fields: Fields) -> None:
        own_id, of_amend = required(fields, 11), fields[35] == "G"
        name = fields.get(41) or fields.get(37) or required(fields, 41)
        time = self._time(member, fields)
        placed = self._find(member, name, pairs, fields)
        order = placed.order if placed else None
        engine_id = placed.engine_id if placed else member.engine_id(name)
        message: m.Amend | m.Cancel = m.Cancel(time, engine_id)
        problem = None
        if own_id in member.orders and own_id != name:
            problem = "this ClOrdID has been used"
        elif of_amend:
            try:
                message, problem = self._amendment(member, fields, message, order)
            except BadField as error:
                problem = str(error)
        if problem:
            member.outbox.append(ex.cancel_reject((own_id, name), order, of_amend, problem))
            return
        if placed and placed.member is member:
            member.orders[own_id] = placed.order
        self._run(message, member, Asked(member, (own_id, name)))

    def _amendment(
        self, member: Member, fields: Fields, named: m.Amend | m.Cancel, order: Order | None
    ) -> tuple[m.Amend, str | None]:
        qty, limit = (order.qty, order.limit) if order else (0, None)
        amend = read_amend(fields, member.dialect, named.time, named.id, qty, limit)
        if amend.qty is None and amend.limit is None:
            amend = replace(amend, qty=qty)
        if order is None or member.tester:
            return amend, None
        return amend, fixed_term_changed(order, amend, fields, member.dialect)

    def _status(self, member: Member, pairs: Pairs, fields: Fields) -> None:
        placed = self._find(member, required(fields, 11), pairs, fields)
        if placed:
            now = to_utc(self._pool.now)
            member.outbox.append(ex.execution_report(member, placed.order, ex.STATUS, now))
        else:
            order = Order(self._outline(member, fields, member.client.id), fields[11])
            self._reject(member, order, ex.UNKNOWN_ORDER, "there is no such order", ex.STATUS)

    def _extension(self, member: Member, fields: Fields) -> None:
        message = read_extension(fields, member.dialect)
        member.extended = True
        if message is None:
            member.outbox.append(
                write_barrier(fields[member.dialect.tags["barrier"]], member.dialect)
            )
        elif isinstance(message, m.Hello):
            if member.controller and message.venue == self._venue:
                member.tester = True
                self._pool.stop_clock()
            hello = replace(self._pool.engine.hello(), venue=self._venue)
            member.outbox.append(write_extension(hello, member.dialect))
        else:
            _must_control(member)
            self._control(member, message)

    def _control(self, member: Member, message: m.Input | m.Output) -> None:
        if isinstance(message, m.Output | m.New | m.Amend | m.Cancel):
            raise Refusal("the extension carries no orders or outputs: use D, G and F")
        if isinstance(message, m.Reset):
            _plausible(message.time)
            self._forget("the venue was reset")
            reset = message if member.tester else self._pool.with_clients(message)
            self._reporter.report(reset, self._pool.reset(reset), None)
        else:
            self._set_clock(member, message.time)
            self._run(self._for_engine(member, message), member)

    def _for_engine(self, member: Member, message: m.Input) -> m.Input:
        """The message with the engine's names for its orders and its stock."""
        names = {}
        for key in id_fields(message):
            name = getattr(message, key)
            order, other = member.orders.get(name), self._reporter.by_order_id.get(name)
            names[key] = member.engine_id(order.terms.id if order else name)
            if order is None and other and member.controller:
                names[key] = other.engine_id
        if not member.tester and (symbol := getattr(message, "symbol", None)):
            names["symbol"] = self._pool.listed(symbol)
        return replace(message, **names)


def _plausible(time: str) -> int:
    if instant(time) not in _CALENDAR:
        raise Refusal("the clock can be set only to the years 1970 to 2999")
    return instant(time)


def _must_control(member: Member) -> None:
    if not member.controller:
        raise Refusal(
            "only a session with Controller=Y in the venue's settings may set quotes, "
            "the clock or reference data",
            ex.NOT_AUTHORISED,
        )
