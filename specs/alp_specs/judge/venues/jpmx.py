"""J.P. Morgan JPM-X: price, then time."""

from functools import partial

from alp_specs.judge.book.orders import CONTINUOUS, Order
from alp_specs.judge.facts import Facts
from alp_specs.judge.further.conditional import CONDITIONAL, Conditionals
from alp_specs.judge.further.reporting import Reporting
from alp_specs.judge.further.trade_changes import TradeChanges
from alp_specs.judge.queued.continuous import Queues
from alp_specs.judge.reply.admission import under_a_lot
from alp_specs.judge.terms import Terms
from alp_specs.rules.admission import is_mixed_lot, is_short_sale, is_unoffered_type
from alp_specs.rules.conditional import bypassed_router, is_malformed


def interpret(order: Order) -> None:
    if order.new.conditional:
        order.book = CONDITIONAL


def in_cooling_off(facts: Facts, order: Order) -> bool:
    return order.stock.market.state == "vcm"


TERMS = Terms(
    parts=(Conditionals, Queues, Reporting, TradeChanges),
    priority=dict.fromkeys((CONTINUOUS, CONDITIONAL), ("price", "time")),
    settled={"locked": "wait"},
    interpret=interpret,
    must_refuse=(
        ("principal", lambda o: o.principal),
        ("short_sale", is_short_sale),
        ("order_types", partial(is_unoffered_type, offered=("day", "ioc"))),
        ("router_only", bypassed_router),
        ("conditional_firm", partial(is_malformed, midpoint_only=False)),
    ),
    may_refuse=(under_a_lot, in_cooling_off),
    open_to_refuse=(("mixed_lot", is_mixed_lot),),
)
