"""What a rulebook's settings mean to the judge's shared parts."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import NamedTuple

from alp_reference.market import AFTERNOON, LUNCH, MORNING, Spreads
from alp_reference.messages import DayKind
from alp_reference.rulebooks.settings import Settings
from alp_reference.times import at
from alp_specs.catalogue import Rulebook
from alp_specs.judge.book.orders import ALERT, CLOSING, CONDITIONAL, CONTINUOUS, Order
from alp_specs.rules.admission import (
    has_opted_out,
    has_unusual_minimum,
    is_excluded_instrument,
    is_malformed_iceberg,
    is_mixed_lot,
    is_odd_lot,
    is_offset_without_peg,
    is_over_max_size,
    is_passive_ioc,
    is_short_sale,
    is_traded,
    is_unoffered_type,
)
from alp_specs.rules.closing import CLOSES, OPENS, is_priced_or_hidden
from alp_specs.rules.conditional import bypassed_router, is_malformed
from alp_specs.rules.counterparties import is_other_firms
from alp_specs.rules.hours import EXCHANGE_CLOSE, EXTRA_HALF_HOUR, Hours
from alp_specs.rules.invariants import whole_lots
from alp_specs.rules.prices import THOUSANDTH, entry_cap, to_step
from alp_specs.rules.reporting import AFTER_LUNCH, NEXT_MORNING
from alp_specs.rules.routing import PEGS, has_indicator_five, indicator, is_routed, may_cross

Ground = tuple[str, Callable[[Order], bool]]
"""The topic of a rule that refuses orders, and whether it applies to this one."""


class OpenGround(NamedTuple):
    """A kind of order that one reading of an open point refuses."""

    topic: str
    applies: Callable[[Order], bool]
    refusing: str = "refuse"
    # A reading under which it may be refused, and need not be.
    either: str = ""


_EVENING: Mapping[DayKind, int] = dict.fromkeys(EXCHANGE_CLOSE, at(18, 30))
_UNTIL_THE_CLOSE: Hours = {day: ((0, close),) for day, close in EXCHANGE_CLOSE.items()}
_SELF_MATCH = {"never": "always", "with_broker_priority": "unless_broker"}


@dataclass(frozen=True, kw_only=True, slots=True)
class Terms:
    settings: Settings
    # By book, the tests of `rules.priority` in their order. A pro-rata pool has none.
    priority: Mapping[str, tuple[str, ...]]
    # The steps between prices, at a venue that has its own.
    steps: Spreads
    # When orders cross, and when they must be accepted.
    crossing: Hours
    accepting: Hours
    # Open orders may be cancelled from the close, and must have been by this time.
    cancel_by: Mapping[DayKind, int]
    # The times of day at which what an engine may or must do changes.
    boundaries: tuple[int, ...]
    # The reading, by topic, of each point that is not open.
    settled: Mapping[str, str]
    must_refuse: tuple[Ground, ...]
    open_to_refuse: tuple[OpenGround, ...]


@lru_cache(maxsize=32)
def terms_of(book: Rulebook) -> Terms:
    settings, topics = book.settings, book.by_topic()
    crossing = settings.windows()
    cancel_by = EXCHANGE_CLOSE if settings.cancel_by == "close" else _EVENING
    settled = dict(book.settled)
    if "odd_part" not in topics:
        settled["odd_part"] = "any"
    if settings.self_match in _SELF_MATCH:
        settled["self_match_default"] = _SELF_MATCH[settings.self_match]
    edges = {*EXCHANGE_CLOSE.values(), *cancel_by.values(), *_edges(settings, topics)}
    return Terms(
        settings=settings,
        priority=_priority(settings),
        steps=settings.steps() if settings.ticks == "price_steps" else (),
        crossing=crossing,
        accepting=crossing if settings.accepts_orders == "in_hours" else _UNTIL_THE_CLOSE,
        cancel_by=cancel_by,
        boundaries=tuple(sorted(edges - {0})),
        settled=settled,
        must_refuse=tuple(g for g in _grounds(settings) if g[0] in topics),
        open_to_refuse=tuple(_open_grounds(settings, topics)),
    )


def _priority(settings: Settings) -> dict[str, tuple[str, ...]]:
    if settings.pro_rata:
        return {}
    own, at_midpoint = settings.priority, settings.conditional_orders == "at_midpoint"
    return {
        CONTINUOUS: own,
        ALERT: own,
        CONDITIONAL: ("agency", "size", "time") if at_midpoint else own,
        CLOSING: ("agency", "time"),
    }


def _edges(settings: Settings, topics: Collection[str]) -> Iterator[int]:
    windows = settings.windows()
    yield from (edge for day in windows.values() for window in day for edge in window)
    at_lunch = any(start < LUNCH[1] and LUNCH[0] < end for start, end in windows["full"])
    if "alert_lunch" in topics:
        yield from LUNCH
    if "trade_report" in topics and (at_lunch or "alert_lunch" in topics):
        yield from (LUNCH[1], *AFTER_LUNCH)
    if "half_day_end" in topics:
        yield from EXTRA_HALF_HOUR
    if "closing_book" in topics:
        yield from (OPENS, CLOSES, *NEXT_MORNING)
    if "routing" in topics:
        yield from (*MORNING, *AFTERNOON)


def _grounds(settings: Settings) -> Iterator[Ground]:
    """Each holds where the rulebook has its topic."""
    yield "principal", lambda order: order.principal and not is_other_firms(order)
    if settings.short_sales == "refused":
        yield "short_sale", is_short_sale
    offered = ("day", "ioc", "close") if "closing" in settings.features else ("day", "ioc")
    yield "order_types", partial(is_unoffered_type, offered=offered)
    yield "router_only", bypassed_router
    if settings.mixed_lots == "refused":
        yield "odd_lot", lambda order: not whole_lots(order.total, order.lot)
    elif settings.mixed_lots == "round_part":
        yield "odd_lot", is_odd_lot
    yield "passive_ioc", is_passive_ioc
    yield "instrument_kind", lambda order: is_excluded_instrument(order.stock.instrument.kind)
    yield "max_size", is_over_max_size
    at_midpoint = settings.conditional_orders == "at_midpoint"
    meaningless: dict[str, Callable[[Order], bool]] = {
        "conditional": lambda order: order.book == CONDITIONAL and is_malformed(order, at_midpoint),
        "closing": is_priced_or_hidden,
        "peg_offset": is_offset_without_peg,
        "iceberg": is_malformed_iceberg,
    }
    yield from (("ids", test) for f, test in meaningless.items() if f in settings.features)


def _open_grounds(settings: Settings, topics: Collection[str]) -> Iterator[OpenGround]:
    yield OpenGround("opted_out_orders", has_opted_out, either="bypass")
    if "mixed_lot" in topics:
        yield OpenGround("mixed_lot", is_mixed_lot)
    if "indicator_five" in topics:
        yield OpenGround("indicator_five", lambda order: has_indicator_five(order.new))
    if "principal" in topics:
        yield OpenGround("broker_principal", is_other_firms, "house")
    if settings.short_sales == "taken":
        yield OpenGround("short_crossing", is_short_sale, either="restricted")
    if "iceberg" in topics or "closing_book" in topics:
        yield OpenGround("minimum_types", has_unusual_minimum, either="take")


def place_in_book(terms: Terms, order: Order) -> None:
    """Give a new order its book, any peg that the venue supplies, and its rounded limit."""
    settings, new = terms.settings, order.new
    features = settings.features
    if "routing" in features:
        crossing = indicator(new, order.client)
        order.peg, order.routed = PEGS.get(crossing), is_routed(crossing)
        order.barred = None if may_cross(crossing) else "no_cross"
    elif order.peg is None and ("client_defaults" in features or not terms.priority):
        order.peg = "far"
    if settings.short_sales == "never_cross" and is_short_sale(order):
        order.barred = "short_sale"
    if order.client.opted_out:
        order.barred = order.barred or "opt_out"
    if settings.excluded_kinds and not is_traded(order.stock.instrument.kind, settings):
        order.barred = "products"
    if new.alert is not None and "alert" in features:
        order.book = ALERT
    elif new.conditional and "conditional" in features:
        order.book = CONDITIONAL
        if settings.conditional_orders == "at_midpoint":
            order.peg = new.peg or "mid"
    elif new.tif == "close" and "closing" in features:
        order.book = CLOSING
    order.routed = order.routed and order.book == CONTINUOUS
    if order.limit is not None and settings.ticks != "none":
        round_limit(terms, order)


def round_limit(terms: Terms, order: Order) -> None:
    ticks = terms.settings.ticks
    if ticks == "exchange":
        order.bound = to_step(order.stock.spreads, order.bound)
    elif ticks == "three_decimals":
        order.bound -= order.bound % THOUSANDTH
    elif ticks == "price_steps":
        order.bound = to_step(terms.steps, order.bound)
        order.entry_cap = entry_cap(order, order.entry_market)
