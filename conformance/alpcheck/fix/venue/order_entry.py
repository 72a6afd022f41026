"""A member's orders, cancels, replacements and status requests: D, F, G and H."""

from msgspec.structs import replace

from alp_reference import messages as m
from alp_reference.times import instant, iso
from alpcheck.fix.venue import executions as ex
from alpcheck.fix.venue import screening
from alpcheck.fix.venue.changes import fixed_term_changed, mismatch
from alpcheck.fix.venue.driver import Driver
from alpcheck.fix.venue.members import Member, Placed, Stated
from alpcheck.fix.venue.reporter import Asked
from alpcheck.fix_messages import BadField, Fields, Pairs, read_amend, read_client, read_order
from alpcheck.fix_messages.order_state import CANCELLED, REJECTED, Order
from alpcheck.fix_messages.orders import read_symbol
from alpcheck.fix_messages.values import FIX42, Body, is_resend, required, to_utc

_USED = "this ClOrdID has been used"


class OrderEntry:
    """A run of the kit is not screened: it is the engine that is being tested."""

    def __init__(self, driver: Driver, members: list[Member], offers: frozenset[str]) -> None:
        self._driver = driver
        self._members = members
        self._offers = offers

    def new(self, member: Member, pairs: Pairs, fields: Fields) -> None:
        name, driver = required(fields, 11), self._driver
        read_symbol(fields)
        time = driver.time(member, fields)
        earlier = member.orders.get(name)
        if earlier and not member.tester:
            self._again(member, earlier, fields)
            return
        named = read_client(pairs, fields, member.dialect) if member.controller else None
        client = named or member.client.id
        try:
            stated = replace(read_order(pairs, fields, member.dialect, time), client=client)
            terms, problem = (
                (stated, None) if member.tester else self._screen(member, stated, fields)
            )
        except BadField as error:
            if not error.value:
                raise
            terms = stated = self._outline(member, fields, client)
            problem = str(error)
        order = Order(terms, name, account=fields.get(1))
        if problem:
            order.ended = REJECTED
            self._tell(member, order, REJECTED, [(103, ex.OTHER)], problem)
            return
        if earlier is None:
            driver.reporter.enter(member, order)
            member.stated[name] = Stated(fields.get(40, ""), stated.expire)
        driver.run(driver.for_engine(member, terms), member, Asked(member, (name, None), order))

    def change(self, member: Member, pairs: Pairs, fields: Fields) -> None:
        own_id, of_amend = required(fields, 11), fields[35] == "G"
        name = fields.get(41) or fields.get(37) or required(fields, 41)
        time = self._driver.time(member, fields)
        placed = self._find(member, name, pairs, fields)
        order = placed.order if placed else None
        engine_id = placed.engine_id if placed else member.engine_id(name)
        message: m.Amend | m.Cancel = m.Cancel(time, engine_id)
        if own_id in member.orders and own_id != name:
            if is_resend(fields):
                self._again(member, member.orders[own_id], fields)
            else:
                why = None if member.version == FIX42 else ex.DUPLICATE_ORDER
                member.outbox.append(ex.cancel_reject((own_id, name), order, of_amend, _USED, why))
            return
        # Even if it is refused: the next request may already be on its way, and name this one.
        if placed and placed.member is member:
            member.orders[own_id] = placed.order
        problem = mismatch(order, fields, member) if order and not member.tester else None
        if of_amend and not problem:
            try:
                message, problem = self._amendment(member, fields, message, placed)
            except BadField as error:
                problem = str(error)
        if problem:
            member.outbox.append(ex.cancel_reject((own_id, name), order, of_amend, problem))
        else:
            self._driver.run(message, member, Asked(member, (own_id, name)))

    def status(self, member: Member, pairs: Pairs, fields: Fields) -> None:
        placed = self._find(member, required(fields, 11), pairs, fields)
        echo = [(790, fields[790])] if fields.get(790) and member.version != FIX42 else []
        if placed:
            self._tell(member, placed.order, ex.STATUS, echo)
        else:
            order = Order(self._outline(member, fields, member.client.id), fields[11])
            order.ended = REJECTED
            more = [*echo, (103, ex.UNKNOWN_ORDER)]
            self._tell(member, order, ex.STATUS, more, "there is no such order")

    def _screen(self, member: Member, order: m.New, fields: Fields) -> tuple[m.New, str | None]:
        sent = self._sent(order.time, fields)
        problem = (
            screening.objection(order, fields, member, self._offers)
            or screening.outlives_the_day(order, fields, sent)
            or _uninvited(member, order)
        )
        if problem:
            return order, problem
        if self._driver.pool.running:
            order = screening.on_our_clock(order, sent)
        return screening.with_indicator(order, self._offers), None

    def _sent(self, time: str, fields: Fields) -> int:
        """While our clock runs on its own, a client cannot know it, and goes by its own."""
        dated = fields.get(126) or fields.get(432)
        return (
            screening.senders_time(fields) if dated and self._driver.pool.running else instant(time)
        )

    def _amendment(
        self, member: Member, fields: Fields, named: m.Amend | m.Cancel, placed: Placed | None
    ) -> tuple[m.Amend, str | None]:
        qty, limit = (placed.order.qty, placed.order.limit) if placed else (0, None)
        amend = read_amend(fields, member.dialect, named.time, named.id, qty, limit)
        if amend.qty is None and amend.limit is None:
            amend = replace(amend, qty=qty)
        if placed is None or member.tester or not placed.order.leaves:
            return amend, None
        if amend.qty is not None:
            amend = replace(amend, qty=amend.qty + self._driver.reporter.returned(placed.order))
        sent = self._sent(named.time, fields)
        return amend, fixed_term_changed(placed, fields, member, self._offers, named.time, sent)

    def _again(self, member: Member, earlier: Order, fields: Fields) -> None:
        """A used ClOrdID gets the state of its order, with a rejection unless it is a resend."""
        if is_resend(fields):
            self._tell(member, earlier, ex.STATUS, [])
        else:
            self._tell(member, earlier, REJECTED, [(103, ex.DUPLICATE_ORDER)], _USED, fields[11])

    def _tell(
        self,
        member: Member,
        order: Order,
        kind: str,
        more: Body,
        reason: str | None = None,
        own_id: str | None = None,
    ) -> None:
        now, ids = to_utc(self._driver.pool.now), (own_id or order.id, None)
        report = ex.execution_report(member, order, kind, now, ids=ids, more=more, reason=reason)
        member.outbox.append(report)

    def _outline(self, member: Member, fields: Fields, client: str) -> m.New:
        """As much of an order as a report on it must have."""
        side = member.dialect.required(fields, "side")
        name, symbol, now = required(fields, 11), read_symbol(fields), iso(self._driver.pool.now)
        return m.New(now, name, client, symbol, side, 0)  # type: ignore[arg-type]

    def _find(self, member: Member, name: str, pairs: Pairs, fields: Fields) -> Placed | None:
        """A member's own order by any of its ids. The controller can also find a client's."""
        if order := member.orders.get(name):
            return Placed(member, order)
        placed = self._driver.reporter.by_order_id.get(fields.get(37, ""))
        if placed and (placed.member is member or member.controller):
            return placed
        client = read_client(pairs, fields, member.dialect) if member.controller else None
        owners = (each for each in self._members if each.client.id == client)
        return next((Placed(o, o.orders[name]) for o in owners if name in o.orders), None)


def _uninvited(member: Member, order: m.New) -> str | None:
    """An invitation ends its conditional order. The controller may name another session's."""
    if order.firm_up is None or member.controller:
        return None
    asked = member.orders.get(order.firm_up)
    if asked and asked.terms.conditional and asked.ended == CANCELLED:
        return None
    return "firm_up names no conditional order that was invited"
