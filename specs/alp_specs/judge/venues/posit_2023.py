"""Virtu POSIT, 2023: price, size, time, at the taker's price."""

from dataclasses import replace
from functools import partial

from alp_specs.judge.alert.in_turn import AlertsInTurn
from alp_specs.judge.book.orders import CONTINUOUS, Order
from alp_specs.judge.queued.continuous import Queues
from alp_specs.judge.queued.pricing import takers_price
from alp_specs.judge.venues import posit
from alp_specs.rules.prices import to_step


def interpret(order: Order) -> None:
    """5.3: a limit is rounded to the exchange's tick."""
    posit.interpret(order)
    if order.limit is not None:
        order.bound = to_step(order.stock.spreads, order.bound)


TERMS = replace(
    posit.POSIT,
    parts=(
        AlertsInTurn,
        partial(Queues, price_rule=takers_price),
    ),
    settled={
        "amend_time": "decrease_keeps",
        "remainder": "cancel",
        "self_match_default": "unless_broker",
    },
    interpret=interpret,
    priority=dict.fromkeys((CONTINUOUS, "alert"), ("price", "broker", "size", "time")),
)
