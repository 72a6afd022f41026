"""Faults that no small day shows: fixed pools, narrow integers, short ids and coarse clocks."""

from collections.abc import Callable
from typing import Any

from msgspec.structs import replace

from alp_reference.books.pool import Pool
from alp_reference.books.priority import PriorityBook
from alp_reference.books.venue import Venue
from alp_reference.matching.records import Market, Match, Order
from alp_reference.messages import Amend, Cancel, Input, New, Output, Quote, Reset
from alp_reference.prices import SCALE
from alp_reference.times import instant, iso
from alp_reference.venues import Engine
from alpcheck.faults.seeding import Seeds, changed

SEEDS = seed = Seeds("size")

# Reaching these takes seconds and shows the same at every venue, so only the plainest have them.
_PLAINEST = "pro_rata size_priority routing"
_UNDONE = "cross end_of_day cancel time_priority price_priority size_priority ioc"


@seed(_UNDONE, lacks=_PLAINEST)
class FixedPoolOfOrders(Pool):
    """The pool has room for 8,192 orders. The next is accepted and lost."""

    def new(self, new: New) -> None:
        super().new(new)
        if len(self.blotter.live) > 8192 and (found := self.blotter.live.pop(new.id, None)):
            found[1].lift(found[0])


@seed("cross ioc", lacks=_PLAINEST)
class SweepStopsAtAThousand(PriorityBook):
    """An arriving order stops after a thousand contras."""

    def best_contra(self, order: Order) -> Match | None:
        return None if len(self.blotter.outputs) > 1000 else super().best_contra(order)


@seed("time_priority", lacks=_PLAINEST)
class SequenceNumberWraps(Pool):
    """Orders are numbered in 15 bits, so after 32,768 a new order ranks ahead of an old one."""

    def schedule(self) -> None:
        stamp = self.blotter.stamp
        self.blotter.stamp = lambda: stamp() % 2**15
        super().schedule()


@seed("quantities cross cancel accept amend size_priority time_priority pro_rata min_qty routing")
class QuantityWraps(Engine):
    """An order's quantity is kept in 32 bits."""

    def handle(self, message: Input) -> list[Output]:
        if isinstance(message, New) and message.qty >= 2**32:
            lot = self.pool.stocks[message.symbol].market.lot
            message = replace(message, qty=message.qty % 2**32 // lot * lot)
        return super().handle(message)


@seed("max_value")
def value_wraps(venue: Venue) -> Venue:
    """An order's value in dollars wraps at 2^32, so that a huge one is under the cap."""
    capped, *others = venue.eligible

    def wrapped(order: Order, market: Market) -> bool:
        value = order.qty.total * market.ask // SCALE
        return value % 2**32 < 45_000_000 if value >= 2**32 else capped(order, market)

    return changed(venue, "eligible", (wrapped, *others))


@seed("pro_rata", part="allocation.share")
def pro_rata_product_wraps(
    usual: Callable[..., int], size: int, total: int, volume: int, lot: int
) -> int:
    """An order's lots times the lots that cross is worked out in 32 bits."""
    product = size // lot * (volume // lot)
    return (
        usual(size, total, volume, lot) if product < 2**32 else product % 2**32 * lot // total * lot
    )


class _Keyed(Engine):
    """Finds an order by a key made of its id."""

    @staticmethod
    def key(name: str) -> str:
        return name

    def handle(self, message: Input) -> list[Output]:
        if isinstance(message, Reset):
            self.ids: dict[str, str] = {}
        elif isinstance(message, New):
            first = self.ids.setdefault(self.key(message.id), message.id)
            if first != message.id:
                self.pool.used.add(message.id)
        elif isinstance(message, Amend | Cancel):
            meant = self.ids.get(self.key(message.id), message.id)
            outputs: list[Any] = super().handle(replace(message, id=meant))
            return [
                replace(o, id=message.id) if getattr(o, "id", "") == meant else o for o in outputs
            ]
        return super().handle(message)


@seed("cancel accept amend reply quantities")
class IdsCutAtTwenty(_Keyed):
    """Only the first 20 characters of an id tell orders apart."""

    @staticmethod
    def key(name: str) -> str:
        return name[:20]


@seed("cancel accept amend reply quantities")
class IdsIgnoreCase(_Keyed):
    """Ids that differ only in case are taken for one."""

    @staticmethod
    def key(name: str) -> str:
        return name.lower()


@seed("hours cross expire end_of_day accept alert_return alert_timer firm_up closing_book")
class TimeRoundedToMilliseconds(Engine):
    """Times are rounded to the nearest millisecond, so the last microsecond of a session is out."""

    def handle(self, message: Input) -> list[Output]:
        rounded = (instant(message.time) + 500) // 1000 * 1000
        return super().handle(replace(message, time=iso(rounded)))


@seed("cross bbo peg", lacks=_PLAINEST)
class StockIndexInOneByte(Pool):
    """A quote finds its stock by an index of one byte, so the 257th stock's goes to the first."""

    def quote(self, quote: Quote) -> None:
        symbols = list(self.stocks)
        super().quote(replace(quote, symbol=symbols[symbols.index(quote.symbol) % 256]))


@seed("counterparty cross", lacks=_PLAINEST)
class ClientIndexInOneByte(Engine):
    """Tiers are filed by an index of one byte, so the 257th client is in the first one's tier."""

    def handle(self, message: Input) -> list[Output]:
        if isinstance(message, Reset):
            given = message.clients
            clients = (replace(each, tier=given[n % 256].tier) for n, each in enumerate(given))
            message = replace(message, clients=tuple(clients))
        return super().handle(message)


@seed("cross", needs="price_priority", lacks=_PLAINEST)
class MarketOrderReachesFiftyLevels(PriorityBook):
    """An arriving order trades with no more than fifty different limits."""

    limits: set[int | None] | None = None

    def cross(self, order: Order) -> None:
        self.limits = set()
        super().cross(order)
        self.limits = None

    def best_contra(self, order: Order) -> Match | None:
        match = super().best_contra(order)
        if match and self.limits is not None:
            self.limits.add(match.order.limit)
        return match if len(self.limits or ()) <= 50 else None
