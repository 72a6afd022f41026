"""Cancelling many orders: on an OrderMassCancelRequest (q), or when their session ends."""

from collections import deque

from alp_reference.messages import Cancel
from alp_reference.times import iso
from alpcheck.fix.venue.driver import Driver
from alpcheck.fix.venue.members import Member, Placed
from alpcheck.fix.venue.pool import same_stock
from alpcheck.fix.venue.reporter import Asked
from alpcheck.fix.venue.tags import stray_tag
from alpcheck.fix_messages import Fields, Pairs, read_client
from alpcheck.fix_messages.orders import read_symbol
from alpcheck.fix_messages.values import required, text, to_utc

_ONE_STOCK, _ALL, _REFUSED = "1", "7", "0"
# MassCancelRejectReason.
_NOT_SUPPORTED, _UNKNOWN_STOCK = "0", "1"

_AT_ONCE = 200
"""Cancels in one turn, after which other members are served."""


class MassCancels:
    def __init__(self, driver: Driver) -> None:
        self._driver = driver
        self._waiting: dict[Member, deque[tuple[Placed, str]]] = {}

    def request(self, member: Member, pairs: Pairs, fields: Fields) -> None:
        name, scope, time = required(fields, 11), required(fields, 530), self._driver.pool.now
        dialect = member.dialect
        side = dialect.required(fields, "side") if fields.get(dialect.tags["side"]) else None
        symbol = read_symbol(fields) if scope == _ONE_STOCK else None
        report = [(35, "r"), (11, name), (37, member.next_id("M")), (530, scope)]
        if refusal := self._objection(member, fields, symbol):
            why, words = refusal
            member.outbox.append([*report, (531, _REFUSED), (532, why), (58, text(words))])
            return
        client = read_client(pairs, fields, dialect) if member.controller else None
        chosen = [
            placed
            for placed in self._open(member, client)
            if (symbol is None or same_stock(placed.order.terms.symbol, symbol))
            and (side in (None, placed.order.terms.side) or _both_sell(side, placed))
            and (member.controller or fields.get(1) in (None, placed.order.account))
        ]
        member.outbox.append([*report, (531, scope), (533, str(len(chosen))), (60, to_utc(time))])
        self._start(member, chosen, f"mass cancel {name}")

    def disconnected(self, member: Member) -> None:
        self._start(member, self._open(member, None), "cancelled on disconnect")

    def work(self, member: Member) -> bool:
        """Make the next of the cancels that a member set off. Whether there were any."""
        driver, waiting = self._driver, self._waiting.get(member)
        if not waiting:
            return False
        for _ in range(min(_AT_ONCE, len(waiting))):
            placed, reason = waiting.popleft()
            if _is_open(placed) and placed.order.order_id in driver.reporter.by_order_id:
                asked = Asked(placed.member, (placed.order.id, None), reason=reason)
                driver.run(Cancel(iso(driver.pool.now), placed.engine_id), member, asked)
        return True

    def _start(self, member: Member, orders: list[Placed], reason: str) -> None:
        self._waiting.setdefault(member, deque()).extend((placed, reason) for placed in orders)
        self.work(member)

    def _open(self, member: Member, client: str | None) -> list[Placed]:
        """A member's open orders, or those of the client that the controller names."""
        return [
            placed
            for placed in self._driver.reporter.placed.values()
            if (placed.order.terms.client == client if client else placed.member is member)
            and _is_open(placed)
        ]

    def _objection(
        self, member: Member, fields: Fields, symbol: str | None
    ) -> tuple[str, str] | None:
        if fields[530] not in (_ONE_STOCK, _ALL):
            return _NOT_SUPPORTED, f"MassCancelRequestType {fields[530]} is not offered: use 1 or 7"
        if symbol is None and fields.get(55, "[N/A]") != "[N/A]":
            return _NOT_SUPPORTED, "type 7 is for every stock: leave out Symbol, or use type 1"
        if symbol and not self._driver.pool.may_be_quoted(symbol):
            return _UNKNOWN_STOCK, f"{symbol} is not listed"
        problem = stray_tag(member, fields, frozenset((530, member.dialect.tags["side"])))
        return (_NOT_SUPPORTED, problem) if problem else None


def _is_open(placed: Placed) -> bool:
    return bool(placed.order.leaves) and not placed.order.cancelling


def _both_sell(side: str | None, placed: Placed) -> bool:
    return side == "sell" and placed.order.terms.side == "short_sell"
