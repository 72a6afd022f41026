"""Completes each released step with what the recording leaves out, so that it can be judged."""

from collections.abc import Iterator

from msgspec.structs import replace

from alp_reference import messages as kit
from alp_reference.times import DAY, iso, midnight
from alpcheck.audit.judging.discretion import own_reason
from alpcheck.audit.rebuild.inferred import UNRECORDED, Answers, OwnCancels
from alpcheck.audit.rebuild.survey import Survey
from alpcheck.audit.rebuild.timeline import Timeline
from alpcheck.audit.rebuild.window import Held, Order
from alpcheck.audit.step import Step

# Separate files lose the order within a reply: shares are pulled back before they cross or are
# cancelled, and routed or invited afterwards.
_OUT_OF_TURN = (kit.Pulled, kit.Routed, kit.Invited)
# These need nothing added, and are the most common.
_WHOLE = frozenset((kit.Accepted, kit.Trade, kit.Refused, kit.Amended))
_TURNS: dict[type, int] = {
    kit.Pulled: 1,
    kit.Trade: 2,
    kit.Cancelled: 2,
    kit.Routed: 3,
    kit.Invited: 3,
}


class Completion:
    """Follows each order's open shares in the order of the steps, which is not the log's."""

    def __init__(self, line: Timeline, found: Survey, venue: str) -> None:
        self.any_accepted = False
        self._line = line
        self._answers = Answers(line, found, venue)
        self._alerts = set(found.announced)
        self._unseen = None
        if not line.recorded.unasked_cancels:
            self._unseen = OwnCancels(line, found)

    def complete(self, step: Held) -> Iterator[Step]:
        if self._unseen and (expired := self._unseen.expired(step.time)):
            yield from self._expire(expired, step)
        order, message = step.order, step.message
        if order is None:
            self._answers.follow(message)
        elif isinstance(message, kit.New):
            self._enter(step, order, message)
            if message.alert is not None and message.alert not in self._alerts:
                yield self._announce(step, message.alert)
        else:
            self._change(step, order)
        if step.outputs:
            self._follow(step)
        if order is not None:
            self._finish(step, order)
        for orders in step.about:
            for each in orders:
                if each.done and each.open and len(orders) > 1:
                    self._return_odd_part(step, each)
                if not each.open:
                    self._retire(each)
        if step.outputs or not (step.spare or (order is not None and order.left_out)):
            yield step

    def _enter(self, step: Held, order: Order, new: kit.New) -> None:
        order.entered = True
        if step.answered:
            order.left_out = step.refused and order.excused
            excused = step.refused and new.tif in ("ioc", "fok") and own_reason(step.outputs[0])
            if excused and not self._answers.must_be_refused(new):
                # An immediate order may always come back whole, which would hide the refusal.
                step.message = replace(new, tif="day")
        elif self._answers.was_accepted(step, order, new):
            _put_first(step, kit.Accepted(order.id), order)
        else:
            order.left_out = True
        order.open = 0 if step.refused or order.left_out else new.qty
        if not order.open:
            self._line.doubts.unlisted.discard(order.id)
            return
        self.any_accepted = True
        if self._unseen:
            self._unseen.entered(step, order, new)

    def _announce(self, step: Held, alert: str) -> Step:
        """An Alert order shows that there was an alert, though not how many were expected."""
        self._alerts.add(alert)
        time, until = iso(step.time), iso(midnight(step.time) + DAY - 1)
        message = kit.Alert(time, alert, self._line.static.symbol, 1, 1, until)
        return Step(message, step.time, step.place)

    def _change(self, step: Held, order: Order) -> None:
        message = step.message
        if isinstance(message, kit.Amend):
            cut = order.cut or (
                order.total % self._line.static.instrument.lot
                and kit.Cancelled in map(type, step.outputs)
            )
            if cut and message.qty:
                why = "part of the order was cancelled, and its new total may or may not count that"
                self._line.doubts.lose_terms(order.id, why)
            # A log restates the order, where the kit's `amend` names only what changes.
            qty = None if message.qty == order.total else message.qty
            limit = None if message.limit == order.limit else message.limit
            step.message = message = kit.Amend(message.time, order.id, qty, limit)
        if not step.answered and not order.left_out:
            step.inferred = True
            _put_first(step, self._answers.to_change(step, order), order)
        elif (
            step.refused
            and order.open
            and self._unseen
            and self._unseen.may_have_ended(order, step)
        ):
            self._line.doubts.orders[order.id] = UNRECORDED
        if isinstance(message, kit.Amend) and kit.Amended in map(type, step.outputs):
            total = order.total if message.qty is None else message.qty
            order.open = max(order.open + total - order.total, 0)
            order.total, order.limit = total, message.limit or order.limit

    def _follow(self, step: Held) -> None:
        if _WHOLE.issuperset(map(type, step.outputs)) and not (step.order and step.order.left_out):
            for at, output in enumerate(step.outputs):
                if type(output) is kit.Trade:
                    _completed(output, step.about[at], step)
            return
        if len(step.outputs) == 1:
            if completed := _completed(step.outputs[0], step.about[0], step):
                step.outputs[0] = completed
            else:
                step.outputs, step.places, step.reports = [], [], []
            return
        told = list(zip(step.outputs, step.about, step.places, step.reports, strict=True))
        if len(told) > 1 and any(type(output) in _OUT_OF_TURN for output in step.outputs):
            told.sort(key=lambda each: _TURNS.get(type(each[0]), 0))
        kept = [
            (completed, place, reports)
            for output, orders, place, reports in told
            if (completed := _completed(output, orders, step))
        ]
        step.outputs = [each[0] for each in kept]
        step.places, step.reports = [each[1] for each in kept], [each[2] for each in kept]

    def _finish(self, step: Held, order: Order) -> None:
        immediate = order.new is not None and order.new.tif in ("ioc", "fok")
        if order.left_out:
            step.message = kit.Clock(iso(step.time))
        elif immediate and order.open and self._unseen and self._unseen.has_ended(order):
            step.add(kit.Cancelled(order.id, order.open), step.place)
            order.open = 0
        step.answered = True
        if order.requests:
            order.requests = [request for request in order.requests if request is not step]
        if not order.open:
            self._retire(order)

    def _return_odd_part(self, step: Held, order: Order) -> None:
        if order.open < self._line.static.instrument.lot:
            step.add(kit.Cancelled(order.id, order.open), step.place)
            order.open = 0

    def _expire(self, orders: list[Order], step: Held) -> Iterator[Step]:
        told = {about[0] for about in step.about if len(about) == 1} - {step.order}
        clock = Held(kit.Clock(iso(step.time)), step.time, step.place)
        own = isinstance(step.message, kit.Clock)
        for order in reversed([order for order in orders if order not in told]):
            _put_first(step if own else clock, kit.Cancelled(order.id, 0), order)
        if clock.outputs:
            yield from self.complete(clock)

    def _retire(self, order: Order) -> None:
        settled = order.entered or order.new is None
        if order.names and not order.requests and settled:
            self._line.ids.retire(order)
            if order.cancelled:
                self._line.doubts.end(order.id)


