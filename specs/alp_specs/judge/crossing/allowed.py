"""What every cross within the quote must keep to, whatever the venue's way of allocating."""

from alp_reference.messages import Trade
from alp_reference.prices import decimal
from alp_specs.judge.book.orders import Order
from alp_specs.judge.case import Case
from alp_specs.judge.crossing.counterparties import WHY_BLOCKED, blocked
from alp_specs.judge.crossing.hours import WHY_CLOSED, closed, quote_known
from alp_specs.judge.readings import Breach
from alp_specs.judge.terms import Hours


def against(trade: Trade, topic: str, fault: str, permitted: str = "No such trade.") -> Breach:
    """A breach by this trade. `fault` goes on from "b1 bought 100 from s1 at 60.05"."""
    said = f"{trade.buy} bought {trade.qty:,} from {trade.sell} at {trade.price}"
    return Breach(
        topic,
        f"{said}{'' if fault[0] in ', ' else ' '}{fault}.",
        permitted,
        (trade.buy, trade.sell),
    )


def forbidden(
    case: Case, trade: Trade, price: int, buy: Order, sell: Order, hours: Hours | None = None
) -> Breach | None:
    """Hours, market state, the quote, limits, plain pegs and counterparties."""
    stock = buy.stock
    if topic := closed(case, stock, hours):
        quote = f" (the quote was {stock.market})" if topic in ("quote", "locked") else ""
        return against(trade, topic, WHY_CLOSED[topic] + quote, "No trade at this time.")
    quoted = case.recording is None or quote_known(case, stock)
    if quoted and not stock.market.bid <= price <= stock.market.ask:
        return against(trade, "bbo", ", outside the quote", f"A price within {stock.market}.")
    for order in (buy, sell):
        if (order.peg or order.sign * price > order.bound) and (
            breach := _beyond_bounds(trade, price, order, quoted=quoted)
        ):
            return breach
    if (topic := blocked(case, buy, sell)) and (case.checks(topic) or topic not in case.rules):
        return against(trade, topic, f", although {WHY_BLOCKED[topic]}")
    return None


def or_better(order: Order, keenness: int) -> str:
    return f"A price of {decimal(abs(keenness))} or {'less' if order.buy else 'more'}."


def _beyond_bounds(trade: Trade, price: int, order: Order, *, quoted: bool) -> Breach | None:
    keenness = order.sign * price
    if keenness > order.bound:
        assert order.limit is not None
        if keenness > order.sign * order.limit:
            fault = f", beyond the limit of {order.id}"
            return against(trade, "limit", fault, or_better(order, order.bound))
        fault = f", beyond the limit of {order.id} once that is rounded"
        return against(trade, "tick", fault, or_better(order, order.bound))
    if quoted and order.peg and order.offset is None:
        peg = order.stock.market.pegs[order.buy][order.peg]
        if keenness > peg:
            fault = f", beyond the {order.peg} peg of {order.id} on {order.stock.market}"
            return against(trade, "peg", fault, or_better(order, peg))
    return None
