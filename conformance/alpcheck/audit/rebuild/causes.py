"""Which held step caused an output that does not say."""

from alp_reference.market import AFTERNOON, MORNING
from alp_reference.messages import (
    Alert,
    Amend,
    ClientUpdate,
    Clock,
    ClosingPrice,
    Quote,
    Resume,
    Status,
    Suspend,
    Trade,
)
from alp_reference.prices import units
from alp_reference.times import DAY
from alpcheck.audit.rebuild.window import WINDOW, Held, Market, Order, Window

_OPENS_CROSSES = (Quote, Status, Resume, Clock, ClientUpdate, Alert, ClosingPrice)
_ENDS_ORDERS = (Clock, Suspend, ClientUpdate)
_LOOK_BACK = 50


class Causes:
    def __init__(self, window: Window, delay: int, lot: int) -> None:
        self._window = window
        self._delay = delay
        self._lot = lot
        # Trades are logged in the order in which they were made, so none is earlier than this.
        self._floor: Held | None = None
        # The most that an output has been seen to trail its cause. Many logs have none.
        self.lag = 0

    def of_trade(self, trade: Trade, orders: tuple[Order, ...], now: int) -> Held | None:
        """The first step after which the two could have traded at that price. Pools do not wait."""
        window = self._window
        held = [s for s in (self._floor, *(order.entry for order in orders)) if s and s in window]
        start = max((step.number for step in held), default=0)
        pair = _Pair(trade, orders, now)
        cause = None
        if any(map(pair.could_trade, self._recent(start, now))):
            reaches = (0,) * (not self.lag) + (max(self._delay, 2 * self.lag), WINDOW)
            for reach in reaches:
                if cause := self._first(pair, start, now - reach):
                    break
        else:
            cause = self._ahead_of_tie(pair, orders, now)
        last = window.last
        if cause is None and last and (last.time == now or self._is_plausible(last, orders, now)):
            cause = last
        if cause is not None and cause.time == cause.logged:
            self.lag = max(self.lag, now - cause.time)
        return cause

    def traded_at(self, step: Held) -> None:
        self._floor = step

    def has_moved_on(self, trade: Trade, orders: tuple[Order, ...], now: int) -> bool:
        """Whether the trade would not have been possible at the time that the log gives it."""
        last = self._window.last
        return last is not None and not _Pair(trade, orders, now).could_trade(last)

    def _recent(self, start: int, now: int) -> list[Held]:
        """The steps whose market stood at some time within the log's delay."""
        recent: list[Held] = []
        step = self._window.last
        while step is not None and step.number >= start:
            recent.append(step)
            if step.logged < now - self._delay:
                break
            if len(recent) > _LOOK_BACK:
                return [*recent, *self._head(start, now)]
            step = self._window.before(step)
        return recent

    def _head(self, start: int, now: int) -> list[Held]:
        steps = self._window.since(start, now - self._delay)
        return [step for step, _ in zip(steps, range(10 * _LOOK_BACK), strict=False)]

    def _first(self, pair: "_Pair", start: int, since: int) -> Held | None:
        doubtful = None
        for step in self._window.since(start, since):
            if (step is self._floor or pair.is_stirred_by(step)) and pair.could_trade(step):
                market = step.market
                if market.state == "trading" and market.bid != market.ask and pair.fits(step):
                    return step
                doubtful = doubtful or step
        return doubtful

    def _ahead_of_tie(self, pair: "_Pair", orders: tuple[Order, ...], now: int) -> Held | None:
        """Two files do not say which of an order and a quote with one time came first."""
        window = self._window
        entries = [order.entry for order in orders if order.entry and order.entry in window]
        entry = max(entries, key=lambda step: step.number, default=None)
        if entry is None or now - entry.time > self._delay:
            return None
        tied = [
            step
            for step in window.since(self._floor.number + 1 if self._floor else 0, entry.time)
            if step.number < entry.number
            and isinstance(step.message, Quote | Status)
            and step.place[0] != entry.place[0]
        ]
        for at in reversed(range(len(tied))):
            if pair.could_trade(entry, window.market_before(tied[at])):
                for step in reversed(tied[at:]):
                    window.move_after(step, entry)
                return entry
        return None

    def _is_plausible(self, last: Held, orders: tuple[Order, ...], now: int) -> bool:
        """A trade that nothing allowed goes with its own order, unless the day has moved on."""
        mine = last.order in orders or last is self._floor or isinstance(last.message, Quote)
        return mine and now - last.time <= WINDOW and not last.added

    def of_cancel(self, order: Order, qty: int, now: int) -> Held | None:
        """The step at which a rule of the pool may have taken these shares off, unasked."""
        new, window = order.new, self._window
        if new is None:
            return None
        entry = order.entry if order.entry in window else None
        if entry and new.tif in ("ioc", "fok"):
            return entry
        changes = [order.last_fill, entry, *(s for s in order.requests if _is_amended(s))]
        held = [step for step in changes if step and step in window]
        latest = max(held, key=lambda step: step.number, default=None)
        left = order.total - order.traded
        small = left < max(new.min_qty or 0, self._lot) or 0 < qty < self._lot
        soon = max(self._delay, 2 * self.lag) if self.lag else 0
        if latest and (small or (now - latest.logged <= soon and new.alert is not None)):
            return latest
        for step in reversed(self._recent_within(now - soon) or self._recent_within(now - WINDOW)):
            if _may_end(step, order, now):
                return step
        return None

    def _recent_within(self, since: int) -> list[Held]:
        last = self._window.last
        return list(self._window.since(last.number - _LOOK_BACK, since)) if last else []


