"""Virtu's POSIT of 2023: price, size, time, with trades at the taker's price.

Every pool and book sees to these: POSIT23-4-accept, POSIT23-4-ioc, POSIT23-4-expire,
POSIT23-5.4-close, POSIT23-1.2-settings, POSIT23-5.5-cancel, POSIT23-5.5-amend, POSIT23-KIT-reply,
POSIT23-KIT-quantities and POSIT23-KIT-ids.
"""

from functools import partial

from alp_reference.books.alert import AlertDesk
from alp_reference.books.operator import OperatorDesk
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
    ticks,
)
from alp_reference.matching.rules import AlertRules
from alp_reference.venues._choices import Choices


def compose(choices: Choices) -> Venue:
    pick = choices.pick
    return Venue(
        name="posit-2023",
        features=("core", "client_updates", "operator", "client_defaults", "alert"),
        terms=(
            # An order left without a peg trades as an aggressive one and ranks by its limit.
            partial(terms.default_peg, None),  # POSIT23-4-defaults
            terms.alert_terms,  # POSIT23-4.1-notional
        ),
        limit=ticks.to_exchange_tick,  # POSIT23-5.3-tick
        admission=(
            admission.qualified,  # POSIT23-1.1.1
            admission.not_opted_out,  # POSIT23-1.2-opt-out
            admission.agency_only,  # POSIT23-1.3
            admission.day_or_ioc,  # POSIT23-4-order-types
        ),
        sizing=(admission.at_least_a_lot,),  # POSIT23-4-lots
        restamps=ranking.unless_a_decrease,  # POSIT23-5.2-amend-time
        returned=(
            pick("POSIT23-4-odd-part", sizes.ODD_PART),
            sizes.under_minimum,  # POSIT23-4-cancel-remainder
        ),
        hours=SESSIONS,  # POSIT23-5.4-hours
        usable_quote=pick("POSIT23-5.4-locked", hours.LOCKED),  # POSIT23-5.4-quote
        usable_state=pick("POSIT23-5.4-cooling-off", hours.COOLING_OFF),  # POSIT23-5.4-halt
        accepts=(eligibility.accepts_tier,),  # POSIT23-1.1-counterparty
        self_match=eligibility.self_match_with_broker_priority,  # POSIT23-5.2-self-match
        self_match_action=pick("POSIT23-5.2-self-match-action", eligibility.SELF_MATCH_ACTION),
        bound=pegs.bound,  # POSIT23-5.1-bbo, POSIT23-5.2-limit, POSIT23-5.2-peg
        price=pricing.taker_price,  # POSIT23-5.2-taker
        minimum=sizes.stated_minimum,  # POSIT23-4-minimum
        rank_price=partial(  # POSIT23-5.2-price
            pick("POSIT23-5.2-through-touch", ranking.THROUGH_TOUCH),
            pick("POSIT23-5.2-market-rank", ranking.MARKET_RANK),
        ),
        prefers=ranking.own_broker,  # POSIT23-5.2-broker
        rank=partial(  # POSIT23-5.2-size, POSIT23-5.2-time
            ranking.by_size_then_time, pick("POSIT23-5.2-size-basis", ranking.SIZE_BASIS)
        ),
        first_mover=pick("POSIT23-5.2-first-mover", ranking.FIRST_MOVER),
        book=PriorityBook,  # POSIT23-5.1-cross
        desks=(
            OperatorDesk,  # POSIT23-5.8, POSIT23-5.9-force-cancel
            AlertDesk,  # POSIT23-4.1-count, POSIT23-4.1-retry, POSIT23-4.1-aggregate
        ),
        alert=AlertRules(
            admission=(admission.for_the_day,),
            takes_resting=None,  # POSIT23-4.1-only
            at_lunch=True,  # POSIT23-2.4-lunch
            holds=pick("POSIT23-4.1-hold", {"hold": True, "return": False}),  # POSIT23-4.1-return
            last_try=pick("POSIT23-4.1-timer", {"cross": True, "no_cross": False}),
        ),
    )
