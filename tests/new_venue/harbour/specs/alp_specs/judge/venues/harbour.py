"""Harbour Cross, a made-up venue: price, agency, time."""

from functools import partial

from alp_specs.judge.queued.continuous import Queues
from alp_specs.judge.reply.admission import under_a_lot
from alp_specs.judge.terms import Terms
from alp_specs.rules.admission import is_mixed_lot, is_unoffered_type

TERMS = Terms(
    parts=(Queues,),
    priority={"continuous": ("price", "agency", "time")},
    settled={
        "cooling_off": "trade",
        "remainder": "rest",
        "through_touch": "equal",
        "amend_time": "decrease_keeps",
    },
    must_refuse=(("order_types", partial(is_unoffered_type, offered=("day", "ioc"))),),
    may_refuse=(under_a_lot,),
    open_to_refuse=(("mixed_lot", is_mixed_lot),),
)
