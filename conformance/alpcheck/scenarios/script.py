"""Turns steps into actions. No engine is needed, so a scenario's needs are known before it runs."""

from collections.abc import Callable
from datetime import date
from typing import Any

from msgspec.structs import replace

from alp_reference import messages as m
from alp_reference.exchange import Exchange
from alp_reference.market import spreads_of
from alp_reference.prices import decimal
from alp_reference.times import SECOND, at, instant, iso, midnight
from alp_specs.catalogue import rulebook
from alpcheck.scenarios.model import Action, Assume, Expect, Send
from alpcheck.scenarios.outcome import Outcome
from alpcheck.scenarios.phrases import spell_time

DATE = date(2024, 3, 4)
START = at(10)
# Between two inputs whose time the scenario does not give.
PACE = SECOND // 1000
_WIDE_RANGE = ("0.01", "9995")


class Script:
    """Set-up steps fill in the `reset`, which goes out with the first input or expectation.

    Quotes given before then wait for it, so a Background can quote a stock and a scenario can
    still set up its own clients.
    """

    def __init__(self, venue: str) -> None:
        self.rulebook = rulebook(venue)
        self.actions: list[Action] = []
        self.date = DATE
        self.start = START
        self.settings: dict[str, Any] = {}
        self.stocks: dict[str, m.Instrument] = {}
        self.clients: dict[str, m.Client] = {}
        self.shown: dict[str, tuple[str, ...]] = {}
        self.quotes: dict[str, m.Quote] = {}
        self.orders: set[str] = set()
        # What others do on the exchange, each after the inputs up to a given time.
        self.exchange_moves: list[tuple[int, Callable[[Exchange], list[m.ExchangeFill]]]] = []
        self.wide_range = False
        self.started = False
        self.now = 0
        # The time that the next input must have.
        self.stated: int | None = None
        self._midnight = 0
        self._waiting: list[m.Input] = []

    def set_up(self) -> None:
        if self.started:
            raise ValueError("this step sets the day up, so it must come before the first order")

    def begin(self, reset: m.Reset | None = None) -> None:
        if self.started:
            return
        reset = reset or self._reset()
        if self.shown:
            self.actions.append(Assume(self.shown))
        self.started = True
        self._restart(reset)
        for quote in self._waiting:
            self.send(quote)

    def _reset(self) -> m.Reset:
        if not self.stocks:
            raise ValueError(
                "no stock is set up; begin with: the stock XYZ with a board lot of 100"
            )
        stocks = tuple(with_spreads(stock, self.date) for stock in self.stocks.values())
        time = iso(instant(self.date.isoformat()) + self.start)
        return m.Reset(time, stocks, tuple(self.clients.values()), **self.settings)

    def _restart(self, reset: m.Reset) -> None:
        self.now = instant(reset.time)
        self._midnight = midnight(self.now)
        self.stocks = {stock.symbol: stock for stock in reset.instruments}
        self.clients = {client.id: client for client in reset.clients}
        self.actions.append(Send(reset))

    def moment(self, time_of_day: int) -> int:
        self.begin()
        return self._midnight + time_of_day

    def tick(self) -> str:
        """The time of the next input."""
        self.begin()
        time = self.now + PACE if self.stated is None else self.stated
        if time < self.now:
            now, then = spell_time(self.now - self._midnight), spell_time(time - self._midnight)
            raise ValueError(f"time cannot run back from {now} to {then}")
        self.now, self.stated = time, None
        return iso(time)

    def send(self, message: m.Input) -> None:
        """Send a message at the next time, whatever its own `time` says."""
        if isinstance(message, m.Quote):
            self.quotes[message.symbol] = message
            if not self.started:
                self._waiting.append(message)
                return
        timed = replace(message, time=self.tick())
        if isinstance(message, m.New):
            self.orders.add(message.id)
        fuller = None
        if self.wide_range and isinstance(timed, m.Quote) and timed.day_high is None:
            fuller = replace(timed, day_low=_WIDE_RANGE[0], day_high=_WIDE_RANGE[1])
        self.actions.append(Send(timed, fuller))

    def send_exactly(self, message: m.Input) -> None:
        if not isinstance(message, m.Reset):
            self.begin()
            self.stated = instant(message.time)
            self.send(message)
            self.actions[-1] = Send(message)
        elif self.started:
            self._restart(message)
        else:
            self.begin(message)

    def expect(self, text: str, instead: Callable[[Outcome], str | None]) -> None:
        self.begin()
        self.actions.append(Expect(text, instead))

    def first_stock(self) -> str:
        self.begin()
        return next(iter(self.stocks), "")

    def check_stock(self, symbol: str) -> str:
        if symbol not in self.stocks:
            raise ValueError(f"the stock {symbol!r} is not set up")
        return symbol

    def check_orders(self, *orders: str) -> None:
        """A misspelt id would make "does not trade" true of any engine."""
        for order in orders:
            if order not in self.orders:
                raise ValueError(f"no order {order!r} has been entered")

    def check_readings(self, rule: str, readings: tuple[str, ...]) -> None:
        for reading in readings:
            self.rulebook.check_choices({rule: reading})


def with_spreads(stock: m.Instrument, day: date) -> m.Instrument:
    """The kit always sends a spread table."""
    table = tuple((decimal(upper), decimal(tick)) for upper, tick in spreads_of(stock, day))
    return replace(stock, spreads=table)
