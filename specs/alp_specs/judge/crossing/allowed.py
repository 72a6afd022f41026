"""What every cross within the quote must keep to, whatever the venue's way of allocating."""

from alp_reference.messages import Trade
from alp_reference.prices import decimal, units
from alp_specs.judge.book.orders import Order
from alp_specs.judge.crossing.hours import WHY_CLOSED, closed
from alp_specs.judge.facts import Facts
from alp_specs.judge.readings import Breach
from alp_specs.rules.counterparties import blocked
from alp_specs.rules.hours import Hours
from alp_specs.rules.invariants import whole_lots, within_bbo
from alp_specs.rules.prices import keeps_limit, keeps_peg
from alp_specs.rules.quote import Market

WHY_BLOCKED = {
    "counterparty": "one client avoids the other's tier",
    "exclusion": "one client has excluded the other",
    "self_match": "a client's self-match setting forbids it",
}


def exact(price: str) -> int | None:
    """An engine's price, or None if it has more than four decimals."""
    try:
        return units(price)
    except ValueError:
        return None


def against(trade: Trade, topic: str, fault: str, permitted: str = "No such trade.") -> Breach:
    """A breach by this trade. `fault` goes on from "b1 bought 100 from s1 at 60.05"."""
    said = f"{trade.buy} bought {trade.qty:,} from {trade.sell} at {trade.price}"
    return Breach(
        topic,
        f"{said}{'' if fault[0] in ', ' else ' '}{fault}.",
        permitted,
        (trade.buy, trade.sell),
    )


def not_whole_lots(trade: Trade, lot: int) -> Breach | None:
    if whole_lots(trade.qty, lot):
        return None
    return against(trade, "odd_lot", ", which is not whole lots", f"A multiple of {lot:,}.")


def outside_the_quote(trade: Trade, price: int, market: Market) -> Breach | None:
    if not market.known or within_bbo(price, market.bid, market.ask):
        return None
    return against(trade, "bbo", ", outside the quote", f"A price within {market}.")


def forbidden(
    facts: Facts, trade: Trade, price: int, buy: Order, sell: Order, hours: Hours | None = None
) -> Breach | None:
    """Hours, market state, the quote, limits, plain pegs and counterparties."""
    market = buy.stock.market
    if topic := closed(facts, buy.stock, hours):
        quote = f" (the quote was {market})" if topic in ("quote", "locked") else ""
        return against(trade, topic, WHY_CLOSED[topic] + quote, "No trade at this time.")
    if breach := outside_the_quote(trade, price, market):
        return breach
    for order in (buy, sell):
        if breach := _beyond_bounds(trade, price, order, market):
            return breach
    topic = blocked(facts.guideline, buy, sell)
    if topic and (facts.evidence.checks(topic) or not facts.guideline.has(topic)):
        return against(trade, topic, f", although {WHY_BLOCKED[topic]}")
    return None


def or_better(order: Order, keenness: int) -> str:
    return f"A price of {decimal(abs(keenness))} or {'less' if order.buy else 'more'}."


def _beyond_bounds(trade: Trade, price: int, order: Order, market: Market) -> Breach | None:
    buy, peg = order.buy, order.peg
    if order.limit is not None and not keeps_limit(buy, order.sign * order.bound, price):
        fault, better = f", beyond the limit of {order.id}", or_better(order, order.bound)
        if not keeps_limit(buy, order.limit, price):
            return against(trade, "limit", fault, better)
        return against(trade, "tick", f"{fault} once that is rounded", better)
    if peg and market.known and order.offset is None and not keeps_peg(buy, peg, market, price):
        fault = f", beyond the {peg} peg of {order.id} on {market}"
        return against(trade, "peg", fault, or_better(order, market.pegs[buy][peg]))
    return None
