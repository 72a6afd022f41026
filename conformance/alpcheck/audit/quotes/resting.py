"""Whether a quote could oblige the pool to do anything, given the orders that rest in it.

This errs only one way. It takes no account of who may meet whom or of minimums, so it may say yes
where the judge then finds nothing owed. It never says no where the judge would find something.
"""

from collections import Counter
from dataclasses import dataclass

from alp_reference import messages as kit
from alp_reference.prices import units
from alpcheck.audit.step import Step

_NO_LIMIT = 1 << 62
# A midpoint may be moved to three decimals; this is twice that move.
_ROUNDING = 10
_PEGS = ("near", "mid", "far")
_INDICATED: dict[int | None, str] = {3: "mid", 4: "mid", 6: "near", 7: "near"}
_STAYS_IN_THE_POOL = (None, 2, 4, 5, 7)


@dataclass(slots=True)
class _Order:
    # Its side's orders with its peg, counted by limit. A sell's limit is taken below zero.
    limits: Counter[int]
    sign: int
    limit: int
    open: int
    filled: int = 0
    amend: kit.Amend | None = None


class Resting:
    """Follows a book through its completed steps."""

    def __init__(self) -> None:
        self._orders: dict[str, _Order] = {}
        self._limits = {(sign, peg): Counter[int]() for sign in (1, -1) for peg in _PEGS}
        # These follow the quote on the exchange, with or without a contra.
        self._routable: set[str] = set()
        self._best: list[int] = []

    def follow(self, step: Step) -> None:
        message, orders = step.message, self._orders
        if type(message) is kit.New:
            if kit.Rejected not in map(type, step.outputs):
                self._enter(message)
        elif type(message) is kit.Amend and message.id in orders:
            orders[message.id].amend = message
        for output in step.outputs:
            if type(output) is kit.Trade:
                self._take(output.buy, output.qty, output.qty)
                self._take(output.sell, output.qty, output.qty)
            elif type(output) is kit.Cancelled:
                self._take(output.id, output.qty, 0)
            elif type(output) is kit.Filled:
                self._take(output.id, output.qty, output.qty)
            elif type(output) is kit.Amended and output.id in orders:
                self._amend(orders[output.id])
            elif type(output) is kit.Routed and output.id in orders:
                self._routable.add(output.id)

    def is_idle(self) -> bool:
        """Whether no quote at all could matter. It must be asked before `is_stirred_by`."""
        best = self._best = [
            max(limits, default=-_NO_LIMIT * 2) for limits in self._limits.values()
        ]
        return not self._routable and max(best[:3]) + max(best[3:]) < -_ROUNDING

    def is_stirred_by(self, bid: int, ask: int) -> bool:
        if self._routable or not 0 < bid < ask:
            return True
        near, mid, far, sell_near, sell_mid, sell_far = self._best
        middle = (bid + ask) // 2
        buy = max(min(near, bid), min(mid, middle), min(far, ask))
        sell = max(min(sell_near, -ask), min(sell_mid, -middle), min(sell_far, -bid))
        return buy + sell >= -_ROUNDING

    def _enter(self, new: kit.New) -> None:
        sign = 1 if new.side == "buy" else -1
        plain = not (new.peg_offset or new.alert or new.conditional or new.tif == "close")
        peg = (plain and (new.peg or _INDICATED.get(new.crossing))) or "far"
        limit = sign * units(new.limit) if new.limit and not new.peg_offset else _NO_LIMIT
        order = self._orders[new.id] = _Order(self._limits[sign, peg], sign, limit, new.qty)
        order.limits[limit] += 1
        if new.crossing not in _STAYS_IN_THE_POOL:
            self._routable.add(new.id)

    def _amend(self, order: _Order) -> None:
        if order.amend is not None and order.amend.qty is not None:
            order.open = order.amend.qty - order.filled
        if order.amend is not None and order.amend.limit is not None:
            _uncount(order)
            order.limit = order.sign * units(order.amend.limit)
            order.limits[order.limit] += 1

    def _take(self, id: str, qty: int, filled: int) -> None:
        if order := self._orders.get(id):
            order.open, order.filled = order.open - qty, order.filled + filled
            if order.open <= 0:
                _uncount(self._orders.pop(id))
                self._routable.discard(id)


def _uncount(order: _Order) -> None:
    order.limits[order.limit] -= 1
    if not order.limits[order.limit]:
        order.limits.pop(order.limit)
