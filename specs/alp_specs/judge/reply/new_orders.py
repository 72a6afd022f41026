"""A new order and its answer."""

from alp_reference.messages import Accepted, Cancelled, Client, New, Rejected, Trade
from alp_specs.judge.book.orders import CONTINUOUS, order_from
from alp_specs.judge.case import Case
from alp_specs.judge.readings import Breach
from alp_specs.judge.reply.admission import must_refuse
from alp_specs.judge.reply.cancels import take_off


def answer_new(case: Case, new: New, answer: Accepted | Rejected | None) -> None:
    """Enter the order. With no answer, a recording takes it as accepted."""
    day = case.day
    stock, client = day.stocks.get(new.symbol), day.clients.get(new.client)
    if client is None and "clients" in case.missing:
        client = Client(new.client)
    if stock is None or client is None or new.id in day.used:
        _answer_impossible(case, new, answer)
        return
    order = case.subject = order_from(new, client, stock, case.now, day.stamp())
    if new.id in day.rejected:
        order.second_try = True
    if case.terms.interpret:
        case.terms.interpret(order)
    if order.book != CONTINUOUS or order.routed:
        case.wake()
    if topic := must_refuse(case, order):
        order.doomed = topic
    elif order.expire is not None and order.expire <= case.now:
        order.doomed = "expire"
    day.enter(order)
    if type(answer) is Rejected:
        take_off(case, order, order.open)
        day.used.discard(order.id)
        day.rejected.add(order.id)
        return
    if len(case.outputs) < 2 or not (case.terms.pairwise and _trades_next(case, order.id)):
        day.settle(order)
    if case.counting and not order.doomed:
        case.count("accept")
        if (client.default_peg and not new.peg) or (client.default_min_qty and new.min_qty is None):
            case.count("defaults")


def _trades_next(case: Case, order_id: str) -> bool:
    """Then its fill will file it in the index, if anything is left of it."""
    if case.index is None or case.index + 1 == len(case.outputs):
        return False
    trade = case.outputs[case.index + 1]
    return type(trade) is Trade and order_id in (trade.buy, trade.sell) and trade.qty > 0


def _answer_impossible(case: Case, new: New, answer: Accepted | Rejected | None) -> None:
    """A used id or an unknown name. No such order can be entered, even to be cancelled."""
    day = case.day
    case.count("ids")
    if answer is None or type(answer) is Rejected or new.id in day.lost:
        return
    for index, output in enumerate(case.outputs):
        if type(output) is Cancelled and (output.id, output.qty) == (new.id, new.qty):
            case.dealt_with += (index,)
            return
    if new.id in day.used:
        why = "its id has been used"
    else:
        why = "its stock is unknown" if new.symbol not in day.stocks else "its client is unknown"
    breach = Breach("ids", f"{new.id} was accepted, although {why}.", "It is refused.", (new.id,))
    case.report(breach, day.stocks.get(new.symbol))
    lose(case, new.id)


def lose(case: Case, order_id: str) -> None:
    """Stop following an order whose state a fault has made unknowable."""
    day = case.day
    day.lost.add(order_id)
    if order := day.orders.get(order_id):
        day.take_off(order, order.open)
