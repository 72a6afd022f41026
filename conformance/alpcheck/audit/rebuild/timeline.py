"""The steps of one book while they are being put together, and the means of adding to them."""

from msgspec.structs import replace

from alp_reference.messages import Clock, Input, Output, Refused, Rejected
from alp_reference.times import iso
from alpcheck.audit.events import Event
from alpcheck.audit.rebuild.causes import Causes
from alpcheck.audit.rebuild.order_ids import OrderIds
from alpcheck.audit.rebuild.recorded import Recorded
from alpcheck.audit.rebuild.static_data import StaticData
from alpcheck.audit.rebuild.survey import Survey
from alpcheck.audit.rebuild.window import Held, Order, Window
from alpcheck.audit.skips import Skips


class OrdersMissing(Exception):
    """The log names an order that it never entered, so its book must be judged as a part."""


class Timeline:
    def __init__(
        self, static: StaticData, recorded: Recorded, found: Survey, delay: int, skips: Skips
    ) -> None:
        self.static = static
        self.doubts = static.doubts
        self.recorded = recorded
        self.delay = delay
        self.skips = skips
        self.window = Window()
        self.ids = OrderIds()
        self.causes = Causes(self.window, found, delay, static.instrument.lot)
        # Whether a quote has been lost since the last one that was read.
        self.blind = False
        # Ids that orders in other stocks have had.
        self.used: set[str] = set()
        # The latest step that the pool is known to have acted on.
        self._active: Held | None = None

    def begin(self, message: Input, event: Event, order: Order | None = None) -> Held:
        step = Held(message, event.time, event.place, order=order, logged=event.time)
        step.blind = self.blind
        return self.window.append(step)

    def clock(self, event: Event) -> Held:
        return self.begin(Clock(iso(event.time)), event)

    def latest(self, event: Event) -> Held:
        """The last step if this output can be part of its reply, and otherwise a `clock`."""
        last = self.window.last
        soon = last is not None and event.time - last.logged <= 2 * self.causes.lag
        return last if last is not None and soon else self.clock(event)

    def attach(self, step: Held, output: Output, event: Event, *orders: Order) -> None:
        step.add(output, event.place)
        step.about.append(orders)
        self._acted_on(step)

    def answer(self, step: Held, answer: Output, event: Event) -> None:
        """Over FIX, requests take effect in the order in which the pool answers them."""
        active, order = self._active, step.order
        assert order is not None
        if active is not None and active.number > step.number and not step.outputs:
            overtaken = order.last_fill is not None and order.last_fill.number > step.number
            if event.session or (overtaken and step is not order.entry):
                self.window.move_after(step, active)
                step.message = replace(step.message, time=iso(step.time))
        step.answered = True
        step.refused = isinstance(answer, Rejected | Refused)
        self.causes.lag = max(self.causes.lag, event.time - step.time)
        step.add(answer, event.place, 0)
        step.about.insert(0, (order,))
        self._acted_on(step)

    def lack_orders(self) -> None:
        if "orders" not in self.static.missing:
            raise OrdersMissing

    def _acted_on(self, step: Held) -> None:
        if self._active is None or step.number > self._active.number:
            self._active = step
