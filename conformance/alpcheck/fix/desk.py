"""The served venue behind its FIX sessions: who may ask what, and which input each request is."""

from collections.abc import Iterable

from msgspec.structs import replace

from alp_reference import messages as m
from alp_reference.times import DAY, instant, iso, midnight
from alp_specs.catalogue import rulebook
from alpcheck.errors import EngineError
from alpcheck.fix import executions as ex
from alpcheck.fix.ledger import REJECTED, Order
from alpcheck.fix.mapping import (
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
from alpcheck.fix.mapping.extension import exact_time, write_barrier, write_extension
from alpcheck.fix.mapping.market import MESSAGE_TYPES
from alpcheck.fix.mapping.orders import read_symbol
from alpcheck.fix.mapping.values import required, to_utc
from alpcheck.fix.reporter import Asked, Reporter, id_fields
from alpcheck.fix.screening import fixed_term_changed, lacking, unsupported, with_indicator
from alpcheck.fix.seats import Placed, Seat
from alpcheck.fix.stage import Stage, Step, default_start

_NOT_ANSWERED = frozenset("012345Aj")
_CALENDAR = range(instant("3000-01-01"))


class Refusal(Exception):
    """A request to answer with a BusinessMessageReject."""

    def __init__(self, reason: str, why: str = ex.OTHER) -> None:
        super().__init__(reason)
        self.why = why


class Desk:
    """Puts whatever a message leads to in the outboxes of the seats that may hear of it."""

    def __init__(self, venue: str, stage: Stage, seats: list[Seat]) -> None:
        self._venue = venue
        self._features = rulebook(venue).features
        self._stage = stage
        self._seats = seats
        self._reporter = Reporter(seats)
        self._markets: dict[Seat, Market] = {}

    def receive(self, seat: Seat, pairs: Pairs) -> None:
        fields = dict(pairs)
        try:
            self._dispatch(seat, pairs, fields)
        except BadField as error:
            seat.outbox.append(ex.session_reject(fields, error))
        except Refusal as refusal:
            seat.outbox.append(ex.business_reject(seat, fields, refusal.why, str(refusal)))

    def tick(self) -> None:
        """Let a running clock take effect."""
        stage = self._stage
        if stage.running:
            self._run(m.Clock(iso(stage.now)))
        if stage.is_over:
            self._forget("the trading day is over")
            stage.start_again(default_start())

    def leave(self, seat: Seat) -> None:
        """A run of the kit leaves the venue as it found it. Anyone else's orders stay."""
        if seat.tester:
            self._forget("the venue was reset")
            self._stage.open_default()
            seat.outbox.clear()
        seat.tester = seat.extended = False

    def _dispatch(self, seat: Seat, pairs: Pairs, fields: Fields) -> None:
        kind = fields[35]
        if kind == "D":
            self._new(seat, pairs, fields)
        elif kind in ("F", "G"):
            self._change(seat, pairs, fields)
        elif kind == "H":
            self._status(seat, pairs, fields)
        elif kind == seat.dialect.extension_type:
            self._extension(seat, fields)
        elif kind in MESSAGE_TYPES:
            _must_control(seat)
            market = self._markets.setdefault(seat, Market(seat.dialect))
            for message in market.read(pairs, fields, self._time(seat, fields)):
                self._run(self._for_engine(seat, message), seat)
        elif kind not in _NOT_ANSWERED:
            raise Refusal(f"the venue takes no messages of type {kind}", ex.UNSUPPORTED_TYPE)

    def _time(self, seat: Seat, fields: Fields) -> str:
        """TransactTime never moves the clock: a client's own time could close the venue."""
        stated = exact_time(fields, seat.dialect) if seat.controller else None
        return self._set_clock(seat, stated) if stated else iso(self._stage.now)

    def _set_clock(self, seat: Seat, time: str) -> str:
        stage, wanted = self._stage, _plausible(time)
        # The kit passes midnight only to see what is reported about the day before.
        later_day = wanted >= midnight(stage.now) + DAY and not seat.tester
        if later_day or (stage.running and wanted < stage.now):
            self._forget("the clock was set to another day")
            stage.start_again(wanted)
        elif wanted < stage.now:
            raise Refusal(f"it is already {iso(stage.now)}, and only a reset turns the clock back")
        stage.stop_clock()
        return time

    def _run(self, message: m.Input, seat: Seat | None = None, asked: Asked | None = None) -> None:
        stage = self._stage
        try:
            if seat and seat.tester:  # the kit sends its own clocks
                self._report([(message, stage.handle(message))], message, asked)
            else:
                self._report(stage.due(instant(message.time)), message, None)
                self._report(stage.steps(message), message, asked)
        except Exception as error:  # one bad request must not take the venue from the others
            problem = f"the engine failed: {type(error).__name__}: {error}"
            if seat is None:
                raise EngineError(problem) from None
            shown = problem if seat.controller else "the engine failed"
            raise Refusal(shown, ex.NOT_AVAILABLE) from None

    def _report(self, steps: Iterable[Step], message: m.Input, asked: Asked | None) -> None:
        for each, outputs in steps:
            self._reporter.report(each, outputs, asked if each is message else None)

    def _forget(self, reason: str) -> None:
        self._reporter.forget(self._stage.now, reason)
        self._markets = {}

    def _new(self, seat: Seat, pairs: Pairs, fields: Fields) -> None:
        time = self._time(seat, fields)
        named = read_client(pairs, fields, seat.dialect) if seat.controller else None
        client = named or seat.client.id
        try:
            terms = replace(read_order(pairs, fields, seat.dialect, time), client=client)
            problem = None
            if not seat.tester:
                problem = unsupported(terms, fields, seat.dialect) or lacking(terms, self._features)
                terms = with_indicator(self._on_our_clock(terms, fields), self._features)
        except BadField as error:
            if not error.value:
                raise
            terms, problem = self._outline(seat, fields, client), str(error)
        order = Order(terms, terms.id, account=fields.get(1))
        earlier = seat.orders.get(terms.id)
        if earlier and not seat.tester:
            self._reject(seat, order, ex.DUPLICATE_ORDER, "this ClOrdID has been used")
        elif problem:
            self._reject(seat, order, ex.OTHER, problem)
        else:
            if earlier is None:
                self._reporter.enter(seat, order)
            self._run(self._for_engine(seat, terms), seat, Asked(seat, (terms.id, None), order))

    def _on_our_clock(self, terms: m.New, fields: Fields) -> m.New:
        """While our clock runs on its own, an order lives as long as its sender meant it to."""
        if terms.expire is None or not self._stage.running:
            return terms
        sent = from_utc(fields.get(60) or required(fields, 52))
        life = min(instant(terms.expire) - sent, DAY)
        return replace(terms, expire=iso(instant(terms.time) + max(life, 0)))

    def _outline(self, seat: Seat, fields: Fields, client: str) -> m.New:
        """As much of an order as a report on it must have."""
        side = seat.dialect.required(fields, "side")
        name, symbol = required(fields, 11), read_symbol(fields)
        return m.New(iso(self._stage.now), name, client, symbol, side, 0)  # type: ignore[arg-type]

    def _reject(
        self, seat: Seat, order: Order, why: str, reason: str, kind: str = REJECTED
    ) -> None:
        order.ended = REJECTED
        now = to_utc(self._stage.now)
        seat.outbox.append(
            ex.execution_report(seat, order, kind, now, more=[(103, why)], reason=reason)
        )

    def _find(self, seat: Seat, name: str, pairs: Pairs, fields: Fields) -> Placed | None:
        """A seat's own order by any of its ids. The controller can also find a client's."""
        if order := seat.orders.get(name):
            return Placed(seat, order)
        placed = self._reporter.by_order_id.get(fields.get(37, ""))
        if placed and (placed.seat is seat or seat.controller):
            return placed
        client = read_client(pairs, fields, seat.dialect) if seat.controller else None
        owners = (s for s in self._seats if s.client.id == client and name in s.orders)
        return next((Placed(owner, owner.orders[name]) for owner in owners), None)

    def _change(self, seat: Seat, pairs: Pairs, fields: Fields) -> None:
        own_id, of_amend = required(fields, 11), fields[35] == "G"
        name = fields.get(41) or fields.get(37) or required(fields, 41)
        time = self._time(seat, fields)
        placed = self._find(seat, name, pairs, fields)
        order = placed.order if placed else None
        engine_id = placed.engine_id if placed else seat.engine_id(name)
        message: m.Amend | m.Cancel = m.Cancel(time, engine_id)
        problem = None
        if own_id in seat.orders and own_id != name:
            problem = "this ClOrdID has been used"
        elif of_amend:
            try:
                message, problem = self._amendment(seat, fields, message, order)
            except BadField as error:
                problem = str(error)
        if problem:
            seat.outbox.append(ex.cancel_reject((own_id, name), order, of_amend, problem))
            return
        if placed and placed.seat is seat:
            seat.orders[own_id] = placed.order
        self._run(message, seat, Asked(seat, (own_id, name)))

    def _amendment(
        self, seat: Seat, fields: Fields, named: m.Amend | m.Cancel, order: Order | None
    ) -> tuple[m.Amend, str | None]:
        qty, limit = (order.qty, order.limit) if order else (0, None)
        amend = read_amend(fields, seat.dialect, named.time, named.id, qty, limit)
        if amend.qty is None and amend.limit is None:
            amend = replace(amend, qty=qty)
        if order is None or seat.tester:
            return amend, None
        return amend, fixed_term_changed(order, amend, fields, seat.dialect)

    def _status(self, seat: Seat, pairs: Pairs, fields: Fields) -> None:
        placed = self._find(seat, required(fields, 11), pairs, fields)
        if placed:
            now = to_utc(self._stage.now)
            seat.outbox.append(ex.execution_report(seat, placed.order, ex.STATUS, now))
        else:
            order = Order(self._outline(seat, fields, seat.client.id), fields[11])
            self._reject(seat, order, ex.UNKNOWN_ORDER, "there is no such order", ex.STATUS)

    def _extension(self, seat: Seat, fields: Fields) -> None:
        message = read_extension(fields, seat.dialect)
        seat.extended = True
        if message is None:
            seat.outbox.append(write_barrier(fields[seat.dialect.tags["barrier"]], seat.dialect))
        elif isinstance(message, m.Hello):
            if seat.controller and message.venue == self._venue:
                seat.tester = True
                self._stage.stop_clock()
            hello = replace(self._stage.engine.hello(), venue=self._venue)
            seat.outbox.append(write_extension(hello, seat.dialect))
        else:
            _must_control(seat)
            self._control(seat, message)

    def _control(self, seat: Seat, message: m.Input | m.Output) -> None:
        if isinstance(message, m.Output | m.New | m.Amend | m.Cancel):
            raise Refusal("the extension carries no orders or outputs: use D, G and F")
        if isinstance(message, m.Reset):
            _plausible(message.time)
            self._forget("the venue was reset")
            reset = message if seat.tester else self._stage.with_clients(message)
            self._reporter.report(reset, self._stage.reset(reset), None)
        else:
            self._set_clock(seat, message.time)
            self._run(self._for_engine(seat, message), seat)

    def _for_engine(self, seat: Seat, message: m.Input) -> m.Input:
        """The message with the engine's names for its orders and its stock."""
        names = {}
        for key in id_fields(message):
            name = getattr(message, key)
            order, other = seat.orders.get(name), self._reporter.by_order_id.get(name)
            names[key] = seat.engine_id(order.terms.id if order else name)
            if order is None and other and seat.controller:
                names[key] = other.engine_id
        if not seat.tester and (symbol := getattr(message, "symbol", None)):
            names["symbol"] = self._stage.listed(symbol)
        return replace(message, **names)


def _plausible(time: str) -> int:
    if instant(time) not in _CALENDAR:
        raise Refusal("the clock can be set only to the years 1970 to 2999")
    return instant(time)


def _must_control(seat: Seat) -> None:
    if not seat.controller:
        raise Refusal(
            "only a session with Controller=Y in the venue's settings may set quotes, "
            "the clock or reference data",
            ex.NOT_AUTHORISED,
        )
