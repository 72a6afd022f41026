"""The closing book."""

from alp_reference.books.closing import ClosingBook
from alp_reference.matching.ranking import Key, Rank
from alp_reference.matching.records import Order, is_principal
from alp_reference.messages import Cancelled
from alpcheck.faults.seeding import Seeds

SEEDS = seed = Seeds("closing")


@seed("closing_book")
class ClosingBookKeepsSessionHours(ClosingBook):
    """Closing orders cross only while the limit book does."""

    def cross(self, order: Order) -> None:
        if self.listed.crossing:
            super().cross(order)


@seed("closing_priority", part="closing.rank")
def closing_orders_by_size(usual: Rank, order: Order) -> Key:
    """A larger closing order goes before an earlier one."""
    return is_principal(order), -order.qty.open, order.time


@seed("closing_price")
class OnlyLastFillRepriced(ClosingBook):
    """Of several indicative fills, only the last is repriced."""

    def publish(self, price: int | None) -> None:
        if price:
            del self.indicative[:-1]
        super().publish(price)


@seed("closing_price")
class PreviousCloseAfterPublication(ClosingBook):
    """Orders that meet after the closing price is known still trade at the previous close."""

    def set_price(self, price: int | None) -> None:
        super().set_price(price and (self.listed.previous_close or price))


@seed("closing_suspension closing_price")
class HaltCancelsIndicativeFills(ClosingBook):
    """Indicative fills in a halted stock are cancelled, although there is a closing price."""

    def publish(self, price: int | None) -> None:
        super().publish(None if self.listed.state == "halted" else price)


@seed("closing_suspension")
class FillsStandWithoutClosingPrice(ClosingBook):
    """Indicative fills stand at the previous close when no closing price can be had."""

    def publish(self, price: int | None) -> None:
        if price is None:
            self.indicative.clear()
        super().publish(price)


@seed("cancel quantities", needs="closing_book")
class CancelUndoesIndicativeFill(ClosingBook):
    """The cancel of a closing order takes off its indicative fills too."""

    def request_cancel(self, order: Order) -> None:
        super().request_cancel(order)
        self.blotter.outputs[-1] = Cancelled(order.id, order.qty.total)
