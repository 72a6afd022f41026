"""What every cross within the quote must keep to, whatever the venue's way of allocating."""

from alp_reference.messages import Trade
from alp_reference.prices import decimal, units
from alp_reference.times import iso
from alp_specs.judge.book.day import Day
from alp_specs.judge.book.orders import Order
from alp_specs.judge.crossing.hours import WHY_CLOSED, closed
from alp_specs.judge.facts import Facts
from alp_specs.judge.readings import Breach
from alp_specs.rules.counterparties import blocked
from alp_specs.rules.hours import Hours
from alp_specs.rules.invariants import whole_lots, within_bbo
from alp_specs.rules.prices import keeps_limit, keeps_peg
from alp_specs.rules.quote import Market


def exact(price: str) -> int | None:
    """An engine's price, or None if it has more than four decimals."""
    try:
        return units(price)
    except ValueError:
        return None


def against(trade: Trade, topic: str, fault: str, permitted: str = "") -> Breach:
    """A breach by this trade. `fault` goes on from "b1 bought 100 from s1 at 60.05"."""
    said = f"{trade.buy} bought {trade.qty:,} from {trade.sell} at {trade.price}"
    return Breach(
        topic,
        f"{said}{'' if fault[0] in ', ' else ' '}{fault}.",
        permitted or f"No trade between {trade.buy} and {trade.sell}.",
        (trade.buy, trade.sell),
    )


def not_whole_lots(trade: Trade, lot: int) -> Breach | None:
    if whole_lots(trade.qty, lot):
        return None
    return against(
        trade,
        "odd_lot",
        f", which is not whole board lots of {lot:,}",
        f"A multiple of {lot:,} shares.",
    )


def outside_the_quote(trade: Trade, price: int, market: Market) -> Breach | None:
    if not market.known or within_bbo(price, market.bid, market.ask):
        return None
    return against(trade, "bbo", f", outside the quote of {market}", f"A price within {market}.")


def forbidden(
    facts: Facts, trade: Trade, price: int, buy: Order, sell: Order, hours: Hours | None = None
) -> Breach | None:
    """Hours, market state, the quote, limits, plain pegs and counterparties."""
    market = buy.stock.market
    if topic := closed(facts, buy.stock, hours):
        return while_closed(facts.day, trade, topic, market)
    if breach := outside_the_quote(trade, price, market):
        return breach
    for order in (buy, sell):
        if breach := _beyond_bounds(trade, price, order, market):
            return breach
    topic = blocked(facts.guideline, buy, sell)
    if topic and (facts.evidence.checks(topic) or not facts.guideline.has(topic)):
        return against(trade, topic, f", although {why_blocked(topic, buy, sell)}")
    return None


def or_better(order: Order, keenness: int) -> str:
    return f"A price of {decimal(abs(keenness))} or {'less' if order.buy else 'more'}."


def _beyond_bounds(trade: Trade, price: int, order: Order, market: Market) -> Breach | None:
    buy, peg = order.buy, order.peg
    if order.limit is not None and not keeps_limit(buy, order.sign * order.bound, price):
        fault = f", beyond the limit of {order.id}, {decimal(order.limit)}"
        better = or_better(order, order.bound)
        if not keeps_limit(buy, order.limit, price):
            return against(trade, "limit", fault, better)
        return against(
            trade, "tick", f"{fault}, which rounds to {decimal(abs(order.bound))}", better
        )
    if peg and market.known and order.offset is None and not keeps_peg(buy, peg, market, price):
        fault = f", beyond the {peg} peg of {order.id} on {market}"
        return against(trade, "peg", fault, or_better(order, market.pegs[buy][peg]))
    return None


def why_blocked(topic: str, buy: Order, sell: Order) -> str:
    one, other = buy.client, sell.client
    if topic == "exclusion":
        one, other = (one, other) if other.id in one.avoid_clients else (other, one)
        return f"client {one.id} has excluded client {other.id}"
    if topic == "counterparty":
        avoids = other.tier in one.avoid_tiers or (
            one.tier not in other.avoid_tiers and sell.principal and "principal" in one.avoid_tiers
        )
        one, other = (one, other) if avoids else (other, one)
        tier = other.tier if other.tier in one.avoid_tiers else "principal"
        return f"client {one.id} avoids the tier {tier}, in which client {other.id} was trading"
    if one.id == other.id:
        return f"both are from client {one.id}, whose orders may not cross each other"
    return f"client {(one if one.self_match == 'only' else other).id} crosses only with itself"


def while_closed(day: Day, trade: Trade, topic: str, market: Market) -> Breach:
    detail = f" (the quote was {market})" if topic in ("quote", "locked") else ""
    if topic == "hours":
        detail = f" (at {clock(day.now)} on a {day.kind} day)"
    return against(trade, topic, WHY_CLOSED[topic] + detail, "No trade at this time.")


def clock(time: int) -> str:
    """Such as "10:00:00", or "10:00:00.004000"."""
    return iso(time)[11:-6]


def off_the_midpoint(trade: Trade, market: Market) -> Breach:
    fault = f", which is not the midpoint of {market}"
    return against(trade, "midpoint_only", fault, f"A price of {decimal(market.mid)}.")
