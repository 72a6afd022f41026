"""A term holds when the order arrives, and is lost after something happens to the order."""

from collections.abc import Callable

from msgspec.structs import replace

from alp_reference.books.blotter import Stock
from alp_reference.books.book import Book
from alp_reference.books.pool import Pool
from alp_reference.matching.records import Order
from alp_reference.messages import Cancel, ClientUpdate, Status
from alp_reference.times import at
from alpcheck.faults.seeding import Seeds

SEEDS = seed = Seeds("history")


def _rewrite(book: Book, order: Order, change: Callable[[Order], None]) -> None:
    resting = book.lift(order)
    change(order)
    if resting:
        book.rest(order)


def _rewrite_all(pool: Pool, change: Callable[[Order], None]) -> None:
    for order, book in list(pool.blotter.live.values()):
        _rewrite(book, order, change)


def _drop_minimum(order: Order) -> None:
    order.minimum = 0


def _drop_choices(order: Order) -> None:
    if order.client.avoid_tiers:
        order.client, order.group = replace(order.client, avoid_tiers=()), f"{order.id} alone"


@seed("min_qty aggregation per_contra")
class RepriceAfterFillDropsMinimum(Book):
    """A new limit for a partly filled order takes its minimum away."""

    def change(self, order: Order, after: Order) -> None:
        if order.qty.filled and after.stated_limit != order.stated_limit:
            _drop_minimum(order)
        super().change(order, after)


@seed("counterparty")
class IncreaseAfterFillDropsTierChoice(Book):
    """A partly filled sell that is increased no longer avoids the tiers that its client chose."""

    def change(self, order: Order, after: Order) -> None:
        if order.qty.filled and not order.buy and after.qty.total > order.qty.total:
            _drop_choices(order)
        super().change(order, after)


@seed("cross min_qty", needs="min_qty")
class DecreaseRaisesMinimum(Book):
    """A decrease of a partly filled buy adds a lot to its minimum."""

    def change(self, order: Order, after: Order) -> None:
        if order.buy and order.minimum and order.qty.filled and after.qty.total < order.qty.total:
            order.minimum += self.stock.market.lot
        super().change(order, after)


@seed("min_qty aggregation per_contra")
class RefusedAmendmentDropsMinimum(Book):
    """An amendment that is refused leaves the order without its minimum."""

    def amendment_refusal(self, order: Order, after: Order) -> str | None:
        if reason := super().amendment_refusal(order, after):
            _rewrite(self, order, _drop_minimum)
        return reason


@seed("agency_priority size_priority time_priority")
class HaltMakesPrincipalAgency(Pool):
    """A principal order that has been partly filled comes out of a halt as an agency order."""

    def status(self, status: Status) -> None:
        def forget(order: Order) -> None:
            order.capacity = "agency" if order.qty.filled else order.capacity

        if status.state == "halted":
            _rewrite_all(self, forget)
        super().status(status)


@seed("counterparty")
class LunchDropsTierChoice(Pool):
    """Orders that rest through lunch come back without their clients' tier choices."""

    def schedule(self) -> None:
        if self.blotter.now < at(12, 30):
            self.blotter.at(at(12, 30), 0, lambda: _rewrite_all(self, _drop_choices))
        super().schedule()


@seed("counterparty", needs="iceberg")
class RefillDropsTierChoice(Book):
    """An iceberg's second display may meet the tiers that its client avoids."""

    def refill(self, order: Order, display: int) -> None:
        super().refill(order, display)
        _drop_choices(order)


@seed("min_qty aggregation per_contra", needs="client_update")
class NewSettingsDropMinimum(Pool):
    """When a client moves to another tier, its resting orders lose their minimums."""

    def update_client(self, update: ClientUpdate) -> None:
        for order, book in list(self.blotter.live.values()):
            if order.client.id == update.client.id and order.client.tier != update.client.tier:
                _rewrite(book, order, _drop_minimum)
        super().update_client(update)


@seed("invitation")
class AmendedConditionalDropsTierChoice(Pool):
    """A conditional order that is amended is invited for contras that its client avoids."""

    def find(self, order_id: str) -> tuple[Order, Book] | None:
        if (found := super().find(order_id)) and found[0].book == "conditional":
            _rewrite(found[1], found[0], _drop_choices)
        return found


@seed("ioc")
class ImmediateRestsInACrossedMarket(Book):
    """An immediate sell that comes while the bid is above the offer rests like a day order."""

    def enter(self, order: Order) -> None:
        market = self.stock.market
        if order.tif == "ioc" and not order.buy and 0 < market.ask < market.bid:
            order.tif = "day"
        super().enter(order)


@seed("quantities")
class CancelInAHaltIsUndone(Pool):
    """A partly filled order that is cancelled during a halt is back in the book afterwards."""

    def cancel(self, cancel: Cancel) -> None:
        order, book = self.blotter.live.get(cancel.id, (None, None))
        ghost = order and replace(order)
        super().cancel(cancel)
        if ghost and book and ghost.qty.filled and book.stock.state == "halted":
            book.rest(ghost)


@seed("suspension")
class SecondSuspensionLiftsTheFirst(Pool):
    """Only one stock can be suspended at a time."""

    def refresh(self, stock: Stock) -> None:
        if stock.suspended and vars(self).get("last") is not stock:
            for other in self.stocks.values():
                if other is not stock and other.suspended and vars(self).get("last") is other:
                    other.suspended = False
                    super().refresh(other)
            vars(self)["last"] = stock
        super().refresh(stock)
