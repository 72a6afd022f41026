"""A new order and its answer."""

from alp_reference.messages import Accepted, Cancelled, Client, New, Rejected, Trade
from alp_specs.judge.book.day import Day
from alp_specs.judge.book.orders import CONTINUOUS, order_from
from alp_specs.judge.case import Case
from alp_specs.judge.readings import Breach
from alp_specs.judge.reply.admission import must_refuse
from alp_specs.judge.reply.cancels import take_off
from alp_specs.judge.step import Step
from alp_specs.judge.terms import place_in_book
from alp_specs.rules.admission import can_be_entered
from alp_specs.rules.order_life import has_expired


def answer_new(case: Case, new: New, answer: Accepted | Rejected | None) -> None:
    """Enter the order. With no answer, a recording takes it as accepted."""
    day = case.day
    stock, client = day.stocks.get(new.symbol), day.clients.get(new.client)
    if client is None and case.evidence.lacks("clients"):
        client = Client(new.client)
    known = can_be_entered(new.id in day.used, stock is not None, client is not None)
    if not known or stock is None or client is None:
        _answer_impossible(case, new, answer)
        return
    order = case.step.subject = order_from(new, client, stock, case.day.now, day.stamp())
    if new.id in day.rejected:
        order.second_try = True
    place_in_book(case.terms, order)
    if order.book != CONTINUOUS or order.routed:
        case.parts.wake()
    if topic := must_refuse(case, order):
        order.doomed = topic
    elif order.expire is not None and has_expired(order.expire, day.now):
        order.doomed = "expire"
    day.enter(order)
    if type(answer) is Rejected:
        take_off(case, order, order.open)
        day.used.discard(order.id)
        day.rejected.add(order.id)
        return
    if len(case.step.outputs) < 2 or not _trades_next(case.step, order.id):
        day.settle(order)
    if case.tally.counting and not order.doomed:
        case.tally.count("accept")
        if (client.default_peg and not new.peg) or (client.default_min_qty and new.min_qty is None):
            case.tally.count("defaults")


def _trades_next(step: Step, order_id: str) -> bool:
    """Its fill will then file it in the index, if any is left."""
    if step.index is None or step.index + 1 == len(step.outputs):
        return False
    trade = step.outputs[step.index + 1]
    return type(trade) is Trade and order_id in (trade.buy, trade.sell) and trade.qty > 0


def _answer_impossible(case: Case, new: New, answer: Accepted | Rejected | None) -> None:
    """A used id or an unknown name. No such order can be entered, even to be cancelled."""
    day = case.day
    case.tally.count("ids")
    if answer is None or type(answer) is Rejected or new.id in day.lost:
        return
    for index, output in enumerate(case.step.outputs):
        if type(output) is Cancelled and (output.id, output.qty) == (new.id, new.qty):
            case.step.dealt_with += (index,)
            return
    if new.id in day.used:
        why = "its id has been used"
    else:
        why = "its stock is unknown" if new.symbol not in day.stocks else "its client is unknown"
    breach = Breach(
        "ids", f"{new.id} was accepted, although {why}.", f"{new.id} is refused.", (new.id,)
    )
    case.verdict.report(breach, day.stocks.get(new.symbol))
    lose(case.day, new.id)


def lose(day: Day, order_id: str) -> None:
    """Stop following an order whose state a fault has made unknowable."""
    day.lost.add(order_id)
    if order := day.orders.get(order_id):
        day.take_off(order, order.open)
