"""CLSA Crossing Engine: price, agency, time; with routing to the exchange."""

from functools import partial

from alp_reference.market import AFTERNOON, MORNING
from alp_reference.messages import Peg, Trade
from alp_reference.prices import SCALE, decimal
from alp_reference.times import SECOND
from alp_specs.judge.book.market import to_tick
from alp_specs.judge.book.orders import Order
from alp_specs.judge.case import Case
from alp_specs.judge.crossing.allowed import against
from alp_specs.judge.crossing.hours import quote_known
from alp_specs.judge.further.reporting import Reporting
from alp_specs.judge.further.routing import Routing
from alp_specs.judge.queued.agency_first import AgencyFirst
from alp_specs.judge.queued.continuous import Queues
from alp_specs.judge.queued.pairs import Pairing
from alp_specs.judge.readings import Breach
from alp_specs.judge.reply import admission
from alp_specs.judge.terms import UNTIL_THE_CLOSE, Hours, Terms

GUARD = 15 * SECOND
_AM, _PM = ((start + GUARD, end - GUARD) for start, end in (MORNING, AFTERNOON))
HOURS: Hours = {"full": (_AM, _PM), "half": (_AM,), "closed": ()}

THOUSANDTH = SCALE // 1000
MAX_LOTS = 3000
MAX_VALUE = 50_000_000 * SCALE

# B10
PEGS: dict[int, Peg] = {3: "mid", 4: "mid", 6: "near", 7: "near"}
ROUTED = (0, 1, 3, 6)
CROSSING = (1, 2, 3, 4, 6, 7)


def indicator(order: Order) -> int:
    given = order.new.crossing
    return int(order.client.opted_in) if given is None else given


def interpret(order: Order) -> None:
    if order.limit is not None:
        order.bound -= order.bound % THOUSANDTH
    if order.id in order.stock.orders:
        return
    order.peg, order.routed = PEGS.get(indicator(order)), indicator(order) in ROUTED
    if order.new.side == "short_sell":
        order.barred = "short_sale"
    elif indicator(order) not in CROSSING:
        order.barred = "no_cross"


def _quoted_prices(order: Order) -> list[int]:
    """An engine may value an order when it comes or when it crosses."""
    markets = (order.stock.market, order.entry_market)
    return [price for market in markets for price in (market.bid, market.ask) if price]


def _dearest(order: Order) -> int:
    now, then = order.stock.market, order.entry_market
    return order.total * max(order.limit or 0, 0, now.bid, now.ask, then.bid, then.ask)


def _values(case: Case, order: Order) -> tuple[int, int]:
    """The least and the most that the order can be said to be worth."""
    if order.limit is not None and case.reading("valuation") == "limit":
        prices = [order.limit, abs(order.bound)]
    else:
        prices = _quoted_prices(order) or [0]
    return order.round_part * min(prices), order.total * max(prices)


def _may_be_too_dear(case: Case, order: Order) -> bool:
    return _dearest(order) > MAX_VALUE and _values(case, order)[1] > MAX_VALUE


