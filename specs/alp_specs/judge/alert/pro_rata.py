"""An Alert cross in a pro-rata pool, with the resting orders that are large enough."""

from functools import partial

from msgspec.structs import replace

from alp_reference.messages import Input, Trade
from alp_specs.judge.alert.state import Cross, Group
from alp_specs.judge.alert.timer import Alerts
from alp_specs.judge.book.orders import Order
from alp_specs.judge.case import Case
from alp_specs.judge.crossing.allowed import against
from alp_specs.judge.prorata.coverage import count_execution
from alp_specs.judge.prorata.draws import keep_draws
from alp_specs.judge.prorata.entries import Entry, entry_of, points
from alp_specs.judge.prorata.execution import Execution
from alp_specs.judge.prorata.pools import Pool
from alp_specs.judge.prorata.reach import Reach
from alp_specs.judge.prorata.trades import Executions
from alp_specs.judge.readings import Breach
from alp_specs.rules.alerts import resting_order_joins
from alp_specs.rules.prices import admits
from alp_specs.rules.quote import Market


class ProRataAlerts(Alerts):
    def __init__(self, case: Case, reach: Reach) -> None:
        super().__init__(case)
        self._reach = reach
        self._executions = Executions(case, "alert_threshold")

    def begin(self, message: Input) -> None:
        if self._executions.made:
            self._executions.clear()
        super().begin(message)

    def admits_resting(self, order: Order) -> Breach | None:
        if order.immediate:
            return Breach("alert_resting", f"{order.id} is not a resting order")
        large = resting_order_joins(order.open, self.case.day.reset.alert_threshold)
        if not large and not self._has_joined(order):
            return Breach(
                "alert_resting",
                f"{order.id} has {order.open:,} shares open, under the size threshold",
            )
        return None

    def judge_trade(self, cross: Cross, trade: Trade, price: int, buy: Order, sell: Order) -> None:
        case, executions = self.case, self._executions
        if executions.begins():
            execution = executions.begin(trade, price, buy, sell, partial(self._entries, cross))
            execution.misreadings = self._misreadings(cross, execution)
            execution.allocated &= not _unlike_minimums(execution.entries)
        execution = executions.made[-1]
        for entry in execution.entries:
            over = (
                entry.cap is not None
                and entry.traded(execution.fills) > entry.cap * cross.stock.lot
            )
            if over and (buy in entry.orders or sell in entry.orders):
                allowed = f"At most {(entry.cap or 0) * cross.stock.lot:,} shares in all."
                fault = f", in an execution that takes {entry.name} over its cap on value"
                case.verdict.report(against(trade, "alert_notional", fault, allowed), cross.stock)
                cross.doubtful = True
        if executions.judge(trade, price, buy, sell):
            keep_draws(case, execution)
            case.tally.count("cross")
            if case.tally.looks_into():
                count_execution(case, execution)

    def left_undone(self, cross: Cross, topic: str) -> Breach | None:
        sides = {order.buy for order in cross.orders if cross.shares(order)}
        alone = all(order.book == self.book for order in cross.stock.orders.values())
        if len(sides) < 1 + alone:
            return None
        for price in points(self.case.terms, cross.stock.market):
            entries = self._entries(cross, price, cross.stock.market)
            if breach := self._crossable(cross, price, entries):
                own = [entry for entry in entries if entry.order.book == self.book]
                apart = self._entries(cross, price, cross.stock.market, aggregate=False)
                if not self._crossable(cross, price, own):
                    return breach._replace(topic="alert_resting")
                if not self._crossable(cross, price, apart):
                    return breach._replace(topic="alert_aggregation")
                return breach if cross.traded else breach._replace(topic=topic)
        return None

    def _crossable(self, cross: Cross, price: int, entries: list[Entry]) -> Breach | None:
        def has_alert_order(pool: Pool) -> bool:
            return any(entry.order.book == self.book for entry, _ in pool.members)

        if _unlike_minimums(entries):
            return None
        settled = self._executions.settled(entries)
        breach = self._executions.crossable(cross.stock, price, settled, has_alert_order)[0]
        resting = {entry.order.buy for entry in settled if entry.order.book != self.book}
        if breach is None or len(resting) < 2:
            return breach
        # Resting orders join to meet Alert orders, and need not meet each other.
        for buy in (True, False):
            some = [e for e in settled if e.order.book == self.book or e.order.buy == buy]
            if self._executions.crossable(cross.stock, price, some, has_alert_order)[0]:
                return breach
        return None

    def _entries(
        self,
        cross: Cross,
        price: int,
        market: Market,
        *,
        aggregate: bool = True,
        threshold: int | None = None,
    ) -> list[Entry]:
        every = cross.groups(self.case.guideline, aggregate=aggregate)
        groups = [g for g in every if admits(g[0], market, price)]
        own = [self._entry(cross, group, price) for group in groups if cross.lots(group)]
        if not own:
            return []
        least = self.case.day.reset.alert_threshold if threshold is None else threshold
        lots = 0 if self._executions.made else least // cross.stock.lot
        reach = self._reach
        reach.note_changes()
        return own + [
            entry_of(order, optional=not resting_order_joins(order.open, least))
            for order in reach.orders(cross.stock, price, market, joining=own, lots=lots)
            if not order.immediate
            and (resting_order_joins(order.open, least) or self._has_joined(order))
        ]

    def _entry(self, cross: Cross, group: Group, price: int) -> Entry:
        return Entry(
            order=group[0],
            orders=group,
            open=sum(cross.shares(order) for order in group),
            lots=cross.lots(group),
            begun=any(order.filled for order in group),
            unfilled=sum(order.total - order.filled for order in group),
            optional=any(order.owed_nothing for order in group),
            cap=cross.affordable(group, price),
        )

    def _misreadings(self, cross: Cross, execution: Execution) -> dict[str, list[Entry]]:
        """The entries under each rule that is the Alert's own, if that rule were ignored."""
        entries, price, market = execution.entries, execution.price, cross.stock.market
        changed = {
            "alert_resting": [entry for entry in entries if entry.order.book == self.book],
            "alert_notional": [replace(entry, cap=None) for entry in entries],
            "alert_aggregation": self._entries(cross, price, market, aggregate=False),
        }
        if changed["alert_resting"] == entries:
            changed["alert_resting"] = self._entries(cross, price, market, threshold=0)
        return {topic: other for topic, other in changed.items() if other != entries}

    def _has_joined(self, order: Order) -> bool:
        """An order that has traded in the cross may stay in it, though it is now smaller."""
        made = self._executions.made
        return any(
            order in entry.orders and entry.traded(e.fills)
            for e in made
            for entry in e.entries
            if not entry.optional and entry.open >= self.case.day.reset.alert_threshold
        )


def _unlike_minimums(entries: list[Entry]) -> bool:
    """Orders that differ only in whether the minimum is for each contra may or may not be one."""
    return any(len({o.new.min_qty_per_contra for o in entry.orders}) > 1 for entry in entries)
