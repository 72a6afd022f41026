"""An order's life goes wrong: answers, amendments, cancels and immediate orders."""

from msgspec.structs import replace

from alp_reference.books.book import Book
from alp_reference.books.pool import Pool
from alp_reference.matching import quantities
from alp_reference.matching.records import Order
from alp_reference.messages import (
    Accepted,
    Amend,
    Amended,
    Cancel,
    Cancelled,
    Input,
    Output,
    Refused,
    Trade,
)
from alp_reference.venues import Engine
from alpcheck.faults.seeding import Seeds

SEEDS = seed = Seeds("lifecycle")


@seed("reply")
class TradesBeforeAnswer(Engine):
    """The trades of a new order or an amendment come before its answer."""

    def handle(self, message: Input) -> list[Output]:
        outputs = super().handle(message)
        if any(isinstance(output, Trade) for output in outputs):
            outputs.sort(key=lambda output: isinstance(output, Accepted | Amended))
        return outputs


@seed("reply")
class AnsweredTwice(Engine):
    """An order that trades twice on arrival is accepted twice."""

    def handle(self, message: Input) -> list[Output]:
        outputs = super().handle(message)
        if sum(isinstance(output, Trade) for output in outputs) > 1:
            return outputs + [output for output in outputs if isinstance(output, Accepted)]
        return outputs


@seed("quantities")
class SecondFillNotCounted(Book):
    """An order's second fill is not taken off it, unless that completes it."""

    def fill(self, order: Order, qty: int, price: int) -> None:
        before = order.qty
        super().fill(order, qty, price)
        if before.filled and before.filled + before.open == before.total and order.qty.open:
            order.qty = replace(order.qty, open=before.open)


@seed("amend quantities")
class AmendedTotalTakenAsOpen(Book):
    """After a partial fill, an amendment's total is taken as the shares still open."""

    def amended(self, order: Order, total: int | None, limit: int | None) -> Order:
        live = total is not None and total > order.qty.filled
        return super().amended(order, total + order.qty.filled if total and live else total, limit)


@seed("amend quantities")
class DecreaseNotApplied(Book):
    """A decrease is answered, but the order trades at its old size."""

    def change(self, order: Order, after: Order) -> None:
        larger = order.qty if order.qty.total > after.qty.total else after.qty
        super().change(order, replace(after, qty=larger))


@seed("cross amend")
class AmendedLimitDoesNotCross(Book):
    """An order that is amended up to a resting contra does not trade with it."""

    amending = False

    def amend(self, order: Order, total: int | None, limit: int | None) -> None:
        self.amending = limit is not None
        super().amend(order, total, limit)
        self.amending = False

    def cross(self, order: Order) -> None:
        if not self.amending:
            super().cross(order)


@seed("cross amend")
class RefusedAmendmentLosesOrder(Book):
    """An order is lifted out of its queue for an amendment, and not put back if that is refused."""

    def amendment_refusal(self, order: Order, after: Order) -> str | None:
        reason = super().amendment_refusal(order, after)
        if reason:
            self.lift(order)
        return reason


@seed("amend")
class PartlyFilledCannotBeAmended(Book):
    """An order that has had a fill cannot be amended."""

    def amendment_refusal(self, order: Order, after: Order) -> str | None:
        return "already trading" if order.qty.filled else super().amendment_refusal(order, after)


@seed("amend")
class FinishedOrderAmended(Pool):
    """An amendment to a finished order is answered as done."""

    def amend(self, amend: Amend) -> None:
        if amend.id in self.used and amend.id not in self.blotter.live:
            self.blotter.outputs.append(Amended(amend.id))
        else:
            super().amend(amend)


@seed("cancel quantities")
class FilledOrderCancelled(Pool):
    """A cancel that comes after a complete fill is answered as done."""

    def cancel(self, cancel: Cancel) -> None:
        super().cancel(cancel)
        filled = sum(t.qty for t in self.blotter.trades if cancel.id in (t.buy, t.sell))
        if filled and self.blotter.outputs[-1:] and isinstance(self.blotter.outputs[-1], Refused):
            self.blotter.outputs[-1] = Cancelled(cancel.id, filled)


@seed("cancel quantities")
class CancelReportsTotal(Book):
    """A cancel reports the order's total, although some of it has filled."""

    def request_cancel(self, order: Order) -> None:
        total = order.qty.filled + order.qty.open
        super().request_cancel(order)
        if isinstance(self.blotter.outputs[-1], Cancelled):
            self.blotter.outputs[-1] = Cancelled(order.id, total)


@seed("quantities cancel")
class CancelMissesThirdOrder(Book):
    """The cancel of an order with two ahead of it is answered, but the order goes on trading."""

    def request_cancel(self, order: Order) -> None:
        ahead = sum(each.time < order.time for each in self.sides[order.buy])
        ghost = replace(order, qty=quantities.ordered(order.qty.open))
        super().request_cancel(order)
        if ahead >= 2 and order.qty.open == 0:
            self.blotter.live[ghost.id] = ghost, self
            self.rest(ghost)


@seed("ioc")
class IocRestsAfterPartialFill(Book):
    """What is left of a partly filled immediate-or-cancel order rests."""

    def fill(self, order: Order, qty: int, price: int) -> None:
        super().fill(order, qty, price)
        if order.tif == "ioc":
            order.tif = "day"


@seed("ioc")
class IocWaitsWhileShut(Book):
    """An immediate-or-cancel order that comes while nothing can cross is held."""

    def enter(self, order: Order) -> None:
        if order.tif == "ioc" and not self.stock.crossing:
            order.tif = "day"
        super().enter(order)