class Validated(Pairing):
    """B12b, B14d and C(d): the checks that a cross must pass besides."""

    def prices(self, buy: Order, sell: Order) -> tuple[int, int]:
        low, high = super().prices(buy, sell)
        market = buy.stock.market
        low, high = max(low, market.low or low), min(high, market.high or high)
        return low + -low % THOUSANDTH, high - high % THOUSANDTH

    def step(self, price: int) -> int:
        return THOUSANDTH

    def shares(self, buy: Order, sell: Order) -> int:
        return min(super().shares(buy, sell), MAX_LOTS * buy.stock.lot)

    def own_obstacle(self, buy: Order, sell: Order) -> str | None:
        case, mid = self.case, buy.stock.market.mid
        low, high = super().prices(buy, sell)
        if low + -low % THOUSANDTH > high:
            return "decimals"
        if self._over_lots(buy, sell):
            return "max_lots"
        if _may_be_too_dear(case, buy) or _may_be_too_dear(case, sell):
            return "max_value"
        first, last = self.prices(buy, sell)
        market = buy.stock.market
        cut = (market.low or low) > low or (market.high or high) < high
        if first > last or (cut and case.reading("day_range_move") == "skip"):
            return "day_range"
        if mid % THOUSANDTH and low <= mid <= high and case.reading("fine_midpoint") == "skip":
            return "decimals"
        return None

    def own_breach(self, trade: Trade, price: int, buy: Order, sell: Order) -> Breach | None:
        case, market, lot = self.case, buy.stock.market, buy.stock.lot
        if price % THOUSANDTH:
            return against(trade, "decimals", ", a price with four decimals", "Three at most.")
        if not (market.low or price) <= price <= (market.high or price):
            permitted = (
                f"A price from {decimal(market.low or 0)} to {decimal(market.high or price)}."
            )
            return against(trade, "day_range", ", outside the day's range", permitted)
        if case.checks("max_lots") and (trade.qty > MAX_LOTS * lot or self._over_lots(buy, sell)):
            return against(
                trade,
                "max_lots",
                ", in a match of over 3,000 lots",
                f"At most {MAX_LOTS * lot:,} shares.",
            )
        for order in (buy, sell):
            if _dearest(order) > MAX_VALUE and _values(case, order)[0] > MAX_VALUE:
                return against(trade, "max_value", f", although {order.id} is worth over HKD 50m")
        if (
            trade.qty * price > MAX_VALUE
            and not quote_known(case, buy.stock)
            and not (buy.limit or sell.limit)
        ):
            return against(trade, "max_value", ", which is worth over HKD 50m")
        return None

    def count_trade(self, trade: Trade, price: int, buy: Order, sell: Order) -> None:
        market = buy.stock.market
        if trade.qty == MAX_LOTS * buy.stock.lot:
            self.case.count("max_lots")
        if price in (market.low, market.high):
            self.case.count("day_range")
        low, high = super().prices(buy, sell)
        if (market.low or low) > low or (market.high or high) < high:
            self.case.count("day_range_move")
        if market.mid % THOUSANDTH and low <= market.mid <= high:
            self.case.count("fine_midpoint")
        if market.mid % THOUSANDTH:
            self.case.count("decimals")
        if any(o.limit and o.limit != abs(to_tick(o.stock.spreads, o.bound)) for o in (buy, sell)):
            self.case.count("tick")

    def _over_lots(self, buy: Order, sell: Order) -> bool:
        cap = MAX_LOTS * buy.stock.lot
        if buy.open <= cap and sell.open <= cap:
            return False
        sizes = (buy.round_part, sell.round_part)
        if max(sizes) <= cap:
            return False
        reading = self.case.reading("over_max_lots")
        return reading == "bar_order" or (reading == "bar" and min(sizes) > cap)


def unoffered(case: Case, order: Order) -> str | None:
    """What never crosses may as well be refused, and so may terms that the text does not offer."""
    new = order.new
    if new.side == "short_sell" or new.tif != "day" or new.peg or not 0 <= indicator(order) <= 7:
        return "accept"
    if order.total > MAX_LOTS * order.stock.lot and case.reading("over_max_lots") == "bar_order":
        return "max_lots"
    return "max_value" if _may_be_too_dear(case, order) else None


def indicator_five(case: Case, order: Order) -> str | None:
    return "indicator_five" if order.new.crossing == 5 else None


TERMS = Terms(
    parts=(Routing, partial(Queues, pairing=Validated, ranking=AgencyFirst), Reporting),
    crossing=HOURS,
    accepting=UNTIL_THE_CLOSE,
    boundaries=(*MORNING, *AFTERNOON),
    interpret=interpret,
    may_refuse=(admission.odd_lot, admission.in_cooling_off, unoffered),
    open_to_refuse=(admission.mixed_lot, indicator_five),
    self_match=lambda client: "prevent",
    timer=True,
)
