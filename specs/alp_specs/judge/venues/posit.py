"""What both editions of POSIT share."""

from functools import partial

from alp_specs.judge.book.orders import Order
from alp_specs.judge.reply.admission import waits_out_cooling_off
from alp_specs.judge.terms import UNTIL_THE_CLOSE, Terms
from alp_specs.rules.admission import is_odd_lot, is_unoffered_type
from alp_specs.rules.hours import EXCHANGE_CLOSE


def interpret(order: Order) -> None:
    """Every order is pegged, aggressively unless it or its client says otherwise."""
    order.peg = order.peg or "far"
    if order.new.alert is not None:
        order.book = "alert"


POSIT = Terms(
    parts=(),
    accepting=UNTIL_THE_CLOSE,
    cancel_by=EXCHANGE_CLOSE,
    settled={"amend_time": "never", "remainder": "fill"},
    interpret=interpret,
    must_refuse=(
        ("principal", lambda o: o.principal),
        ("order_types", partial(is_unoffered_type, offered=("day", "ioc"))),
        ("odd_lot", is_odd_lot),
    ),
    may_refuse=(waits_out_cooling_off,),
)
