"""Inputs that came so close together that the engine may have seen them in either order."""

from collections import defaultdict, deque

from alp_reference.messages import Clock, Input
from alp_specs.judge.book.day import Day, Stock
from alp_specs.judge.book.orders import Order
from alp_specs.judge.facts import Evidence


class RecentOrders:
    """Orders that came or changed within the latency, which an immediate order may have missed."""

    def __init__(self, day: Day, evidence: Evidence) -> None:
        self._day, self._evidence = day, evidence
        self._recent: dict[Stock, deque[tuple[int, Order]]] = defaultdict(deque)

    def note(self) -> None:
        now = self._day.now
        for order in self._day.touched:
            if order.changed == now and not order.immediate:
                recent = self._recent[order.stock]
                recent.append((now, order))
                while not self._evidence.in_flight(recent[0][0], now):
                    recent.popleft()

    def any_in(self, stock: Stock) -> bool:
        return any(
            order.open and self._evidence.in_flight(order.changed, self._day.now)
            for _, order in reversed(self._recent.get(stock, ()))
        )


class OwedCrosses:
    """Pro-rata crosses that are due and not yet logged, and whether a later input overtook them."""

    def __init__(self, day: Day, evidence: Evidence) -> None:
        self._day, self._latency = day, evidence.latency
        # Each stock that owes one, with the order that set it off.
        self.owing: dict[Stock, Order | None] = {}
        self._overtaken_until: dict[Stock, int] = {}

    def note(self, message: Input) -> None:
        if type(message) is Clock:
            return
        order = self._day.orders.get(getattr(message, "id", ""))
        symbol = order.stock.symbol if order else getattr(message, "symbol", None)
        for stock in self.owing:
            if symbol in (None, stock.symbol):
                self._overtaken_until[stock] = self._day.now + self._latency

    def overtaken(self, stock: Stock) -> bool:
        return self._overtaken_until.get(stock, -1) >= self._day.now
