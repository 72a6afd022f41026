"""Finds the resting orders that might trade at a price, from their totals alone."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Hashable, Sequence

from alp_specs.judge.case import Case
from alp_specs.judge.counterparties import blocked
from alp_specs.judge.ledger import Stock
from alp_specs.judge.market import Market
from alp_specs.judge.orders import Order
from alp_specs.judge.prorata.entries import Entry
from alp_specs.judge.prorata.resting import Ladder, Resting, Totals, satisfiable, totals_of

_BACKLOG = 4096  # changed orders kept waiting, so that finished ones do not pile up

_Shelf = tuple[Totals, Ladder | None]


class Reach:
    def __init__(self, case: Case) -> None:
        self.case = case
        self.books: dict[Stock, Resting] = defaultdict(Resting)
        self._meetings: dict[tuple[str, str], bool] = {}

    def note_changes(self) -> None:
        for order in self.case.ledger.touched:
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
        own = [totals_of(entry.order, entry.lots) for entry in joining]
        sides: list[list[_Shelf]] = [[(t, None) for t in own if t.sample.buy == b] for b in (0, 1)]
        for buy in (False, True) if not own or own[0].sample.buy else (True, False):
            reach = price if buy else -price
            ladders = self.books[stock].within(buy, price, market)
            sides[buy] += [
                (t, each) for each in ladders if (t := each.totals(reach)).largest >= lots
            ]
            if not sides[buy] or (
                len(own) == 1 and buy != own[0].sample.buy and not self._has(own[0], sides)
            ):
                return []
        while True:
            kept = [[shelf for shelf in side if self._has(shelf[0], sides)] for side in sides]
            if list(map(len, kept)) == list(map(len, sides)):
                break
            sides = kept
        if own and not any(ladder is None for side in sides for _, ladder in side):
            return []
        return [
            order
            for buy, side in enumerate(self._with_onlookers(stock, price, market, sides))
            for ladder in side
            for order in ladder.orders(price if buy else -price, lots)
            if order.open >= stock.lot and not order.doomed
        ]

    def _with_onlookers(
        self, stock: Stock, price: int, market: Market, sides: list[list[_Shelf]]
    ) -> list[list[Ladder]]:
        """Also the orders that only a minimum keeps from those found, since they may be weighed."""
        return [
            [
                ladder
                for ladder in self.books[stock].within(buy, price, market)
                if any(self._meet(ladder.keenest(), other.sample) for other, _ in sides[not buy])
            ]
            for buy in (False, True)
        ]

    def _has(self, totals: Totals, sides: list[list[_Shelf]]) -> bool:
        return satisfiable(totals, (other for other, _ in sides[not totals.sample.buy]), self._meet)

    def _meet(self, one: Order, other: Order) -> bool:
        clients = (one.client.id, other.client.id)
        if clients not in self._meetings:
            self._meetings[clients] = not blocked(self.case, one, other)
        return self._meetings[clients]
