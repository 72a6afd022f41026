"""Which held step caused an output that does not say."""

from alp_reference.messages import Amend, ClientUpdate, Clock, Quote, Status, Suspend, Trade
from alpcheck.audit.rebuild.crossable import Pair
from alpcheck.audit.rebuild.survey import Survey
from alpcheck.audit.rebuild.window import WINDOW, Held, Order, Window

_ENDS_ORDERS = (Clock, Suspend, ClientUpdate)
_LOOK_BACK = 50


class Causes:
    def __init__(self, window: Window, found: Survey, delay: int, lot: int, latency: int) -> None:
        self._window = window
        self._delay = delay
        self._lot = lot
        self._latency = latency
        self._sides = found.sides
        self._always_punctual = not found.late
        self._mostly_punctual = found.punctual >= found.late
        # Trades are logged in the order in which they were made, so none is earlier than this.
        self._floor: Held | None = None
        # The most that an output has been seen to trail a cause that is beyond doubt.
        self.lag = 0

    def of_trade(self, trade: Trade, orders: tuple[Order, ...], now: int) -> Held | None:
        """The first step after which the two could have traded at that price. Pools do not wait."""
        window, last = self._window, self._window.last
        if last is not None and self._has_just_come(last, orders, now):
            if now > last.time + self.lag and Pair(trade, orders, now).has_no_minimum:
                self.lag = now - last.time
            return last
        held = [s for s in (self._floor, *(order.entry for order in orders)) if s and s in window]
        start = max((step.number for step in held), default=0)
        pair = Pair(trade, orders, now)
        if not any(map(pair.could_trade, self._recent(start, now))):
            cause = self._ahead_of_tie(pair, orders, now)
        elif self._always_punctual and last and last.logged == now:
            cause = self._first(pair, start, now, affected_only=False)
        else:
            cause = self._earlier(pair, start, now)
        if cause is None and last and (last.time == now or self._is_plausible(last, orders, now)):
            cause = last
        if (cause is None or cause.number > start) and (
            entry := self._immediate(orders, start, now)
        ):
            cause = entry
        if cause is not None and cause.order in orders and pair.has_no_minimum:
            self.lag = max(self.lag, now - cause.time)
        return cause

    def _immediate(self, orders: tuple[Order, ...], start: int, now: int) -> Held | None:
        """An immediate order trades as it comes, whatever quote follows it."""
        for order in orders:
            entry = order.entry
            if entry and order.new and order.new.tif in ("ioc", "fok") and entry.number == start:
                return entry if entry in self._window and now - entry.time <= self._delay else None
        return None

    def _has_just_come(self, last: Held, orders: tuple[Order, ...], now: int) -> bool:
        """Whether the last step is one order's arrival, which leaves no other to choose from."""
        order = last.order
        if (
            order not in orders
            or order.entry is not last
            or now - last.time > min(self._delay, WINDOW)
        ):
            return False
        before = self._window.before(last)
        return before is None or before.logged < last.time

    def _earlier(self, pair: Pair, start: int, now: int) -> Held | None:
        """Look near the trade first. Where a minimum held a pair back, any order may free it."""
        reaches = (0,) * self._mostly_punctual + (max(self._delay, 2 * self.lag), WINDOW)
        for reach in reaches:
            only = pair.has_no_minimum or reach == WINDOW
            if cause := self._first(pair, start, now - reach, affected_only=only):
                return cause
        return None

    def traded_at(self, step: Held) -> None:
        self._floor = step

    def has_moved_on(self, trade: Trade, orders: tuple[Order, ...], now: int) -> bool:
        """Whether the trade would not have been possible at the time that the log gives it."""
        last = self._window.last
        return last is not None and not Pair(trade, orders, now).could_trade(last)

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

    def _first(self, pair: Pair, start: int, since: int, *, affected_only: bool) -> Held | None:
        doubtful = other = None
        for step in self._window.since(start, since):
            affected = step is self._floor or pair.is_affected_by(step)
            if (affected or not (affected_only or other or step.added)) and pair.could_trade(step):
                market = step.market
                if not affected:
                    other = step
                elif market.state == "trading" and market.bid != market.ask and pair.fits(step):
                    return step
                else:
                    doubtful = doubtful or step
        return doubtful or other

    def _ahead_of_tie(self, pair: Pair, orders: tuple[Order, ...], now: int) -> Held | None:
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
        if self._latency:
            # The age of a quote counts up to the trade's own time, less only the log's delay.
            return last.order in orders and now - last.time <= self._delay
        mine = last.order in orders or last is self._floor or isinstance(last.message, Quote)
        return mine and now - last.time <= WINDOW and not last.added

    def of_cancel(self, order: Order, qty: int, here: Held) -> Held | None:
        """The step, up to `here`, at which a rule of the pool may have taken these shares off."""
        new, window, now = order.new, self._window, here.logged
        if new is None:
            return None
        entry = order.entry if order.entry in window else None
        if entry and new.tif in ("ioc", "fok"):
            return entry
        amends = [step for step in order.requests if _is_amended(step)]
        held = [s for s in (order.last_fill, entry, *amends) if s and s in window]
        before = [step for step in held if step.number < here.number]
        latest = max(before, key=lambda step: step.number, default=None)
        left = order.terms_at(here)[0] - order.traded
        small = left < max(new.min_qty or 0, self._lot) or 0 < qty < self._lot
        soon = 0 if self._always_punctual and not self.lag else max(self._delay, 2 * self.lag)
        may_meet_own = new.alert is not None or (new.client, new.side != "buy") in self._sides
        if latest and small and now - latest.logged <= soon:
            return latest
        step = window.before(here)
        for _ in range(_LOOK_BACK):
            if step is None or step.logged < now - soon:
                break
            # A quote that sets off trades may also bring two of a client's orders together.
            swept = step.outputs and isinstance(step.message, Quote | Status)
            if _may_end(step, order) or (may_meet_own and (step is latest or swept)):
                return step
            step = window.before(step)
        return latest if small else None


def _is_amended(step: Held) -> bool:
    return isinstance(step.message, Amend) and step.answered and not step.refused


def _may_end(step: Held, order: Order) -> bool:
    """A boundary, a change of settings, a meeting with the client's own order, or an alert."""
    other, new = step.order.new if step.order else None, order.new
    if order.entry is not None and step.number < order.entry.number:
        return False
    if other is None or new is None:
        return isinstance(step.message, _ENDS_ORDERS) and not step.spare
    own = other.client == new.client and (other.side == "buy") != (new.side == "buy")
    return not step.added and (own or (new.alert is not None and new.alert == other.alert))
