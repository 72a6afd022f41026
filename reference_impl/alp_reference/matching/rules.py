"""A rulebook as a record of parts, and the decisions that are made by putting parts together."""

from collections.abc import Callable
from dataclasses import dataclass, field

from alp_reference.market import SESSIONS
from alp_reference.matching import pegs, pricing, ranking, sizes, ticks
from alp_reference.matching.admission import Check
from alp_reference.matching.allocation import ProRata
from alp_reference.matching.eligibility import Accepts, SelfMatchAction, is_prevented
from alp_reference.matching.hours import Hours, at_once
from alp_reference.matching.quantities import affordable
from alp_reference.matching.ranking import Key, Rank
from alp_reference.matching.records import Market, Match, Order
from alp_reference.matching.terms import Term, as_stated
from alp_reference.messages import Capacity, Client, DayKind, SelfMatch, TradingState


@dataclass(frozen=True, kw_only=True)
class Rules:
    # Taking orders in
    terms: tuple[Term, ...] = ()
    limit: Callable[[int, bool, Market], int] = ticks.as_given
    capacity: Callable[[Capacity, Client], Capacity] = as_stated
    admission: tuple[Check, ...]
    # Checked on a new order, and again as each amendment would leave it.
    sizing: tuple[Check, ...]
    restamps: Callable[[bool, int, int], bool] = ranking.unless_a_decrease
    returned: tuple[sizes.Returned, ...] = ()

    # When they cross. Open orders are cancelled at the end of `day`.
    hours: Hours = field(default_factory=lambda: SESSIONS)
    day: Hours = field(default_factory=lambda: SESSIONS)
    usable_quote: Callable[[Market], bool]
    usable_state: Callable[[TradingState], bool]
    report_time: Callable[[DayKind, int], int] = at_once
    # Whether a halt cancels orders, and whether after any break the next quote is awaited.
    halt_cancels: bool = False
    awaits_quote: bool = False
    # Whether the orders of a client that leaves the pool are cancelled, or only lie idle.
    barring_cancels: bool = True

    # How long shares wait before they go to the exchange, and whether they go in a halt.
    route_after: int = 0
    routes_in_halt: bool = True

    # With whom
    accepts: tuple[Accepts, ...]
    self_match: Callable[[Client], SelfMatch]
    self_match_action: SelfMatchAction | None = None
    eligible: tuple[Callable[[Order, Market], bool], ...] = ()

    # At what price, and for how many shares
    bound: pegs.Bound = pegs.bound
    price: pricing.Pricing = pricing.nearest_midpoint
    size: sizes.Size = sizes.tradable
    minimum: sizes.Size
    trade_size: Callable[[int, int], int] = sizes.in_full

    # Who goes first, in a book of priorities
    rank_price: pegs.Bound = pegs.bound
    prefers: Callable[[Order, Order], bool] | None = None
    # How many of the rank's terms go before that preference.
    prefers_at: int = 0
    rank: Rank = ranking.by_time
    overtakes: Callable[[Order, int, Order, int], bool] | None = None
    serve_run: Callable[[list[Order], int], list[Order]] | None = None
    # Whether an order that a minimum keeps from a new contra holds up those behind it.
    minimum_blocks: bool = False
    refill_restamps: bool = True
    first_mover: Callable[[int], bool] = ranking.buy_first

    # Who gets how much, in a pro-rata book
    prices: Callable[[Market], tuple[int, ...]] = pricing.midpoint_then_touch
    allocation: ProRata | None = None

    def may_meet(self, one: Order, other: Order) -> bool:
        """Each must accept the other. A self-match that cancels an order counts as a meeting."""
        for accepts in self.accepts:
            if not (accepts(one, other) and accepts(other, one)):
                return False
        return self.self_match_action is not None or not is_prevented(one, other)

    def trade_price(self, buy: Order, sell: Order, market: Market) -> int | None:
        """The price at which two orders would cross, if their bounds overlap."""
        low, high = self.bound(sell, market), self.bound(buy, market)
        return self.price(buy, sell, low, high, market) if low <= high else None

    def offered(self, order: Order, price: int, market: Market) -> int:
        """The shares that an order can put into one trade at this price."""
        for eligible in self.eligible:
            if not eligible(order, market):
                return 0
        size = self.size(order, market.lot)
        return size if order.budget is None else affordable(size, order.budget, price, market.lot)

    def trade_qty(self, buy: Order, sell: Order, price: int, market: Market) -> int:
        """As many shares as both allow, or 0 if that is under either's minimum."""
        lot = market.lot
        both = min(self.offered(buy, price, market), self.offered(sell, price, market))
        qty = self.trade_size(both, lot)
        return qty if qty >= self.minimum(buy, lot) and qty >= self.minimum(sell, lot) else 0

    def fit(self, order: Order, contra: Order, market: Market) -> Match | None:
        """The trade that two orders' prices and sizes allow."""
        buy, sell = (order, contra) if order.buy else (contra, order)
        price = self.trade_price(buy, sell, market)
        if price is None:
            return None
        qty = self.trade_qty(buy, sell, price, market)
        return Match(order, contra, qty, price) if qty > 0 else None

    def match(self, order: Order, contra: Order, market: Market) -> Match | None:
        """The trade that two orders would make, if they may meet."""
        return self.fit(order, contra, market) if self.may_meet(order, contra) else None

    def level(self, order: Order, market: Market) -> int:
        """Its price as a rank: the highest buy and the lowest sell come first."""
        price = self.rank_price(order, market)
        return -price if order.buy else price

    def priority(self, order: Order, contra: Order | None, market: Market) -> Key:
        """Its place in the queue that `contra` sees. The lower goes first."""
        preferred = contra is not None and self.prefers is not None and self.prefers(order, contra)
        rank, place = self.rank(order), self.prefers_at
        return self.level(order, market), *rank[:place], not preferred, *rank[place:]


@dataclass(frozen=True, kw_only=True)
class AlertRules:
    admission: tuple[Check, ...]
    # Whether marketable orders that cannot cross wait for the timer, and are tried when it ends.
    holds: bool
    last_try: bool = True
    takes_resting: Callable[[Order, int], bool] | None = None
    at_lunch: bool = False
    threshold_usd: int | None = None


def reaches_threshold(order: Order, threshold: int) -> bool:
    return order.qty.open >= threshold


@dataclass(frozen=True, kw_only=True)
class ConditionalRules:
    """Where the conditional book differs from the firm one."""

    admission: tuple[Check, ...]
    accepts: tuple[Accepts, ...] = ()
    at_midpoint: bool = False
    rank_price: pegs.Bound | None = None
    rank: Rank | None = None
    firm_up_time: int | None = None
    marks_late: bool = True


@dataclass(frozen=True, kw_only=True)
class ClosingRules:
    admission: tuple[Check, ...]
    hours: Hours
    rank: Rank
    # Counted from the midnight that starts the day of the trade.
    report_time: int
