"""Tell each member its part of the engine's reply, and nothing of anyone else's."""

from dataclasses import dataclass
from secrets import token_hex
from typing import Any

from msgspec.structs import replace

from alp_reference import messages as m
from alp_reference.times import instant
from alpcheck.fix.venue import executions as ex
from alpcheck.fix.venue.members import Member, Placed
from alpcheck.fix.venue.pool import same_stock
from alpcheck.fix_messages.extension import write_extension
from alpcheck.fix_messages.order_state import (
    CANCELLED,
    EXPIRED,
    NEW,
    PENDING_CANCEL,
    REJECTED,
    REPLACED,
    RESTATED,
    Fill,
    Order,
)
from alpcheck.fix_messages.values import FIX42, Body, to_utc

_PARTIAL_DECLINE = (378, "5")
_SECONDARY_EXEC_ID = 527


@dataclass(frozen=True, slots=True)
class Asked:
    """A D, F or G: who sent it, under which ids, and for a D the order that it would enter."""

    member: Member
    ids: ex.Ids
    order: Order | None = None
    # Why the venue cancels in the member's name.
    reason: str | None = None


class Reporter:
    def __init__(self, members: list[Member]) -> None:
        self._members = members
        # By the engine's id, and by OrderID.
        self.placed: dict[str, Placed] = {}
        self.by_order_id: dict[str, Placed] = {}
        self._trades: dict[tuple[str, str], list[tuple[Fill, Fill]]] = {}
        self._returned: dict[Order, int] = {}
        self._now = 0

    def enter(self, member: Member, order: Order) -> None:
        placed = Placed(member, order)
        order.order_id = member.next_id("O")
        member.orders[order.id] = order
        self.placed[placed.engine_id] = self.by_order_id[order.order_id] = placed

    def returned(self, order: Order) -> int:
        """Shares that the venue gave back. The engine's total counts them; OrderQty does not."""
        return self._returned.get(order, 0)

    def forget(self, now: int, reason: str) -> None:
        """The day is over: cancel back what is open, and free every ClOrdID."""
        self._now = now
        for placed in self.placed.values():
            if placed.order.leaves and not placed.member.tester:
                placed.order.ended = CANCELLED
                self._tell(placed, CANCELLED, reason)
        self.placed, self.by_order_id, self._trades, self._returned = {}, {}, {}, {}
        for member in self._members:
            member.orders, member.stated = {}, {}

    def report(self, message: m.Input, outputs: list[m.Output], asked: Asked | None) -> None:
        self._now = instant(message.time)
        answer = _answer(message, outputs) if asked else None
        for place, output in enumerate(outputs):
            if asked and place == answer:
                self._answer(message, output, asked)
            elif not (self._of_order(output) or self._of_trade(output)):
                self._in_extension(output)

    def _tell(self, placed: Placed, exec_type: str, reason: str | None, **parts: Any) -> None:
        member, time = placed.member, to_utc(self._now)
        words = reason and member.own_words(reason)
        report = ex.execution_report(member, placed.order, exec_type, time, reason=words, **parts)
        member.outbox.append(report)

    def _answer(self, message: m.Input, output: m.Output, asked: Asked) -> None:
        member, placed = asked.member, self.placed.get(getattr(message, "id", ""))
        if isinstance(output, m.Refused):
            words = output.reason and member.own_words(output.reason)
            order, of_amend = placed.order if placed else None, isinstance(message, m.Amend)
            member.outbox.append(ex.cancel_reject(asked.ids, order, of_amend, words))
        elif placed is None:
            self._in_extension(output)
        elif asked.order:
            self._acknowledge(output, Placed(member, asked.order), asked.order is placed.order)
        else:
            own = placed.member is member
            order, ids = placed.order, (asked.ids[0], placed.order.id)
            if isinstance(output, m.Cancelled):
                exec_type, more = self._cancel(placed, output.qty, asked=True)
            elif isinstance(message, m.Amend):
                order.amend(message, ids[0] if own else order.id)
                if message.qty is not None and not member.tester:
                    order.qty -= self.returned(order)
                exec_type, more = REPLACED, []
            else:
                order.cancelling = ids[0] if own else order.id
                exec_type, more = PENDING_CANCEL, []
            reason = asked.reason or output.reason
            self._tell(Placed(member, order), exec_type, reason, ids=ids, more=more)
            if not own:  # the controller acted for this client
                self._tell(placed, exec_type, output.reason)

    def _acknowledge(self, output: m.Output, placed: Placed, is_fresh: bool) -> None:
        if isinstance(output, m.Accepted):
            if not is_fresh:
                self.enter(placed.member, placed.order)
            self._tell(
                placed, NEW, output.reason, more=placed.member.dialect.flag("late", output.late)
            )
        elif is_fresh:
            placed.order.ended = REJECTED
            self._tell(placed, REJECTED, output.reason, more=[(103, ex.OTHER)])
        else:  # a duplicate's rejection shows the state of the order that has the ClOrdID
            first, more = self.placed[placed.engine_id], [(103, ex.DUPLICATE_ORDER)]
            self._tell(first, REJECTED, output.reason, ids=(placed.order.id, None), more=more)

    def _cancel(self, placed: Placed, qty: int, *, asked: bool = False) -> tuple[str, Body]:
        order = placed.order
        if 0 < qty < order.leaves and not asked:
            order.qty -= qty
            self._returned[order] = self._returned.get(order, 0) + qty
            return RESTATED, [_PARTIAL_DECLINE]
        expired = order.terms.expire is not None and instant(order.terms.expire) <= self._now
        order.ended = EXPIRED if expired and not asked else CANCELLED
        return order.ended, _for_tester(placed.member, "taken", str(qty))

    def _of_order(self, output: m.Output) -> bool:
        placed = self.placed.get(getattr(output, "id", ""))
        if placed is None:
            return False
        order, dialect = placed.order, placed.member.dialect
        if isinstance(output, m.Cancelled):
            exec_type, more = self._cancel(placed, output.qty)
            waited = order.ended and order.cancelling not in (None, order.id)
            ids = (order.cancelling, order.id) if waited else None
            self._tell(placed, exec_type, output.reason, ids=ids, more=more)
        elif isinstance(output, m.Invited) and _is_plain(output, order):
            order.ended = CANCELLED
            more = dialect.flag("invitation", True)
            more += _for_tester(placed.member, "taken", str(output.qty))
            self._tell(placed, CANCELLED, output.reason or "invited to firm up", more=more)
        elif isinstance(output, m.Filled) and output.qty > 0:
            fill = order.fill(output.qty, output.price)
            self._tell(placed, ex.TRADE, None, fill=fill, more=dialect.flag("on_exchange", True))
        else:
            return False
        return True

    def _of_trade(self, output: m.Output) -> bool:
        if not isinstance(output, m.Trade | m.Busted | m.Corrected | m.Repriced):
            return False
        buy, sell = self.placed.get(output.buy), self.placed.get(output.sell)
        if buy is None or sell is None:
            return False
        if isinstance(output, m.Trade):
            return self._trade(output, buy, sell)
        trades = self._trades.get((output.buy, output.sell), [])
        if not 0 < output.nth <= len(trades):
            return False
        for placed, fill in zip((buy, sell), trades[output.nth - 1], strict=True):
            if isinstance(output, m.Busted):
                # The report shows the trade that is undone, and the totals without it.
                undone = Fill(fill.order, fill.qty, fill.price, fill.exec_id)
                fill.change(0, fill.price)
                self._tell(placed, ex.BUST, output.reason, fill=undone)
            else:
                fill.change(getattr(output, "qty", fill.qty), output.price)
                self._tell(placed, ex.CORRECTION, output.reason, fill=fill)
        return True

    def _trade(self, trade: m.Trade, buy: Placed, sell: Placed) -> bool:
        bought, sold = buy.order.terms, sell.order.terms
        if bought.side != "buy" or sold.side == "buy" or trade.qty <= 0:
            return False
        if not (same_stock(bought.symbol, trade.symbol) and same_stock(sold.symbol, trade.symbol)):
            return False
        match = f"T{token_hex(8)}"  # a count would tell each client how much the others trade
        fills = []
        for placed in (buy, sell):
            member = placed.member
            more = _for_tester(member, "match", match) + _for_tester(member, "alert", trade.alert)
            if member.version != FIX42:
                more.append((_SECONDARY_EXEC_ID, match))
            fills.append(placed.order.fill(trade.qty, trade.price))
            # An engine's remark on a trade could be about the other side.
            reason = trade.reason if member.tester else None
            self._tell(placed, ex.TRADE, reason, fill=fills[-1], more=more)
        self._trades.setdefault((trade.buy, trade.sell), []).append((fills[0], fills[1]))
        return True

    def _in_extension(self, output: m.Output) -> None:
        """The controller gets what FIX has no message for, a faulty engine's nonsense included."""
        for member in self._members:
            if member.controller and member.extended:
                names = {key: self._name(member, getattr(output, key)) for key in id_fields(output)}
                reason = output.reason and member.own_words(output.reason)
                shown = replace(output, reason=reason, **names)
                member.outbox.append(write_extension(shown, member.dialect))

    def _name(self, member: Member, engine_id: str) -> str:
        placed = self.placed.get(engine_id)
        if placed and placed.member is not member:
            return placed.order.order_id
        return engine_id.removeprefix(member.engine_id(""))


