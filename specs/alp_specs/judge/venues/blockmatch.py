"""Instinet BlockMatch: price, agency, size, time; with a conditional and a closing book."""

from functools import partial

from alp_reference.market import LUNCH, Spreads
from alp_reference.prices import units
from alp_reference.times import at
from alp_specs.judge.book.orders import CLOSING, CONTINUOUS, Order
from alp_specs.judge.facts import Facts
from alp_specs.judge.further.closing import ClosingBook
from alp_specs.judge.further.conditional import CONDITIONAL
from alp_specs.judge.further.firm_ups import TimedConditionals
from alp_specs.judge.further.reporting import Reporting
from alp_specs.judge.further.trade_changes import TradeChanges
from alp_specs.judge.queued.continuous import Queues
from alp_specs.judge.queued.price_steps import AtTheMidpoint, OnSteps
from alp_specs.judge.terms import Terms
from alp_specs.rules.admission import (
    is_excluded_instrument,
    is_malformed_iceberg,
    is_offset_without_peg,
    is_over_max_size,
    is_short_sale,
)
from alp_specs.rules.closing import CLOSES, OPENS
from alp_specs.rules.conditional import is_malformed
from alp_specs.rules.hours import Hours
from alp_specs.rules.invariants import whole_lots
from alp_specs.rules.prices import entry_cap, to_step
from alp_specs.rules.reporting import AFTER_LUNCH, NEXT_MORNING

# 7.9. Each band starts on a multiple of both its own step and the one below.
STEPS: Spreads = tuple(
    (units(upper), units(step))
    for upper, step in (
        ("10", "0.001"), ("20", "0.002"), ("100", "0.005"), ("200", "0.01"), ("500", "0.02"),
        ("1000", "0.05"), ("2000", "0.1"), ("5000", "0.2"), ("9995", "0.5"),
    )
)  # fmt: skip

HOURS: Hours = {"full": ((at(9, 30), at(16)),), "half": ((at(9, 30), at(12)),), "closed": ()}


def interpret(order: Order) -> None:
    if order.new.conditional:
        order.book, order.peg = CONDITIONAL, order.peg or "mid"
    elif order.new.tif == "close":
        order.book = CLOSING
    if order.limit is not None:
        order.bound = to_step(STEPS, order.bound)
        order.entry_cap = entry_cap(order, order.entry_market)


def bare_market_order(facts: Facts, order: Order) -> bool:
    return order.book == CONTINUOUS and order.limit is None and not order.peg


TERMS = Terms(
    parts=(
        ClosingBook,
        partial(TimedConditionals, pairing=AtTheMidpoint),
        partial(Queues, pairing=OnSteps),
        Reporting,
        TradeChanges,
    ),
    priority={
        CONTINUOUS: ("price", "agency", "size", "time"),
        CONDITIONAL: ("price", "agency", "size", "time"),
        CLOSING: ("agency", "time"),
    },
    steps=STEPS,
    crossing=HOURS,
    accepting=HOURS,
    defers_reports=True,
    boundaries=(OPENS, CLOSES, at(12, 30), LUNCH[1], *AFTER_LUNCH, *NEXT_MORNING),
    settled={"cooling_off": "trade", "through_touch": "equal"},
    interpret=interpret,
    must_refuse=(
        ("short_sale", is_short_sale),
        ("conditional_firm", partial(is_malformed, midpoint_only=False)),
        ("odd_lot", lambda o: not whole_lots(o.total, o.lot)),
        ("instrument_kind", lambda o: is_excluded_instrument(o.stock.instrument.kind)),
        ("max_size", is_over_max_size),
        ("conditional_firm", partial(is_malformed, midpoint_only=True)),
        ("peg_offset", is_offset_without_peg),
        ("iceberg", is_malformed_iceberg),
    ),
    may_refuse=(bare_market_order,),
)
