"""No better-ranked order may be skipped."""

from collections.abc import Iterable

from alp_reference.messages import Trade
from alp_specs.judge.book.lanes import Lane
from alp_specs.judge.book.orders import Order
from alp_specs.judge.crossing.allowed import against
from alp_specs.judge.facts import Facts
from alp_specs.judge.queued.ranking import WHY_AHEAD, Ranking
from alp_specs.judge.queued.search import crossable, skipped
from alp_specs.judge.queued.self_match import already_prevented
from alp_specs.judge.readings import Breach
from alp_specs.rules.priority import AHEAD, LEVEL, first_mover, holds_up_the_queue


def out_of_turn(
    ranking: Ranking, trade: Trade, price: int, buy: Order, sell: Order, mover: Order | None
) -> Breach | None:
    """Each must be the other's best. `mover` is the order that has just come, if either has.

    That holds whichever side an engine starts from. Broker priority makes rank depend on who is
    asking, so with it the pair need be right only from the side that moved.
    """
    if mover is not None:
        return _from_mover(ranking, trade, price, mover, sell if mover is buy else buy)
    breach = _from_mover(ranking, trade, price, buy, sell)
    if breach and (buy.client.broker_priority or sell.client.broker_priority):
        return _from_mover(ranking, trade, price, sell, buy) and breach
    return breach


def wrong_first_mover(ranking: Ranking, trade: Trade, buy: Order, sell: Order) -> Breach | None:
    """Tells from which side an engine starts when several resting pairs can cross."""
    buys_first = first_mover(ranking.guideline)
    if buys_first is None or not ranking.has_one_order():
        return None
    order, contra, side = (buy, sell, "buy") if buys_first else (sell, buy, "sell")

    def ahead(lane: Lane) -> Iterable[Order]:
        lead, _ = ranking.compare_lanes(lane.orders[0], order, contra, None, own_first=False)
        if lead == LEVEL:
            return ranking.contenders(lane, order)
        return lane.orders if lead == AHEAD else ()

    for rival, its in crossable(ranking.pairing, buy.stock, buy.book, buy=order.buy, among=ahead):
        if (
            rival is not order
            and not ranking.depends_on_contra(rival, order)
            and ranking.outranks(rival, order, contra)
            and not any(already_prevented(ranking.facts, each) for each in (rival, its))
        ):
            fault = f" before {rival.id}, a better {side} that could trade"
            return against(trade, "first_mover", fault, f"A trade for {rival.id} first.")
    return None


def _from_mover(
    ranking: Ranking, trade: Trade, price: int, mover: Order, chosen: Order
) -> Breach | None:
    facts = ranking.facts
    order, own_first = chosen, mover.client.broker_priority
    found = skipped(ranking, chosen, mover, price, own_first=own_first, gone=already_prevented)
    # An order on the newcomer's own side would have crossed already, unless crosses may wait.
    if found is None and (mover is not facts.step.subject or facts.terms.settings.timer):
        order = mover
        found = skipped(ranking, mover, chosen, price, gone=already_prevented)
        if found and mover is facts.step.subject and _queue_was_held_up(facts, found[0], chosen):
            return None
        if found and chosen.client.broker_priority:
            found = skipped(ranking, mover, chosen, price, own_first=True, gone=already_prevented)
    if found is None:
        return None
    rival, topic = found
    if facts.guideline.has("far_touch") and topic != "price_priority" and _capped(order, rival):
        topic = "far_touch"
    fault = f", although {rival.id} could have traded and {WHY_AHEAD[topic]}"
    breach = against(trade, topic, fault, f"{rival.id} is served before {order.id}.")
    return breach._replace(orders=(*breach.orders, rival.id))


def _queue_was_held_up(facts: Facts, rival: Order, chosen: Order) -> bool:
    """An arrival that clears an order out of the way goes on before those that it had held up.

    The minimum that did so may be that order's, or the rival's own.
    """
    touched = facts.day.touched
    swept = rival.min_qty and any(o.buy == chosen.buy and o is not chosen for o in touched)
    cleared = facts.guideline.has("unmet_minimum") and (swept or any(o.min_qty for o in touched))
    return cleared and holds_up_the_queue(facts.guideline)


def _capped(order: Order, rival: Order) -> bool:
    """Whether the excess of an order's limit over the far touch is what could have put it ahead."""
    touch = order.stock.market.pegs[order.buy]["far"]
    return order.peg is None and rival.peg is None and order.bound > rival.bound >= touch
