"""Files a breach under the rule that is really broken.

A cross that is missed, or made out of turn, may be just what an engine would do that had one term
of an order wrong. The check is run again with that term changed, and if it then passes the breach
belongs to the rule about that term.
"""

from collections.abc import Iterator
from typing import NamedTuple

from alp_reference.messages import Client
from alp_reference.prices import decimal
from alp_specs.catalogue import Rule
from alp_specs.judge.book.orders import Order
from alp_specs.judge.facts import Facts
from alp_specs.judge.readings import Breach, Check
from alp_specs.rules.prices import to_step
from alp_specs.rules.values import Guideline

# Where a breach goes at a venue that has no rule on its topic.
_NEAREST = {
    "self_match": "self_match_default",
    "self_match_default": "counterparty",
    "exclusion": "counterparty",
    "cancel_below_min": "remainder",
    "remainder": "min_qty",
    "odd_part": "mixed_lot",
    "mixed_lot": "odd_lot",
    "tick": "limit",
    "far_touch": "bbo",
    "peg_offset": "peg",
    "cooling_off": "halt",
    "suspension": "halt",
    "force_cancel": "cancel",
    "expire": "cancel",
    "fok_contras": "fok",
    "opted_out_orders": "opt_out",
    "barred_orders": "client_update",
    "broker_principal": "principal",
    "halt_orders": "halt",
    "no_day_range": "day_range",
    "late_mark": "firm_up",
    "fok": "ioc",
    "ioc": "order_types",
    **dict.fromkeys(("order_types", "short_sale", "principal", "iceberg"), "accept"),
    **dict.fromkeys(("short_crossing", "minimum_types"), "accept"),
}


class _Mistake(NamedTuple):
    topic: str
    words: str
    client: Client
    bound: int


def nearest_topic(guideline: Guideline, topic: str) -> str:
    while not guideline.has(topic) and topic != "reply":
        topic = _NEAREST.get(topic, "reply")
    return topic


def added_detail(facts: Facts, rule: Rule, breach: Breach) -> str:
    """The name of the kit's own detail, if that is all of the rule that is broken."""
    # A recording says when a change of settings took effect. A test can only decree it.
    decreed = rule.topic == "client_update" and not facts.evidence.recorded
    detail = "at_once" if decreed else breach.detail
    return detail if detail in rule.adds and not rule.own else ""


def refiled(facts: Facts, check: Check, breach: Breach) -> Breach:
    day = facts.day
    named = [day.orders[name] for name in breach.orders[:4] if name in day.orders]
    named += [o for o in day.touched if o.id in breach.orders and o.id not in day.orders][:4]
    for order in named:
        for mistake in _mistakes(facts, order):
            if mistake.topic != breach.topic and _explains(facts, check, order, mistake):
                message = f"{breach.message} That would be right if {mistake.words}."
                return breach._replace(topic=mistake.topic, message=message)
    return breach


def _explains(facts: Facts, check: Check, order: Order, wrong: _Mistake) -> bool:
    true = order.client, order.bound
    order.client, order.bound = wrong.client, wrong.bound
    try:
        return facts.evidence.checks(wrong.topic) and facts.guideline.passes(check)
    finally:
        order.client, order.bound = true


def _mistakes(facts: Facts, order: Order) -> Iterator[_Mistake]:
    if order.first_client is not None and not order.doomed:
        words = f"{order.id} still had the settings from before its client's update"
        yield _Mistake("client_update", words, order.first_client, order.bound)
    if order.limit is None or (limit := order.sign * order.limit) == order.bound:
        return
    ticks = order.stock.spreads
    other_way = -to_step(facts.terms.steps or ticks, -limit)
    roundings = (limit, other_way, to_step(ticks, limit), -to_step(ticks, -limit))
    for bound in dict.fromkeys(each for each in roundings if each != order.bound):
        right, wrong = decimal(abs(order.bound)), decimal(abs(bound))
        words = f"the limit of {order.id}, {decimal(order.limit)}, counted as {wrong}, not {right}"
        yield _Mistake("tick", words, order.client, bound)
