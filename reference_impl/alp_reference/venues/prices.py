"""From a rulebook's settings to its limits, bounds, trade prices and the prices that rank."""

from dataclasses import replace
from functools import partial

from alp_reference.books.venue import Venue
from alp_reference.matching import hours, pegs, pricing, ranking, ticks
from alp_reference.matching.ticks import ANY_PRICE, THREE_DECIMALS
from alp_reference.rulebooks.settings import Settings
from alp_reference.venues.readings import Readings

CAP = {"floating": ticks.to_step, "on_entry": ticks.to_step_within_touch}
MOVES = {"move": True, "skip": False}

RANK_PRICE: dict[str, ranking.RankPrice] = {
    "capped": ranking.at_bound,
    "indicator": ranking.at_limit_or_peg,
    "touch": ranking.at_limit_or_touch,
    "limit": ranking.at_limit,
}


def priced(venue: Venue, settings: Settings, readings: Readings) -> Venue:
    """To move a price, narrow both orders' bounds. To drop a cross, check its usual price."""
    venue = replace(venue, bound=pegs.bound)  # bbo, limit, peg
    if settings.prices == "taker":
        venue = replace(venue, price=pricing.taker_price)  # taker_price
    else:
        venue = replace(venue, price=readings.pick("trade_price", pricing.TRADE_PRICE))
    venue = _on_ticks(venue, settings, readings)
    venue = replace(venue, rank_price=_rank_price(venue, settings, readings))
    if settings.day_range:
        venue = _in_day_range(venue, settings, readings)
    if settings.prices == "midpoint_only":
        bound = partial(pegs.held_to_midpoint, venue.bound)  # midpoint_only
        return replace(venue, bound=bound, prices=pricing.midpoint_alone)
    return replace(venue, prices=pricing.midpoint_then_touch)  # price_points, midpoint_first


def _on_ticks(venue: Venue, settings: Settings, readings: Readings) -> Venue:
    if settings.ticks == "none":
        return venue
    if settings.ticks == "exchange":
        return replace(venue, limit=ticks.to_exchange_tick)  # tick
    if settings.ticks == "three_decimals":
        steps, moves = THREE_DECIMALS, readings.pick("fine_midpoint", MOVES)
        venue = replace(venue, limit=partial(ticks.to_step, steps))  # tick
    else:
        steps, moves = settings.steps(), True
        venue = replace(venue, limit=partial(readings.pick("cap_basis", CAP), steps))  # tick
        if readings.pick("off_step_midpoint", {"exact": True, "rounded": False}):
            return replace(venue, bound=partial(pegs.on_steps_or_midpoint, steps))
    if moves:
        venue = replace(venue, bound=partial(pegs.on_steps, steps))
    if moves and settings.prices != "midpoint_only":
        return replace(venue, price=partial(pricing.moved_to_step, steps, venue.price))  # decimals
    return replace(venue, price=partial(pricing.only_on_step, steps, venue.price))  # decimals


def _in_day_range(venue: Venue, settings: Settings, readings: Readings) -> Venue:
    if readings.pick("no_day_range", {"cross": False, "wait": True}):
        venue = replace(venue, usable_quote=partial(hours.with_day_range, venue.usable_quote))
    if readings.pick("day_range_move", MOVES):
        steps = THREE_DECIMALS if settings.ticks == "three_decimals" else settings.steps()
        bound = partial(pegs.within_day_range, steps or ANY_PRICE, venue.bound)  # day_range
        return replace(venue, bound=bound)
    return replace(venue, price=partial(pricing.only_in_day_range, venue.price))  # day_range


def _rank_price(venue: Venue, settings: Settings, readings: Readings) -> pegs.Bound:
    if "price" not in settings.priority:
        return ranking.one_price
    if settings.ticks == "price_steps":
        return venue.bound  # far_touch
    if "routing" in settings.features:
        price = readings.pick("rank_price", RANK_PRICE)
    else:
        price = readings.pick("through_touch", ranking.THROUGH_TOUCH)
    return partial(price, readings.pick("market_rank", ranking.MARKET_RANK))  # price_priority
