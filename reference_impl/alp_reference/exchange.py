"""A small model of the exchange's book in one stock: price, then time.

It plays the exchange for an engine that routes. Give it other participants' orders with `add`
and each of the engine's replies with `take`, and send the engine the fills that come back.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from alp_reference.market import SESSIONS
from alp_reference.messages import DayKind, ExchangeFill, Input, New, Output, Pulled, Routed, Side
from alp_reference.prices import decimal, units
from alp_reference.times import DAY, instant


@dataclass
class _Order:
    # None for another participant's order.
    id: str | None
    buy: bool
    # None for a market order.
    price: int | None
    qty: int


class Exchange:
    def __init__(self, symbol: str, day: DayKind = "full") -> None:
        self.symbol = symbol
        self._day = day
        self._orders: list[_Order] = []
        self._is_buy: dict[str, bool] = {}

    def add(self, time: str, side: Side, price: str, qty: int) -> list[ExchangeFill]:
        """Another participant's order. Returns the fills that it gives the engine's orders."""
        return self._enter(time, _Order(None, side == "buy", units(price), qty))

    def withdraw(self, side: Side, price: str) -> None:
        """Other participants cancel all their orders at one price."""
        level = (None, side == "buy", units(price))
        self._orders = [each for each in self._orders if (each.id, each.buy, each.price) != level]

    def take(self, message: Input, outputs: Iterable[Output]) -> list[ExchangeFill]:
        """Act on what one reply routes and pulls in this stock. Returns the fills that follow."""
        if isinstance(message, New) and message.symbol == self.symbol:
            self._is_buy.setdefault(message.id, message.side == "buy")
        fills = []
        for output in outputs:
            if isinstance(output, Routed) and output.id in self._is_buy:
                price = None if output.price is None else units(output.price)
                order = _Order(output.id, self._is_buy[output.id], price, output.qty)
                fills += self._enter(message.time, order)
            elif isinstance(output, Pulled) and output.id in self._is_buy:
                self._pull(output.id, output.qty)
        return fills

    def depth(self, side: Side) -> list[tuple[str, int]]:
        """The shares at each price, the best first. Market orders are not shown."""
        levels: dict[str, int] = {}
        for order in self._queue(side == "buy"):
            if order.price is not None:
                levels[decimal(order.price)] = levels.get(decimal(order.price), 0) + order.qty
        return list(levels.items())

    def held(self, order_id: str) -> int:
        """The shares of one of the engine's orders that stand here."""
        return sum(order.qty for order in self._orders if order.id == order_id)

    def _queue(self, buy: bool) -> list[_Order]:
        sign = -1 if buy else 1
        side = (order for order in self._orders if order.buy == buy)
        return sorted(side, key=lambda order: (order.price is not None, sign * (order.price or 0)))

    def _enter(self, time: str, order: _Order) -> list[ExchangeFill]:
        is_open = any(start <= instant(time) % DAY < end for start, end in SESSIONS[self._day])
        fills = []
        for contra in self._queue(not order.buy) if is_open else ():
            price = _price(order, contra)
            qty = min(order.qty, contra.qty)
            if price is None or qty == 0:
                continue
            for each in (contra, order):
                each.qty -= qty
                if each.id is not None:
                    fills.append(ExchangeFill(time, each.id, qty, decimal(price)))
        self._orders = [each for each in (*self._orders, order) if each.qty > 0]
        return fills

    def _pull(self, order_id: str, qty: int) -> None:
        """The latest shares go first, and what stays keeps its place."""
        if qty > self.held(order_id):
            raise ValueError(
                f"{qty} shares of {order_id!r} were pulled, "
                f"but the exchange holds {self.held(order_id)}"
            )
        for order in reversed(self._orders):
            if order.id == order_id:
                taken = min(qty, order.qty)
                order.qty -= taken
                qty -= taken
        self._orders = [each for each in self._orders if each.qty > 0]


def _price(order: _Order, resting: _Order) -> int | None:
    """The resting order's price if the two overlap. Two market orders have none."""
    if resting.price is None or order.price is None:
        return order.price if resting.price is None else resting.price
    overlap = order.price >= resting.price if order.buy else order.price <= resting.price
    return resting.price if overlap else None