def _is_amended(step: Held) -> bool:
    return isinstance(step.message, Amend) and step.answered and not step.refused


def _may_end(step: Held, order: Order, now: int) -> bool:
    """A boundary, a change of settings, a meeting with the client's own order, or an alert."""
    other, new = step.order and step.order.new, order.new
    if order.entry is not None and step.number < order.entry.number:
        return False
    if other is None or new is None:
        return isinstance(step.message, _ENDS_ORDERS) and (not step.added or step.logged == now)
    own = other.client == new.client and (other.side == "buy") != (new.side == "buy")
    return own or (new.alert is not None and new.alert == other.alert)


class _Pair:
    def __init__(self, trade: Trade, orders: tuple[Order, ...], now: int) -> None:
        whole, _, fraction = trade.price.partition(".")
        self._price = units(f"{whole}.{fraction[:4] or 0}")
        self._qty = trade.qty
        self._orders = orders
        self._in_session = _in_session(now)
        self._at_close = any(order.new and order.new.tif == "close" for order in orders)

    def is_stirred_by(self, step: Held) -> bool:
        return step.order in self._orders or isinstance(step.message, _OPENS_CROSSES)

    def fits(self, step: Held) -> bool:
        """Whether both orders had the shares, before any amendment that is still held."""
        return all(
            order.new is None or self._terms(order, step)[0] - order.traded >= self._qty
            for order in self._orders
        )

    def could_trade(self, step: Held, market: Market | None = None) -> bool:
        bid, ask, state, suspended = market or step.market
        if state == "halted" or suspended or (self._in_session and not _in_session(step.time)):
            return self._at_close
        if self._at_close:
            return True
        if bid is None or ask is None:
            return bid is ask and self._within_limits(step)
        if not bid <= self._price <= ask:
            return False
        for order in self._orders:
            if order.new and (peg := order.new.peg or _INDICATED.get(order.new.crossing)):
                buy = order.new.side == "buy"
                twice = bid + ask if peg == "mid" else 2 * (bid if (peg == "near") == buy else ask)
                beyond = 2 * self._price - twice if buy else twice - 2 * self._price
                if beyond > _ROUNDING and order.new.peg_offset is None:
                    return False
        return self._within_limits(step)

    def _within_limits(self, step: Held) -> bool:
        for order in self._orders:
            if order.new and (limit := self._terms(order, step)[1]):
                beyond = self._price - units(limit)
                if (beyond if order.new.side == "buy" else -beyond) > 0:
                    return False
        return True

    def _terms(self, order: Order, step: Held) -> tuple[int, str | None]:
        total, limit = order.total, order.limit
        for request in order.requests:
            amend = request.message
            if isinstance(amend, Amend) and request.number <= step.number and not request.refused:
                total, limit = amend.qty or total, amend.limit or limit
        return total, limit


_INDICATED: dict[int | None, str] = {3: "mid", 4: "mid", 6: "near", 7: "near"}
# A midpoint may be moved to three decimals; this is twice that move.
_ROUNDING = 10


def _in_session(time: int) -> bool:
    return any(start <= time % DAY < end for start, end in (MORNING, AFTERNOON))
