"""Refusals and cancels that one reading of an open point calls for, and another does not."""

from functools import partial

from alp_reference.messages import ClientUpdate, New
from alp_specs.judge.book.day import Stock
from alp_specs.judge.book.orders import CONTINUOUS, Order
from alp_specs.judge.case import Case
from alp_specs.judge.facts import Facts
from alp_specs.judge.readings import Breach
from alp_specs.judge.terms import OpenGround
from alp_specs.rules.admission import barring_cancels, client_barred
from alp_specs.rules.hours import halt_cancels
from alp_specs.rules.routing import is_stuck

_WHAT = {
    "opted_out_orders": "from a client that has opted out",
    "broker_principal": "a principal order",
    "short_crossing": "a short sale",
    "minimum_types": "with a minimum",
    "indicator_five": "with indicator 5",
}


def owe_by_reading(case: Case) -> None:
    message, subject = case.step.message, case.step.subject
    if subject is not None and type(message) is New:
        for ground in case.terms.open_to_refuse:
            if ground.applies(subject):
                _owe_refusal(case, subject, ground)
    elif type(message) is ClientUpdate and client_barred(message.client):
        for order in [o for o in case.day.touched if o.client is message.client]:
            case.tally.count("barred_orders")
            case.verdict.owe(partial(_left_idle, case, order), order.stock)
    elif stock := case.step.halted:
        case.verdict.owe(partial(_kept_in_halt, case, stock), stock)
        stuck = [order for order in stock.orders.values() if _stuck(case, order)]
        if stuck and case.guideline.may_be(partial(halt_cancels, case.guideline)):
            for order in stuck:
                order.idle = True
                case.day.set_aside(order)


def _owe_refusal(case: Case, order: Order, ground: OpenGround) -> None:
    if ground.either:
        case.tally.count(ground.topic)
    if (order.filled or order.open >= order.lot) and not (order.faulted or order.doomed):
        case.verdict.require(partial(_not_refused, case, order, ground), order.stock)


def _not_refused(facts: Facts, order: Order, ground: OpenGround) -> Breach | None:
    if facts.guideline.reading(ground.topic) != ground.refusing:
        return None
    what = _WHAT.get(ground.topic, f"for {order.total:,} shares")
    message = f"{order.id}, {what}, was accepted."
    return Breach(ground.topic, message, f"{order.id} is refused.", (order.id,))


def _left_idle(facts: Facts, order: Order) -> Breach | None:
    if not order.open or order.faulted or _stuck(facts, order):
        return None
    if not barring_cancels(facts.guideline):
        return None
    message = f"{order.id} stayed in the book when its client opted out or ceased to qualify."
    return Breach("barred_orders", message, f"{order.id} is cancelled.", (order.id,))


def _kept_in_halt(facts: Facts, stock: Stock) -> Breach | None:
    resting = (o for o in stock.orders.values() if o.book == CONTINUOUS and not o.owed_nothing)
    order = next((each for each in resting if not _stuck(facts, each)), None)
    if order is None or not halt_cancels(facts.guideline):
        return None
    message = f"{order.id} stayed in the book when {stock.symbol} was halted."
    permitted = "A halt cancels all of the stock's orders, or none."
    return Breach("halt_orders", message, permitted, (order.id,))


def _stuck(facts: Facts, order: Order) -> bool:
    return is_stuck(order.on_exchange, facts.day.kind, facts.day.time_of_day)
