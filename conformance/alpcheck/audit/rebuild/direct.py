"""A book in which each output comes straight after its cause, so that none has to be searched for.

This is only a quicker `Assembly`, for the logs that allow it. It gives up at anything that is in
doubt, and the judge gives up at the first finding. The book is then rebuilt in full.
"""

from collections.abc import Callable, Iterable
from typing import Any

from msgspec.structs import replace

from alp_reference import messages as kit
from alp_reference.prices import units
from alp_reference.times import instant, iso
from alpcheck.audit.events import Event
from alpcheck.audit.read.batch import Contents
from alpcheck.audit.rebuild.amendments import changes_more
from alpcheck.audit.rebuild.boundaries import Boundaries
from alpcheck.audit.rebuild.fills import LoggedTrade
from alpcheck.audit.rebuild.survey import Survey
from alpcheck.audit.rebuild.timeline import Timeline
from alpcheck.audit.rebuild.trades import Trades
from alpcheck.audit.rebuild.window import WINDOW, Held, Market, Order

_ANSWERED: dict[type, tuple[type, ...]] = {
    kit.Accepted: (kit.New,),
    kit.Rejected: (kit.New,),
    kit.Amended: (kit.Amend,),
    kit.Refused: (kit.Amend, kit.Cancel),
}


class NotDirect(Exception):
    """The book has to be rebuilt in full."""


