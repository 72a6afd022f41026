"""Puts each logged event into a step: an input begins one, and an output joins its cause."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

from msgspec.structs import replace

from alp_reference import messages as kit
from alp_reference.times import DAY, MINUTE, iso
from alpcheck.audit.events import Closure, Done, Event, Gap, LastTerms, Restated, Unsure, Used
from alpcheck.audit.read.batch import Contents
from alpcheck.audit.rebuild.amendments import answer_change, take_request
from alpcheck.audit.rebuild.boundaries import Boundaries
from alpcheck.audit.rebuild.cancels import Cancels
from alpcheck.audit.rebuild.new_orders import answer_new, known, take_new
from alpcheck.audit.rebuild.timeline import Timeline
from alpcheck.audit.rebuild.window import Held
from alpcheck.audit.timing.silences import trading_time

_REQUESTS = (kit.Amend, kit.Cancel, kit.ForceCancel, kit.ExchangeFill)
_ANSWERS = (kit.Accepted, kit.Rejected)
_ANSWERS_TO_CHANGES = (kit.Amended, kit.Refused, kit.Pending)
_TAKE_SHARES = (kit.Cancelled, Restated)
_MARKET = (
    kit.Quote, kit.Status, kit.Clock, kit.Suspend, kit.Resume, kit.ClientUpdate, kit.Alert,
    kit.ClosingPrice,
)  # fmt: skip


class Assembly:
    def __init__(self, line: Timeline, boundaries: Iterable[int], *, halted: bool) -> None:
        self._line = line
        self._cancels = Cancels(line)
        self._boundaries = Boundaries(line, boundaries)
        # The stock's own state, the one that the judge was told, and whether the exchange is shut.
        self._state: kit.TradingState = "trading"
        self._told: kit.TradingState = "trading"
        self._closed = self._by_option = False
        self._begins_halted = halted
        self._now = 0
        self._takers: dict[type, Callable[[Any, Event], None]] = {
            kit.New: partial(take_new, line),
            **dict.fromkeys(_MARKET, self._market),
            **dict.fromkeys(_ANSWERS, partial(answer_new, line)),
            **dict.fromkeys(_REQUESTS, partial(take_request, line)),
            **dict.fromkeys(_TAKE_SHARES, self._cancels.take),
            **dict.fromkeys(_ANSWERS_TO_CHANGES, partial(answer_change, line)),
            **dict.fromkeys((kit.Invited, kit.Routed, kit.Pulled), self._of_an_order),
        }

    def advance(self, event: Event) -> list[Held]:
        """Move to the event's time, and release the steps that are now complete."""
        line, now = self._line, event.time
        if self._cancels.waiting:
            self._cancels.settle(now)
        complete = line.window.release(now)
        if now >= self._boundaries.due:
            for clock in self._boundaries.passed_by(event, self._now):
                line.window.append(clock).blind = line.is_blind(clock.time)
        self._now = now
        return complete

    def end(self, day: Contents, *, cut_off: bool) -> Iterator[Held]:
        """Release the rest, with a `clock` at the day's last line for what had fallen due."""
        line, last = self._line, Event(day.last, 0, day.end[0], 0, day.end[1], None)
        yield from self.advance(last)
        self._cancels.settle(day.last + DAY)
        if cut_off:
            line.doubts.hole = "the recording is cut off"
        if line.window.last is None or line.window.last.time < day.last:
            line.clock(last)
        yield from line.window.release(day.last + DAY)

    def take(self, event: Event) -> None:
        line, message = self._line, event.message
        if self._begins_halted:
            self._begins_halted = False
            self._market(kit.Status(iso(event.time), line.static.symbol, "halted"), event)
        if take := self._takers.get(type(message)):
            take(message, event)
        else:
            self._remark(event)

    def _of_an_order(self, output: kit.Invited | kit.Routed | kit.Pulled, event: Event) -> None:
        line = self._line
        if order := known(line, output.id, event):
            line.attach(line.latest(event), replace(output, id=order.id), event, order)

    def _market(self, message: kit.Input, event: Event) -> None:
        line = self._line
        if type(message) is kit.Quote:
            line.blind = False
        elif type(message) is kit.Status:
            self._state = message.state
            self._close(event, closed=self._closed and self._by_option)
            return
        elif type(message) is kit.Resume and self._closed and not self._by_option:
            self._close(event, closed=False)
        if getattr(message, "symbol", None) not in (None, line.static.symbol):
            message = replace(message, symbol=line.static.symbol)
        line.begin(message, event)

    def _close(self, event: Event, *, closed: bool) -> None:
        """While the exchange is shut, every stock is as good as halted."""
        line = self._line
        if closed != self._closed:
            self._closed = closed
            line.doubts.closures.append(event.time)
        if (state := "halted" if closed else self._state) != self._told:
            self._told = state
            line.begin(kit.Status(iso(event.time), line.static.symbol, state), event)

    def _remark(self, event: Event) -> None:
        line, message = self._line, event.message
        if type(message) is Used:
            line.used.add(message.id)
        elif type(message) is Gap:
            self._lose(message, event)
        elif type(message) is Closure:
            # A file of states also says "closed" at lunch, when some pools still cross.
            if event.derived or trading_time(event.time, event.time + MINUTE) == MINUTE:
                self._by_option = event.derived
                self._close(event, closed=message.closed)
        elif type(message) is LastTerms:
            order = line.ids.find(message.id, event)
            rested = order and order.new and order.new.tif not in ("ioc", "fok")
            if order and rested:
                line.doubts.final_states.hides(order.id, message.since, filled=message.filled)
        elif type(message) is Done:
            if order := line.ids.find(message.id, event):
                order.done = True
        elif type(message) is Unsure:
            order = line.ids.find(message.id, event)
            if order and order.new and order.new.tif not in ("ioc", "fok"):
                line.doubts.orders[order.id] = "the export does not say when the order ended"

    def _lose(self, gap: Gap, event: Event) -> None:
        line = self._line
        line.blind |= gap.quotes
        line.doubts.any_step_unsure = True
        if gap.orders:
            line.doubts.hole = "a line could not be read"
        if gap.states and self._state == "halted":
            self._market(kit.Status(iso(event.time), line.static.symbol, "trading"), event)
