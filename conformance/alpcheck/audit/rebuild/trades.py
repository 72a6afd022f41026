"""A trade's way into its step, with any bust or correction applied first."""

from msgspec.structs import replace

from alp_reference.messages import Clock, Trade
from alp_reference.times import iso
from alpcheck.audit.events import UNKNOWN_BUY, UNKNOWN_SELL, Change, Event, Fill
from alpcheck.audit.judging.deadlines import check_report
from alpcheck.audit.rebuild.fills import LoggedTrade
from alpcheck.audit.rebuild.new_orders import known
from alpcheck.audit.rebuild.survey import Survey
from alpcheck.audit.rebuild.timeline import Timeline
from alpcheck.audit.rebuild.window import Order
from alpcheck.audit.results.outcome import Outcome, Trading
from alpcheck.audit.scope import Scope
from alpcheck.audit.step import Step

TOLERATED = "Trades that pass only thanks to a tolerance"
CHANGED = "Trades busted or corrected"
BUSTED = "a trade of the order was busted or corrected"


class Trades:
    def __init__(self, line: Timeline, found: Survey, scope: Scope, outcome: Outcome) -> None:
        self._line = line
        self._static = line.static
        self._found = found
        self._changes = found.changes
        self._quoted = found.quoted
        self._scope = scope
        self._unsure = line.delay - scope.options.log_delay
        self._outcome = outcome
        outcome.changes.update(event.place for each in found.changes.values() for event in each)

    def take(self, logged: LoggedTrade) -> None:
        buy = self._order(logged.trade.buy, logged.buy, buy=True)
        sell = self._order(logged.trade.sell, logged.sell, buy=False)
        fill = logged.event.message
        if isinstance(fill, Fill) and fill.buy is None and buy.new and buy.new.side != "buy":
            buy, sell = sell, buy
        trade = replace(logged.trade, symbol=self._static.symbol, buy=buy.id, sell=sell.id)
        self._check_sides(logged, trade)
        standing = self._standing(logged, trade, buy, sell)
        if standing is not None:
            self._place(standing, (buy, sell), logged)
            self.watch_report(logged.event, buy, sell)

    def _order(self, id: str, event: Event | None, *, buy: bool) -> Order:
        if event is None:
            self._line.lack_orders()
            self._static.doubts.hole = "a fill has no other side in the recording"
            return Order(id, real=False)
        if id in (UNKNOWN_BUY, UNKNOWN_SELL):
            self._line.lack_orders(named=False)
            self._static.doubts.hole = "a trade does not name its orders"
            return Order(id, real=False)
        return known(self._line, id, event, buy=buy) or Order(id, real=False)

    def _check_sides(self, logged: LoggedTrade, trade: Trade) -> None:
        event, outcome = logged.event, self._outcome
        topic = "fix_reports" if event.session else "quantities"
        if logged.mismatch:
            step = Step(Clock(iso(event.time)), event.time, event.place, [trade])
            permitted = "Both sides are told the same trade."
            outcome.own_finding(
                topic, f"Of one trade, {logged.mismatch}.", permitted, step, trade.symbol
            )
            why = "the two sides were told different trades"
            self._static.doubts.orders |= {trade.buy: why, trade.sell: why}

    def _standing(self, logged: LoggedTrade, trade: Trade, *orders: Order) -> Trade | None:
        """The trade as it finally stands. Whether its shares went back on the orders is unknown."""
        if not self._changes:
            return trade
        legs = [event for event in (logged.buy, logged.sell) if event is not None]
        names = {leg.record for leg in legs} | {getattr(leg.message, "match", "") for leg in legs}
        events = [event for name in names if name for event in self._changes.get(name, ())]
        if not events:
            return trade
        self._outcome.applied.update(event.place for event in events)
        change = max(events, key=lambda event: (event.time, event.place)).message
        assert isinstance(change, Change)
        result = "busted" if change.qty is None else f"now {change.qty:,} at {change.price}"
        where = self._outcome.where(logged.event.place, logged.event.time, trade.symbol)
        said = f"{trade.buy} bought {trade.qty:,} from {trade.sell} at {trade.price}"
        self._outcome.row(CHANGED, where, trade=said, result=result)
        if _at_the_close(orders):
            # A closing-book trade is made at an indicative price, and is always changed.
            return trade
        if change.qty != trade.qty:
            self._static.doubts.orders |= {trade.buy: BUSTED, trade.sell: BUSTED}
        return replace(trade, qty=change.qty, price=change.price) if change.qty else None

    def _place(self, trade: Trade, orders: tuple[Order, Order], logged: LoggedTrade) -> None:
        line, event = self._line, logged.event
        # With neither order known, nothing ties the trade to a step.
        traceable = any(order.real for order in orders)
        cause = line.causes.of_trade(trade, orders, event.time) if traceable else None
        late = cause is not None and cause.logged < event.time - self._unsure and self._quoted
        if (
            late
            and cause is not line.window.last
            and line.causes.has_moved_on(trade, orders, event.time)
        ):
            assert cause is not None
            self._outcome.row(
                TOLERATED,
                self._outcome.where(event.place, event.time, trade.symbol),
                option="--log-delay",
                finding=f"{trade.buy} bought {trade.qty:,} from {trade.sell} at {trade.price}, "
                f"as was permitted {(event.time - cause.time) / 1000:g} ms before it was logged.",
            )
        step = cause or line.clock(event)
        line.causes.traded_at(step)
        legs = tuple(leg for leg in (logged.buy, logged.sell) if leg is not None)
        line.attach(step, trade, event, *orders, legs=legs)
        step.guessed |= logged.guessed or not all(order.real for order in orders)
        for order in orders:
            order.traded += trade.qty
            order.last_fill = step
            if order.id in line.doubts.final_states.settled:
                self._note_hidden(order, step, event)

    def _note_hidden(self, order: Order, step: Step, event: Event) -> None:
        """What the fills of an order show, when its row has only its last terms."""
        states, id = self._static.doubts.final_states, order.id
        last = self._found.last_traded.get(id, 0)
        states.first_fill.setdefault(id, (step.time, event.place))
        if states.ends_by_fill(id, last, self._line.delay):
            if event.time == last:
                states.last_fill[id] = event.place
        elif order.new is None or self._found.traded[id] > order.new.qty:
            states.cut_short.add(id)

    def watch_report(self, event: Event, *orders: Order) -> None:
        scope = self._scope
        if event.reported or scope.separate_reports:
            time, closing = event.time - event.shift, _at_the_close(orders)
            trade = Trading(event.record, self._static.symbol, time, closing, event.place)
            if event.reported:
                reported = event.reported if event.reported > 0 else None
                check_report(self._outcome, trade, reported, scope.end, scope.options.days)
            else:
                self._outcome.unreported.append(trade)


def _at_the_close(orders: tuple[Order, ...]) -> bool:
    return any(order.new is not None and order.new.tif == "close" for order in orders)
