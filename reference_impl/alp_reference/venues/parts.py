"""From a rulebook's settings to the parts of its engine.

A comment in this package names the topics that its line carries out.

Every pool and book sees to these: accept, ioc, expire, end_of_day, client_update, cancel, amend,
reply, quantities, ids and equal_treatment.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from alp_reference.books.priority import PriorityBook
from alp_reference.books.pro_rata import ProRataBook
from alp_reference.books.venue import Venue
from alp_reference.market import MORNING, SESSIONS
from alp_reference.matching import admission, allocation, eligibility, hours, ranking, sizes, terms
from alp_reference.matching.freed_shares import FREED_SHARES
from alp_reference.messages import Client, SelfMatch
from alp_reference.prices import SCALE
from alp_reference.rulebooks.settings import Settings
from alp_reference.times import at
from alp_reference.venues import further, prices
from alp_reference.venues.priority import rank
from alp_reference.venues.readings import Readings

SELF_MATCH: dict[str, SelfMatch] = {"allow": "allow", "prevent": "prevent"}


def parts(name: str, settings: Settings, readings: Readings) -> Venue:
    pick = readings.pick
    venue = Venue(
        name=name,
        features=settings.features,
        choices=readings.by_rule,
        capacity=pick("broker_principal", terms.BROKER_PRINCIPAL),
        admission=_admission(settings),
        sizing=(_lots(settings, readings),),
        returned=(pick("odd_part", sizes.ODD_PART),) if settings.mixed_lots == "round_part" else (),
        restamps=pick("amend_time", ranking.AMEND_TIME),  # restamp
        hours=settings.windows(),  # hours
        usable_quote=pick("locked", hours.LOCKED),  # quote
        usable_state=pick("cooling_off", hours.COOLING_OFF),  # halt, cooling_off_trades
        halt_cancels=pick("halt_orders", {"keep": False, "cancel": True}),
        awaits_quote=pick("old_quote", {"stands": False, "fresh": True}),
        barring_cancels=pick("barred_orders", {"cancel": True, "idle": False}),
        report_time=partial(hours.after_lunch, at(13, 0, 30)),  # trade_report
        accepts=_accepts(settings, readings),
        self_match=_self_match(settings, readings),
        minimum=sizes.stated_minimum,  # min_qty
        book=PriorityBook,  # cross, fok
    )
    if "half_day_end" in readings.topics:
        end = pick("half_day_end", {"noon": at(12), "half_past": at(12, 30)})
        half, latest = ((MORNING[0], end),), ((MORNING[0], at(12, 30)),)
        venue = replace(venue, hours={**venue.hours, "half": half}, day=SESSIONS | {"half": latest})
    matching = _pro_rata if settings.pro_rata else _in_turn
    for step in (prices.priced, matching, _capped, further.extended, _held_back):
        venue = step(venue, settings, readings)
    return venue


def _admission(settings: Settings) -> tuple[admission.Check, ...]:
    checks: list[admission.Check] = [admission.qualified]  # qualified
    checks.append(admission.not_opted_out)  # opt_out
    if settings.principal_orders == "refused":
        checks.append(admission.agency_only)  # principal
    if settings.short_sales != "taken":
        checks.append(admission.no_short_sale)  # short_sale
    if "fok" not in settings.time_in_force:
        checks.append(admission.day_or_ioc)  # order_types
    if settings.passive_ioc == "refused":
        checks.append(admission.no_passive_ioc)  # passive_ioc
    if not settings.minimums:
        checks.append(admission.no_minimum)
    # In a pro-rata book an order with no peg is given the far one.
    pegs = (*settings.pegs, "far") if settings.pro_rata and settings.unpegged else settings.pegs
    checks.append(partial(admission.peg_among, pegs))
    return tuple(checks)


def _lots(settings: Settings, readings: Readings) -> admission.Check:
    if settings.mixed_lots == "open":
        return readings.pick("mixed_lot", admission.MIXED_LOT)  # odd_lot
    return admission.whole_lots if settings.mixed_lots == "refused" else admission.at_least_a_lot


def _accepts(settings: Settings, readings: Readings) -> tuple[eligibility.Accepts, ...]:
    accepts = []
    if "tier" in settings.counterparties:
        accepts.append(readings.pick("principal_tier", eligibility.PRINCIPAL_TIER))  # counterparty
    if "client" in settings.counterparties:
        accepts.append(eligibility.accepts_name)  # exclusion
    if settings.self_match == "client_may_confine":
        accepts.append(eligibility.accepts_stranger)
    return tuple(accepts)


def _self_match(settings: Settings, readings: Readings) -> Callable[[Client], SelfMatch]:
    if settings.self_match == "never":
        return eligibility.never_self_match  # self_match
    if settings.self_match == "with_broker_priority":
        return eligibility.self_match_with_broker_priority  # self_match
    default = readings.pick("self_match_default", SELF_MATCH)
    return partial(eligibility.self_match_by_default, default)  # self_match


def _in_turn(venue: Venue, settings: Settings, readings: Readings) -> Venue:
    pick = readings.pick
    remainder = pick("remainder", sizes.REMAINDER)  # cancel_below_min
    alone: sizes.Size = partial(sizes.all_if_fill_or_kill, remainder.minimum)
    criteria = [each for each in settings.priority if each != "price"]
    return replace(
        venue,
        self_match_action=pick("self_match_action", eligibility.SELF_MATCH_ACTION),
        minimum=pick("fok_contras", {"several": remainder.minimum, "one": alone}),
        minimum_blocks=pick("unmet_minimum", {"passed": False, "blocks": True}),
        returned=(*venue.returned, *remainder.returned),
        rank=rank(settings.priority, settings, readings),
        prefers=ranking.own_broker if "broker" in criteria else None,  # broker_priority
        prefers_at=criteria.index("broker") if "broker" in criteria else 0,
        first_mover=pick("first_mover", ranking.FIRST_MOVER),
    )


def _pro_rata(venue: Venue, settings: Settings, readings: Readings) -> Venue:
    pick = readings.pick
    return replace(
        venue,
        terms=(partial(terms.default_peg, "far"), terms.minimum_options),  # per_contra
        returned=(*venue.returned, sizes.under_minimum_on_request),  # cancel_below_min
        accepts=(*venue.accepts, *pick("locked_pegs", eligibility.LOCKED_PEGS)),
        minimum=pick("mixed_minimum", sizes.MIXED_MINIMUM),  # small_remainder
        allocation=pick("freed_shares", FREED_SHARES)(
            share=allocation.rounded_share,  # pro_rata
            weight=pick("mixed_weight", allocation.MIXED_WEIGHT),
            passive_last=pick("passive_rank", {"together": False, "last": True}),
            leftover=pick("leftover", allocation.LEFTOVER),
            takers=allocation.largest_first,  # top_up
            donors=pick("donor", allocation.DONOR),
            gives=pick("equal_donor", allocation.EQUAL_DONOR),
            reallocated=allocation.one_fifth,  # eighty_twenty
            threshold_usd=500,  # small_allocation
        ),
        book=ProRataBook,  # random_order, aggregation
    )


def _held_back(venue: Venue, settings: Settings, readings: Readings) -> Venue:
    """Orders that a reading takes in without letting them cross."""
    checks, holds = list(venue.admission), []
    if readings.pick("opted_out_orders", {"refuse": False, "bypass": True}):
        checks.remove(admission.not_opted_out)
        holds.append(terms.bypass_if_opted_out)  # opted_out_orders
    crosses = readings.pick("short_crossing", {"cross": True, "refuse": None, "restricted": False})
    if crosses is None:
        checks.append(admission.no_short_sale)  # short_crossing
    elif not crosses:
        holds.append(terms.hold_short_sale)  # short_crossing
    checks += [admission.held_only_if_continuous] * bool(holds)
    return replace(venue, admission=tuple(checks), terms=(*venue.terms, *holds))


def _capped(venue: Venue, settings: Settings, readings: Readings) -> Venue:
    if lots := settings.max_trade_lots:
        size, trade_size = readings.pick("over_max_lots", sizes.over_max_lots(lots))  # max_lots
        venue = replace(venue, size=size, trade_size=partial(trade_size, lots))
    if cap := settings.max_order_value * SCALE:
        value = readings.pick("valuation", eligibility.VALUATION)
        worth = partial(eligibility.worth_at_most, cap, value)  # max_value
        venue = replace(venue, eligible=(worth,))
    return venue
