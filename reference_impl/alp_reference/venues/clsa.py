"""CLSA's Crossing Engine: price, agency, time, beside orders that also stand on the exchange.

Every pool and book sees to these: CLSA-B8-accept, CLSA-B8-close, CLSA-B6-settings,
CLSA-B14a-amend, CLSA-B15, CLSA-KIT-reply, CLSA-KIT-quantities and CLSA-KIT-ids.
"""

from collections.abc import Callable
from functools import partial

from alp_reference.books.routing import RoutingBook, RoutingDesk
from alp_reference.books.venue import Venue
from alp_reference.matching import (
    admission,
    eligibility,
    hours,
    neighbours,
    pegs,
    pricing,
    ranking,
    sizes,
    terms,
    ticks,
)
from alp_reference.matching.ticks import THREE_DECIMALS
from alp_reference.prices import units
from alp_reference.times import SECOND
from alp_reference.venues._choices import Choices

MAX_LOTS = 3_000
MAX_VALUE = units("50000000")

INDICATORS = {"refuse": (0, 1, 2, 3, 4, 6, 7), "hold": (0, 1, 2, 3, 4, 5, 6, 7)}

RANK_PRICE: dict[str, ranking.RankPrice] = {
    "capped": ranking.at_bound,
    "indicator": ranking.at_limit_or_peg,
    "touch": ranking.at_limit_or_touch,
    "limit": ranking.at_limit,
}

# What an order offers to a trade, and what one trade may take of that.
OVER_MAX_LOTS: dict[str, tuple[sizes.Size, Callable[[int, int, int], int]]] = {
    "split": (sizes.tradable, sizes.split_at),
    "bar": (sizes.tradable, sizes.barred_over),
    "bar_order": (partial(sizes.tradable_up_to, MAX_LOTS), sizes.barred_over),
}


def compose(choices: Choices) -> Venue:
    pick = choices.pick
    bound, price = _prices(choices)
    remainder = pick("CLSA-B12a-remainder", sizes.REMAINDER)
    size, trade_size = pick("CLSA-B12b-split", OVER_MAX_LOTS)
    valuation = pick("CLSA-B12b-valuation", eligibility.VALUATION)
    return Venue(
        name="clsa",
        features=("core", "client_updates", "routing", "reporting"),
        terms=(terms.crossing_indicator,),  # CLSA-B10-price, CLSA-B10-no-cross, CLSA-B10-internal
        limit=partial(ticks.to_step, THREE_DECIMALS),  # CLSA-B13a
        admission=(
            admission.qualified,  # CLSA-B1
            admission.not_opted_out,  # CLSA-B6-opt-out
            admission.no_short_sale,  # CLSA-Ca
            admission.day_or_ioc,
            partial(admission.indicator_among, pick("CLSA-B10-five", INDICATORS)),
        ),
        sizing=(pick("CLSA-Cc-mixed", admission.MIXED_LOT),),  # CLSA-Cc
        restamps=pick("CLSA-D1-amend-time", ranking.AMEND_TIME),
        hours=hours.guarded(15 * SECOND),  # CLSA-B8-hours
        usable_quote=pick("CLSA-B14c-locked", hours.LOCKED),  # CLSA-B14c-quote
        usable_state=pick("CLSA-B8-cooling-off", hours.COOLING_OFF),  # CLSA-Cb
        report_time=hours.at_once,  # CLSA-B14g
        accepts=(
            pick("CLSA-B2-principal-tier", eligibility.PRINCIPAL_TIER),  # CLSA-B2
            eligibility.accepts_name,  # CLSA-B3
        ),
        self_match=eligibility.never_self_match,  # CLSA-Ce
        eligible=(partial(eligibility.worth_at_most, MAX_VALUE, valuation),),  # CLSA-B12b-value
        bound=bound,  # CLSA-B14b-limit, CLSA-B14c
        price=price,
        size=size,
        trade_size=partial(trade_size, MAX_LOTS),  # CLSA-B12b-lots
        minimum=remainder.minimum,  # CLSA-B12a
        returned=remainder.returned,
        rank_price=partial(  # CLSA-B14b-price
            pick("CLSA-B14b-rank", RANK_PRICE), pick("CLSA-B14b-market-rank", ranking.MARKET_RANK)
        ),
        rank=partial(ranking.agency_first, ranking.by_time),  # CLSA-D1, CLSA-D2
        overtakes=pick(
            "CLSA-B5", {"order_price": None, "trade_price": ranking.overtakes_at_trade_price}
        ),
        serve_run=partial(  # CLSA-D3a, CLSA-D3b
            neighbours.serve_run, pick("CLSA-D3b-when", neighbours.REVERSE_WHEN)
        ),
        first_mover=pick("CLSA-B14a-first-mover", ranking.FIRST_MOVER),
        book=RoutingBook,  # CLSA-B14a, CLSA-B11, CLSA-B13b, CLSA-B14f, CLSA-B15-deferred
        desks=(RoutingDesk,),
    )


def _prices(choices: Choices) -> tuple[pegs.Bound, pricing.Pricing]:
    """To move a price, narrow both orders' bounds. To drop a cross, check its usual price."""
    moves = {"move": True, "skip": False}
    bound: pegs.Bound = pegs.bound
    price = choices.pick("CLSA-B10-trade-price", pricing.TRADE_PRICE)
    if choices.pick("CLSA-Cd-midpoint", moves):  # CLSA-Cd
        bound = partial(pegs.on_steps, THREE_DECIMALS)
        price = partial(pricing.moved_to_step, THREE_DECIMALS, price)
    else:
        price = partial(pricing.only_on_step, THREE_DECIMALS, price)
    if choices.pick("CLSA-B14d-reprice", moves):  # CLSA-B14d
        return partial(pegs.within_day_range, THREE_DECIMALS, bound), price
    return bound, partial(pricing.only_in_day_range, price)
