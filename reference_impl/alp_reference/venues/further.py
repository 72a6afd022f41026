"""What each feature beyond `core` adds to an engine."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from alp_reference.books.alert import AlertDesk
from alp_reference.books.closing import ClosingDesk
from alp_reference.books.conditional import ConditionalDesk
from alp_reference.books.operator import BustDesk, CorrectionDesk, OperatorDesk
from alp_reference.books.routing import RoutingBook, RoutingDesk
from alp_reference.books.venue import Venue
from alp_reference.matching import admission, eligibility, neighbours, ranking, terms
from alp_reference.matching.rules import (
    AlertRules,
    ClosingRules,
    ConditionalRules,
    reaches_threshold,
)
from alp_reference.rulebooks.settings import Settings
from alp_reference.times import DAY, MINUTE, SECOND, at
from alp_reference.venues.priority import rank
from alp_reference.venues.readings import Readings

INDICATORS = {"refuse": (0, 1, 2, 3, 4, 6, 7), "hold": (0, 1, 2, 3, 4, 5, 6, 7)}
OVERTAKES = {"order_price": None, "trade_price": ranking.overtakes_at_trade_price}


def extended(venue: Venue, settings: Settings, readings: Readings) -> Venue:
    for feature, add in FEATURES.items():
        if feature in settings.features:
            venue = add(venue, settings, readings)
    return venue


def _with(venue: Venue, **more: Any) -> Venue:
    """One more check, term or desk."""
    longer: dict[str, Any] = {name: (*getattr(venue, name), part) for name, part in more.items()}
    return replace(venue, **longer)


def _operator(venue: Venue, settings: Settings, readings: Readings) -> Venue:
    return _with(venue, desks=OperatorDesk)  # suspension, force_cancel


def _trade_changes(venue: Venue, settings: Settings, readings: Readings) -> Venue:
    desk = BustDesk if settings.trade_changes == "cancel" else CorrectionDesk  # trade_change
    return _with(venue, desks=desk)


def _client_defaults(venue: Venue, settings: Settings, readings: Readings) -> Venue:
    if settings.pro_rata:
        return _with(venue, terms=terms.default_minimum)  # defaults
    # An order that is left without a peg trades as an aggressive one and ranks by its limit.
    return _with(venue, terms=partial(terms.default_peg, None))  # defaults


def _iceberg(venue: Venue, settings: Settings, readings: Readings) -> Venue:
    venue = _with(venue, terms=terms.iceberg, admission=admission.plain_iceberg)  # iceberg
    if readings.pick("minimum_types", {"refuse": True, "take": False}):
        venue = _with(venue, admission=admission.iceberg_without_minimum)
    restamps = readings.pick("refill_time", {"back": True, "top": False})
    return replace(venue, refill_restamps=restamps)


def _peg_offset(venue: Venue, settings: Settings, readings: Readings) -> Venue:
    return _with(venue, terms=terms.peg_offset, admission=admission.offset_needs_peg)  # peg_offset


def _max_size(venue: Venue, settings: Settings, readings: Readings) -> Venue:
    return _with(venue, sizing=admission.within_max_size)  # max_size


def _instrument_kinds(venue: Venue, settings: Settings, readings: Readings) -> Venue:
    if excluded := settings.excluded_kinds:
        return _with(venue, admission=partial(admission.kind_not_among, excluded))  # products
    return _with(venue, admission=admission.no_bonds)  # instrument_kind


def _routing(venue: Venue, settings: Settings, readings: Readings) -> Venue:
    pick = readings.pick
    known = partial(admission.indicator_among, pick("indicator_five", INDICATORS))
    venue = _with(venue, terms=terms.crossing_indicator, admission=known)  # no_cross, internal
    # internal_first, routed_reversed
    serve_run = partial(neighbours.serve_run, pick("reverse_when", neighbours.REVERSE_WHEN))
    return replace(
        _with(venue, desks=RoutingDesk),
        overtakes=pick("agency_basis", OVERTAKES),
        serve_run=serve_run,
        route_after=pick("route_when", {"at_once": 0, "later": MINUTE}),
        routes_in_halt=pick("halt_routing", {"route": True, "hold": False}),
        book=RoutingBook,  # routing, route_tick, pull_back, deferred_cancel
    )


def _alert(venue: Venue, settings: Settings, readings: Readings) -> Venue:
    rules = AlertRules(
        admission=(admission.for_the_day,),  # alert_segregation
        holds=readings.pick("alert_hold", {"hold": True, "return": False}),  # alert_return
        last_try=readings.pick("alert_last_try", {"cross": True, "no_cross": False}),  # alert_timer
        takes_resting=reaches_threshold if settings.pro_rata else None,  # alert_resting
        at_lunch=settings.alerts_at_lunch,  # alert_lunch
        threshold_usd=50_000,  # alert_threshold
    )
    venue = _with(venue, terms=terms.alert_terms)  # alert_notional
    venue = _with(venue, desks=AlertDesk)  # alert_count, alert_retry, alert_aggregation
    return replace(venue, alert=rules)


def _closing(venue: Venue, settings: Settings, readings: Readings) -> Venue:
    priority = {"agency_first": ("agency", "time"), "time_only": ("time",)}
    all_day = ((at(7, 30), at(18, 30)),)
    rules = ClosingRules(
        admission=(admission.market_on_close,),
        hours={"full": all_day, "half": all_day, "closed": ()},  # closing_book
        rank=rank(
            readings.pick("closing_agency", priority), settings, readings
        ),  # closing_priority
        report_time=DAY + at(9, 1, 30),
    )
    venue = _with(venue, desks=ClosingDesk)  # closing_price, closing_suspension
    return replace(venue, closing=rules)


def _conditional(venue: Venue, settings: Settings, readings: Readings) -> Venue:
    venue = _with(venue, desks=ConditionalDesk)  # invitation, invitation_private, firm_up_rate
    if settings.conditional_orders == "from_router":
        checks = (admission.from_the_router, admission.for_the_day)  # router_only, conditional_firm
        venue = _with(venue, terms=terms.source)
        return replace(venue, conditional=ConditionalRules(admission=checks))
    priority = {"agency_first": ("agency", "size", "time"), "size_first": ("size", "time")}
    rules = ConditionalRules(
        admission=(admission.for_the_day, admission.plain_midpoint),  # conditional_firm
        accepts=(eligibility.conditional_or_flagged,),  # flagged
        at_midpoint=True,
        rank_price=ranking.one_price,
        # conditional_priority
        rank=rank(readings.pick("conditional_agency", priority), settings, readings),
        firm_up_time=2 * SECOND,  # firm_up
        marks_late=readings.pick("late_mark", {"marked": True, "unmarked": False}),
    )
    return replace(_with(venue, terms=terms.conditional_at_midpoint), conditional=rules)


FEATURES: dict[str, Callable[[Venue, Settings, Readings], Venue]] = {
    "operator": _operator,
    "trade_changes": _trade_changes,
    "client_defaults": _client_defaults,
    "iceberg": _iceberg,
    "peg_offset": _peg_offset,
    "max_size": _max_size,
    "instrument_kinds": _instrument_kinds,
    "routing": _routing,
    "alert": _alert,
    "closing": _closing,
    "conditional": _conditional,
}
