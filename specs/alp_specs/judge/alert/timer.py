"""The life of an alert: who may join, when it is tried, and when its orders go back.

How a try allocates is the edition's own, and is left to a subclass.
"""

from functools import partial

from alp_reference.messages import (
    Accepted,
    Alert,
    Amend,
    Cancel,
    Cancelled,
    Clock,
    ForceCancel,
    Input,
    Output,
    Quote,
    Rejected,
    Trade,
)
from alp_reference.times import instant
from alp_specs.judge.alert.state import Cross
from alp_specs.judge.book.orders import ALERT, Order
from alp_specs.judge.case import Case, Part
from alp_specs.judge.crossing.allowed import against
from alp_specs.judge.crossing.hours import halt_begins, is_over, must_cross
from alp_specs.judge.queued.self_match import may_cancel_own
from alp_specs.judge.readings import Breach
from alp_specs.rules.alerts import (
    all_marketable,
    has_lapsed,
    may_join,
    returns_at_once,
    tries_at_lapse,
)
from alp_specs.rules.hours import Hours
from alp_specs.rules.minimums import round_part
from alp_specs.rules.prices import admits


class Alerts(Part):
    book = ALERT
    # When Alert orders cross, if not when the continuous book does.
    hours: Hours | None = None

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        self._all: dict[str, Cross] = {}
        self._running: list[Cross] = []

    # What an edition supplies

    def judge_trade(self, cross: Cross, trade: Trade, price: int, buy: Order, sell: Order) -> None:
        raise NotImplementedError

    def left_undone(self, cross: Cross, topic: str) -> Breach | None:
        """A trade that the try had to make. `topic` is the rule that called for the try."""
        raise NotImplementedError

    def admits_resting(self, order: Order) -> Breach | None:
        return Breach("alert_segregation", f"{order.id} is not an Alert order")

    # The shared rules

    def begin(self, message: Input) -> None:
        case = self.case
        for running in self._running:
            running.returned.clear()  # it runs on, so those were cancelled for another reason
            if has_lapsed(running.until, case.day.now):
                running.lapsed, running.ended = True, case.day.now
                case.step.past_boundary = True  # its last try comes first, on the market as it was
        if type(message) is not Alert:
            return
        cross, stock = self._all.get(message.alert), case.day.stocks.get(message.symbol)
        if cross is not None:
            cross.expected = (
                (message.sells, message.buys) if cross.ended is None else cross.expected
            )
        elif stock is not None:
            until, expected = instant(message.until), (message.sells, message.buys)
            cross = Cross(message.alert, stock, until, expected)
            cross.ended = case.day.now if has_lapsed(until, case.day.now) else None
            self._all[cross.id] = cross
            self._running.append(cross)

    def refusal(self, order: Order) -> str | None:
        if order.new.alert is None:
            return None
        cross = self._all.get(order.new.alert)
        if cross is None and self.case.evidence.lacks("orders"):
            return None
        ended = cross is None or (cross.ended is not None and not cross.doubtful)
        fits = cross and may_join(order.new, cross.stock.symbol, ended=ended)
        return None if fits else "alert_segregation"

    def claims(self, trade: Trade, buy: Order, sell: Order) -> bool:
        return trade.alert is not None or super().claims(trade, buy, sell)

    def trade(self, trade: Trade, price: int, buy: Order, sell: Order) -> None:
        case = self.case
        self._enrol()
        cross = self._all.get(trade.alert or buy.new.alert or sell.new.alert or "")
        if cross is None and case.evidence.lacks("orders"):
            return
        at_fault = cross is not None and cross.doubtful and case.verdict.found
        if not at_fault and case.verdict.require(
            partial(self._out_of_place, cross, trade, buy, sell), buy.stock
        ):
            assert cross is not None
            self.judge_trade(cross, trade, price, buy, sell)
        elif cross is not None:
            cross.doubtful = True
        if cross is not None:
            cross.traded = True
            cross.ended = case.day.now if cross.ended is None else cross.ended
            cross.spent.update({buy: price * trade.qty, sell: price * trade.qty})

    def output(self, output: Output) -> bool:
        """Watch for an alert's orders going back."""
        if not self._all or type(output) is not Cancelled:
            return False
        case, order = self.case, self.case.day.orders.get(output.id)
        cross = self._all.get(order.new.alert or "") if order else None
        if order is None or cross is None or not self._sent_back(order, output.qty):
            return False
        self._enrol()
        if cross.ended is None and order is case.step.subject and not self._due(cross):
            return False  # a refusal, which the shared rules judge
        if cross.ended is not None:
            case.tally.count("alert_return")
        elif not cross.doubtful:
            if not case.guideline.may_be(partial(self._for_its_own_sake, order)):
                cross.doubtful = not case.verdict.require(
                    partial(self._early, cross, order), order.stock
                )
                cross.ended = case.day.now
            elif not case.guideline.passes(partial(self._early, cross, order)):
                return False
            else:
                cross.doubtful = True
        cross.returned[order] += output.qty
        return False

    def may_cancel(self, order: Order, qty: int) -> bool:
        cross = self._all.get(order.new.alert or "")
        if cross is None:
            return order.book == self.book and self.case.evidence.lacks("orders")
        if cross.ended is not None or cross.doubtful:
            return True
        # `rejected` stands for an order that was accepted and at once sent back with the rest.
        rejected = any(type(o) is Rejected and o.id == order.id for o in self.case.step.outputs)
        return rejected and self._completes(cross, order) and self._returns_at_once(cross, order)

    def end(self) -> None:
        if not self._running:
            return
        self._enrol()
        for cross in self._running:
            self._conclude(cross)
        self._running = [cross for cross in self._running if cross.ended is None]

    def _conclude(self, cross: Cross) -> None:
        case = self.case
        topic = self._due(cross)
        if topic and not cross.doubtful and case.evidence.checks(topic):
            if case.verdict.owe(partial(self._tried, cross, topic), cross.stock):
                cross.doubtful = True
            elif cross.traded:
                case.tally.count(topic)
            if not any(order.open for order in cross.orders) and cross.ended is None:
                cross.doubtful = True  # with nothing to send back, its end would not show
        if cross.ended is not None:
            case.verdict.owe(partial(self._kept, cross, "alert_return"), cross.stock)

    def _enrol(self) -> None:
        """Count the input's order in, if it has been accepted."""
        order = self.case.step.subject
        cross = self._all.get(order.new.alert or "") if order else None
        if order is None or cross is None or order.doomed or order in cross.orders:
            return
        if (
            any(type(o) is Accepted and o.id == order.id for o in self.case.step.outputs)
            or order.open
        ):
            cross.orders.append(order)
            cross.accepted[order.buy] += 1
            self.case.tally.count("alert_segregation")

    def _due(self, cross: Cross) -> str | None:
        """The rule by which this input calls for a try."""
        message, subject = self.case.step.message, self.case.step.subject
        if cross.lapsed:
            # Otherwise the try came before the input, on a book that has since changed.
            timer = "alert_timer" if self.case.guideline.has("alert_timer") else "alert_last_try"
            return timer if type(message) is Clock else None
        if not cross.complete:
            return None
        if type(message) is Quote and message.symbol == cross.stock.symbol:
            return "alert_retry"
        if (type(message) is Alert and message.alert == cross.id) or subject in cross.orders:
            return "alert_count"
        return None

    def _tried(self, cross: Cross, topic: str) -> Breach | None:
        if not must_cross(self.case, cross.stock, self.hours):
            return None
        breach = self.left_undone(cross, topic)
        if cross.lapsed:
            return (
                breach if breach and (cross.traded or tries_at_lapse(self.case.guideline)) else None
            )
        if breach or cross.ended is not None:
            return breach
        kept = self._kept(cross, "alert_hold")
        return kept if kept and self._returns_at_once(cross) else None

    def _out_of_place(
        self, cross: Cross | None, trade: Trade, buy: Order, sell: Order
    ) -> Breach | None:
        case = self.case
        if cross is None or cross.stock is not buy.stock:
            return against(
                trade, "alert_segregation", ", in an Alert cross that was never announced"
            )
        for order in (buy, sell):
            if order.book == self.book and order.new.alert != cross.id:
                return against(
                    trade, "alert_segregation", f", although {order.id} is for another alert"
                )
            if order.book != self.book and trade.alert is None and not case.evidence.recorded:
                return against(trade, "alert_segregation", ", outside the Alert cross")
            if order.book != self.book and (bar := self.admits_resting(order)):
                return against(trade, bar.topic, f" in an Alert cross, although {bar.message}")
        if (
            cross.ended is not None
            and cross not in self._running
            and cross.ended + case.evidence.latency <= case.day.now - bool(case.evidence.recorded)
        ):
            return (
                None
                if cross.doubtful
                else against(trade, "alert_return", ", after the alert had ended")
            )
        if not (
            cross.complete
            or cross.doubtful
            or (cross.lapsed and tries_at_lapse(self.case.guideline))
        ):
            permitted = "No trade until they have come or the timer ends."
            return against(
                trade,
                "alert_count",
                " in an Alert cross, before the orders that the alert announced had come",
                permitted,
            )
        return None

    def _sent_back(self, order: Order, qty: int) -> bool:
        """Whether only its alert can account for this cancel."""
        case, message = self.case, self.case.step.message
        asked = isinstance(message, Cancel | ForceCancel) and message.id == order.id
        ends = type(message) is Amend and message.id == order.id and not case.step.answered
        forced = (
            order.doomed or order.faulted or case.day.is_suspended(order.stock) or is_over(case)
        )
        put_by = order.idle or halt_begins(case, order.stock)
        return order.lot <= qty <= order.open and not (asked or ends or forced or put_by)

    def _for_its_own_sake(self, order: Order) -> bool:
        """Whether a rule about the order alone may have cancelled it."""
        return round_part(order) < order.min_qty or may_cancel_own(self.case, order)

    def _early(self, cross: Cross, order: Order) -> Breach | None:
        if cross.complete and self._returns_at_once(cross):
            return None
        why = "some order was not marketable" if cross.complete else "orders were still expected"
        said = f"{order.id} was sent back while its alert's timer ran"
        if cross.complete and self._all_marketable(cross):
            return Breach(
                "alert_hold", f"{said}.", f"{order.id} is held until the timer ends.", (order.id,)
            )
        topic = "alert_retry" if cross.complete else "alert_count"
        detail = "marketable" if self._all_within_the_quote(cross) else ""
        permitted = f"{order.id} waits until the timer ends."
        return Breach(topic, f"{said} and {why}.", permitted, (order.id,), detail)

    def _all_within_the_quote(self, cross: Cross) -> bool:
        """Whether each order is marketable in the widest sense, at its own side of the quote."""
        market = cross.stock.market
        return must_cross(self.case, cross.stock, self.hours) and all(
            admits(order, market, market.bid if order.buy else market.ask)
            for order in cross.taking_part()
        )

    def _completes(self, cross: Cross, order: Order) -> bool:
        return all(cross.accepted[b] + (order.buy == b) >= cross.expected[b] for b in (False, True))

    def _returns_at_once(self, cross: Cross, *more: Order) -> bool:
        return returns_at_once(self.case.guideline, marketable=self._all_marketable(cross, *more))

    def _all_marketable(self, cross: Cross, *more: Order) -> bool:
        market, orders = cross.stock.market, (*cross.taking_part(), *more)
        if not market.known:
            return True
        return must_cross(self.case, cross.stock, self.hours) and all_marketable(orders, market)

    def _kept(self, cross: Cross, topic: str) -> Breach | None:
        order = next((o for o in cross.orders if o.open and not (o.faulted or o.doomed)), None)
        if order is None:
            return None
        why = (
            "its alert has ended"
            if topic == "alert_return"
            else "its alert's orders are all marketable and cannot cross"
        )
        said = f"{order.id} has {order.open:,} shares open, although {why}."
        return Breach(topic, said, f"The shares of {order.id} are cancelled.", (order.id,))
