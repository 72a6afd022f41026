"""Instinet BlockMatch: price, agency, size, time; with a conditional and a closing book."""

from functools import partial

from alp_reference.market import LUNCH, Spreads
from alp_reference.messages import Trade
from alp_reference.prices import units
from alp_reference.times import DAY, at, midnight
from alp_specs.judge.book.day import MadeTrade
from alp_specs.judge.book.market import tick_at, to_tick
from alp_specs.judge.book.orders import CLOSING, CONTINUOUS, Order
from alp_specs.judge.case import Case
from alp_specs.judge.crossing.allowed import against
from alp_specs.judge.crossing.hours import quote_known
from alp_specs.judge.further import closing
from alp_specs.judge.further.conditional import CONDITIONAL, conditional_shape
from alp_specs.judge.further.firm_ups import TimedConditionals
from alp_specs.judge.further.reporting import Reporting, ReportTime, at_once
from alp_specs.judge.further.trade_changes import TradeChanges
from alp_specs.judge.queued.continuous import Queues
from alp_specs.judge.queued.pairs import Pairing
from alp_specs.judge.queued.ranking import Ranking
from alp_specs.judge.readings import Breach
from alp_specs.judge.reply import admission
from alp_specs.judge.terms import Hours, Terms

# 7.9. Each band starts on a multiple of both its own step and the one below.
STEPS: Spreads = tuple(
    (units(upper), units(step))
    for upper, step in (
        ("10", "0.001"), ("20", "0.002"), ("100", "0.005"), ("200", "0.01"), ("500", "0.02"),
        ("1000", "0.05"), ("2000", "0.1"), ("5000", "0.2"), ("9995", "0.5"),
    )
)  # fmt: skip

HOURS: Hours = {"full": ((at(9, 30), at(16)),), "half": ((at(9, 30), at(12)),), "closed": ()}
AFTER_LUNCH = (at(13, 0, 30), at(13, 15))
NEXT_MORNING = (at(9, 1, 30), at(9, 45))


class OnSteps(Pairing):
    """7.7, 7.9 and 11.2: offsets, price steps and the cap at the far touch."""

    def reach(self, order: Order) -> int:
        pegs = order.stock.market.pegs[order.buy]
        peg = pegs[order.peg]
        if order.offset is not None:
            peg = min(to_tick(STEPS, peg + order.offset), pegs["far"])
        elif order.peg == "mid" and peg % self.step(peg) and peg < order.bound and self._rounds():
            peg = to_tick(STEPS, peg)
        return self.held_to_limit(order, peg)

    def held_to_limit(self, order: Order, peg: int) -> int:
        reach, cap = min(peg, order.bound), order.entry_cap
        if cap is not None and cap < reach and self.case.reading("cap_basis") == "on_entry":
            return cap
        return reach

    def step(self, price: int) -> int:
        return tick_at(STEPS, abs(price))

    def grid(self, midpoint: int) -> int:
        step = self.step(midpoint)
        return step if midpoint % step and self._rounds() else 1

    def own_breach(self, trade: Trade, price: int, buy: Order, sell: Order) -> Breach | None:
        for order in (buy, sell):
            topic = (
                "peg_offset" if order.offset is not None else "tick" if order.peg else "far_touch"
            )
            if breach := self.beyond_reach(trade, price, order, topic):
                return breach
        if price % self.step(price) and quote_known(self.case, buy.stock):
            halfway = price == buy.stock.market.mid or 2 * price == sum(self.prices(buy, sell))
            if not halfway or self._rounds():
                return against(
                    trade, "tick", ", which is not on a price step", "A price on a step."
                )
        return None

    def _rounds(self) -> bool:
        return self.case.reading("off_step_midpoint") == "rounded"


class AtTheMidpoint(OnSteps):
    """4.3 and 4.5: what else an invitation needs."""

    def own_obstacle(self, buy: Order, sell: Order) -> str | None:
        mid = buy.stock.market.mid
        for order in (buy, sell):
            # A mid peg admits the midpoint even where it is rounded to a step for trading.
            at_mid, needed = order.peg == "mid" and order.offset is None, order.sign * mid
            if (self.held_to_limit(order, needed) if at_mid else self.reach(order)) < needed:
                return "peg"
        flagged = all(
            order.book == CONDITIONAL or order.new.meets_conditional for order in (buy, sell)
        )
        return None if flagged else "flagged"


class BySize(Ranking):
    """4.2: conditional orders are all at the midpoint."""

    def agency_first(self) -> bool:
        return self.case.reading("conditional_agency") == "agency_first"


def interpret(order: Order) -> None:
    if order.new.conditional:
        order.book, order.peg = CONDITIONAL, order.peg or "mid"
    elif order.new.tif == "close":
        order.book = CLOSING
    if order.limit is not None:
        order.bound = to_tick(STEPS, order.bound)
        market = order.entry_market
        touch = market.pegs[order.buy]["far"]
        quoted = market.ask if order.buy else market.bid
        order.entry_cap = touch if quoted and order.bound > touch else None


def refusal(case: Case, order: Order) -> str | None:
    new, lot = order.new, order.stock.lot
    display = new.display_qty
    grounds = {
        "odd_lot": order.total % lot,
        "instrument_kind": order.stock.instrument.kind == "bond",
        "max_size": order.client.max_qty is not None and order.total > order.client.max_qty,
        "conditional_firm": new.conditional and order.peg != "mid",
        "peg_offset": new.peg_offset is not None and new.peg is None,
        "iceberg": display is not None
        and (display <= 0 or display % lot or new.tif != "day" or new.min_qty),
    }
    return next((topic for topic, applies in grounds.items() if applies), None)


def bare_market_order(case: Case, order: Order) -> str | None:
    """7.7 lists no such type, and does not exclude it."""
    return "accept" if order.book == CONTINUOUS and order.limit is None and not order.peg else None


def report_time(case: Case, made: MadeTrade) -> ReportTime:
    """6.3."""
    day = midnight(made.time)
    if made.book == CLOSING:
        return ReportTime(
            day + DAY + NEXT_MORNING[0], day + DAY + NEXT_MORNING[1], previous_day=True
        )
    if case.day.reset.day == "full" and LUNCH[0] <= made.time - day < LUNCH[1]:
        return ReportTime(day + AFTER_LUNCH[0], day + AFTER_LUNCH[1])
    return at_once(case, made)


TERMS = Terms(
    parts=(
        closing.ClosingBook,
        partial(TimedConditionals, pairing=AtTheMidpoint, ranking=BySize),
        partial(Queues, pairing=OnSteps),
        partial(Reporting, schedule=report_time),
        partial(TradeChanges, until_reported=report_time),
    ),
    crossing=HOURS,
    accepting=HOURS,
    boundaries=(closing.OPENS, closing.CLOSES, at(12, 30), LUNCH[1], *AFTER_LUNCH, *NEXT_MORNING),
    settled={"cooling_off": "trade", "through_touch": "equal"},
    interpret=interpret,
    must_refuse=(admission.short_sale, conditional_shape, refusal),
    may_refuse=(bare_market_order,),
    self_match=lambda client: client.self_match or "allow",
    ranked_by_size=frozenset({CONTINUOUS, CONDITIONAL}),
)
