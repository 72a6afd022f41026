"""What holds for a trade in any book: live orders, shares that exist, and whole lots."""

from functools import partial

from alp_reference.messages import Trade
from alp_specs.judge.book.day import Stock
from alp_specs.judge.book.orders import CLOSING, Order
from alp_specs.judge.case import Case
from alp_specs.judge.crossing.allowed import against, exact, not_whole_lots, while_closed
from alp_specs.judge.crossing.hours import closed
from alp_specs.judge.facts import Facts
from alp_specs.judge.readings import Breach
from alp_specs.judge.recording.unseen import wrong_in_itself
from alp_specs.judge.reply.admission import WHY_REFUSED
from alp_specs.rules.invariants import conserves

_WHY_BARRED = {"no_cross": "its indicator keeps it from crossing"}


def take_trade(case: Case, trade: Trade) -> None:
    """Judge the trade, and then follow it whether or not it was right."""
    day = case.day
    buy, sell = day.orders.get(trade.buy), day.orders.get(trade.sell)
    if buy is None or sell is None:
        _one_legged(case, trade, buy or sell)
        return
    price = exact(trade.price)
    if breach := _malformed(case, trade, price, buy, sell):
        case.verdict.report(breach, buy.stock)
    else:
        assert price is not None
        if trade.alert is not None:
            case.parts.wake()
        for part in case.parts.all:
            if part.claims(trade, buy, sell):
                part.trade(trade, price, buy, sell)
                break
        else:
            fault = ", in a book that the venue does not have"
            case.verdict.report(against(trade, "reply", fault), buy.stock)
        if case.tally.counting:
            case.tally.count("quantities")
        _learn_from(case, buy, price)
    if trade.qty > 0:
        day.fill(buy, trade.qty)
        day.fill(sell, trade.qty)
    _record(case, trade, buy.stock, buy.book)


def _learn_from(case: Case, order: Order, price: int) -> None:
    """A cross shows that the engine trusts the quote, and that its price is in the day's range."""
    stock = order.stock
    if stock.quote_is_old and order.book != CLOSING:
        # So it trusts any that is no older, in a stock that resumed at the same moment.
        for other in case.day.stocks.values():
            alike = other.resumed == stock.resumed and other.quoted >= stock.quoted
            if other.quote_is_old and alike:
                other.quote_is_old = False
                case.step.stir(other)
        case.tally.count("old_quote")
    if case.evidence.missing and case.evidence.lacks("day_range"):
        low, high = stock.traded_between or (price, price)
        stock.traded_between = min(low, price), max(high, price)


def _record(case: Case, trade: Trade, stock: Stock, book: str) -> None:
    made = case.day.record(trade.buy, trade.sell, stock, book, trade.qty, case.day.now)
    for part in case.parts.traded:
        part.traded(made)


def _malformed(
    facts: Facts, trade: Trade, price: int | None, buy: Order, sell: Order
) -> Breach | None:
    stock = buy.stock
    if not buy.buy or sell.buy or sell.stock is not stock or trade.symbol != stock.symbol:
        return against(
            trade, "quantities", f", but they are not a buy and a sell in {trade.symbol}"
        )
    for order in (buy, sell):
        if not conserves(trade.qty, order.open):
            fault = f", when {order.id} had {order.open:,} shares open"
            return against(trade, "quantities", fault, f"From 1 to {order.open:,} shares.")
        if (order.doomed or order.barred) and (breach := _not_to_trade(facts, trade, order)):
            return breach
    if breach := not_whole_lots(trade, stock.lot):
        return breach
    if price is None:
        topic = next(
            t for t in ("decimals", "price_points", "tick", "reply") if facts.guideline.has(t)
        )
        return against(
            trade,
            topic,
            ", a price with more than four decimals",
            "A price with four decimals at most.",
        )
    return None


def _not_to_trade(facts: Facts, trade: Trade, order: Order) -> Breach | None:
    topic = order.doomed or order.barred
    assert topic is not None
    if not order.doomed:
        order.faulted = order.faulted or topic == "opt_out"
    else:
        # A recording may log a fill after the request or the moment that it really came before.
        if facts.evidence.recorded and topic in ("cancel", "force_cancel"):
            return None
        order.doomed, order.faulted = None, True
    if topic == "end_of_day" and facts.guideline.may_be(
        lambda: closed(facts, order.stock) == "hours"
    ):
        return while_closed(facts.day, trade, "hours", order.stock.market)
    why = WHY_REFUSED.get(topic) or _WHY_BARRED.get(topic, "it was to be cancelled")
    return against(trade, topic, f", although {order.id} could not trade: {why}")


def _one_legged(case: Case, trade: Trade, known: Order | None) -> None:
    """A trade that names an order which is not live."""
    day = case.day
    stock = known.stock if known else day.stocks.get(trade.symbol)
    absent = [name for name in (trade.buy, trade.sell) if name not in day.orders]
    finished = [name for name in absent if name in day.used or name in day.rejected]
    unexplained = [
        n for n in (finished if case.evidence.lacks("orders") else absent) if n not in day.lost
    ]
    if unexplained:
        name = unexplained[0]
        state = "had nothing open" if name in finished else "is not an order that was accepted"
        case.verdict.report(against(trade, "quantities", f", but {name} {state}"), stock)
        day.lost.add(name)
    elif stock and case.evidence.lacks("orders"):
        case.verdict.require_on_quote(partial(wrong_in_itself, case, trade, stock, known), stock)
        case.tally.cannot_decide("limit")
    if known and trade.qty > 0:
        day.fill(known, trade.qty)
    if stock:
        _record(case, trade, stock, known.book if known else "continuous")
