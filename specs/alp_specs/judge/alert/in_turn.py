"""An Alert cross in a pool with queues: the alert's own orders, in the pool's priority."""

from copy import copy
from functools import partial

from msgspec.structs import replace

from alp_reference.messages import Cancelled, Input, Trade
from alp_reference.prices import decimal
from alp_specs.judge.alert.state import Cross, Group
from alp_specs.judge.alert.timer import Alerts
from alp_specs.judge.book.orders import Order, as_pair
from alp_specs.judge.case import Case
from alp_specs.judge.crossing.allowed import against
from alp_specs.judge.queued.pricing import mispriced
from alp_specs.judge.queued.ranking import WHY_AHEAD, Ranking
from alp_specs.judge.queued.self_match import may_cancel_own
from alp_specs.judge.queued.undone import left_resting
from alp_specs.judge.readings import Breach
from alp_specs.rules.alerts import AT_LUNCH, lunch_price, with_lunch
from alp_specs.rules.priority import earlier, ranking_times
from alp_specs.rules.size_caps import most_in_one_trade
from alp_specs.rules.values import Guideline

Joined = dict[Order, Group]
"""A stand-in for each group: one order of its joint size and the time of its first."""


class AlertsInTurn(Alerts):
    def __init__(self, case: Case, ranking: Ranking) -> None:
        super().__init__(case)
        self._pairing, self._ranking = ranking.pairing, ranking
        self._judged_until = -1
        if case.terms.settings.alerts_at_lunch:
            self.hours = with_lunch(case.terms.crossing)

    def _at_lunch(self) -> bool:
        return self.hours is not None and self.case.day.within(AT_LUNCH)

    def begin(self, message: Input) -> None:
        self._judged_until = -1
        super().begin(message)

    def judge_trade(self, cross: Cross, trade: Trade, price: int, buy: Order, sell: Order) -> None:
        case = self.case
        if (case.step.index or 0) <= self._judged_until:
            return
        joined = _joined(self.case.guideline, cross)
        pair = [next((o for o, g in joined.items() if own in g), own) for own in (buy, sell)]
        joined = {pair[0]: (buy,), pair[1]: (sell,), **joined}
        whole = self._between(trade, joined[pair[0]], joined[pair[1]])
        check = partial(self._wrong, cross, joined, whole, price, *pair)
        if not case.verdict.require_on_quote(check, cross.stock):
            cross.doubtful = True
        elif case.tally.counting:
            self._count(cross, joined, whole, price, *pair)

    def left_undone(self, cross: Cross, topic: str) -> Breach | None:
        pair = self._crossable(cross, _joined(self.case.guideline, cross))
        if pair is None:
            return None
        if not self._crossable(cross, _joined(self.case.guideline, cross, aggregate=False)):
            topic = "alert_aggregation"
        elif cross.traded:
            topic = "cross"
        elif self._at_lunch() and not cross.lapsed:
            topic = "alert_lunch"
        return left_resting(self._pairing, *pair, topic)

    def _between(self, first: Trade, buys: Group, sells: Group) -> Trade:
        """The run of trades between two groups, as one. They may share it out in any way."""
        index, qty = self.case.step.index or 0, 0
        ids = {order.id for order in buys + sells}
        most = most_in_one_trade(self.case.terms.settings.max_trade_lots, buys[0].lot)
        for at in range(index, len(self.case.step.outputs) if len(ids) > 2 else index + 1):
            output = self.case.step.outputs[at]
            if type(output) is Trade:
                if (
                    not {output.buy, output.sell} <= ids
                    or output.price != first.price
                    or qty >= most
                ):
                    break
                qty, self._judged_until = qty + output.qty, at
        return replace(first, qty=qty)

    def _wrong(
        self, cross: Cross, joined: Joined, trade: Trade, price: int, buy: Order, sell: Order
    ) -> Breach | None:
        case, stock = self.case, cross.stock
        if breach := self._pairing.forbidden(trade, price, buy, sell, self.hours):
            return breach
        for order in (buy, sell):
            lots = cross.affordable(joined[order], price)
            if lots is not None and trade.qty > lots * stock.lot:
                fault = f", which takes {order.id} over its cap on value"
                return against(
                    trade, "alert_notional", fault, f"At most {lots * stock.lot:,} shares."
                )
        due = self._shares(cross, joined, price, buy, sell)
        if trade.qty < due and len(joined[buy] + joined[sell]) > 2 and not case.evidence.recorded:
            fault = ", although a client's like orders together could trade more"
            return against(
                trade, "alert_aggregation", fault, f"{due:,} shares between the two clients."
            )
        if not stock.market.known:
            return None
        if not self._at_lunch():
            breach = mispriced(self._pairing, trade, price, buy, sell)
        elif price != lunch_price(stock.market):
            permitted = f"A price of {decimal(stock.market.mid)}."
            breach = against(trade, "alert_lunch", " at lunch, away from the midpoint", permitted)
        return breach or self._out_of_turn(cross, joined, trade, buy, sell)

    def _out_of_turn(
        self, cross: Cross, joined: Joined, trade: Trade, buy: Order, sell: Order
    ) -> Breach | None:
        """Each must be the other's best. With broker priority, one side's view is enough."""
        brokered = buy.client.broker_priority or sell.client.broker_priority
        skips = [self._skipped(cross, joined, *pair) for pair in ((buy, sell), (sell, buy))]
        if not (all(skips) if brokered else any(skips)) or not self.case.evidence.checks(
            "alert_count"
        ):
            return None
        order, rival, topic = next(skip for skip in skips if skip)
        fault = f", although {rival.id} could have traded and {WHY_AHEAD[topic]}"
        if len(joined[rival]) > 1 and topic != "price_priority":
            topic = "alert_aggregation"
        return against(trade, topic, fault, f"{rival.id} is served before {order.id}.")

    def _skipped(
        self, cross: Cross, joined: Joined, order: Order, contra: Order
    ) -> tuple[Order, Order, str] | None:
        own_first = contra.client.broker_priority
        for rival in (each for each in joined if each.buy == order.buy and each is not order):
            able = self._must(cross, joined, rival, contra) and not self._prevented(joined[rival])
            if able and (
                topic := self._ranking.outranks(rival, order, contra, own_first=own_first)
            ):
                return order, rival, topic
        return None

    def _crossable(self, cross: Cross, joined: Joined) -> tuple[Order, Order] | None:
        free = [o for o, group in joined.items() if not self._prevented(group)]
        pairs = ((buy, sell) for buy in free if buy.buy for sell in free if not sell.buy)
        return next((pair for pair in pairs if self._must(cross, joined, *pair)), None)

    def _prevented(self, group: Group) -> bool:
        """Whether self-match prevention, and not the alert's end, may have cancelled it."""
        cancelled = {o.id for o in self.case.step.outputs if type(o) is Cancelled}
        return any(order.id in cancelled and may_cancel_own(self.case, order) for order in group)

    def _must(self, cross: Cross, joined: Joined, one: Order, other: Order) -> bool:
        """Whether the two have to trade, if neither has a better contra."""
        buy, sell = as_pair(one, other)
        if buy.owed_nothing or sell.owed_nothing or not self._pairing.shares(buy, sell):
            return False
        if self._pairing.obstacle(buy, sell):
            return False
        low, high = self._pairing.prices(buy, sell)
        if self._at_lunch():
            price = lunch_price(cross.stock.market)
            if price % self._pairing.grid(price):
                return False
        else:
            # It must be affordable at the dearest price that the engine may pick.
            takers = self.case.terms.settings.prices == "taker"
            price = low if takers and earlier(self.case.guideline, buy, sell) else high
        shares = self._shares(cross, joined, price, buy, sell)
        return low <= price <= high and shares >= max(1, buy.min_qty, sell.min_qty)

    def _shares(self, cross: Cross, joined: Joined, price: int, buy: Order, sell: Order) -> int:
        """The size of their trade, within any cap on value."""
        caps = (cross.affordable(joined[order], price) for order in (buy, sell))
        capped = (lots * cross.stock.lot for lots in caps if lots is not None)
        return min([self._pairing.shares(buy, sell), *capped])

    def _count(
        self, cross: Cross, joined: Joined, trade: Trade, price: int, buy: Order, sell: Order
    ) -> None:
        case = self.case
        case.tally.count("alert_lunch" if self._at_lunch() else "taker_price")
        for order in (buy, sell):
            if len(joined[order]) > 1:
                case.tally.count("alert_aggregation")
            lots = cross.affordable(joined[order], price)
            if lots is not None and lots * cross.stock.lot == trade.qty < self._pairing.shares(
                buy, sell
            ):
                case.tally.count("alert_notional")


def _joined(guideline: Guideline, cross: Cross, *, aggregate: bool = True) -> Joined:
    joined = {}
    for group in cross.groups(guideline, aggregate=aggregate):
        # An amendment may have put the first to come behind the others.
        first = min(group, key=partial(ranking_times, guideline))
        one = copy(first)
        one.open = cross.shares(first)
        if len(group) > 1:
            one.open = cross.lots(group) * cross.stock.lot
            one.filled = sum(order.filled for order in group)
            one.total = one.open + one.filled
            one.faulted = any(order.faulted for order in group)
        joined[one] = group
    return joined
