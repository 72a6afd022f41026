"""Grounds on which an order must or may be refused. Each venue lists those that it has."""

from alp_specs.judge.book.orders import CLOSING, CONTINUOUS, Order
from alp_specs.judge.case import Case
from alp_specs.judge.facts import Facts
from alp_specs.judge.queued.validations import may_be_too_dear
from alp_specs.rules.admission import client_barred, is_odd_lot, is_unoffered, may_turn_away
from alp_specs.rules.size_caps import most_in_one_trade

WHY_REFUSED = {
    "qualified": "its client is not a qualified investor",
    "opt_out": "its client has opted out",
    "client_update": "its client has opted out or no longer qualifies",
    "principal": "it is a principal order",
    "order_types": "the venue does not take its time in force",
    "passive_ioc": "it is a passive immediate-or-cancel order",
    "short_sale": "it is a short sale",
    "odd_lot": "it is not a size in board lots that the venue takes",
    "quantities": "its quantity is not positive",
    "max_size": "it is over its client's maximum size",
    "instrument_kind": "it is for a bond",
    "router_only": "it is a conditional order that did not come from the router",
    "ids": "the protocol gives its terms no meaning together",
    "products": "the pool does not trade that kind of security",
    "closing_book": "the closing book takes no orders at this time",
    "alert_segregation": "it does not fit an open alert",
    "alert_return": "its alert has ended",
    "deferred_cancel": "the exchange takes no changes at lunch",
    "expire": "it has expired",
    "end_of_day": "the day's trading is over",
}


def must_refuse(case: Case, order: Order) -> str | None:
    if client_barred(order.client) == "qualified" and not order.idle:
        return "qualified"
    if order.total <= 0:
        return "quantities"
    for topic, applies in case.terms.must_refuse:
        if applies(order):
            return topic
    for part in case.parts.refusal:
        if ground := part.refusal(order):
            return ground
    return None


def may_refuse(facts: Facts, order: Order) -> bool:
    """Whether an engine may turn away an order that it need not."""
    day, terms, guideline = facts.day, facts.terms, facts.guideline
    in_hours = order.book == CLOSING or day.within(terms.accepting)
    suspended = day.is_suspended(order.stock)
    return (
        may_turn_away(order, order.stock.market, suspended=suspended, in_hours=in_hours)
        or order.second_try
        or order.idle
        or is_unoffered(order, terms.settings)
        or (order.stock.market.state == "vcm" and _may_pause(facts))
        or _can_never_cross(facts, order)
        or any(
            ground.applies(order)
            and guideline.reading(ground.topic) in (ground.refusing, ground.either)
            for ground in terms.open_to_refuse
        )
        or facts.evidence.lacks("clients", "lots")
    )


def _may_pause(facts: Facts) -> bool:
    """A pool that takes orders only while it crosses may shut for any one cooling-off."""
    guideline = facts.guideline
    if facts.terms.settings.accepts_orders == "in_hours" and guideline.is_open("cooling_off"):
        return True
    return guideline.reading("cooling_off") == "wait"


def _can_never_cross(facts: Facts, order: Order) -> bool:
    """Such an order may as well be refused."""
    settings, guideline = facts.terms.settings, facts.guideline
    if is_odd_lot(order) or order.barred in ("short_sale", "products"):
        return True
    if order.barred and order.book != CONTINUOUS:
        return True
    large = order.total > most_in_one_trade(settings.max_trade_lots, order.lot)
    if large and guideline.reading("over_max_lots") == "bar_order":
        return True
    return may_be_too_dear(guideline, order, settings.max_order_value)
