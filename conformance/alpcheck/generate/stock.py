"""A stock as a generated day sees it: its ticks, its last usable quote, and prices near that."""

from dataclasses import dataclass
from functools import cache

from alp_reference.market import Spreads
from alp_reference.messages import Instrument, InstrumentKind, TradingState
from alp_reference.prices import decimal


@dataclass(slots=True, eq=False)
class Stock:
    symbol: str
    lot: int
    spreads: Spreads
    kind: InstrumentKind = "equity"
    previous_close: int | None = None
    state: TradingState = "trading"
    # Orders are priced around these even while the quote that was sent is unusable.
    bid: int = 0
    ask: int = 0
    # The day's low and high, if the day gives them.
    traded: tuple[int, int] | None = None

    def instrument(self) -> Instrument:
        close = None if self.previous_close is None else decimal(self.previous_close)
        return Instrument(self.symbol, self.lot, _written(self.spreads), self.kind, close)

    def tick(self, price: int) -> int:
        for upper, tick in self.spreads:
            if price <= upper:
                return tick
        return self.spreads[-1][1]

    def floor(self, price: int) -> int:
        return price - price % self.tick(price)

    def ceiling(self, price: int) -> int:
        return price + -price % self.tick(price)

    def step(self, price: int, ticks: int) -> int:
        """The price so many ticks away, across the edge of a band too, and never zero."""
        for _ in range(ticks):
            price = self.ceiling(price + 1)
        for _ in range(-ticks):
            price = self.floor(price - 1) or price
        return price

    def centre(self, price: int, below: int, above: int) -> None:
        """Put the quote so many ticks either side of a price."""
        price = self.floor(price)
        self.bid, self.ask = self.step(price, -below), self.step(price, above)

    def landmark(self, side: str, peg: str) -> int:
        """The nearest tick at which an order of that side still admits the peg's price."""
        if peg == "mid":
            middle = (self.bid + self.ask) // 2
            return self.ceiling(middle) if side == "buy" else self.floor(middle)
        return self.bid if (peg == "near") == (side == "buy") else self.ask

    def bolder(self, side: str, price: int, ticks: int) -> int:
        """A price more aggressive by so many ticks."""
        return self.step(price, ticks if side == "buy" else -ticks)


@cache
def _written(spreads: Spreads) -> tuple[tuple[str, str], ...]:
    return tuple((decimal(upper), decimal(tick)) for upper, tick in spreads)