class Direct:
    def __init__(
        self, line: Timeline, found: Survey, trades: Trades, boundaries: Iterable[int]
    ) -> None:
        self._line, self._static, self._trades = line, line.static, trades
        self._boundaries = Boundaries(line, boundaries)
        self._delay = min(line.delay, WINDOW)
        # How long before an output a step may be and still be another cause of it.
        self._doubt = 2 * line.delay if found.late else 0
        # Under each of its names, in lower case.
        self._orders: dict[str, Order] = {}
        self._steps = [Held(self._static.reset, 0, (0, 0))]
        # The last request, while it is also the last step to have outputs.
        self._request = self._steps[0]
        self._market, self._state = Market(), "trading"
        # A cancel that nobody asked for follows its step's trades, which another file may list.
        self._unasked: list[tuple[Held, kit.Cancelled, Event, Order]] = []

    def steps(self, items: Iterable[Event | LoggedTrade], day: Contents) -> list[Held]:
        takers: dict[type, Callable[[Any, Event], None]] = {
            kit.Quote: self._quote,
            kit.Status: self._status,
            kit.New: self._new,
            kit.Cancelled: self._cancelled,
            **dict.fromkeys((kit.Amend, kit.Cancel), self._change),
            **dict.fromkeys(_ANSWERED, self._answer),
        }
        steps, boundaries, now = self._steps, self._boundaries, 0
        for item in items:
            event = item.event if isinstance(item, LoggedTrade) else item
            if event.time >= boundaries.due:
                steps += boundaries.passed_by(event, now)
            now = event.time
            if isinstance(item, LoggedTrade):
                self._trade(item)
            elif (take := takers.get(type(event.message))) and not event.resent:
                take(event.message, event)
            else:
                raise NotDirect
        self._end(Event(day.last, 0, day.end[0], 0, day.end[1], None), now)
        return steps[1:]

    def _end(self, last: Event, now: int) -> None:
        self._check_answered()
        self._steps += self._boundaries.passed_by(last, now)
        if self._steps[-1].time < last.time:
            self._begin(kit.Clock(iso(last.time)), last)
        for each in self._unasked:
            _add(*each)

    def _begin(self, message: kit.Input, event: Event) -> Held:
        step = Held(message, event.time, (event.file, event.line))
        step.logged = event.time
        self._steps.append(step)
        return step

    def _quote(self, quote: kit.Quote, event: Event) -> None:
        if quote.symbol != self._static.symbol:
            raise NotDirect
        self._begin(quote, event)
        self._market = Market(units(quote.bid or "0"), units(quote.ask or "0"))

    def _status(self, status: kit.Status, event: Event) -> None:
        if status.state != self._state:
            self._state = status.state
            self._begin(replace(status, symbol=self._static.symbol), event)

    def _ask(self, request: kit.Input, event: Event, order: Order) -> Held:
        if not self._request.answered:
            self._check_answered()
        step = self._request = self._begin(request, event)
        step.order, step.answered = order, False
        if event.request and self._orders.setdefault(event.request.casefold(), order) is not order:
            raise NotDirect
        return step

    def _check_answered(self) -> None:
        step, recorded = self._request, self._line.recorded
        new = type(step.message) is kit.New
        if not step.answered and (
            recorded.acknowledgements if new else recorded.answers_to_changes
        ):
            raise NotDirect

    def _new(self, stated: kit.New, event: Event) -> None:
        new, excused = self._static.order(stated, event)
        order = Order(new.id, new, event.owner, event.session)
        order.total, order.limit, order.excused = new.qty, new.limit, excused
        if (
            new.conditional
            or new.firm_up
            or self._orders.setdefault(new.id.casefold(), order) is not order
        ):
            raise NotDirect
        self._static.note_unknowns(order.id, stated, event)
        step = self._ask(new, event, order)
        step.number, step.market = len(self._steps), self._market

    def _change(self, request: kit.Amend | kit.Cancel, event: Event) -> None:
        order = self._named(request.id, event)
        if type(request) is kit.Amend and changes_more(order, event):
            raise NotDirect
        self._ask(
            request if request.id == order.id else replace(request, id=order.id), event, order
        )

    def _named(self, id: str, event: Event) -> Order:
        order = self._orders.get(id.casefold())
        if order is None or (event.owner and event.owner != order.owner):
            raise NotDirect
        return order

    def _answer(self, answer: Any, event: Event) -> None:
        step, order, kind = self._request, self._named(answer.id, event), type(answer)
        awaited = step.order is order and not (step.answered or step.outputs)
        if not awaited or event.time - step.time > self._delay:
            raise NotDirect
        if type(step.message) not in _ANSWERED.get(kind, (kit.Cancel,)):
            raise NotDirect
        step.answered, step.refused = True, kind is kit.Rejected or kind is kit.Refused
        _add(step, answer if answer.id == order.id else replace(answer, id=order.id), event, order)

    def _cancelled(self, output: kit.Cancelled, event: Event) -> None:
        step, order = self._request, self._named(output.id, event)
        assert order.new is not None
        expire = instant(order.new.expire) if order.new.expire else None
        if expire is not None and expire <= event.time + self._line.slack:
            step = self._expiry(expire, event)
        elif step.order is order and type(step.message) is kit.Cancel and not step.answered:
            self._answer(output, event)
            return
        elif not (order.new.tif in ("ioc", "fok") and self._has_just_come(event, order)):
            step = self._only_cause(event)
            if not self._line.recorded.cancel_requests or not step.answered:
                raise NotDirect
        self._unasked.append((step, replace(output, id=order.id), event, order))

    def _expiry(self, expire: int, event: Event) -> Held:
        self._check_answered()
        if not self._steps[-1].time < expire <= event.time:
            raise NotDirect
        self._request = self._begin(kit.Clock(iso(event.time)), event)
        return self._request

    def _trade(self, logged: LoggedTrade) -> None:
        trade, event, symbol = logged.trade, logged.event, self._static.symbol
        if logged.buy is None or logged.sell is None or logged.guessed or logged.mismatch:
            raise NotDirect
        buy, sell = self._named(trade.buy, logged.buy), self._named(trade.sell, logged.sell)
        if (trade.symbol, trade.buy, trade.sell) != (symbol, buy.id, sell.id):
            trade = replace(trade, symbol=symbol, buy=buy.id, sell=sell.id)
        step = self._request if self._has_just_come(event, buy, sell) else self._only_cause(event)
        _add(step, trade, event, buy, sell)
        buy.traded += trade.qty
        sell.traded += trade.qty
        self._trades.watch_report(event, buy, sell)

    def _has_just_come(self, output: Event, *orders: Order) -> bool:
        """Whether the last request entered one of these, and no quote since can be the cause."""
        step, last = self._request, self._steps[-1]
        return (
            step.order in orders
            and type(step.message) is kit.New
            and output.time - step.time <= self._delay
            and (last is step or (type(last.message) is kit.Quote and last.time < output.time))
        )

    def _only_cause(self, output: Event) -> Held:
        before, step = self._steps[-2:] if len(self._steps) > 1 else self._steps * 2
        waited = output.time - step.time
        if waited > min(self._delay, self._doubt) or before.logged >= output.time - self._doubt:
            raise NotDirect
        if step is not self._request:
            self._check_answered()
            self._request = step
        return step


def _add(step: Held, output: kit.Output, event: Event, *orders: Order) -> None:
    step.outputs.append(output)
    step.places.append((event.file, event.line))
    step.reports.append(())
    step.about.append(orders)
