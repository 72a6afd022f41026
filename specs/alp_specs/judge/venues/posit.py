"""What both editions of POSIT share."""

from alp_specs.judge.book.orders import Order
from alp_specs.judge.reply.admission import day_or_ioc_only, in_cooling_off, odd_lot, principal
from alp_specs.judge.terms import EXCHANGE_CLOSE, UNTIL_THE_CLOSE, Terms


def interpret(order: Order) -> None:
    """Every order is pegged, aggressively unless it or its client says otherwise."""
    order.peg = order.peg or "far"
    if order.new.alert is not None:
        order.book = "alert"


POSIT = Terms(
    parts=(),
    pairwise=False,
    accepting=UNTIL_THE_CLOSE,
    cancel_by=EXCHANGE_CLOSE,
    settled={"amend_time": "never", "remainder": "fill"},
    interpret=interpret,
    must_refuse=(principal, day_or_ioc_only, odd_lot),
    may_refuse=(in_cooling_off,),
    self_match=lambda client: client.self_match or "allow",
)
