"""Whether a quote could oblige the pool to do anything, given the orders that rest in it.

This errs only one way. It takes no account of who may meet whom or of minimums, so it may say yes
where the judge then finds nothing owed. It never says no where the judge would find something.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from alp_reference import messages as kit
from alp_reference.prices import units
from alpcheck.audit.step import Step
from alpcheck.tables.columns import Numbers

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


def spans(rows: Numbers) -> Numbers:
    """Each row as a span. What a one-sided, locked or crossed quote allows is for the judge."""
    bid, ask = rows["prices"].T[:2].astype(np.int64)
    pegs, usual = np.stack((bid, (bid + ask) // 2, ask)), (bid > 0) & (bid < ask)
    return np.concatenate((np.where(usual, pegs, 0), np.where(usual, pegs, _NO_LIMIT))).T


class Resting:
    """Follows a book through its completed steps."""

    def __init__(self) -> None:
        self._orders: dict[str, _Order] = {}
        self._limits = {(sign, peg): Counter[int]() for sign in (1, -1) for peg in _PEGS}
        # These follow the quote on the exchange, with or without a contra.
        self._routable: set[str] = set()
        self._best: list[int] | None = None

    def follow(self, step: Step) -> None:
        message, orders, self._best = step.message, self._orders, None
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

    def is_stirred_by(self, span: Sequence[int]) -> bool:
        """By some quote within a span: the least bid, midpoint and ask, and then the greatest."""
        low_bid, low_middle, low_ask, bid, middle, ask = span
        if self._best is None:
            self._best = [max(each) if each else -_NO_LIMIT * 2 for each in self._limits.values()]
        near, mid, far, sell_near, sell_mid, sell_far = self._best
        buy = max(min(near, bid), min(mid, middle), min(far, ask))
        sell = max(min(sell_near, -low_ask), min(sell_mid, -low_middle), min(sell_far, -low_bid))
        return buy + sell >= -_ROUNDING or bool(self._routable)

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
