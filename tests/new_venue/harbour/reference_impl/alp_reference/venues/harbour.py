"""Harbour Cross, a made-up venue: price, agency, time.

Every pool and book sees to these: HARBOUR-2-accept, HARBOUR-2-ioc, HARBOUR-2-cancel,
HARBOUR-2-amend, HARBOUR-3-close, HARBOUR-KIT-reply, HARBOUR-KIT-quantities and HARBOUR-KIT-ids.
"""

from functools import partial

from alp_reference.books.priority import PriorityBook
from alp_reference.books.venue import Venue
from alp_reference.market import SESSIONS
from alp_reference.matching import admission, eligibility, hours, pegs, pricing, ranking, sizes
from alp_reference.venues._choices import Choices


def compose(choices: Choices) -> Venue:
    pick = choices.pick
    return Venue(
        name="harbour",
        features=("core",),
        admission=(
            admission.qualified,  # HARBOUR-1-qualified
            admission.not_opted_out,  # HARBOUR-1-opt-out
            admission.day_or_ioc,  # HARBOUR-2-order-types
        ),
        sizing=(pick("HARBOUR-2-mixed", admission.MIXED_LOT),),  # HARBOUR-2-lots
        hours=SESSIONS,  # HARBOUR-3-hours
        usable_quote=pick("HARBOUR-3-locked", hours.LOCKED),  # HARBOUR-3-quote
        usable_state=hours.not_halted,  # HARBOUR-3-halt
        accepts=(
            eligibility.accepts_tier,  # HARBOUR-1-tiers
            eligibility.accepts_name,  # HARBOUR-1-exclusion
        ),
        self_match=partial(eligibility.self_match_by_default, "allow"),
        bound=pegs.bound,  # HARBOUR-4-bbo, HARBOUR-4-limit, HARBOUR-4-peg
        price=pick("HARBOUR-4-trade-price", pricing.TRADE_PRICE),
        minimum=sizes.stated_minimum,  # HARBOUR-2-minimum
        rank_price=pegs.bound,  # HARBOUR-5-price
        rank=partial(ranking.agency_first, ranking.by_time),  # HARBOUR-5-agency, HARBOUR-5-time
        first_mover=pick("HARBOUR-5-first-mover", ranking.FIRST_MOVER),
        book=PriorityBook,  # HARBOUR-4-cross
    )
