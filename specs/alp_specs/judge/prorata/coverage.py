"""Counts when each rule of a pro-rata book decided an outcome. It affects no finding."""

from itertools import compress

from alp_specs.judge.book.orders import CONTINUOUS, Order, as_pair
from alp_specs.judge.case import Case
from alp_specs.judge.crossing.hours import closed
from alp_specs.judge.prorata.execution import Execution
from alp_specs.judge.prorata.reach import Reach
from alp_specs.rules.counterparties import blocked
from alp_specs.rules.minimums import least_lots
from alp_specs.rules.quote import Market
from alp_specs.rules.values import Guideline

_SAMPLE = 12  # contras looked at, so that counting stays cheap on a deep book


def count_execution(case: Case, execution: Execution) -> None:
    market, price = execution.stock.market, execution.price
    topics = {"price_points", "midpoint_only", *execution.decided()}
    one_price = case.terms.settings.prices == "midpoint_only"
    for entry in execution.entries:
        if not entry.traded(execution.fills):
            continue
        order = entry.order
        keenness, pegs = order.sign * price, market.pegs[order.buy]
        met = {
            "limit": keenness == order.bound or order.bound < pegs["mid"] <= pegs[order.peg],
            "peg": order.peg != "far" and keenness == pegs[order.peg],
            "bbo": order.bound > keenness == pegs["far"] or one_price,
            "midpoint_first": price == market.mid and min(order.bound, pegs[order.peg]) > keenness,
            "self_match": order.client.self_match == "only",
            "odd_lot": entry.open % execution.stock.lot,
        }
        topics.update(compress(met, met.values()))
    case.tally.count_each(topics)


def count_obstacles(case: Case, reach: Reach) -> None:
    """Count what keeps the input's order, or a buy after a change of market, from each contra."""
    order = case.step.subject
    if order is None and case.step.stirred:
        order = next(iter(reach.books[case.step.stirred[-1]].samples(True)), None)
    if order is None or order.book != CONTINUOUS or order.doomed:
        return
    contras = reach.books[order.stock].samples(not order.buy)[:_SAMPLE]
    if not contras:
        return
    gate = closed(case, order.stock)
    topics = {_obstacle(case.guideline, order, contra, gate) or "" for contra in contras}
    case.tally.count_each(case.guideline.required(topics))


def _obstacle(guideline: Guideline, order: Order, contra: Order, gate: str | None) -> str | None:
    buy, sell = as_pair(order, contra)
    market = order.stock.market
    if buy.bound + sell.bound < 0:
        return None if gate else "limit"
    if gate == "quote":
        return gate
    if not market.two_sided:
        return None
    low = -min(sell.bound, market.pegs[False][sell.peg])
    high = min(buy.bound, market.pegs[True][buy.peg])
    if not (low <= market.mid <= high or low <= market.bid <= high or low <= market.ask <= high):
        return None if gate else _out_of_reach(buy, sell, market, overlap=low <= high)
    return (
        gate or blocked(guideline, buy, sell) or _minimum(order, contra) or _minimum(contra, order)
    )


def _out_of_reach(buy: Order, sell: Order, market: Market, *, overlap: bool) -> str:
    if buy.bound < market.bid or -sell.bound > market.ask:
        return "bbo"
    return "price_points" if overlap else "peg"


def _minimum(order: Order, contra: Order) -> str | None:
    if not order.min_qty:
        return None
    lot = order.lot
    own, theirs = ((each.open or each.total - each.filled) // lot for each in (order, contra))
    if least_lots(order.min_qty, lot, own) <= theirs:
        return None
    if order.new.min_qty_per_contra:
        return "per_contra"
    return "small_remainder" if 0 < order.open < order.min_qty else "min_qty"
