"""Shares taken off an order: at a client's request, seen or not, or by a rule of the pool."""

from collections import deque
from typing import NamedTuple

from msgspec.structs import replace

from alp_reference.messages import Amend, Cancel, Cancelled, Clock, ForceCancel
from alp_reference.times import instant, iso
from alpcheck.audit.events import Event, Restated
from alpcheck.audit.judging.discretion import own_reason
from alpcheck.audit.rebuild.timeline import Timeline
from alpcheck.audit.rebuild.window import WINDOW, Held, Order

_CANCELS = Cancel | ForceCancel


class _Unasked(NamedTuple):
    order: Order
    output: Cancelled
    event: Event
    # Keeps its place among the steps, should it turn out to need a step of its own.
    spare: Held


class Cancels:
    """A cancel that answers no request waits a moment, for the trades that another file lists."""

    def __init__(self, line: Timeline) -> None:
        self._line = line
        self.waiting: deque[_Unasked] = deque()

    def take(self, message: Cancelled | Restated, event: Event) -> None:
        line = self._line
        order = line.ids.find(message.id, event)
        if order is None or not order.real:
            line.lack_orders()
            return
        line.ids.learn_names(order, event)
        output = self._as_cancel(message, order, event)
        if output is None:
            return
        order.cancelled |= not 0 < output.qty < line.static.instrument.lot
        request = order.waiting(event.request, _CANCELS)
        named = request is not None and event.request != "" and event.request == request.request
        if not named and (due := self._expiry(order, event)):
            line.attach(due, output, event, order)
        elif request and (named or self._answers(message, order, event)):
            line.answer(request, output, event)
        elif (amend := order.waiting(event.request, Amend)) and self._ends(amend, order):
            line.answer(amend, output, event)
        else:
            spare = line.clock(event)
            spare.added = spare.spare = True
            self.waiting.append(_Unasked(order, output, event, spare))
            if event.session:
                self.settle(event.time + WINDOW + 1)

    def settle(self, now: int) -> None:
        wait = min(self._line.delay, WINDOW)
        while self.waiting and self.waiting[0].event.time + wait < now:
            self._place(*self.waiting.popleft())

    def _place(self, order: Order, output: Cancelled, event: Event, spare: Held) -> None:
        line = self._line
        if spare not in line.window:
            spare = line.clock(event)
        cause = line.causes.of_cancel(order, output.qty, spare)
        if cause is None and (request := order.waiting("", _CANCELS)):
            line.answer(request, output, event)
            return
        if self._was_asked_unseen(order, output, event, cause):
            cause = spare
            spare.message, spare.order = Cancel(spare.message.time, order.id), order
        elif cause is None:
            before = line.window.before(spare)
            while before is not None and before.spare and not before.outputs:
                before = line.window.before(before)
            soon = before is not None and event.time - before.logged <= 2 * line.causes.lag
            cause = before if before is not None and soon else spare
        line.attach(cause, output, event, order)

    def _answers(self, message: Cancelled | Restated, order: Order, event: Event) -> bool:
        immediate = order.new is not None and order.new.tif in ("ioc", "fok")
        overtook = immediate and order.entry in self._line.window and order.traded < order.total
        told = order.entry is not None and Cancelled in map(type, order.entry.outputs)
        return isinstance(message, Cancelled) and not event.session and (told or not overtook)

    def _ends(self, amend: Held, order: Order) -> bool:
        total = getattr(amend.message, "qty", None)
        return (
            total is not None and total <= order.traded and self._line.recorded.answers_to_changes
        )

    def _as_cancel(
        self, message: Cancelled | Restated, order: Order, event: Event
    ) -> Cancelled | None:
        if isinstance(message, Cancelled):
            return replace(message, id=order.id)
        last = self._line.window.last
        total = order.terms_at(last)[0] if last else order.total
        taken = total - message.qty
        return Cancelled(order.id, taken, reason=message.reason) if taken > 0 else None

    def _was_asked_unseen(
        self, order: Order, output: Cancelled, event: Event, cause: Held | None
    ) -> bool:
        """A drop copy, and many an export, shows a client's cancel only by its result."""
        if self._line.recorded.cancel_requests or isinstance(event.message, Restated):
            return False
        if event.request not in ("", getattr(event.message, "id", "")):
            return cause is None or not isinstance(cause.message, Amend)
        if own_reason(output):
            return False
        return cause is None and not 0 < output.qty < self._line.static.instrument.lot

    def _expiry(self, order: Order, event: Event) -> Held | None:
        """An expiry goes before the first step that is at or after it."""
        if order.new is None or order.new.expire is None:
            return None
        expire, window = instant(order.new.expire), self._line.window
        if expire > event.time + self._line.slack:
            return None
        if expire > event.time:
            return window.append(Held(Clock(iso(expire)), expire, event.place, logged=event.time))
        after = order.entry.number if order.entry else 0
        due = next((step for step in window.since(after, expire) if step.time >= expire), None)
        if due is None or isinstance(due.message, Clock) or due is order.entry:
            return due or self._line.clock(event)
        clock = Held(Clock(iso(due.time)), due.time, event.place, logged=due.logged)
        window.insert_before(clock, due)
        return clock
