"""Finds the resting orders that might trade at a price, from their totals alone."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from alp_specs.judge.book.day import Stock
from alp_specs.judge.book.orders import Order
from alp_specs.judge.case import Case
from alp_specs.judge.prorata.entries import Entry
from alp_specs.judge.prorata.resting import Ladder, Resting, Totals, rests, satisfiable, totals_of
from alp_specs.judge.readings import Readings
from alp_specs.rules.counterparties import blocked
from alp_specs.rules.quote import Market

_BACKLOG = 4096  # changed orders kept waiting, so that finished ones do not pile up
_FEW = 12  # orders that are quicker to read than to file
_GLANCE = 2  # orders read of each ladder that can only look on


class _Widest(NamedTuple):
    """The readings under which most clients meet, so that what is kept holds under them all."""

    readings: Readings

    def has(self, topic: str) -> bool:
        return self.readings.has(topic)

    def reading(self, topic: str) -> str:
        if topic == "principal_tier":
            return "client"
        return "allow" if self.has(topic) else self.readings.reading(topic)


class Reach:
    def __init__(self, case: Case) -> None:
        self.case = case
        self.books: dict[Stock, Resting] = defaultdict(Resting)
        self._widest = _Widest(case.guideline)
        self._meetings: dict[tuple[str, str], bool] = {}

    def note_changes(self) -> None:
        for order in self.case.day.touched:
            book = self.books[order.stock]
            book.changed[order] = None
            if len(book.changed) > _BACKLOG:
                book.catch_up()

    def forget_clients(self) -> None:
        self._meetings.clear()

    def fingerprint(self, stock: Stock, price: int) -> Hashable:
        """Equal for two quotes only if the same orders may trade at the price."""
        return tuple(
            (id(ladder), ladder.version, bisect_left(ladder.bounds, price if buy else -price))
            for buy in (False, True)
            for ladder in self.books[stock].within(buy, price, stock.market)
        )

    def orders(
        self, stock: Stock, price: int, market: Market, joining: Sequence[Entry] = (), lots: int = 0
    ) -> list[Order]:
        """The orders of each client that has enough contras, counting those `joining` the book.

        If some are joining and none of them has enough, there are none. Orders of fewer than
        `lots` may be left out.
        """
        if len(stock.orders) <= _FEW:
            sells, buys = _at_the_price(stock, price, market)
            if not (sells or buys):
                return []
            if not (joining or lots):
                return self._of_a_few(sells, buys)
        found = self._ladders(stock, price, market, joining, lots)
        return [order for orders, _ in found for order in orders]

    def _of_a_few(self, sells: list[Order], buys: list[Order]) -> list[Order]:
        """As from the ladders, with each order as a ladder of its own."""
        able = [sells, buys]
        if sells and buys and any(order.min_qty for order in sells + buys):
            totals = ([totals_of(o, o.open // o.lot) for o in side] for side in able)
            able = [[each.sample for each in side] for side in self._with_enough(*totals)]
        return [
            order
            for own, contras in ((sells, able[True]), (buys, able[False]))
            for order in own
            if any(self._meet(order, contra) for contra in contras)
        ]

    def glance(
        self, stock: Stock, price: int, market: Market
    ) -> tuple[list[Order], Iterator[Order]]:
        """`orders` in two parts. The second holds most of those that cannot trade, and is unread.

        It can be read only until the next change is noted.
        """
        found = self._ladders(stock, price, market, (), 0)
        read = [o for orders, able in found for o in islice(orders, None if able else _GLANCE)]
        return read, chain(*(orders for orders, _ in found))

    def _ladders(
        self, stock: Stock, price: int, market: Market, joining: Sequence[Entry], lots: int
    ) -> list[tuple[Iterator[Order], bool]]:
        """Each ladder's orders at the price, and whether its contras hold enough for any."""
        own = [totals_of(entry.order, entry.lots) for entry in joining]
        sides: tuple[list[Totals], list[Totals]] = ([], [])
        for each in own:
            sides[each.sample.buy].append(each)
        ladders: dict[bool, list[Ladder]] = {}
        for buy in (False, True) if not own or own[0].sample.buy else (True, False):
            ladders[buy] = self.books[stock].within(buy, price, market)
            for ladder in ladders[buy]:
                if (totals := ladder.totals(price if buy else -price)).largest >= lots:
                    sides[buy].append(totals)
            if not sides[buy] or (
                len(own) == 1
                and buy != own[0].sample.buy
                and not satisfiable(own[0], sides[buy], self._meet)
            ):
                return []
        kept = self._with_enough(*sides)
        if own and not any(each is one for one in own for each in kept[one.sample.buy]):
            return []
        # Also the orders that only a minimum keeps from those found, since they may be weighed.
        able = {each.sample for side in kept for each in side}
        return [
            (ladder.orders(price if buy else -price, lots), sample in able)
            for buy in (False, True)
            for ladder in ladders[buy]
            if (sample := ladder.keenest()) in able or self._meets_any(sample, kept[not buy])
        ]

    def _with_enough(
        self, sells: list[Totals], buys: list[Totals]
    ) -> tuple[list[Totals], list[Totals]]:
        """Leave out, again and again, those whose contras do not hold enough."""
        while True:
            sells = [each for each in sells if satisfiable(each, buys, self._meet)]
            fewer = [each for each in buys if satisfiable(each, sells, self._meet)]
            if len(fewer) == len(buys):
                return sells, buys
            buys = fewer

    def _meets_any(self, order: Order, contras: list[Totals]) -> bool:
        return any(self._meet(order, contra.sample) for contra in contras)

    def _meet(self, one: Order, other: Order) -> bool:
        clients = (one.client.id, other.client.id)
        if clients not in self._meetings:
            self._meetings[clients] = not blocked(self._widest, one, other)
        return self._meetings[clients]


def _at_the_price(stock: Stock, price: int, market: Market) -> tuple[list[Order], list[Order]]:
    sides: tuple[list[Order], list[Order]] = ([], [])
    for order in filter(rests, stock.orders.values()):
        if order.bound >= order.sign * price <= market.pegs[order.buy][order.peg]:
            sides[order.buy].append(order)
    return sides