def _put_first(step: Held, output: kit.Output, order: Order) -> None:
    step.add(output, step.place, 0)
    step.about.insert(0, (order,))


def _completed(output: kit.Output, orders: tuple[Order, ...], step: Held) -> kit.Output | None:
    """Count the output against its orders, and give it the size that a log leaves unsaid."""
    order = orders[0]
    if type(output) is kit.Trade or type(output) is kit.Filled:
        for each in orders:
            each.open = max(each.open - output.qty, 0)
            each.filled += output.qty
            each.ended = step.time
    elif order.left_out:
        return None
    elif type(output) is kit.Cancelled:
        return _cancel(
            output, order, asked=step.order is order and isinstance(step.message, kit.Cancel)
        )
    elif type(output) is kit.Invited and order.new is not None:
        qty, order.open = output.qty or order.open, 0
        return replace(output, symbol=order.new.symbol, side=order.new.side, qty=qty)
    return output


def _cancel(output: kit.Cancelled, order: Order, *, asked: bool) -> kit.Output | None:
    """Pools say "done" or "cancelled" of orders that have already ended, which takes nothing."""
    qty = 0 if order.done and not order.open else output.qty or order.open
    if not qty:
        return kit.Refused(order.id, reason=output.reason) if asked else None
    order.open, order.total = max(order.open - qty, 0), order.total - qty
    order.cut = True
    return replace(output, qty=qty)
