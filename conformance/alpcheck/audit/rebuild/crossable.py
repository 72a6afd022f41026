"""Roughly whether two orders could have traded after a step. This only places a trade."""

from alp_reference.market import AFTERNOON, MORNING
from alp_reference.messages import (
    Alert,
    Amended,
    ClientUpdate,
    Clock,
    ClosingPrice,
    New,
    Quote,
    Resume,
    Status,
    Trade,
)
from alp_reference.prices import units
from alp_reference.times import DAY
from alpcheck.audit.events import Fill
from alpcheck.audit.rebuild.window import Held, Market, Order

_OPENS_CROSSES = (Quote, Status, Resume, Clock, ClientUpdate, Alert, ClosingPrice)
_INDICATED: dict[int | None, str] = {3: "mid", 4: "mid", 6: "near", 7: "near"}
# A midpoint may be moved to three decimals; this is twice that move.
ROUNDING = 10


class Pair:
    def __init__(self, trade: Trade, orders: tuple[Order, ...], now: int) -> None:
        self._price = price_of(trade)
        self._qty = trade.qty
        self._orders = orders
        self._known = [(order, order.new) for order in orders if order.new]
        self._in_session = _in_session(now)
        self._at_close = False
        self.has_no_minimum = True
        for _, new in self._known:
            self._at_close |= new.tif == "close"
            self.has_no_minimum &= not (new.min_qty or new.alert)

    def is_affected_by(self, step: Held) -> bool:
        own = step.order in self._orders and not step.added
        return own or (isinstance(step.message, _OPENS_CROSSES) and not step.spare)

    def fits(self, step: Held) -> bool:
        """Whether each had the shares, and would have had some left for a later amendment."""
        return all(
            order.terms_at(step)[0] - order.traded >= self._qty + _is_amended_after(order, step)
            for order, _ in self._known
        )

    def could_trade(self, step: Held, market: Market | None = None) -> bool:
        bid, ask, state, suspended = market or step.market
        if self._at_close:
            return True
        if state == "halted" or suspended or (self._in_session and not _in_session(step.time)):
            return False
        if bid is None or ask is None:
            return bid is ask and self._within_limits(step)
        for _, new in self._known:
            if not within_peg(self._price, new, bid, ask):
                return False
        return bid <= self._price <= ask and self._within_limits(step)

    def _within_limits(self, step: Held) -> bool:
        for order, new in self._known:
            if not within_limit(self._price, new, order.terms_at(step)[1]):
                return False
        return True


def _is_amended_after(order: Order, step: Held) -> bool:
    return any(
        later.number > step.number and later.outputs and type(later.outputs[0]) is Amended
        for later in order.requests
    )


def price_of(trade: Trade | Fill) -> int:
    whole, _, fraction = trade.price.partition(".")
    return units(f"{whole}.{fraction[:4] or 0}")


def within_peg(price: int, new: New, bid: int, ask: int) -> bool:
    peg, buy = new.peg or _INDICATED.get(new.crossing), new.side == "buy"
    if peg is None or new.peg_offset is not None:
        return True
    twice = bid + ask if peg == "mid" else 2 * (bid if (peg == "near") == buy else ask)
    return (2 * price - twice) * (1 if buy else -1) <= ROUNDING


def within_limit(price: int, new: New, limit: str | None) -> bool:
    return not limit or (price - units(limit)) * (1 if new.side == "buy" else -1) <= 0


def _in_session(time: int) -> bool:
    time %= DAY
    return MORNING[0] <= time < MORNING[1] or AFTERNOON[0] <= time < AFTERNOON[1]
