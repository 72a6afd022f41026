"""New orders and their answers. In a drop copy the answer is all that there is of an order."""

from msgspec.structs import replace

from alp_reference.messages import Accepted, New, Refused, Rejected
from alp_reference.times import iso
from alpcheck.audit.events import Event
from alpcheck.audit.rebuild.amendments import UNAWAITED, answer_change
from alpcheck.audit.rebuild.messages import RESENT
from alpcheck.audit.rebuild.timeline import Timeline
from alpcheck.audit.rebuild.window import Held, Order

_BEFORE_THE_LOG = "the order began before the recording did"


def take_new(line: Timeline, new: New, event: Event) -> None:
    earlier = line.ids.find(new.id, event) if event.session else None
    if earlier is not None and earlier.real and earlier.owner == event.owner:
        if event.resent:
            line.skips.add(event.place, RESENT)
            return
        # By its client's clock, a request may be stamped later than its own answer.
        if earlier.implied and earlier.entry in line.window:
            return
    _enter(line, new, event)


def answer_new(line: Timeline, answer: Accepted | Rejected, event: Event) -> None:
    order = line.ids.unanswered(answer.id, event)
    if order is not None and order.entry is not None and order.entry in line.window:
        line.ids.learn_names(order, event)
        line.answer(order.entry, replace(answer, id=order.id), event)
        return
    earlier = line.ids.find(answer.id, event)
    if earlier and isinstance(answer, Rejected) and earlier.waiting():
        answer_change(line, Refused(answer.id, reason=answer.reason), event)
    elif event.terms and not (
        earlier and earlier.real and earlier.owner in (event.owner, earlier.session)
    ):
        order, entry = _enter(line, event.terms, event)
        order.implied = True
        line.answer(entry, replace(answer, id=order.id), event)
    else:
        line.skips.add(event.place, UNAWAITED)
        if earlier is None and isinstance(answer, Accepted):
            line.lack_orders()
        elif earlier and isinstance(answer, Rejected) and event.terms is None:
            line.doubts.orders[earlier.id] = "the order was rejected long after it came"


def known(line: Timeline, id: str, event: Event, *, buy: bool | None = None) -> Order | None:
    """The order that an output names. A fill's own terms stand in for one never entered."""
    if (order := line.ids.find(id, event, buy=buy)) and order.real:
        line.ids.learn_names(order, event)
        return order
    line.lack_orders()
    if event.terms is None or buy is None:
        return None
    order, entry = _enter(line, replace(event.terms, id=id, time=iso(event.time)), event)
    line.answer(entry, Accepted(order.id), event)
    line.doubts.orders[order.id] = _BEFORE_THE_LOG
    return order


def _enter(line: Timeline, stated: New, event: Event) -> tuple[Order, Held]:
    new, excused = line.static.order(stated, event)
    if new.firm_up is not None and (invited := line.ids.find(new.firm_up, event)):
        new = replace(new, firm_up=invited.id)
    order = line.ids.enter(new, event)
    order.excused |= excused or new.id in line.used
    line.static.note_unknowns(order.id, stated, event)
    entry = order.entry = line.begin(order.new or new, event, order)
    entry.answered = False
    return order, entry
