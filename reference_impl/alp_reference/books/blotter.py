"""What all of a day's books share: the clock, the reply being written, live orders and trades."""

from __future__ import annotations

import heapq
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from random import Random
from typing import TYPE_CHECKING

from msgspec import Struct

from alp_reference.matching.quantities import Quantities
from alp_reference.matching.records import Market, Match, Order
from alp_reference.messages import DayKind, Output, Reported, Trade, TradingState
from alp_reference.prices import decimal

if TYPE_CHECKING:
    from alp_reference.books.book import Book

# Of things that fall due at one instant, orders go before anything can cross.
ENDING, OPENING, AFTERWARD = range(3)


@dataclass(slots=True)
class Stock:
    symbol: str
    market: Market
    previous_close: int | None = None
    state: TradingState = "trading"
    suspended: bool = False
    # Set from a break in trading until the next quote, where the venue waits for one.
    stale: bool = False
    # Halted by the exchange or suspended by the operator.
    stopped: bool = False
    # Neither suspended nor in a state that stops crossing; and that with a quote, in hours.
    trading: bool = True
    crossing: bool = False


class Execution(Struct, gc=False):
    """A trade, as it stands after any change by the operator."""

    symbol: str
    buy: str
    sell: str
    nth: int
    qty: int
    price: int
    report_time: int
    previous_day: bool
    stands: bool = True


class Blotter:
    """Times are counted from the midnight that starts the day, and go on past the next."""

    def __init__(self, now: int, day: DayKind, random: Random, reporting: bool = False) -> None:
        self.now = now
        self.day = day
        self.random = random
        self.reporting = reporting
        self.outputs: list[Output] = []
        self.live: dict[str, tuple[Order, Book]] = {}
        self.trades: list[Execution] = []
        # Each trade by its buy, its sell and its number among the trades of those two.
        self.named: dict[tuple[str, str, int], Execution] = {}
        self._counts: dict[tuple[str, str], int] = {}
        self.timers: list[tuple[int, int, int, Callable[[], None]]] = []
        self.stamp = count(1).__next__

    def at(self, time: int, phase: int, action: Callable[[], None]) -> None:
        heapq.heappush(self.timers, (time, phase, self.stamp(), action))

    def advance(self, time: int) -> None:
        """Do what has fallen due, each thing at its own time. The clock never runs backward."""
        timers = self.timers
        while timers and timers[0][0] <= time:
            due, _, _, action = heapq.heappop(timers)
            self.now = max(self.now, due)
            action()
        if time > self.now:
            self.now = time

    def account(self, order: Order, after: Quantities) -> None:
        """The one place where an order's shares change. With none open, it is no longer live."""
        order.qty = after
        if after.open <= 0 and self.live.get(order.id, (None,))[0] is order:
            del self.live[order.id]

    def record(self, match: Match, report_time: int, alert: str | None) -> None:
        """Tell both sides of a trade, and report it when that is due."""
        (buy, sell), qty, price = match.buy_and_sell, match.qty, match.price
        nth = self._counts[buy.id, sell.id] = self._counts.get((buy.id, sell.id), 0) + 1
        trade = Execution(
            buy.symbol, buy.id, sell.id, nth, qty, price, report_time, buy.book == "closing"
        )
        self.named[buy.id, sell.id, nth] = trade
        self.trades.append(trade)
        self.outputs.append(Trade(buy.symbol, buy.id, sell.id, qty, decimal(price), alert))
        if not self.reporting:
            return
        if report_time <= self.now:
            self.report(trade)
        else:
            self.at(report_time, AFTERWARD, lambda: self.report(trade))

    def report(self, trade: Execution) -> None:
        if trade.stands:
            self.outputs.append(Reported(trade.buy, trade.sell, trade.nth, trade.previous_day))
