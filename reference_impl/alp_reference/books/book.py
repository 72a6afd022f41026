"""What every book does with an order: take it in, amend it, fill it and cancel it."""

from msgspec.structs import replace

from alp_reference.books.blotter import Blotter, Stock
from alp_reference.books.venue import Venue
from alp_reference.matching import quantities
from alp_reference.matching.admission import refusal, sensible
from alp_reference.matching.hours import closing_time
from alp_reference.matching.records import Match, Order
from alp_reference.messages import Amended, Cancelled, Refused


class Book:
    """One stock's orders. This class only holds them; a subclass says how they cross."""

    def __init__(self, venue: Venue, stock: Stock, blotter: Blotter) -> None:
        self.venue = venue
        self.stock = stock
        self.blotter = blotter
        self.closes = closing_time(venue.day[blotter.day])
        # Indexed by `order.buy`.
        self.sides = venue.side(venue, stock.market.lot), venue.side(venue, stock.market.lot)

    # Crossing

    def cross(self, order: Order) -> None:
        """Trade what can be traded of an order that has just come or changed."""

    def uncross(self) -> None:
        """Trade whatever can be traded among the resting orders."""

    # An order's life

    def refusal(self, order: Order) -> str | None:
        """Why this book does not take a new order that the venue would."""
        return "the day's trading is over" if self.blotter.now >= self.closes else None

    def enter(self, order: Order) -> None:
        """An order that has come or changed trades what it can, and then rests or goes back."""
        self.tidy(order, traded=False)
        if order.qty.open > 0 and order.crosses and not order.idle:
            self.cross(order)
        if order.qty.open > 0:
            if order.tif in ("ioc", "fok"):
                self.cancel(order, "not filled on arrival")
            else:
                self.rest(order)

    def rest(self, order: Order) -> None:
        if order.qty.open > 0 and order.crosses and not order.idle:
            self.sides[order.buy].add(order)

    def lift(self, order: Order) -> bool:
        """Take an order out of its queue so that it can change. Says whether it was resting."""
        return self.sides[order.buy].discard(order)

    def amend(self, order: Order, total: int | None, limit: int | None) -> None:
        """The new terms apply at once. A refusal changes nothing."""
        after = self.amended(order, total, limit)
        if reason := self.amendment_refusal(order, after):
            self.blotter.outputs.append(Refused(order.id, reason=reason))
            return
        self.blotter.outputs.append(Amended(order.id))
        self.lift(order)
        self.change(order, after)
        self.enter(order)

    def amended(self, order: Order, total: int | None, limit: int | None) -> Order:
        """A copy of the order as an amendment would leave it."""
        qty = order.qty if total is None else quantities.amend(order.qty, total)
        after = replace(order, qty=qty)
        if total is not None:
            after.shown = quantities.displayed(order.shown, after.qty.open)
        if limit is not None and limit != order.stated_limit:
            after.stated_limit = limit
            after.limit = self.venue.limit(limit, order.buy, self.stock.market)
        new_limit = after.stated_limit != order.stated_limit
        if self.venue.restamps(new_limit, order.qty.total, after.qty.total):
            after.time = self.blotter.stamp()
        return after

    def amendment_refusal(self, order: Order, after: Order) -> str | None:
        return refusal((sensible, *self.venue.sizing), after, self.stock.market)

    def change(self, order: Order, after: Order) -> None:
        self.blotter.account(order, after.qty)
        order.shown, order.time = after.shown, after.time
        order.limit, order.stated_limit = after.limit, after.stated_limit

    def request_cancel(self, order: Order) -> None:
        """The client's own cancel."""
        self.cancel(order, None)

    def cancel(self, order: Order, reason: str | None) -> None:
        """Take off all that is open, if anything is."""
        if order.qty.open > 0:
            self.lift(order)
            self.take_off(order, order.qty.open, reason)

    def retire(self, order: Order) -> None:
        """Finish an order that is out of its queue, without a `cancelled`."""
        self.blotter.account(order, quantities.cancel(order.qty, order.qty.open))

    def tidy(self, order: Order, traded: bool) -> None:
        """Cancel back what the venue does not keep of an order that is out of its queue."""
        for returned in self.venue.returned:
            qty = returned(order, self.stock.market.lot, traded)
            if qty > 0:
                self.take_off(order, qty, "too few shares to trade")

    # Its shares

    def take_off(self, order: Order, qty: int, reason: str | None) -> None:
        self.blotter.account(order, quantities.cancel(order.qty, qty))
        self.blotter.outputs.append(Cancelled(order.id, qty, reason=reason))

    def execute(self, match: Match, alert: str | None = None) -> None:
        """The one step that makes a trade, in any book. Both orders are out of their queues."""
        report_time = self.venue.report_time(self.blotter.day, self.blotter.now)
        self.blotter.record(match, report_time, alert)
        for order in match.buy_and_sell:
            self.fill(order, match.qty, match.price)

    def fill(self, order: Order, qty: int, price: int) -> None:
        self.blotter.account(order, quantities.fill(order.qty, qty))
        if order.budget is not None:
            order.budget -= qty * price
        if order.display is not None:
            order.shown -= qty
            if order.shown <= 0:
                self.refill(order, order.display)

    def refill(self, order: Order, display: int) -> None:
        """An iceberg that has traded all it displayed displays as much again."""
        order.shown = quantities.displayed(display, order.qty.open)
        if self.venue.refill_restamps:
            order.time = self.blotter.stamp()
