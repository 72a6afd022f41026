"""The served venue behind its FIX sessions: who may ask what, and who deals with each request."""

from contextlib import suppress

from msgspec.structs import replace

from alp_reference import messages as m
from alp_specs.catalogue import rulebook
from alpcheck.fix.venue import executions as ex
from alpcheck.fix.venue.driver import Driver, Refusal
from alpcheck.fix.venue.mass_cancel import MassCancels
from alpcheck.fix.venue.members import Member
from alpcheck.fix.venue.notices import say
from alpcheck.fix.venue.order_entry import OrderEntry
from alpcheck.fix.venue.pool import Pool
from alpcheck.fix.venue.screening import offered
from alpcheck.fix_messages import BadField, Fields, Market, Pairs, read_extension
from alpcheck.fix_messages.extension import write_barrier, write_extension
from alpcheck.fix_messages.market import MESSAGE_TYPES

MAX_NAME = 256

_NOT_ANSWERED = frozenset("012345Aj")
# Ids, accounts and symbols, which come back in every answer.
_ECHOED = frozenset((1, 11, 37, 41, 48, 55, 262, 530, 790))


class Desk:
    """Puts whatever a message leads to in the outboxes of the members that may hear of it."""

    def __init__(self, venue: str, pool: Pool, members: list[Member]) -> None:
        self._venue = rulebook(venue).venue
        self._offers = offered(rulebook(venue))
        self._pool = pool
        self._driver = Driver(pool, members)
        self._cancels = MassCancels(self._driver)
        self._markets: dict[Member, tuple[int, Market]] = {}
        orders = OrderEntry(self._driver, members, self._offers)
        self._handlers = {
            "D": orders.new,
            "F": orders.change,
            "G": orders.change,
            "H": orders.status,
            "q": self._cancels.request,
            "V": self._driver.subscriptions.request,
            **dict.fromkeys(MESSAGE_TYPES, self._market),
        }

    def receive(self, member: Member, pairs: Pairs) -> None:
        fields = dict(pairs)
        try:
            self._dispatch(member, pairs, fields)
        except BadField as error:
            member.outbox.append(ex.session_reject(member, fields, error))
        except Refusal as refusal:
            member.outbox.append(ex.business_reject(member, fields, refusal.why, str(refusal)))
        except Exception as error:  # a fault of ours must not end the session, or the venue
            say(f"failed on a message of type {fields[35]}: {type(error).__name__}: {error}")
            member.outbox.append(
                ex.business_reject(member, fields, ex.NOT_AVAILABLE, "the venue failed")
            )

    def work(self, member: Member) -> bool:
        """Carry on with what a member's last message or its leaving began. False once done."""
        with suppress(Refusal):  # the engine failed on one order, and the rest are still due
            return self._cancels.work(member)
        return True

    def tick(self) -> None:
        self._driver.tick()

    def leave(self, member: Member) -> None:
        """A run of the kit leaves the venue as it found it."""
        self._driver.subscriptions.leave(member)
        if member.tester:
            self._driver.restore_defaults()
            member.outbox.clear()
        elif member.cancel_on_disconnect:
            with suppress(Refusal):
                self._cancels.disconnected(member)
        member.tester = member.extended = False

    def _dispatch(self, member: Member, pairs: Pairs, fields: Fields) -> None:
        kind = fields[35]
        if kind in self._handlers:
            for tag, value in pairs:
                if len(value) > MAX_NAME and tag in _ECHOED:
                    raise BadField(tag, value, f"at most {MAX_NAME} characters long")
            self._handlers[kind](member, pairs, fields)
        elif kind == member.dialect.extension_type:
            self._extension(member, fields)
        elif kind not in _NOT_ANSWERED:
            raise Refusal("Unsupported Message Type", ex.UNSUPPORTED_TYPE)

    def _market(self, member: Member, pairs: Pairs, fields: Fields) -> None:
        _must_control(member)
        driver = self._driver
        time = driver.time(member, fields)
        if member not in self._markets or self._markets[member][0] != driver.day:
            self._markets[member] = (driver.day, Market(member.dialect))
        inputs = self._markets[member][1].read(pairs, fields, time)
        if not inputs and fields[35] in "fh":
            raise Refusal("the venue does not know this trading status")
        self._control(member, inputs)

    def _extension(self, member: Member, fields: Fields) -> None:
        dialect = member.dialect
        message = read_extension(fields, dialect)
        member.extended = True
        if message is None:
            member.outbox.append(write_barrier(fields[dialect.tags["barrier"]], dialect))
        elif isinstance(message, m.Hello):
            if member.controller and message.venue == self._venue:
                member.tester = True
                self._pool.stop_clock()
            hello = replace(self._pool.engine.hello(), venue=self._venue)
            member.outbox.append(write_extension(hello, dialect))
        else:
            _must_control(member)
            if isinstance(message, m.Output | m.New | m.Amend | m.Cancel):
                raise Refusal("the extension carries no orders or outputs: use D, G and F")
            if isinstance(message, m.Reset):
                self._driver.reset(member, message)
            else:
                self._driver.set_clock(member, message.time)
                self._control(member, [message])

    def _control(self, member: Member, inputs: list[m.Input]) -> None:
        """An engine passes over what it has no use for, so the controller is told here."""
        refusals = []
        for message in inputs:
            self._driver.run(self._driver.for_engine(member, message), member)
            symbol = getattr(message, "symbol", None)
            if isinstance(message, m.Suspend | m.Resume) and "operator" not in self._offers:
                refusals.append(Refusal("this venue has no suspensions"))
            elif symbol and not self._pool.listed(symbol):
                refusals.append(Refusal(f"{symbol} is not listed", ex.UNKNOWN_STOCK))
        if refusals and not member.tester:
            raise refusals[0]


def _must_control(member: Member) -> None:
    if not member.controller:
        raise Refusal(
            "only a session with Controller=Y in the venue's settings may set quotes, "
            "the clock or reference data",
            ex.NOT_AUTHORISED,
        )
