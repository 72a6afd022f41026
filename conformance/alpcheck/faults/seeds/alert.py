"""Alert crosses."""

from dataclasses import replace as vary

from msgspec.structs import replace

from alp_reference.books.alert import AlertBook, AlertDesk, Party
from alp_reference.books.blotter import Stock
from alp_reference.books.book import Book
from alp_reference.books.pool import Pool
from alp_reference.books.venue import Venue
from alp_reference.matching.records import Order
from alp_reference.messages import Alert, New
from alpcheck.faults.seeding import Seeds, changed

SEEDS = seed = Seeds("alert")


@seed("alert_segregation")
class LateAlertOrderRests(Pool):
    """An order that is too late for its alert is put into the continuous book."""

    def admit(self, new: New) -> tuple[Order, Book] | str:
        placed = super().admit(new)
        return super().admit(replace(new, alert=None)) if isinstance(placed, str) else placed


@seed("alert_segregation", lacks="alert_resting")
def resting_orders_join_alert(venue: Venue) -> Venue:
    """Resting orders take part in Alert crosses, as under the older guidelines."""
    return changed(venue, "alert.takes_resting", lambda order, threshold: True)


@seed("alert_count")
class AlertDoesNotWait(AlertBook):
    """An Alert cross is tried as soon as there is one buy and one sell."""

    def is_complete(self) -> bool:
        return all(self.accepted.values())


@seed("alert_count")
class NewCountsIgnored(AlertDesk):
    """A change to the expected counts is ignored."""

    def alert(self, alert: Alert) -> None:
        if alert.alert not in self.alerts:
            super().alert(alert)


@seed("alert_timer")
def no_last_try(venue: Venue) -> Venue:
    """When the timer ends, an incomplete alert's orders go back without a try."""
    return changed(venue, "alert.last_try", False)


@seed("alert_retry")
class NoRetryOnQuote(AlertDesk):
    """A new quote does not make an alert try again."""

    def quoted(self, stock: Stock) -> None:
        pass


@seed("alert_return")
class PartlyFilledAlertOrderKept(AlertBook):
    """After an Alert cross, only the orders that got nothing go back."""

    def cancel(self, order: Order, reason: str | None) -> None:
        if self.is_open or not order.qty.filled:
            super().cancel(order, reason)


@seed("alert_resting", part="alert.takes_resting")
def alert_threshold_exclusive(usual: object, order: Order, threshold: int) -> bool:
    """A resting order of exactly the threshold size is left out of an Alert cross."""
    return order.qty.open > threshold


@seed("alert_resting", part="alert.takes_resting")
def alert_threshold_by_total(usual: object, order: Order, threshold: int) -> bool:
    """A resting order joins an Alert cross by its total, although less than that is open."""
    return order.qty.total >= threshold


@seed("alert_notional", part="terms")
def sellers_value_cap_ignored(order: Order, new: New) -> Order:
    """The cap on an Alert order's value is applied to buys only."""
    return order if order.buy else replace(order, budget=None)


@seed("alert_aggregation")
class AlertOrdersNotAggregated(AlertBook):
    """A client's like Alert orders act alone, although it asked that they act as one."""

    def parties(self) -> list[Party]:
        return [[order] for party in super().parties() for order in party]


@seed("alert_threshold")
def alert_protects_small_shares(venue: Venue) -> Venue:
    """An Alert cross protects shares from USD 500, like the continuous book."""
    return changed(venue, "alert.threshold_usd", None)


@seed("alert_lunch")
def no_alert_cross_at_lunch(venue: Venue) -> Venue:
    """Alert orders do not cross at lunch."""
    return changed(venue, "alert.at_lunch", False)


@seed("alert_lunch")
class LunchCrossOffMidpoint(AlertBook):
    """An Alert cross at lunch is at the taker's price, where it must be at the midpoint."""

    def cross_venue(self) -> Venue:
        return vary(super().cross_venue(), bound=self.venue.bound)


@seed("hours", needs="alert_count", lacks="alert_lunch")
def alert_crosses_at_lunch(venue: Venue) -> Venue:
    """Alert orders cross at lunch, as under the newer guidelines."""
    return changed(venue, "alert.at_lunch", True)


@seed("alert_return alert_segregation alert_count alert_timer")
class EndedAlertOpensAgain(AlertDesk):
    """An alert that is sent again after its timer has ended opens anew."""

    def alert(self, alert: Alert) -> None:
        if alert.alert not in self.alerts:
            self.used.discard(alert.alert)
        super().alert(alert)
