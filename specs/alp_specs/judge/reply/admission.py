"""Grounds on which an order must or may be refused. Each venue lists those that it has."""

from alp_specs.judge.book.orders import CLOSING, Order
from alp_specs.judge.case import Case
from alp_specs.judge.crossing.hours import is_suspended, within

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
    "conditional_firm": "a conditional order cannot have those terms",
    "closing_book": "the closing book does not take those terms at this time",
    "iceberg": "an iceberg cannot have those terms",
    "peg_offset": "it has an offset and no peg",
    "alert_segregation": "it does not fit an open alert",
    "alert_return": "its alert has ended",
    "deferred_cancel": "the exchange takes no changes at lunch",
    "expire": "it has expired",
    "end_of_day": "the day's trading is over",
}


def must_refuse(case: Case, order: Order) -> str | None:
    client = order.client
    if not client.qualified:
        return "qualified"
    if client.opted_out:
        return "opt_out"
    if order.total <= 0:
        return "quantities"
    for ground in case.terms.must_refuse:
        if topic := ground(case, order):
            return topic
    for part in case.hooks.refusal:
        if topic := part.refusal(order):
            return topic
    return None


def may_refuse(case: Case, order: Order) -> bool:
    """Whether an engine may turn away an order that it need not. Runs inside a check."""
    stock = order.stock
    return (
        stock.market.state == "halted"
        or is_suspended(case, stock)
        or (order.book != CLOSING and not within(case, case.terms.accepting))
        or order.second_try
        or order.min_qty > order.total - order.total % stock.lot
        or (order.expire is not None and "expire" not in case.rules)
        or any(ground(case, order) for ground in case.terms.may_refuse)
        or any(_read_as_refused(case, ground(case, order)) for ground in case.terms.open_to_refuse)
        or bool(case.missing & {"clients", "lots"})
    )


def _read_as_refused(case: Case, topic: str | None) -> bool:
    return topic is not None and case.reading(topic) == "refuse"


def principal(case: Case, order: Order) -> str | None:
    return "principal" if order.principal else None


def day_or_ioc_only(case: Case, order: Order) -> str | None:
    return None if order.new.tif in ("day", "ioc") else "order_types"


def short_sale(case: Case, order: Order) -> str | None:
    return "short_sale" if order.new.side == "short_sell" else None


def odd_lot(case: Case, order: Order) -> str | None:
    return "odd_lot" if order.total < order.stock.lot else None


def mixed_lot(case: Case, order: Order) -> str | None:
    lot = order.stock.lot
    return "mixed_lot" if order.total > lot and order.total % lot else None


def in_cooling_off(case: Case, order: Order) -> str | None:
    waits = order.stock.market.state == "vcm" and case.reading("cooling_off") == "wait"
    return "cooling_off" if waits else None
