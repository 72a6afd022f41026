"""Requests to amend or cancel an order, and their answers."""

from msgspec.structs import replace

from alp_reference.messages import (
    Amend,
    Amended,
    Cancel,
    ExchangeFill,
    Filled,
    ForceCancel,
    Pending,
    Refused,
)
from alp_reference.times import iso
from alpcheck.audit.events import Event
from alpcheck.audit.rebuild.messages import RESENT
from alpcheck.audit.rebuild.timeline import Timeline
from alpcheck.audit.rebuild.window import Held, Order

UNAWAITED = "an answer whose request is not waiting for one"


def take_request(
    line: Timeline, request: Amend | Cancel | ForceCancel | ExchangeFill, event: Event
) -> None:
    order = line.ids.find(request.id, event) or Order(request.id, real=False)
    if event.request.casefold() in order.names[1:]:
        if event.resent:
            line.skips.add(event.place, RESENT)
            return
        # By its client's clock, a request may be stamped later than its own answer.
        if event.session and any(step.request == event.request for step in order.requests):
            return
    line.ids.name(order, request.id, event.request)
    step = _begin(line, replace(request, id=order.id), order, event)
    if isinstance(request, ExchangeFill):
        if not order.real:
            line.lack_orders()
        line.answer(step, Filled(order.id, request.qty, request.price), event)


def answer_change(line: Timeline, answer: Amended | Refused | Pending, event: Event) -> None:
    order = line.ids.find(answer.id, event)
    if isinstance(answer, Pending):
        # Most pools say so of every cancel. It is an answer only if no other comes in time.
        if order and (step := order.waiting(event.request, Cancel)):
            step.deferred = True
        return
    amended = isinstance(answer, Amended)
    if amended and (order is None or not order.real):
        line.lack_orders()
    # Where only refusals are recorded, the earlier requests that still wait were carried out.
    last = event.derived or not line.recorded.answers_to_changes
    step = order.waiting(event.request, Amend if amended else object, last=last) if order else None
    if step is None and amended and order and order.new:
        step = _implied_amend(line, order, event)
    if order is None or step is None:
        line.skips.add(event.place, UNAWAITED)
        return
    line.ids.learn_names(order, event)
    line.answer(step, replace(answer, id=order.id), event)


def _begin(
    line: Timeline, request: Amend | Cancel | ForceCancel | ExchangeFill, order: Order, event: Event
) -> Held:
    step = line.begin(request, event, order)
    step.request, step.answered = event.request, False
    order.requests.append(step)
    if isinstance(request, Amend) and changes_more(order, event):
        line.doubts.lose_terms(order.id, "an amendment changed more than size and limit")
    return step


def _implied_amend(line: Timeline, order: Order, event: Event) -> Held | None:
    if event.terms is None:
        line.doubts.lose_terms(order.id, "the recording does not say how the order was amended")
        return None
    amend = Amend(iso(event.time), order.id, event.terms.qty or None, event.terms.limit)
    return _begin(line, amend, order, event)


def changes_more(order: Order, amendment: Event) -> bool:
    """Whether it changes a term that the kit's `amend` has no field for."""
    was, now = order.new, amendment.terms
    if was is None or now is None:
        return False
    minimum = now.min_qty and now.min_qty != was.min_qty
    return bool(minimum or (now.peg and now.peg != was.peg and was.crossing is None))
