"""JPM-X: price, then time, with pegs, and conditional orders from the operator's router.

Every pool and book sees to these: JPMX-a-accept, JPMX-a-ioc, JPMX-a-close, JPMX-c-settings,
JPMX-h-cancel, JPMX-h-amend, JPMX-KIT-reply, JPMX-KIT-quantities and JPMX-KIT-ids.
"""

from functools import partial

from alp_reference.books.conditional import ConditionalDesk
from alp_reference.books.operator import BustDesk, OperatorDesk
from alp_reference.books.priority import PriorityBook
from alp_reference.books.venue import Venue
from alp_reference.market import SESSIONS
from alp_reference.matching import (
    admission,
    eligibility,
    hours,
    pegs,
    pricing,
    ranking,
    sizes,
    terms,
)
from alp_reference.matching.rules import ConditionalRules
from alp_reference.messages import SelfMatch
from alp_reference.venues._choices import Choices

SELF_MATCH: dict[str, SelfMatch] = {"allow": "allow", "prevent": "prevent"}


def compose(choices: Choices) -> Venue:
    pick = choices.pick
    remainder = pick("JPMX-a-remainder", sizes.REMAINDER)
    return Venue(
        name="jpmx",
        features=(
            "core",
            "client_updates",
            "operator",
            "reporting",
            "conditional",
            "trade_changes",
        ),
        terms=(terms.source,),
        admission=(
            admission.qualified,  # JPMX-b
            admission.not_opted_out,  # JPMX-c-opt-out
            admission.agency_only,  # JPMX-i
            admission.no_short_sale,  # JPMX-a-short-sale
            admission.day_or_ioc,  # JPMX-a-order-types
        ),
        sizing=(pick("JPMX-KIT-mixed", admission.MIXED_LOT),),
        restamps=pick("JPMX-d-amend-time", ranking.AMEND_TIME),
        hours=SESSIONS,  # JPMX-a-hours
        usable_quote=hours.has_spread,  # JPMX-d-quote
        usable_state=pick("JPMX-a-cooling-off", hours.COOLING_OFF),  # JPMX-d-halt
        report_time=hours.at_once,  # JPMX-d-report
        accepts=(eligibility.accepts_tier,),  # JPMX-d-tiers
        self_match=partial(
            eligibility.self_match_by_default, pick("JPMX-d-self-match", SELF_MATCH)
        ),
        self_match_action=pick("JPMX-d-self-match-action", eligibility.SELF_MATCH_ACTION),
        bound=pegs.bound,  # JPMX-a-bbo, JPMX-a-limit, JPMX-a-peg
        price=pick("JPMX-a-trade-price", pricing.TRADE_PRICE),
        size=sizes.tradable,  # JPMX-KIT-lots
        minimum=remainder.minimum,  # JPMX-a-minimum
        returned=remainder.returned,
        rank_price=partial(  # JPMX-d-price
            pick("JPMX-d-through-touch", ranking.THROUGH_TOUCH),
            pick("JPMX-d-market-rank", ranking.MARKET_RANK),
        ),
        rank=ranking.by_time,  # JPMX-d-time
        first_mover=pick("JPMX-d-first-mover", ranking.FIRST_MOVER),
        book=PriorityBook,  # JPMX-d-cross
        desks=(
            OperatorDesk,  # JPMX-a-suspension, JPMX-f-force-cancel
            BustDesk,  # JPMX-f-bust
            ConditionalDesk,  # JPMX-a-conditional, JPMX-a-invite
        ),
        conditional=ConditionalRules(
            admission=(admission.from_the_router, admission.for_the_day),  # JPMX-a-router
        ),
    )
