"""The day so far, as the engine's own outputs tell it."""

from collections import defaultdict
from collections.abc import Callable
from heapq import heappush
from itertools import count

from msgspec import Struct

from alp_reference.market import spreads_of
from alp_reference.messages import Client, DayKind, Instrument, Reset
from alp_reference.prices import units
from alp_reference.times import DAY, date_of, instant
from alp_specs.judge.book.lanes import Side
from alp_specs.judge.book.orders import CONTINUOUS, Order, Place
from alp_specs.rules.hours import Hours, within
from alp_specs.rules.minimums import displays
from alp_specs.rules.quote import Market

TradeKey = tuple[str, str, int]
"""Buy order, sell order, and which of their trades, from 1."""


class Stock:
    def __init__(self, instrument: Instrument, now: int, market: Market) -> None:
        self.instrument = instrument
        self.symbol = instrument.symbol
        self.lot = instrument.lot
        self.spreads = spreads_of(instrument, date_of(now))
        self.market = market
        # Earlier markets that a trade may still rest on, each with the time that it was replaced.
        self.former: list[tuple[int, Market]] = []
        self.suspended = False
        # Trading has resumed, and since then there has been neither a quote nor a trade.
        self.quote_is_old = False
        self.quoted = self.resumed = 0  # when each last happened
        # The lowest and highest price traded, where they are all that shows the day's range.
        self.traded_between: tuple[int, int] | None = None
        # The prices that the closing book has had: the previous close, and then the day's.
        close = instrument.previous_close
        self.closes: tuple[int, ...] = () if close is None else (units(close),)
        self.orders: dict[str, Order] = {}
        # In no queue, and perhaps still live: set aside, or idle for a client that has come back.
        self.unqueued: set[Order] = set()
        # By book, the sells and then the buys that could cross: index it with `order.buy`.
        self.sides: dict[str, tuple[Side, Side]] = defaultdict(lambda: (Side(), Side()))
        self.continuous = self.sides[CONTINUOUS]


class MadeTrade(Struct, eq=False, gc=False):
    """A trade that has been made."""

    key: TradeKey
    stock: Stock
    book: str
    qty: int
    time: int
    busted: bool = False
    reported: bool = False


class Day:
    def __init__(
        self, reset: Reset, place: Callable[[Order], Place], *, quotes_known: bool
    ) -> None:
        """`place` gives the best place in its lane that an order could have.

        Unless `quotes_known`, a stock may have had a quote before the first that is seen.
        """
        self.reset = reset
        self.start = self.now = instant(reset.time)
        self.in_hours = False  # the crossing hours, which change only at a boundary
        empty = Market(known=quotes_known)
        self.stocks = {each.symbol: Stock(each, self.start, empty) for each in reset.instruments}
        self.clients: dict[str, Client] = {client.id: client for client in reset.clients}
        self.orders: dict[str, Order] = {}
        self.used: set[str] = set()
        self.rejected: set[str] = set()
        # Ids that the judge cannot follow after a fault. Nothing more is said about them.
        self.lost: set[str] = set()
        self.trades: dict[tuple[str, str], list[MadeTrade]] = {}
        self.expiries: list[tuple[int, int, Order]] = []
        self.suspended = False
        self.stamp = count(1).__next__  # the day's sequence
        # For this step: each order that has changed, with its open shares and limit before.
        self.touched: dict[Order, tuple[int, int | None]] = {}
        self._place = place

    def clear(self) -> None:
        """Orders, lanes and stocks refer to each other. Parted, they cost the collector nothing."""
        for stock in self.stocks.values():
            stock.orders.clear()
            stock.unqueued.clear()
            for sells, buys in stock.sides.values():
                sells.clear()
                buys.clear()

    @property
    def time_of_day(self) -> int:
        return self.now % DAY

    @property
    def kind(self) -> DayKind:
        """The reset speaks for its own date. A later one can only be the next trading day."""
        return self.reset.day if self.now // DAY == self.start // DAY else "full"

    def within(self, hours: Hours) -> bool:
        return within(hours[self.kind], self.now % DAY)

    def is_suspended(self, stock: Stock) -> bool:
        return stock.suspended or self.suspended

    def enter(self, order: Order) -> None:
        self.touched[order] = (0, order.limit)
        self.orders[order.id] = order.stock.orders[order.id] = order
        self.used.add(order.id)
        if order.expire is not None:
            heappush(self.expiries, (order.expire, order.entered, order))

    def touch(self, order: Order) -> None:
        """Take an order out of the index before it changes; `settle` puts it back."""
        if order not in self.touched:
            self.touched[order] = (order.open, order.limit)
        if order.lane is not None:
            order.lane.ladder.side.remove(order)

    def settle(self, order: Order) -> None:
        if order.open <= 0:
            order.open = 0
            self.orders.pop(order.id, None)
            order.stock.orders.pop(order.id, None)
        elif order.open >= order.lot and not (
            order.immediate or order.doomed or order.owed_nothing
        ):
            order.stock.sides[order.book][order.buy].add(order, self._place(order))

    def set_aside(self, order: Order) -> None:
        """Owe the order nothing, neither a cross nor priority, until it next changes."""
        order.stock.unqueued.add(order)
        if order.lane is not None:
            order.lane.ladder.side.remove(order)

    def doom(self, order: Order, topic: str) -> None:
        """The order must be cancelled in this reply, and may not trade."""
        self.touch(order)
        order.doomed = order.doomed or topic

    def fill(self, order: Order, qty: int) -> None:
        # Most partial fills change neither an order's lane nor its place there.
        stays = (
            order.lane is not None
            and not (order.place[0] or order.display)
            and order.min_qty <= order.open - qty >= order.lot
        )
        if stays:
            self.touched.setdefault(order, (order.open, order.limit))
        else:
            self.touch(order)
        order.open -= qty
        order.filled += qty
        order.shrunk_by_fill = True
        if stays:
            return
        if order.display:
            order.shown -= qty
            if order.shown <= 0 < order.open:
                order.shown = displays(order.display, order.open)
                order.refilled, order.restamped = self.stamp(), True
        self.settle(order)

    def take_off(self, order: Order, qty: int) -> None:
        self.touch(order)
        order.open -= qty
        if order.shown > order.open:
            order.shown = order.open
        self.settle(order)

    def record(self, buy: str, sell: str, stock: Stock, book: str, qty: int, now: int) -> MadeTrade:
        trades = self.trades.setdefault((buy, sell), [])
        trades.append(made := MadeTrade((buy, sell, len(trades) + 1), stock, book, qty, now))
        return made

    def trade(self, buy: str, sell: str, nth: int) -> MadeTrade | None:
        trades = self.trades.get((buy, sell), ())
        return trades[nth - 1] if 0 < nth <= len(trades) else None