def id_fields(message: m.Input | m.Output) -> list[str]:
    """The fields in which a message names orders."""
    return [
        key for key in ("id", "buy", "sell", "firm_up") if getattr(message, key, None) is not None
    ]


def _for_tester(member: Member, term: str, value: str | None) -> Body:
    """A tag outside the standard's dictionary, which a strict client would reject."""
    return [member.dialect.field(term, value)] if member.tester and value is not None else []


def _is_plain(invited: m.Invited, order: Order) -> bool:
    terms = order.terms
    alike = same_stock(invited.symbol, terms.symbol) and invited.side == terms.side
    return alike and not invited.extra


def _answer(message: m.Input, outputs: list[m.Output]) -> int | None:
    """Which output answers a request. An expiry that fell due first is not the answer."""
    if not isinstance(message, m.New | m.Amend | m.Cancel):
        return None
    own = {n: type(o) for n, o in enumerate(outputs) if getattr(o, "id", None) == message.id}
    if isinstance(message, m.New):
        return next((n for n, kind in own.items() if kind in (m.Accepted, m.Rejected)), None)
    plain = (m.Refused, m.Amended if isinstance(message, m.Amend) else m.Pending)
    answer = next((n for n, kind in own.items() if kind in plain), None)
    cancels = [n for n, kind in own.items() if kind is m.Cancelled]
    return cancels[-1] if answer is None and cancels else answer
