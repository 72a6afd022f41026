"""What holds for a trade in any book: live orders, shares that exist, and whole lots."""

from alp_reference.messages import Trade
from alp_specs.judge.book.day import Stock
from alp_specs.judge.book.market import exact
from alp_specs.judge.book.orders import Order
from alp_specs.judge.case import Case
from alp_specs.judge.crossing.allowed import against
from alp_specs.judge.crossing.hours import WHY_CLOSED, closed, quote_known
from alp_specs.judge.readings import Breach
from alp_specs.judge.reply.admission import WHY_REFUSED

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
        case.report(breach, buy.stock)
    else:
        assert price is not None
        if trade.alert is not None:
            case.wake()
        for part in case.hooks.all:
            if part.claims(trade, buy, sell):
                part.trade(trade, price, buy, sell)
                break
        else:
            fault = ", in a book that the venue does not have"
            case.report(against(trade, "reply", fault), buy.stock)
        if case.counting:
            case.count("quantities")
    if trade.qty > 0:
        day.fill(buy, trade.qty)
        day.fill(sell, trade.qty)
    _record(case, trade, buy.stock, buy.book)


def _record(case: Case, trade: Trade, stock: Stock, book: str) -> None:
    made = case.day.record(trade.buy, trade.sell, stock, book, trade.qty, case.now)
    for part in case.hooks.traded:
        part.traded(made)


def _malformed(
    case: Case, trade: Trade, price: int | None, buy: Order, sell: Order
) -> Breach | None:
    stock = buy.stock
    if not buy.buy or sell.buy or sell.stock is not stock or trade.symbol != stock.symbol:
        return against(
            trade, "quantities", f", but they are not a buy and a sell in {trade.symbol}"
        )
    for order in (buy, sell):
        if not 0 < trade.qty <= order.open:
            fault = f", when {order.id} had {order.open:,} open"
            return against(trade, "quantities", fault, f"From 1 to {order.open:,} shares.")
        if (order.doomed or order.barred) and (breach := _not_to_trade(case, trade, order)):
            return breach
    if trade.qty % stock.lot:
        return against(
            trade, "odd_lot", ", which is not whole lots", f"A multiple of {stock.lot:,}."
        )
    if price is None:
        topic = next(t for t in ("decimals", "price_points", "tick", "reply") if t in case.rules)
        return against(trade, topic, ", a price with more than four decimals", "An exact price.")
    return None


def _not_to_trade(case: Case, trade: Trade, order: Order) -> Breach | None:
    topic = order.doomed or order.barred
    assert topic is not None
    if order.doomed:
        # A recording may log a fill after the request or the moment that it really came before.
        if case.recording and topic in ("cancel", "force_cancel"):
            return None
        order.doomed, order.faulted = None, True
    if topic == "end_of_day" and case.may_be(lambda: closed(case, order.stock) == "hours"):
        return against(trade, "hours", WHY_CLOSED["hours"], "No trade at this time.")
    why = WHY_REFUSED.get(topic) or _WHY_BARRED.get(topic, "it was to be cancelled")
    return against(trade, topic, f", although {order.id} could not trade: {why}")


def _one_legged(case: Case, trade: Trade, known: Order | None) -> None:
    """A trade that names an order which is not live."""
    day = case.day
    stock = known.stock if known else day.stocks.get(trade.symbol)
    absent = [name for name in (trade.buy, trade.sell) if name not in day.orders]
    finished = [name for name in absent if name in day.used or name in day.rejected]
    unexplained = [
        n for n in (finished if "orders" in case.missing else absent) if n not in day.lost
    ]
    if unexplained:
        name = unexplained[0]
        state = "had nothing open" if name in finished else "is not an order that was accepted"
        case.report(against(trade, "quantities", f", but {name} {state}"), stock)
        day.lost.add(name)
    elif stock and "orders" in case.missing:
        case.require_on_quote(lambda: _without_orders(case, trade, stock, known), stock)
        case.cannot_decide("limit")
    if known and trade.qty > 0:
        day.fill(known, trade.qty)
    if stock:
        _record(case, trade, stock, known.book if known else "continuous")


def _without_orders(case: Case, trade: Trade, stock: Stock, known: Order | None) -> Breach | None:
    """What can be said of a trade between orders that came before the recording began."""
    price = exact(trade.price)
    if trade.qty % stock.lot:
        return against(
            trade, "odd_lot", ", which is not whole lots", f"A multiple of {stock.lot:,}."
        )
    if known and trade.qty > known.open:
        return against(trade, "quantities", f", when {known.id} had {known.open:,} open")
    if price is None or trade.alert or (known and known.book != "continuous"):
        return None
    if known and known.sign * price > known.bound:
        return against(trade, "limit", f", beyond the limit of {known.id}")
    if topic := closed(case, stock):
        return against(trade, topic, WHY_CLOSED[topic], "No trade at this time.")
    if quote_known(case, stock) and not stock.market.bid <= price <= stock.market.ask:
        return against(trade, "bbo", ", outside the quote", f"A price within {stock.market}.")
    return None
