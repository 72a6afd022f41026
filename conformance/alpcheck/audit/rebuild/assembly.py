"""Puts each logged event into a step: an input begins one, and an output joins its cause."""

from collections.abc import Iterable, Iterator

from msgspec.structs import replace

from alp_reference import messages as kit
from alp_reference.times import DAY, instant, iso, midnight
from alpcheck.audit.events import Event, Gap, Restated, Unsure, Used
from alpcheck.audit.outcome import Outcome
from alpcheck.audit.read.batch import Contents
from alpcheck.audit.rebuild.causes import Causes
from alpcheck.audit.rebuild.chains import Chains
from alpcheck.audit.rebuild.plain import RESENT
from alpcheck.audit.rebuild.setting import Habits, Setting
from alpcheck.audit.rebuild.window import Held, Order, Window

_REQUESTS = (kit.Amend, kit.Cancel, kit.ForceCancel, kit.ExchangeFill)
_MARKET = (
    kit.Quote, kit.Status, kit.Clock, kit.Suspend, kit.Resume, kit.ClientUpdate, kit.Alert,
    kit.ClosingPrice,
)  # fmt: skip
_BEFORE_THE_LOG = "the order began before the recording did"


class OrdersMissing(Exception):
    """The log names an order that it never entered, so its book must be judged as a part."""


