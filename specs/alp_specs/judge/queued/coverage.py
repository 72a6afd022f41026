"""Counts when a rule really decided an outcome: without it, something else could have happened.

Counting tells a report which rules were put to the test. It never affects a finding.
"""

from itertools import compress, islice

from alp_reference.messages import Quote, Trade
from alp_specs.judge.book.orders import CONTINUOUS, Order, as_pair
from alp_specs.judge.case import Case
from alp_specs.judge.crossing.hours import closed
from alp_specs.judge.queued.pairs import Pairing
from alp_specs.judge.queued.ranking import Ranking
from alp_specs.judge.queued.search import side_against, side_of
from alp_specs.judge.step import Step
from alp_specs.rules.minimums import round_part
from alp_specs.rules.quote import UNBOUNDED

_SAMPLE = 12  # lanes looked at, so that counting stays cheap on a deep book


def topics_of_trade(
    ranking: Ranking, trade: Trade, price: int, buy: Order, sell: Order
) -> set[str]:
    pairing = ranking.pairing
    topics = set()
    if buy.stock.market.state == "vcm":
        topics.add("cooling_off_trades")
    if pairing.reach(buy) + pairing.reach(sell) > 0:
        topics.add("taker_price")
    if buy.client.id == sell.client.id:
        topics.add("self_match")
    for order, contra in ((buy, sell), (sell, buy)):
        topics.update(_bounds_met(order, price, trade.qty))
        if order is not ranking.facts.step.subject:
            topics.update(*_rivals(ranking, order, contra))
    return topics.union(pairing.shaped_by(trade, price, buy, sell))


def ranks_that_decided(ranking: Ranking, order: Order, contra: Order) -> set[str]:
    """The topics by which `order` was ahead of others that could have had the trade."""
    return _rivals(ranking, order, contra)[0]


def _rivals(ranking: Ranking, order: Order, contra: Order) -> tuple[set[str], set[str]]:
    """Why those behind the order lost, and why those ahead of it were passed over."""
    pairing, topics, passed_over = ranking.pairing, set(), set()
    pegs = order.stock.market.pegs[order.buy]
    own_first = contra.client.broker_priority
    for lane in islice(side_of(order).lanes(pegs, -pairing.reach(contra)), _SAMPLE):
        for rival in lane.orders[:2]:
            if rival is order:
                continue
            if obstacle := pairing.obstacle(*as_pair(rival, contra)):
                if ranking.outranks(rival, order, contra):
                    passed_over.add(obstacle)
                    passed_over.add("unmet_minimum" if obstacle == "min_qty" else obstacle)
                continue
            topic = ranking.outranks(order, rival, contra, own_first=own_first)
            if topic and topic != "price_priority" and rival.bound > order.bound >= pegs["far"]:
                topics.add("far_touch")
            topics.add(topic or "")
    return topics, passed_over


def count_obstacles(case: Case, pairing: Pairing) -> None:
    """Count what keeps the input's order, or the best buy after a quote, from each contra."""
    order = case.step.subject or _first_buy(case.step)
    if order is None or order.book != CONTINUOUS or not (order.open or order.immediate):
        return
    stock = order.stock
    gate = closed(case, stock)
    topics = set()
    for lane in islice(side_against(order).lanes(stock.market.pegs[not order.buy]), _SAMPLE):
        contra = lane.orders[0]
        if gate == "quote" and order.bound + contra.bound >= 0:
            topics.add(gate)
        elif order.open >= stock.lot:
            topics.add(_obstacle(pairing, order, contra) or order.barred or gate or "")
    case.tally.count_each(case.guideline.required(topics))


def _obstacle(pairing: Pairing, order: Order, contra: Order) -> str | None:
    buy, sell = as_pair(order, contra)
    topic = pairing.obstacle(buy, sell)
    if topic == "limit" and (buy.limit or UNBOUNDED) >= (sell.limit or 0):
        return "tick"
    if topic == "peg" and (buy.offset is not None or sell.offset is not None):
        return "peg_offset"
    if topic == "peg" and {buy.peg, sell.peg} <= {None, "far"}:
        return "bbo"
    return topic


def _bounds_met(order: Order, price: int, qty: int) -> list[str]:
    keenness, pegs = order.sign * price, order.stock.market.pegs[order.buy]
    met = {
        "limit": keenness == order.bound,
        "tick": order.limit is not None and order.sign * order.limit > order.bound == keenness,
        "peg": order.peg is not None and keenness == pegs[order.peg],
        "peg_offset": order.offset is not None,
        "bbo": order.bound > keenness == pegs["far"],
        "min_qty": qty == order.min_qty,
        "iceberg": bool(order.display) and qty == order.shown < order.open,
        "odd_lot": qty == round_part(order) < order.open,
        "defaults": order.new.peg is None and order.client.default_peg is not None,
    }
    return list(compress(met, met.values()))


def _first_buy(step: Step) -> Order | None:
    if not isinstance(step.message, Quote) or not step.stirred:
        return None
    stock = step.stirred[-1]
    lane = next(stock.continuous[True].lanes(stock.market.pegs[True]), None)
    return lane.orders[0] if lane else None
