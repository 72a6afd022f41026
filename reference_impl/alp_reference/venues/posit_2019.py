"""ITG's POSIT of 2019: pro rata at the midpoint, then at the touch, with no time priority.

Every pool and book sees to these: POSIT19-5-accept, POSIT19-5-ioc, POSIT19-5-expire,
POSIT19-5-close, POSIT19-2-settings, POSIT19-6-cancel, POSIT19-6-amend, POSIT19-KIT-reply,
POSIT19-KIT-quantities and POSIT19-KIT-ids.
"""

from functools import partial

from alp_reference.books.alert import AlertDesk
from alp_reference.books.operator import OperatorDesk
from alp_reference.books.pro_rata import ProRataBook
from alp_reference.books.venue import Venue
from alp_reference.market import SESSIONS
from alp_reference.matching import (
    admission,
    allocation,
    eligibility,
    hours,
    pegs,
    pricing,
    sizes,
    terms,
)
from alp_reference.matching.rules import AlertRules, reaches_threshold
from alp_reference.venues._choices import Choices


def compose(choices: Choices) -> Venue:
    pick = choices.pick
    return Venue(
        name="posit-2019",
        features=("core", "client_updates", "operator", "client_defaults", "alert"),
        terms=(
            partial(terms.default_peg, "far"),  # POSIT19-5-defaults
            terms.default_minimum,
            terms.minimum_options,  # POSIT19-5-per-contra
            terms.alert_terms,  # POSIT19-5-alert-notional
        ),
        admission=(
            admission.qualified,  # POSIT19-2-qualified
            admission.not_opted_out,  # POSIT19-2-opt-out
            admission.agency_only,  # POSIT19-2-principal
            admission.day_or_ioc,  # POSIT19-5-order-types
            admission.no_passive_ioc,  # POSIT19-5-passive-ioc
        ),
        sizing=(admission.at_least_a_lot,),  # POSIT19-5-lots
        returned=(
            pick("POSIT19-5-odd-part", sizes.ODD_PART),
            sizes.under_minimum_on_request,  # POSIT19-5-cancel-remainder
        ),
        hours=SESSIONS,  # POSIT19-6-hours
        usable_quote=pick("POSIT19-6-locked", hours.LOCKED),  # POSIT19-6-quote
        usable_state=pick("POSIT19-6-cooling-off", hours.COOLING_OFF),  # POSIT19-6-halt
        accepts=(
            eligibility.accepts_tier,  # POSIT19-6-counterparty
            eligibility.accepts_name,  # POSIT19-2-exclusion
            eligibility.accepts_stranger,  # POSIT19-6-self-match
            *pick("POSIT19-6-locked-pegs", eligibility.LOCKED_PEGS),
        ),
        self_match=partial(eligibility.self_match_by_default, "allow"),
        bound=pegs.bound,  # POSIT19-6-bbo, POSIT19-6-limit, POSIT19-6-peg
        prices=pricing.midpoint_then_touch,  # POSIT19-6-price-points, POSIT19-6-midpoint-first
        # POSIT19-5-minimum, POSIT19-5-remainder
        minimum=pick("POSIT19-6-mixed-minimum", sizes.MIXED_MINIMUM),
        allocation=allocation.ProRata(
            share=allocation.rounded_share,  # POSIT19-6-pro-rata
            weight=pick("POSIT19-6-mixed-weight", allocation.MIXED_WEIGHT),
            passive_last=pick("POSIT19-6-passive-rank", {"together": False, "last": True}),
            leftover=pick("POSIT19-6-leftover", allocation.LEFTOVER),
            takers=allocation.largest_first,  # POSIT19-6-top-up
            donors=pick("POSIT19-6-donor", allocation.DONOR),
            gives=pick("POSIT19-6-equal-donor", allocation.EQUAL_DONOR),
            reallocated=allocation.one_fifth,  # POSIT19-6-80-20
            threshold_usd=500,  # POSIT19-6-usd-500
        ),
        book=ProRataBook,  # POSIT19-6-cross, POSIT19-6-random, POSIT19-6-aggregate
        desks=(
            OperatorDesk,  # POSIT19-6-suspension, POSIT19-6-force-cancel
            AlertDesk,  # POSIT19-5-alert-count, POSIT19-5-alert-retry, POSIT19-5-alert-aggregate
        ),
        alert=AlertRules(
            admission=(admission.for_the_day,),  # POSIT19-5-alert-only
            takes_resting=reaches_threshold,  # POSIT19-5-alert-resting
            threshold_usd=50_000,  # POSIT19-6-alert-threshold
            last_try=True,  # POSIT19-5-alert-timer, POSIT19-5-alert-return
            holds=pick("POSIT19-5-alert-hold", {"hold": True, "return": False}),
        ),
    )
