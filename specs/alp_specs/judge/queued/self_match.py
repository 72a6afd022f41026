"""What self-match prevention may cancel, where that is an open rule."""

from collections.abc import Iterator
from itertools import chain

from alp_reference.messages import Cancelled
from alp_specs.judge.book.orders import Order
from alp_specs.judge.facts import Facts
from alp_specs.judge.queued.pairs import Pairing
from alp_specs.judge.queued.search import contras, lanes_for, side_against
from alp_specs.judge.readings import Breach
from alp_specs.rules.counterparties import cancelled_by_prevention, self_match


def may_cancel_own(facts: Facts, order: Order) -> bool:
    """Whether the order meets one of its client's own, and is the one that the reading cancels."""
    if not facts.guideline.has("self_match_action"):
        return False
    for own in _own_contras(facts, order):
        doubt = _age_in_doubt(order) or _age_in_doubt(own)
        if cancelled_by_prevention(facts.guideline, None if doubt else order.entered > own.entered):
            return True
        if not cancelled_by_prevention(facts.guideline, None):
            break
    return False


def already_prevented(facts: Facts, order: Order) -> bool:
    """Whether prevention may have cancelled the order by now, though the reply says so later.

    The protocol orders a reply's trades, and lets an engine list its cancels after them.
    """
    later = facts.step.outputs[facts.step.index or 0 :]
    told = any(type(o) is Cancelled and o.id == order.id and o.qty == order.open for o in later)
    return told and may_cancel_own(facts, order)


def own_pair_left(pairing: Pairing, order: Order) -> Breach | None:
    """An engine that cancels on a self-match does not let a new order rest against its own."""
    lanes = lanes_for(pairing, order, wanted=lambda other: other.client.id == order.client.id)
    own = next(contras(pairing, order, lanes, despite="self_match"), None)
    if (
        own is None
        or own.client.id != order.client.id
        or not cancelled_by_prevention(pairing.guideline, None)
    ):
        return None
    message = f"{order.id} met {own.id}, from the same client, and both stayed."
    return Breach(
        "self_match_action", message, "One or both of the orders are cancelled.", (own.id, order.id)
    )


def _age_in_doubt(order: Order) -> bool:
    """Aggregated Alert orders act as one, which may have the time of any of them."""
    return order.restamped or (order.new.alert is not None and order.client.alert_aggregate)


def _own_contras(facts: Facts, order: Order) -> Iterator[Order]:
    """Orders that this reply has already changed count too: both may have been cancelled."""
    market = order.stock.market
    resting = (
        each
        for lane in side_against(order).lanes(market.pegs[not order.buy])
        if lane.orders[0].client.id == order.client.id
        for each in lane.orders
    )
    unqueued = (each for each in order.stock.unqueued if each.open)
    for other in chain(facts.day.touched, resting, unqueued):
        if (
            other.client.id == order.client.id
            and other.buy != order.buy
            and (other.stock, other.book) == (order.stock, order.book)
            and _loose_reach(order) + _loose_reach(other) >= 0
            and self_match(facts.guideline, order, other)
        ):
            yield other


def _loose_reach(order: Order) -> int:
    market = order.stock.market
    if not market.two_sided or order.peg is None:
        return order.bound
    return min(order.bound, market.pegs[order.buy][order.peg] + (order.offset or 0))
