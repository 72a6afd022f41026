"""Orders that rest in the pool and on the exchange at once."""

from functools import partial
from itertools import takewhile

from alp_reference.market import SESSIONS
from alp_reference.messages import (
    Amend,
    Cancel,
    Cancelled,
    ExchangeFill,
    Filled,
    Input,
    Output,
    Pending,
    Pulled,
    Refused,
    Routed,
    Status,
    Trade,
)  # fmt: skip
from alp_reference.prices import decimal, units
from alp_specs.judge.book.orders import Order
from alp_specs.judge.case import Case, Part
from alp_specs.judge.crossing.allowed import exact
from alp_specs.judge.readings import Breach
from alp_specs.rules.invariants import conserves
from alp_specs.rules.routing import (
    LONGEST_WAIT,
    exchange_price,
    has_indicator_five,
    held_in_halt,
    is_stuck,
    may_stay_on_exchange,
    may_still_wait,
    still_to_route,
)


class Routing(Part):
    def __init__(self, case: Case) -> None:
        super().__init__(case)
        self._on = not case.evidence.lacks("routing")
        # The price at which each order stands on the exchange; None is a market order.
        self._prices: dict[Order, int | None] = {}
        self._sent: set[Order] = set()  # in this reply
        self._pulled: set[Order] = set()
        # Since when each order has had shares to send, the longest first.
        self._unsent: dict[Order, int] = {}

    def begin(self, message: Input) -> None:
        case = self.case
        if self._sent or self._pulled:
            self._sent, self._pulled = set(), set()
        if not self._on:
            return
        if case.step.past_boundary and self._exchange_open():
            for order in [order for order in case.day.orders.values() if order.routed]:
                case.day.touch(order)
                order.doomed = "deferred_cancel" if order.leaving else order.doomed
                case.day.settle(order)
        for order in case.day.touched:
            if order.doomed and self._stuck(order):
                order.doomed, order.leaving = None, True

    def refusal(self, order: Order) -> str | None:
        return (
            "deferred_cancel"
            if type(self.case.step.message) is Amend and self._stuck(order)
            else None
        )

    def output(self, output: Output) -> bool:
        if isinstance(output, Routed | Pulled | Pending):
            order = self.case.day.orders.get(output.id) or self._just_ended(output.id)
            if order is None:
                return output.id in self.case.day.lost
            if isinstance(output, Pending):
                return self._pending(order)
            self._move(order, output)
            return True
        if type(self.case.step.message) is ExchangeFill and isinstance(output, Filled | Refused):
            return self._exchange_fill(self.case.step.message, output)
        if self._prices and type(output) is Trade:
            self._pulled_first(output.buy, output.qty, "crossed")
            self._pulled_first(output.sell, output.qty, "crossed")
        elif self._prices and type(output) is Cancelled:
            self._pulled_first(output.id, output.qty, "were cancelled")
        return False

    def end(self) -> None:
        case = self.case
        if not self._on:
            return
        if type(case.step.message) is ExchangeFill and not case.step.answered:
            self._fail(
                "routing",
                "A fill from the exchange got no answer.",
                "One answer to each request.",
                None,
            )
        for order in self._to_check():
            if order.routed and not order.faulted:
                since = self._unsent.get(order, case.day.now)
                case.verdict.owe(partial(self._misplaced, order, case.day.now - since), order.stock)
            self._note_unsent(order)
        subject = case.step.subject
        if (
            case.tally.counting
            and subject
            and subject.open
            and not subject.routed
            and self._exchange_open()
        ):
            case.tally.count("internal")

    def _to_check(self) -> list[Order]:
        """Those that changed, those whose halt has ended, and those that can wait no longer."""
        case, message = self.case, self.case.step.message
        orders = list(case.day.touched)
        before = case.step.market_before
        if type(message) is Status and before and before.state == "halted" != message.state:
            orders += (resumed := list(case.day.stocks[message.symbol].orders.values()))
            for order in resumed:
                self._unsent.pop(order, None)
        if self._unsent:
            latest = case.day.now - LONGEST_WAIT
            orders += takewhile(lambda order: self._unsent[order] <= latest, self._unsent)
        return list(dict.fromkeys(orders))

    def _note_unsent(self, order: Order) -> None:
        now = self.case.day.now
        unsent = order.routed and order.open > order.on_exchange and self._exchange_open()
        if not unsent or self._unsent.setdefault(order, now) + LONGEST_WAIT <= now:
            self._unsent.pop(order, None)

    def _exchange_open(self) -> bool:
        return self.case.day.within(SESSIONS)

    def _stuck(self, order: Order) -> bool:
        return is_stuck(order.on_exchange, self.case.day.kind, self.case.day.time_of_day)

    def _just_ended(self, order_id: str) -> Order | None:
        return next((order for order in self.case.day.touched if order.id == order_id), None)

    def _pending(self, order: Order) -> bool:
        case, message = self.case, self.case.step.message
        if type(message) is not Cancel or message.id != order.id or case.step.answered:
            return False
        case.step.answered = True
        case.tally.count("deferred_cancel")
        if order.leaving or not self._stuck(order):
            self._fail(
                "deferred_cancel",
                f"The cancel of {order.id} was put off, although nothing held it back.",
                "The cancel is carried out or refused in the same reply.",
                order,
            )
        case.day.touch(order)
        order.leaving = True
        return True

    def _move(self, order: Order, output: Routed | Pulled) -> None:
        case = self.case
        case.day.touch(order)
        if isinstance(output, Routed):
            self._check_routed(order, output)
            self._sent.add(order)
            self._prices[order] = None if output.price is None else exact(output.price)
            order.on_exchange += output.qty
        else:
            self._check_pulled(order, output)
            self._pulled.add(order)
            order.on_exchange = max(order.on_exchange - output.qty, 0)
        case.day.settle(order)

    def _check_routed(self, order: Order, output: Routed) -> None:
        case, wanted = self.case, exchange_price(order, order.stock.spreads)
        said = f"{output.qty:,} shares of {order.id} went to the exchange"
        case.tally.count("routing")
        case.tally.count("route_when")
        if order.stock.market.state == "halted":
            case.tally.count("halt_routing")
        if wanted != order.limit:
            case.tally.count("route_tick")
        if order.barred:
            case.tally.count(order.barred)
        if not order.routed:
            self._fail(
                "internal",
                f"{said}, although its indicator keeps it internal.",
                f"{order.id} stays in the pool.",
                order,
                "five" if has_indicator_five(order.new) else "",
            )
        elif not self._exchange_open() and order not in self._unsent:
            self._fail(
                "routing",
                f"{said} outside its sessions.",
                "The order waits in the pool until the exchange opens.",
                order,
                "bypass" if order.barred == "no_cross" else "",
            )
        elif not conserves(output.qty, rest := still_to_route(order.open, order.on_exchange)):
            self._fail(
                "routing",
                f"{said}, when {rest:,} were open and not yet there.",
                f"At most {rest:,} more shares are sent.",
                order,
            )
        elif (output.price and exact(output.price)) != wanted:
            permitted = (
                "A market order."
                if wanted is None
                else f"Its limit rounded to the tick, {decimal(wanted)}."
            )
            self._fail("route_tick", f"{said} at {output.price or 'market'}.", permitted, order)
        elif order.on_exchange and self._prices.get(order) != wanted:
            self._fail(
                "pull_back",
                f"{said}, with more still at its old price.",
                "The shares at the old price are pulled back first.",
                order,
            )
        elif self._pulled_for_nothing(order):
            self._fail(
                "pull_back",
                f"{said} just after being pulled back from it.",
                "Only the shares that cross are pulled back.",
                order,
            )

    def _check_pulled(self, order: Order, output: Pulled) -> None:
        said = f"{output.qty:,} shares of {order.id} were pulled from the exchange"
        self.case.tally.count("pull_back")
        if self._stuck(order):
            self._fail(
                "deferred_cancel",
                f"{said} at lunch.",
                "The shares stay on the exchange until 13:00.",
                order,
            )
        elif not conserves(output.qty, order.on_exchange):
            self._fail(
                "pull_back",
                f"{said}, when it held {order.on_exchange:,}.",
                f"At most {order.on_exchange:,} shares are pulled back.",
                order,
            )
        elif order in self._sent and order not in self._unsent:
            self._fail(
                "routing",
                f"{said} just after they were sent.",
                "The order crosses in the pool first, and only the rest is sent.",
                order,
            )

    def _pulled_first(self, order_id: str, qty: int, what: str) -> None:
        order = self.case.day.orders.get(order_id)
        if order is not None and order.on_exchange > may_stay_on_exchange(order.open, qty):
            topic = "deferred_cancel" if self._stuck(order) else "pull_back"
            message = f"Shares of {order.id} {what} while they were on the exchange."
            self._fail(topic, message, "The shares are pulled back from the exchange first.", order)
            order.on_exchange = may_stay_on_exchange(order.open, qty)

    def _exchange_fill(self, fill: ExchangeFill, answer: Filled | Refused) -> bool:
        case = self.case
        if case.step.answered or answer.id != fill.id:
            return False
        case.step.answered = True
        order = case.day.orders.get(fill.id)
        held = order.on_exchange if order else 0
        possible = 0 < fill.qty <= held and self._exchange_open()
        if isinstance(answer, Filled):
            case.tally.count("routing")
            same = (answer.qty, exact(answer.price)) == (fill.qty, units(fill.price))
            if not same or (self._on and not possible):
                message = (
                    f"{fill.id} was filled for {answer.qty:,} at {answer.price} on the exchange."
                )
                self._fail(
                    "routing", message, "The exchange's own fill, of shares that it holds.", order
                )
            if order is not None:
                order.on_exchange = max(held - answer.qty, 0)
                case.day.fill(order, answer.qty)
        elif possible and order and order.stock.market.state != "halted":
            self._fail(
                "routing",
                f"The exchange's fill of {fill.id} was refused.",
                "The fill is passed on to the client.",
                order,
            )
        return True

    def _misplaced(self, order: Order, waited: int) -> Breach | None:
        """At the end of a reply the exchange holds just what is open, at the order's limit."""
        rest = still_to_route(order.open, order.on_exchange)
        if rest < 0:
            message = f"{order.id} has {order.on_exchange:,} shares routed and {order.open:,} open."
            return Breach("pull_back", message, f"{-rest:,} shares are pulled back.", (order.id,))
        if order.doomed or not self._exchange_open():
            return None
        if rest > 0:
            guideline = self.case.guideline
            topic = "pull_back" if self._pulled_for_nothing(order) else "routing"
            # The halt is asked about last, so that it takes the blame where either would do.
            in_time = topic == "routing" and may_still_wait(guideline, waited)
            if in_time or held_in_halt(guideline, order.stock.market.state):
                return None
            message = (
                f"{order.id} is a routed order with {order.open:,} shares open, "
                f"of which {order.on_exchange:,} are on the exchange."
            )
            permitted = f"The other {rest:,} shares are sent to the exchange."
            detail = "deadline" if waited >= LONGEST_WAIT else ""
            return Breach(topic, message, permitted, (order.id,), detail)
        if order.open and self._prices.get(order) != exchange_price(order, order.stock.spreads):
            message = f"{order.id} is still on the exchange at its old price."
            return Breach(
                "routing",
                message,
                "It is pulled back, and sent again at its new limit.",
                (order.id,),
            )
        return None

    def _pulled_for_nothing(self, order: Order) -> bool:
        """For an order that has shares to send: only this reply's pull can account for them."""
        changed = order is self.case.step.subject or order in self._unsent
        return order in self._pulled and not changed

    def _fail(
        self, topic: str, message: str, permitted: str, order: Order | None, detail: str = ""
    ) -> None:
        if order is None:
            self.case.verdict.report(Breach(topic, message, permitted))
        elif not order.faulted:
            breach = Breach(topic, message, permitted, (order.id,), detail)
            self.case.verdict.report(breach, order.stock)
            self.case.day.set_aside(order)
            order.faulted = True
