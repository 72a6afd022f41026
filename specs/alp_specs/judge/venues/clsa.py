"""CLSA Crossing Engine: price, agency, time; with routing to the exchange."""

from functools import partial

from alp_reference.market import AFTERNOON, MORNING
from alp_reference.times import SECOND
from alp_specs.judge.book.orders import CONTINUOUS, Order
from alp_specs.judge.facts import Facts
from alp_specs.judge.further.reporting import Reporting
from alp_specs.judge.further.routing import Routing
from alp_specs.judge.queued.agency_first import AgencyFirst
from alp_specs.judge.queued.continuous import Queues
from alp_specs.judge.queued.validations import Validated, may_be_too_dear
from alp_specs.judge.reply.admission import under_a_lot, waits_out_cooling_off
from alp_specs.judge.terms import UNTIL_THE_CLOSE, Terms
from alp_specs.rules.admission import is_mixed_lot, is_short_sale
from alp_specs.rules.hours import Hours
from alp_specs.rules.prices import THOUSANDTH
from alp_specs.rules.routing import PEGS, has_indicator_five, indicator, is_routed, may_cross
from alp_specs.rules.size_caps import most_in_one_trade

GUARD = 15 * SECOND
_AM, _PM = ((start + GUARD, end - GUARD) for start, end in (MORNING, AFTERNOON))
HOURS: Hours = {"full": (_AM, _PM), "half": (_AM,), "closed": ()}


def interpret(order: Order) -> None:
    if order.limit is not None:
        order.bound -= order.bound % THOUSANDTH
    if order.id in order.stock.orders:
        return
    crossing = indicator(order.new, order.client)
    order.peg, order.routed = PEGS.get(crossing), is_routed(crossing)
    if order.new.side == "short_sell":
        order.barred = "short_sale"
    elif not may_cross(crossing):
        order.barred = "no_cross"


def unoffered(facts: Facts, order: Order) -> bool:
    """What never crosses may as well be refused, and so may terms that the text does not offer."""
    new, guideline = order.new, facts.guideline
    if is_short_sale(order) or new.tif != "day" or new.peg or not 0 <= (new.crossing or 0) <= 7:
        return True
    large = order.total > most_in_one_trade(order.lot)
    return (large and guideline.reading("over_max_lots") == "bar_order") or may_be_too_dear(
        guideline, order
    )


TERMS = Terms(
    parts=(Routing, partial(Queues, pairing=Validated, ranking=AgencyFirst), Reporting),
    crossing=HOURS,
    accepting=UNTIL_THE_CLOSE,
    boundaries=(*MORNING, *AFTERNOON),
    interpret=interpret,
    may_refuse=(under_a_lot, waits_out_cooling_off, unoffered),
    open_to_refuse=(
        ("mixed_lot", is_mixed_lot),
        ("indicator_five", lambda o: has_indicator_five(o.new)),
    ),
    settled={"self_match_default": "always"},
    priority={CONTINUOUS: ("price", "agency", "time")},
    timer=True,
)
