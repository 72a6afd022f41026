"""J.P. Morgan JPM-X: price, then time."""

from alp_specs.judge.book.orders import Order
from alp_specs.judge.case import Case
from alp_specs.judge.further.conditional import CONDITIONAL, Conditionals, conditional_shape
from alp_specs.judge.further.reporting import Reporting
from alp_specs.judge.further.trade_changes import TradeChanges
from alp_specs.judge.queued.continuous import Queues
from alp_specs.judge.reply import admission
from alp_specs.judge.terms import Terms


def interpret(order: Order) -> None:
    if order.new.conditional:
        order.book = CONDITIONAL


def router_only(case: Case, order: Order) -> str | None:
    return "router_only" if order.new.conditional and order.new.source != "router" else None


def in_cooling_off(case: Case, order: Order) -> str | None:
    """(a): the operator may suspend the pool for one, whether or not it usually does."""
    return "cooling_off" if order.stock.market.state == "vcm" else None


TERMS = Terms(
    parts=(Conditionals, Queues, Reporting, TradeChanges),
    settled={"locked": "wait"},
    interpret=interpret,
    must_refuse=(
        admission.principal,
        admission.short_sale,
        admission.day_or_ioc_only,
        router_only,
        conditional_shape,
    ),
    may_refuse=(admission.odd_lot, in_cooling_off),
    open_to_refuse=(admission.mixed_lot,),
    self_match=lambda client: client.self_match,
)
