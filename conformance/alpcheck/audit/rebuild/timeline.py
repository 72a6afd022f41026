"""The steps of one book while they are being put together, and the means of adding to them."""

from msgspec.structs import replace

from alp_reference.messages import Clock, Input, New, Output, Refused, Rejected
from alp_reference.times import iso
from alpcheck.audit.events import Event
from alpcheck.audit.rebuild.causes import Causes
from alpcheck.audit.rebuild.order_ids import OrderIds
from alpcheck.audit.rebuild.recorded import Recorded
from alpcheck.audit.rebuild.static_data import StaticData
from alpcheck.audit.rebuild.survey import Survey
from alpcheck.audit.rebuild.window import WINDOW, Held, Order, Window
from alpcheck.audit.skips import Skips
from alpcheck.audit.timing.silences import Span


class OrdersMissing(Exception):
    """The log names an order that it never entered, so its book must be judged as a part."""


class Timeline:
    def __init__(
        self,
        static: StaticData,
        recorded: Recorded,
        found: Survey,
        delay: int,
        slack: int,
        silences: list[Span],
        skips: Skips,
    ) -> None:
        self.static = static
        self.doubts = static.doubts
        self.recorded = recorded
        self.delay = delay
        # How far the engine's clock may be from the stamps.
        self.slack = slack
        self.skips = skips
        self.window = Window(WINDOW + delay)
        self.ids = OrderIds()
        self.causes = Causes(self.window, found, delay, static.instrument.lot, static.latency)
        # Whether a quote has been lost since the last one that was read.
        self.blind = False
        self._silences = silences
        self.names_unseen_orders = False
        # Ids that orders in other stocks have had.
        self.used: set[str] = set()
        # The latest step that the pool is known to have acted on.
        self._active: Held | None = None

    def begin(self, message: Input, event: Event, order: Order | None = None) -> Held:
        time = event.time
        step = Held(message, time, (event.file, event.line))
        step.event, step.order, step.logged, step.blind = event, order, time, self.is_blind(time)
        self.window.append(step)
        if step.blind and type(message) is New:
            self._note_blindness(step)
        return step

    def is_blind(self, time: int) -> bool:
        """Whether the quote is unknown. After a silence it stays so until the stock's next."""
        if self._silences and any(start <= time < end for start, end in self._silences):
            self.blind = True
        return self.blind

    def clock(self, event: Event) -> Held:
        return self.begin(Clock(iso(event.time)), event)

    def latest(self, event: Event) -> Held:
        """The last step if this output can be part of its reply, and otherwise a `clock`."""
        last = self.window.last
        soon = last is not None and event.time - last.logged <= 2 * self.causes.lag
        return last if last is not None and soon else self.clock(event)

    def attach(
        self, step: Held, output: Output, event: Event, *orders: Order, legs: tuple[Event, ...] = ()
    ) -> None:
        step.add(output, event.place, reports=legs or (event,))
        step.blind |= self.is_blind(event.time)
        step.about.append(orders)
        if legs:
            self._note_blindness(step)
        self._acted_on(step)

    def answer(self, step: Held, answer: Output, event: Event) -> None:
        """Requests take effect in the order in which the pool answers them."""
        active, order = self._active, step.order
        assert order is not None
        if event.session and event.time - step.time > self.delay:
            # The request was stamped by its client's clock.
            active = self.clock(event)
            active.added = active.spare = True
        if active is not None and active.number > step.number and not step.outputs:
            traded_since = order.last_fill is not None and order.last_fill.number > step.number
            told = step.event is not event and not event.derived
            if event.session or (step is not order.entry if traded_since else told):
                self.window.move_after(step, active)
                step.message = replace(step.message, time=iso(step.time))
        step.answered = True
        step.refused = type(answer) is Rejected or type(answer) is Refused
        self.causes.lag = max(self.causes.lag, event.time - step.time)
        step.add(answer, event.place, 0, (event,))
        step.about.insert(0, (order,))
        self._acted_on(step)

    def lack_orders(self, *, named: bool = True) -> None:
        """`named` is False where the order may well be on record, but its id is not given."""
        self.names_unseen_orders |= named
        if "orders" not in self.static.missing:
            raise OrdersMissing

    def _note_blindness(self, step: Held) -> None:
        if step.blind and step.market.state != "halted":
            self.doubts.without_quotes = self.doubts.without_quotes or step.time

    def _acted_on(self, step: Held) -> None:
        if self._active is None or step.number > self._active.number:
            self._active = step