class Assembly:
    def __init__(
        self,
        setting: Setting,
        habits: Habits,
        boundaries: Iterable[int],
        delay: int,
        outcome: Outcome,
    ) -> None:
        self.window = Window()
        self.chains = Chains()
        self.causes = Causes(self.window, delay, setting.instrument.lot)
        self._setting = setting
        self._doubts = setting.doubts
        self._habits = habits
        self._outcome = outcome
        start = instant(setting.reset.time)
        times = (
            day + time for day in (midnight(start), midnight(start) + DAY) for time in boundaries
        )
        self._boundaries = sorted((time for time in times if time > start), reverse=True)
        self._used: set[str] = set()
        self._blind = False
        self._state = "trading"
        # The latest step that the pool is known to have acted on.
        self._active: Held | None = None

    def advance(self, event: Event) -> Iterator[Held]:
        """Move to the event's time, and release the steps that are now complete."""
        yield from self.window.release(event.time)
        while self._boundaries and self._boundaries[-1] <= event.time:
            time = self._boundaries.pop()
            clock = Held(kit.Clock(iso(time)), time, event.place, logged=event.time, added=True)
            self.window.append(clock).blind = self._blind

    def end(self, day: Contents, *, cut_off: bool) -> Iterator[Held]:
        """Release the rest, with a `clock` at the day's last line for what had fallen due."""
        last = Event(day.last, 0, day.end[0], 0, day.end[1], None)
        yield from self.advance(last)
        if cut_off:
            self._doubts.hole = "the recording is cut off"
        if self.window.last is None or self.window.last.time < day.last:
            self.clock(last)
        yield from self.window.release(day.last + DAY)

    def take(self, event: Event) -> None:
        message = event.message
        if isinstance(message, _MARKET):
            self._market(message, event)
        elif type(message) is kit.New:
            self._new(message, event)
        elif isinstance(message, kit.Accepted | kit.Rejected):
            self._entry_answer(message, event)
        elif isinstance(message, _REQUESTS):
            self._request(message, event)
        elif isinstance(message, kit.Amended | kit.Refused | kit.Pending):
            self._change_answer(message, event)
        elif isinstance(message, kit.Cancelled | Restated):
            self._cancelled(message, event)
        elif isinstance(message, kit.Invited | kit.Routed | kit.Pulled):
            if order := self.known(message.id, event):
                self.attach(self._latest(event), replace(message, id=order.id), event, order)
        else:
            self._remark(event)

    def begin(self, message: kit.Input, event: Event, order: Order | None = None) -> Held:
        step = Held(message, event.time, event.place, order=order, logged=event.time)
        step.blind = self._blind
        return self.window.append(step)

    def clock(self, event: Event) -> Held:
        return self.begin(kit.Clock(iso(event.time)), event)

    def attach(
        self, step: Held, output: kit.Output, event: Event, *orders: Order, at: int | None = None
    ) -> None:
        at = len(step.outputs) if at is None else at
        step.add(output, event.place, at)
        step.about.insert(at, orders)
        if self._active is None or step.number > self._active.number:
            self._active = step

    def known(self, id: str, event: Event, *, buy: bool | None = None) -> Order | None:
        """The order that an output names. A report's own terms stand in for one never entered."""
        if (order := self.chains.find(id, event, buy=buy)) and order.real:
            self.chains.learn_names(order, event)
            return order
        self.lack_orders()
        if event.terms is None or buy is None:
            return None
        order = self._enter(replace(event.terms, id=id, time=iso(event.time)), event)
        assert order.entry is not None
        self._answer(order.entry, kit.Accepted(order.id), event)
        self._doubts.orders[order.id] = _BEFORE_THE_LOG
        return order

    def lack_orders(self) -> None:
        if "orders" not in self._setting.missing:
            raise OrdersMissing

    def _market(self, message: kit.Input, event: Event) -> None:
        if type(message) is kit.Quote:
            self._blind = False
        elif type(message) is kit.Status:
            if message.state == self._state:
                return
            self._state = message.state
        if getattr(message, "symbol", None) not in (None, self._setting.symbol):
            message = replace(message, symbol=self._setting.symbol)
        self.begin(message, event)

    def _remark(self, event: Event) -> None:
        message = event.message
        if type(message) is Used:
            self._used.add(message.id)
        elif type(message) is Gap:
            self._blind |= message.quotes
            self._doubts.shaky = True
            if message.orders:
                self._doubts.hole = "a line could not be read"
        elif type(message) is Unsure and (order := self.chains.find(message.id, event)):
            if order.new and order.new.tif not in ("ioc", "fok"):
                self._doubts.orders[order.id] = "the export does not say when the order ended"

    def _new(self, new: kit.New, event: Event) -> None:
        earlier = self.chains.find(new.id, event) if event.session else None
        if earlier is not None and earlier.owner == event.owner:
            # The request may be stamped, by its client's clock, later than its own answer.
            entry = earlier.entry
            if event.resent or (entry in self.window and entry and entry.request == "\0"):
                self._outcome.skips.add(event.place, RESENT, count=int(event.resent))
                return
        order = self._enter(new, event)
        if new.id in self._used:
            self._used.remove(new.id)
            order.excused = True

    def _enter(self, stated: kit.New, event: Event) -> Order:
        new, excused = self._setting.order(stated, event)
        if new.firm_up is not None and (invited := self.chains.find(new.firm_up, event)):
            new = replace(new, firm_up=invited.id)
        order = self.chains.enter(new, event)
        order.excused |= excused
        if self._setting.is_unlisted(stated.client):
            self._doubts.unlisted.add(order.id)
        order.entry = self.begin(order.new or new, event, order)
        order.entry.answered = False
        return order

    def _entry_answer(self, answer: kit.Accepted | kit.Rejected, event: Event) -> None:
        order = self.chains.unanswered(answer.id, event)
        if order is None or order.entry not in self.window:
            earlier = self.chains.find(answer.id, event)
            if isinstance(answer, kit.Rejected) and earlier and self._pending(earlier, event):
                self._change_answer(kit.Refused(answer.id, reason=answer.reason), event)
                return
            mine = earlier is not None and earlier.owner in (event.owner, earlier.session)
            if event.terms is None or mine:
                if earlier is None and isinstance(answer, kit.Accepted):
                    self.lack_orders()
                self._late_answer(earlier, answer, event)
                return
            order = self._enter(event.terms, event)
            assert order.entry is not None
            order.entry.request, order.excused = "\0", order.excused or answer.id in self._used
        assert order.entry is not None
        self.chains.learn_names(order, event)
        self._answer(order.entry, replace(answer, id=order.id), event)

    def _late_answer(self, order: Order | None, answer: kit.Output, event: Event) -> None:
        self._outcome.skips.add(event.place, "an answer whose request is not waiting for one")
        if order is not None and isinstance(answer, kit.Rejected) and event.terms is None:
            self._doubts.orders[order.id] = "the order was rejected long after it came"

    def _answer(self, step: Held, answer: kit.Output, event: Event) -> None:
        """Requests take effect in the order in which the pool answers them."""
        active, order = self._active, step.order
        assert order is not None
        if active is not None and active.number > step.number and not step.outputs:
            overtaken = order.last_fill is not None and order.last_fill.number > step.number
            if event.session or (overtaken and step is not order.entry):
                self.window.move_after(step, active)
                step.message = replace(step.message, time=iso(step.time))
        step.answered = True
        step.refused = isinstance(answer, kit.Rejected | kit.Refused)
        self.causes.lag = max(self.causes.lag, event.time - step.time)
        self.attach(step, answer, event, order, at=0)

    def _request(
        self, request: kit.Amend | kit.Cancel | kit.ForceCancel | kit.ExchangeFill, event: Event
    ) -> Held | None:
        order = self.chains.find(request.id, event)
        if (
            order is not None
            and event.request.casefold() in order.names[1:]
            and (
                event.resent
                or any(s.request == event.request and s.answered for s in order.requests)
            )
        ):
            self._outcome.skips.add(event.place, RESENT)
            return None
        order = order or Order(request.id, real=False)
        self.chains.name(order, request.id, event.request)
        step = self.begin(replace(request, id=order.id), event, order)
        step.request, step.answered = event.request, isinstance(request, kit.ExchangeFill)
        order.requests.append(step)
        if isinstance(request, kit.ExchangeFill):
            self.attach(step, kit.Filled(order.id, request.qty, request.price), event, order)
            if not order.real:
                self.lack_orders()
        self._doubt_other_changes(order, event.terms if isinstance(request, kit.Amend) else None)
        return step

    def _doubt_other_changes(self, order: Order, terms: kit.New | None) -> None:
        new = order.new
        if (
            new
            and terms
            and any(
                stated is not None and stated != was
                for stated, was in ((terms.min_qty or None, new.min_qty), (terms.peg, new.peg))
            )
        ):
            why = "an amendment changed more than size and limit"
            self._doubts.terms[order.id] = self._doubts.orders[order.id] = why

    def _pending(self, order: Order, event: Event, *kinds: type) -> Held | None:
        waiting = [
            step
            for step in order.requests
            if not step.answered and isinstance(step.message, kinds or _REQUESTS)
        ]
        named = (step for step in waiting if event.request and step.request == event.request)
        return next(named, None) or next(iter(waiting), None)

    def _change_answer(self, answer: kit.Amended | kit.Refused | kit.Pending, event: Event) -> None:
        order = self.chains.find(answer.id, event)
        if isinstance(answer, kit.Pending):
            # Most pools say so of every cancel. It is an answer only if no other comes in time.
            if order and (step := self._pending(order, event, kit.Cancel)):
                step.deferred = True
            return
        amended = isinstance(answer, kit.Amended)
        step = order and self._pending(order, event, *((kit.Amend,) if amended else ()))
        if amended and (order is None or not order.real):
            self.lack_orders()
        if step is None and amended and order and order.new:
            step = self._implied_amend(order, event)
        if order is None or step is None:
            self._late_answer(None, answer, event)
            return
        self.chains.learn_names(order, event)
        self._answer(step, replace(answer, id=order.id), event)

    def _implied_amend(self, order: Order, event: Event) -> Held | None:
        if event.terms is None:
            why = "the recording does not say how the order was amended"
            self._doubts.terms[order.id] = self._doubts.orders[order.id] = why
            return None
        amend = kit.Amend(iso(event.time), order.id, event.terms.qty or None, event.terms.limit)
        step = self.begin(amend, event, order)
        step.request = event.request
        order.requests.append(step)
        self._doubt_other_changes(order, event.terms)
        return step

    def _cancelled(self, message: kit.Cancelled | Restated, event: Event) -> None:
        order = self.chains.find(message.id, event)
        if order is None or not order.real:
            self.lack_orders()
            return
        self.chains.learn_names(order, event)
        output = self._as_cancel(message, order)
        if output is None:
            return
        request = self._pending(order, event, kit.Cancel, kit.ForceCancel)
        cause = self._expiry(order, event) or self.causes.of_cancel(order, output.qty, event.time)
        asked = request and (
            cause is None
            or cause.number > request.number
            or (event.request and event.request == request.request)
            or (cause.order is not order and order.last_fill is not cause and not cause.added)
        )
        if asked and request and isinstance(message, kit.Cancelled):
            self._answer(request, output, event)
        elif (amend := self._pending(order, event, kit.Amend)) and self._ends(amend, order):
            self._answer(amend, output, event)
        elif self._was_asked_unseen(message, order, cause, event):
            step = self.begin(kit.Cancel(iso(event.time), order.id), event, order)
            self.attach(step, output, event, order)
        else:
            self.attach(cause or self._latest(event), output, event, order)

    def _ends(self, amend: Held, order: Order) -> bool:
        total = getattr(amend.message, "qty", None)
        return total is not None and total <= order.traded and self._habits.changes_answered

    def _as_cancel(self, message: kit.Cancelled | Restated, order: Order) -> kit.Cancelled | None:
        if isinstance(message, kit.Cancelled):
            return replace(message, id=order.id)
        amends = (step.message for step in order.requests if step.answered and not step.refused)
        totals = [order.total, *(m.qty for m in amends if isinstance(m, kit.Amend) and m.qty)]
        return (
            kit.Cancelled(order.id, totals[-1] - message.qty) if message.qty < totals[-1] else None
        )

    def _was_asked_unseen(
        self, message: kit.Cancelled | Restated, order: Order, cause: Held | None, event: Event
    ) -> bool:
        """A drop copy, and many an export, shows a client's cancel only by its result."""
        if isinstance(message, Restated) or 0 < message.qty < self._setting.instrument.lot:
            return False
        if event.request and event.request != message.id and not self._habits.requests:
            return cause is None or cause.order is not order
        return cause is None and not self._habits.requests

    def _expiry(self, order: Order, event: Event) -> Held | None:
        """An expiry goes before the first step that is at or after it."""
        if order.new is None or order.new.expire is None:
            return None
        expire = instant(order.new.expire)
        if expire > event.time:
            return None
        after = order.entry.number if order.entry else 0
        due = next((s for s in self.window.since(after, expire) if s.time >= expire), None)
        if due is None or isinstance(due.message, kit.Clock) or due is order.entry:
            return due or self.clock(event)
        clock = Held(kit.Clock(iso(due.time)), due.time, event.place, logged=due.logged)
        self.window.insert_before(clock, due)
        return clock

    def _latest(self, event: Event) -> Held:
        last = self.window.last
        soon = last is not None and event.time - last.logged <= 2 * self.causes.lag
        return last if last is not None and soon else self.clock(event)
