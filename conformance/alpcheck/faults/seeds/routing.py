"""Orders that stand on the exchange as well as in the pool."""

from collections.abc import Callable
from functools import partial

from msgspec.structs import replace

from alp_reference.books.routing import RoutingBook, RoutingDesk
from alp_reference.books.side import Wanted
from alp_reference.matching import ticks
from alp_reference.matching.records import Match, Order
from alp_reference.messages import New
from alp_reference.prices import decimal
from alpcheck.faults.seeding import Seeds

SEEDS = seed = Seeds("routing")

ServeRun = Callable[[list[Order], int], list[Order]]


@seed("no_cross", part="terms")
def no_indicator_crosses(order: Order, new: New) -> Order:
    """An order without an indicator crosses, although its client has not opted in."""
    return replace(order, crosses=True) if new.crossing is None else order


@seed("internal", part="terms")
def near_internal_routed(order: Order, new: New) -> Order:
    """An order with indicator 7 is sent to the exchange."""
    return replace(order, routed=True) if order.indicator == 7 else order


@seed("routing route_when")
class RestOfCrossNotRouted(RoutingBook):
    """An order that has crossed in part is not sent on to the exchange."""

    def route(self, order: Order) -> None:
        if not order.qty.filled:
            super().route(order)


@seed("routing route_when")
class HeldOrdersNotRouted(RoutingDesk):
    """Orders that came while the exchange was shut are not sent there when it opens."""

    def reopen(self) -> None:
        for book in self.pool.books.values():
            if isinstance(book, RoutingBook):
                book.cancel_deferred()


@seed("time_priority routing", needs="routing")
class ExchangeFillLosesPlace(RoutingBook):
    """A fill on the exchange sends the order to the back of the pool's queue."""

    def exchange_fill(self, order: Order, qty: int, price: int) -> None:
        filled = order.qty.filled
        super().exchange_fill(order, qty, price)
        if order.qty.filled > filled and self.lift(order):
            order.time = self.blotter.stamp()
            self.rest(order)


@seed("route_tick")
class RoutedSellRoundedDown(RoutingBook):
    """Every limit goes to the exchange rounded down, a seller's too."""

    def exchange_price(self, order: Order) -> str | None:
        limit = order.limit
        return (
            None if limit is None else decimal(ticks.round_down(limit, self.stock.market.spreads))
        )


@seed("pull_back")
class SellerNotPulledBack(RoutingBook):
    """A routed sell crosses while its shares are still on the exchange."""

    def execute(self, match: Match, alert: str | None = None) -> None:
        sell = match.buy_and_sell[1]
        held = self.on_exchange.pop(sell.id, 0)
        super().execute(match, alert)
        if held:
            self.on_exchange[sell.id] = held


@seed("pull_back")
class WholeOrderPulledBack(RoutingBook):
    """For a partial cross the whole order is taken off the exchange, and loses its place there."""

    def execute(self, match: Match, alert: str | None = None) -> None:
        resting = [order for order in match.buy_and_sell if order.id in self.on_exchange]
        for order in resting:
            self.pull(order, 0)
        super().execute(match, alert)
        for order in resting:
            self.route(order)


@seed("deferred_cancel")
class PulledBackAtLunch(RoutingBook):
    """A cancel at lunch is carried out at once, although the exchange is shut."""

    def is_stuck(self, order: Order) -> bool:
        return False


@seed("deferred_cancel")
class PendingCancelForgotten(RoutingBook):
    """A cancel that waits for the exchange is never carried out."""

    def cancel_deferred(self) -> None:
        self.deferred.clear()


@seed("internal_first", part="serve_run")
def internal_orders_not_first(usual: ServeRun, run: list[Order], contra_qty: int) -> list[Order]:
    """Among one client's neighbours, the routed orders go before the internal ones."""
    return sorted(usual(run, contra_qty), key=lambda order: not order.routed)


@seed("routed_reversed", part="serve_run")
def routed_orders_in_time_order(usual: ServeRun, run: list[Order], contra_qty: int) -> list[Order]:
    """One client's routed neighbours are served earliest first."""
    return sorted(run, key=lambda order: order.routed)


@seed("time_priority", needs="internal_first")
class StrangerDoesNotPartNeighbours(RoutingBook):
    """One client's orders change places even when another's stands between them."""

    def queue_from(self, head: Order, shares: int, can_trade: Wanted) -> list[Order]:
        place = partial(self.venue.priority, contra=None, market=self.stock.market)
        own = (each for each in self.sides[head.buy] if each.client.id == head.client.id)
        level = (each for each in own if place(each)[0] == place(head)[0])
        return sorted((each for each in level if place(each) >= place(head)), key=place)
