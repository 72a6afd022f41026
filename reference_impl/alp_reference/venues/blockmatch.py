"""Instinet's BlockMatch: price, agency, size, time, with conditional and closing books.

Every pool and book sees to these: BM-7.7-accept, BM-7.7-ioc, BM-8.4-close, BM-3.2-settings,
BM-8.1, BM-8.2-amend, BM-KIT-reply, BM-KIT-quantities and BM-KIT-ids.
"""

from functools import partial

from alp_reference.books.closing import ClosingDesk
from alp_reference.books.conditional import ConditionalDesk
from alp_reference.books.operator import CorrectionDesk, OperatorDesk
from alp_reference.books.priority import PriorityBook
from alp_reference.books.venue import Venue
from alp_reference.market import Spreads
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
from alp_reference.matching.rules import ClosingRules, ConditionalRules
from alp_reference.prices import units
from alp_reference.times import DAY, SECOND, at
from alp_reference.venues._choices import Choices

# BM-7.9. Each edge is a step of the bands on both sides of it, so it can stand in either.
STEPS: Spreads = tuple(
    zip(
        map(units, ("10", "20", "100", "200", "500", "1000", "2000", "5000", "9995")),
        map(units, ("0.001", "0.002", "0.005", "0.01", "0.02", "0.05", "0.1", "0.2", "0.5")),
        strict=True,
    )
)

CAP = {"floating": ticks.to_step, "on_entry": ticks.to_step_within_touch}
ICEBERG_SIZE = {"displayed": ranking.displayed_size, "whole": ranking.whole_size}
DECREASE = {"always": ranking.every_amendment, "decrease_keeps": ranking.unless_a_decrease}


def compose(choices: Choices) -> Venue:
    pick = choices.pick
    bound, price = _prices(choices)
    remainder = pick("BM-7.8-remainder", sizes.REMAINDER)
    size = partial(
        pick("BM-7.7-iceberg-size", ICEBERG_SIZE), pick("BM-7.6-size-basis", ranking.SIZE_BASIS)
    )
    by_size = partial(ranking.by_size_then_time, size)  # BM-7.6-size, BM-7.6-time
    half_day_end = pick("BM-6.1-half-day", {"noon": at(12), "half_past": at(12, 30)})
    return Venue(
        name="blockmatch",
        features=(
            "core", "client_updates", "operator", "reporting", "conditional", "trade_changes",
            "closing", "iceberg", "peg_offset", "max_size", "instrument_kinds",
        ),
        terms=(terms.iceberg, terms.peg_offset, terms.conditional_at_midpoint),
        limit=partial(pick("BM-11.2-cap", CAP), STEPS),  # BM-7.9
        admission=(
            admission.qualified,  # BM-3.1
            admission.not_opted_out,  # BM-3.2-opt-out
            admission.no_short_sale,  # BM-7.11
            admission.no_bonds,  # BM-7.12
            admission.offset_needs_peg,  # BM-7.7-offset
            admission.plain_iceberg,  # BM-7.7-iceberg
        ),
        sizing=(admission.whole_lots, admission.within_max_size),  # BM-7.10-lots, BM-7.10-max-size
        restamps=pick("BM-8.2-decrease", DECREASE),  # BM-8.2-time
        hours=_hours(at(9, 30), at(16), half_day_end),  # BM-6.1-hours
        day=_hours(at(9, 30), at(16), at(12, 30)),
        usable_quote=pick("BM-7.4-locked", hours.LOCKED),  # BM-7.4-quote
        usable_state=hours.not_halted,  # BM-11.1-halt, BM-7.4-cooling-off
        report_time=partial(hours.after_lunch, at(13, 0, 30)),  # BM-6.3
        accepts=(pick("BM-5-principal-tier", eligibility.PRINCIPAL_TIER),),  # BM-7.5
        self_match=partial(eligibility.self_match_by_default, "allow"),  # BM-10
        self_match_action=pick("BM-10-action", eligibility.SELF_MATCH_ACTION),
        bound=bound,  # BM-7.4-bbo, BM-7.7-limit, BM-7.7-peg
        price=price,
        minimum=remainder.minimum,  # BM-7.8
        returned=remainder.returned,
        rank_price=bound,  # BM-7.6-price, BM-11.2
        rank=partial(ranking.agency_first, by_size),  # BM-5
        refill_restamps=pick("BM-7.7-refill", {"back": True, "top": False}),
        first_mover=pick("BM-7.6-first-mover", ranking.FIRST_MOVER),
        book=PriorityBook,  # BM-7.6-cross, BM-7.7-fok
        desks=(
            OperatorDesk,  # BM-8.5, BM-8.4-force-cancel
            CorrectionDesk,  # BM-8.3
            ClosingDesk,  # BM-7.4-indicative, BM-11.1-closing
            ConditionalDesk,  # BM-4.3-private, BM-4.7
        ),
        conditional=_conditional(choices, by_size),
        closing=_closing(choices),
    )  # fmt: skip


def _hours(start: int, end: int, half_day_end: int) -> hours.Hours:
    """There is no break for lunch."""
    return {"full": ((start, end),), "half": ((start, half_day_end),), "closed": ()}


def _prices(choices: Choices) -> tuple[pegs.Bound, pricing.Pricing]:
    price = choices.pick("BM-7.4-trade-price", pricing.TRADE_PRICE)
    if choices.pick("BM-7.9-midpoint", {"exact": True, "rounded": False}):
        return partial(pegs.on_steps_or_midpoint, STEPS), price
    return partial(pegs.on_steps, STEPS), partial(pricing.moved_to_step, STEPS, price)


def _conditional(choices: Choices, by_size: ranking.Rank) -> ConditionalRules:
    ranks: dict[str, ranking.Rank] = {
        "agency_first": partial(ranking.agency_first, by_size),
        "size_first": by_size,
    }
    return ConditionalRules(
        admission=(admission.for_the_day, admission.plain_midpoint),  # BM-4.1
        accepts=(eligibility.conditional_or_flagged,),  # BM-4.5
        at_midpoint=True,  # BM-4.3-invite
        rank_price=ranking.one_price,
        rank=choices.pick("BM-4.2-agency", ranks),  # BM-4.2-priority
        firm_up_time=2 * SECOND,  # BM-4.4
    )


def _closing(choices: Choices) -> ClosingRules:
    by_time: ranking.Rank = ranking.by_time
    ranks: dict[str, ranking.Rank] = {
        "agency_first": partial(ranking.agency_first, by_time),
        "time_only": by_time,
    }
    return ClosingRules(
        admission=(admission.market_on_close,),
        hours=_hours(at(7, 30), at(18, 30), at(18, 30)),  # BM-6.1-closing
        rank=choices.pick("BM-7.6-closing-agency", ranks),  # BM-7.6-closing
        report_time=DAY + at(9, 1, 30),  # BM-6.3
    )
