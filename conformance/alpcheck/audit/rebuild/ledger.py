"""Completes each released step with what the recording leaves out, so that it can be judged."""

from collections.abc import Iterator
from heapq import heappop, heappush

from msgspec.structs import replace

from alp_reference import messages as kit
from alp_reference.times import DAY, instant, iso, midnight
from alp_specs.judge import Judge
from alpcheck.audit.outcome import Outcome
from alpcheck.audit.rebuild.chains import Chains
from alpcheck.audit.rebuild.habits import Habits
from alpcheck.audit.rebuild.setting import Setting
from alpcheck.audit.rebuild.survey import Survey
from alpcheck.audit.rebuild.window import Held, Order
from alpcheck.audit.step import Step

_STATES = (kit.Status, kit.Suspend, kit.Resume, kit.ClientUpdate, kit.Alert)
_UNANSWERED = "the recording does not say whether the order was accepted"


class Ledger:
    def __init__(
        self, setting: Setting, habits: Habits, found: Survey, chains: Chains, outcome: Outcome
    ) -> None:
        self.any_accepted = False
        self._setting = setting
        self._doubts = setting.doubts
        self._habits = habits
        self._found = found
        self._chains = chains
        self._outcome = outcome
        self._expiries: list[tuple[int, int, Order]] = []
        self._alerts = set(found.announced)
        # Tells which orders the pool could have turned away, where the export has no answers.
        self._admission = None if habits.acknowledgements else Judge(outcome.venue)
        if self._admission:
            self._admission.step(setting.reset, [])

    def complete(self, step: Held) -> Iterator[Step]:
        if self._expiries and self._expiries[0][0] <= step.time:
            yield from self._expire(step)
        order, message = step.order, step.message
        if order is None:
            if self._admission and isinstance(message, _STATES):
                self._admission.step(message, [])
        elif isinstance(message, kit.New):
            self._enter(step, order, message)
            if message.alert is not None and message.alert not in self._alerts:
                yield self._announce(step, message.alert)
        else:
            self._change(step, order)
        if step.outputs:
            self._follow(step)
        if order is not None:
            self._finish(step, order)
        for orders in step.about:
            for each in orders:
                self._retire(each)
        if step.outputs or not (step.added or (order is not None and order.left_out)):
            yield step

    def _enter(self, step: Held, order: Order, new: kit.New) -> None:
        order.entered = True
        if not step.answered:
            self._infer_entry(step, order, new)
        elif step.refused and order.excused:
            order.left_out = True
        order.open = 0 if step.refused or order.left_out else new.qty
        if order.open:
            self.any_accepted = True
        else:
            self._doubts.unlisted.discard(order.id)
        if order.open and new.expire is not None and not self._habits.unasked_cancels:
            heappush(self._expiries, (instant(new.expire), step.number, order))

    def _infer_entry(self, step: Held, order: Order, new: kit.New) -> None:
        heard = order.traded or step.outputs or (self._found.traded[new.id] and not order.repeats)
        if not heard and self._admission is None:
            self._outcome.skips.add(step.place, "an order that was never answered")
            order.left_out = True
        elif not heard and self._permits(new, kit.Rejected(new.id)):
            trial = replace(new, id=f"{new.id} again")
            order.left_out = not self._permits(trial, kit.Accepted(trial.id))
            self._permits(kit.Cancel(new.time, trial.id), kit.Cancelled(trial.id, new.qty))
            if not order.left_out:
                self._doubts.orders[order.id] = _UNANSWERED
        elif not heard and order.excused:
            self._doubts.orders[order.id] = _UNANSWERED
        if not heard and not order.left_out and order.repeats:
            order.left_out = True
        if not order.left_out:
            _infer(step, kit.Accepted(order.id), order, at=0)

    def _permits(self, message: kit.Input, answer: kit.Output) -> bool:
        return self._admission is not None and not self._admission.step(message, [answer])

    def _announce(self, step: Held, alert: str) -> Step:
        """An Alert order shows that there was an alert, though not how many were expected."""
        self._alerts.add(alert)
        time, until = iso(step.time), iso(midnight(step.time) + DAY - 1)
        return Step(
            kit.Alert(time, alert, self._setting.symbol, 1, 1, until), step.time, step.place
        )

    def _change(self, step: Held, order: Order) -> None:
        message = step.message
        if isinstance(message, kit.Amend):
            qty = None if message.qty == order.total else message.qty
            limit = None if message.limit == order.limit else message.limit
            step.message = message = kit.Amend(message.time, order.id, qty, limit)
        if not step.answered and not order.left_out:
            step.inferred = True
            _infer(step, self._inferred_answer(step, order), order, at=0)
        elif step.refused and order.open and not self._habits.unasked_cancels:
            self._doubts.orders[order.id] = "the export does not record the pool's own cancels"
            step.inferred = True
        if isinstance(message, kit.Amend) and kit.Amended in map(type, step.outputs):
            total = order.total if message.qty is None else message.qty
            order.open = max(order.open + total - order.total, 0)
            order.total, order.limit = total, message.limit or order.limit

    def _inferred_answer(self, step: Held, order: Order) -> kit.Output:
        message = step.message
        if step.deferred and order.open:
            return kit.Pending(order.id)
        if order.open and self._habits.answers_to_changes:
            self._doubts.lose_terms(order.id, "a request had no answer")
        if not order.open:
            return kit.Refused(order.id)
        if not isinstance(message, kit.Amend):
            return kit.Cancelled(order.id, 0)
        total = order.total if message.qty is None else message.qty
        if total <= order.filled or total % self._setting.instrument.lot:
            why = "the recording does not say whether an amendment was made"
            self._doubts.lose_terms(order.id, why)
        return kit.Refused(order.id) if total <= order.filled else kit.Amended(order.id)

    def _follow(self, step: Held) -> None:
        """Keep count of open shares, and give a size to each cancel that states none."""
        kept = []
        for at, (output, orders) in enumerate(zip(step.outputs, step.about, strict=True)):
            order = orders[0]
            if isinstance(output, kit.Trade | kit.Filled):
                for each in orders:
                    each.open, each.filled = (
                        max(each.open - output.qty, 0),
                        each.filled + output.qty,
                    )
            elif order.left_out or (
                type(output) is kit.Cancelled and not (order.open or output.qty)
            ):
                continue
            elif type(output) is kit.Cancelled:
                qty = output.qty or order.open
                step.outputs[at] = replace(output, qty=qty)
                order.open, order.total = max(order.open - qty, 0), order.total - qty
            elif type(output) is kit.Invited and order.new is not None:
                terms = {"symbol": order.new.symbol, "side": order.new.side}
                step.outputs[at] = replace(output, qty=output.qty or order.open, **terms)
                order.open = 0
            kept.append(at)
        if len(kept) < len(step.outputs):
            step.outputs = [step.outputs[at] for at in kept]
            step.places = [step.places[at] for at in kept]

    def _finish(self, step: Held, order: Order) -> None:
        new = order.new
        if order.left_out:
            step.message = kit.Clock(iso(step.time))
        elif new and order.open and new.tif in ("ioc", "fok") and self._ends_unseen(order):
            step.add(kit.Cancelled(order.id, order.open), step.place)
            order.open = 0
        step.answered = True
        if step is not order.entry:
            order.requests = [request for request in order.requests if request is not step]
        self._retire(order)

    def _ends_unseen(self, order: Order) -> bool:
        """An order that trades later did not end, and the judge is to say so."""
        return not self._habits.unasked_cancels and self._found.traded[order.id] <= order.filled

    def _expire(self, step: Held) -> Iterator[Step]:
        clock = Step(kit.Clock(iso(step.time)), step.time, step.place)
        told = {orders[0] for orders in step.about if len(orders) == 1}
        while self._expiries and self._expiries[0][0] <= step.time:
            order = heappop(self._expiries)[2]
            if (
                order.open
                and self._ends_unseen(order)
                and (order not in told or step.order is order)
            ):
                clock.add(kit.Cancelled(order.id, order.open), step.place)
                order.open = 0
        if clock.outputs and isinstance(step.message, kit.Clock):
            step.outputs[:0], step.places[:0] = clock.outputs, clock.places
            step.about[:0] = [(Order(""),)] * len(clock.outputs)
        elif clock.outputs:
            yield clock

    def _retire(self, order: Order) -> None:
        if (
            not order.open
            and order.names
            and not order.requests
            and (order.entered or not order.new)
        ):
            self._chains.retire(order)


def _infer(step: Held, output: kit.Output, order: Order, at: int) -> None:
    step.add(output, step.place, at)
    step.about.insert(at, (order,))
