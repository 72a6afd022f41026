"""The orders that the gateway may still hold, known from the wire alone.

It follows every order on the kit's sessions, an earlier run's too, so that all can be cancelled.
"""

from dataclasses import dataclass

from alpcheck.fix.session.wall_clock import now_utc
from alpcheck.fix.tester.wire.dialogue import Dialogue
from alpcheck.fix_messages import Fields
from alpcheck.fix_messages.values import Body

# Filled, done for the day, cancelled, rejected and expired.
_OVER = frozenset("2348C")
_OPEN = frozenset("015")
_PENDING = frozenset("6AE")
_UNKNOWN_ORDER = "1"
# What a cancel repeats of its order: whose it is, its stock and its side.
_REPEATED = frozenset((1, 109, 453, 448, 447, 452, 55, 65, 48, 22, 167, 207, 54))

ROUTING = frozenset((50, 57, 115, 116, 128, 129))
"""OnBehalfOf, DeliverTo and the sub ids, which a cancel needs to reach its order."""


@dataclass(eq=False)
class OpenOrder:
    dialogue: Dialogue
    # The ClOrdID that now names it.
    id: str
    qty: str
    terms: Body
    order_id: str | None = None
    acknowledged: bool = False
    # The gateway has refused a cancel, and said that the order is still open.
    kept: bool = False

    def cancel(self, request_id: str) -> Body:
        ids = [(11, request_id), (41, self.id), *([(37, self.order_id)] if self.order_id else [])]
        return [(35, "F"), *ids, *self.terms, (38, self.qty), (60, now_utc())]

    def __str__(self) -> str:
        known = f", OrderID {self.order_id}" if self.order_id else ""
        session = self.dialogue.settings.sender
        return f"{self.id} ({dict(self.terms).get(55)}{known}, session {session})"


class OpenOrders:
    def __init__(self) -> None:
        self._orders: dict[tuple[Dialogue, str], OpenOrder] = {}
        self._over: dict[tuple[Dialogue, str], OpenOrder] = {}

    def all(self) -> list[OpenOrder]:
        return list(self._orders.values())

    def holds(self, order: OpenOrder) -> bool:
        return self._orders.get((order.dialogue, order.id)) is order

    def sent(self, dialogue: Dialogue, body: Body) -> None:
        if body[0] == (35, "D"):
            fields = dict(body)
            kept = {*_REPEATED, *ROUTING, dialogue.dialect.tags["client"]}
            terms = [field for field in body if field[0] in kept]
            order = OpenOrder(dialogue, fields[11], fields[38], terms)
            self._orders.setdefault((dialogue, order.id), order)

    def refused(self, dialogue: Dialogue, name: str) -> None:
        """A new order was turned away without a report."""
        if (order := self._orders.get((dialogue, name))) and not order.acknowledged:
            del self._orders[dialogue, name]

    def heard(self, dialogue: Dialogue, pairs: Body, fields: Fields) -> None:
        names = [(dialogue, fields[tag]) for tag in (41, 11) if fields.get(tag)]
        order = next((self._orders[name] for name in names if name in self._orders), None)
        if fields[35] == "9":
            gone = fields.get(39) in _OVER or fields.get(102) == _UNKNOWN_ORDER
            if order and gone:
                self._close(order)
            elif order and fields.get(434) == "1":
                order.kept = fields.get(39) in _OPEN
        elif fields[35] == "8" and names and fields.get(150) not in _PENDING:
            if (
                fields.get(150) == "8"
                and order
                and order.acknowledged
                and _of_a_twin(order, fields)
            ):
                return
            self._report(order or self._recall(names, pairs, fields), fields)

    def _recall(self, names: list[tuple[Dialogue, str]], pairs: Body, fields: Fields) -> OpenOrder:
        """An order that was thought to be over, or that an earlier run sent."""
        if known := next((self._over[name] for name in names if name in self._over), None):
            return known
        dialogue, name = names[-1]
        kept = {*_REPEATED, dialogue.dialect.tags["client"]}
        terms = [field for field in pairs if field[0] in kept]
        return OpenOrder(dialogue, name, fields.get(38, "0"), terms)

    def _report(self, order: OpenOrder, fields: Fields) -> None:
        self._orders.pop((order.dialogue, order.id), None)
        if fields.get(150) == "5":
            order.id = fields.get(11) or order.id
        order.order_id, order.qty = fields.get(37) or order.order_id, fields.get(38) or order.qty
        order.acknowledged = True
        if fields.get(39) in _OVER or not fields.get(151, "1").strip("0."):
            self._close(order)
        else:
            self._orders[order.dialogue, order.id] = order

    def _close(self, order: OpenOrder) -> None:
        self._orders.pop((order.dialogue, order.id), None)
        self._over[order.dialogue, order.id] = order


def _of_a_twin(order: OpenOrder, rejection: Fields) -> bool:
    """The rejection is of a later order that used this one's ClOrdID again."""
    return rejection.get(103) == "6" or rejection.get(37) != order.order_id
