"""Virtu POSIT, 2023: price, size, time, at the taker's price."""

from dataclasses import replace
from functools import partial

from alp_specs.judge.alert.in_turn import AlertsInTurn
from alp_specs.judge.book.market import to_tick
from alp_specs.judge.book.orders import CONTINUOUS, Order
from alp_specs.judge.queued.continuous import Queues
from alp_specs.judge.queued.pricing import takers_price
from alp_specs.judge.venues import posit


def interpret(order: Order) -> None:
    """5.3: a limit is rounded to the exchange's tick."""
    posit.interpret(order)
    if order.limit is not None:
        order.bound = to_tick(order.stock.spreads, order.bound)


TERMS = replace(
    posit.POSIT,
    parts=(
        AlertsInTurn,
        partial(Queues, price_rule=takers_price),
    ),
    settled={"amend_time": "decrease_keeps", "remainder": "cancel"},
    pairwise=True,
    interpret=interpret,
    self_match=lambda client: (
        client.self_match or ("allow" if client.broker_priority else "prevent")
    ),
    ranked_by_size=frozenset({CONTINUOUS, "alert"}),
)
