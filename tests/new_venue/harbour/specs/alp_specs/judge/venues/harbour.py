"""Harbour Cross, a made-up venue: price, agency, time."""

from alp_specs.judge.queued.continuous import Queues
from alp_specs.judge.reply import admission
from alp_specs.judge.terms import Terms

TERMS = Terms(
    parts=(Queues,),
    settled={
        "cooling_off": "trade",
        "remainder": "rest",
        "through_touch": "equal",
        "amend_time": "decrease_keeps",
    },
    must_refuse=(admission.day_or_ioc_only,),
    may_refuse=(admission.odd_lot,),
    open_to_refuse=(admission.mixed_lot,),
    self_match=lambda client: "allow",
)
