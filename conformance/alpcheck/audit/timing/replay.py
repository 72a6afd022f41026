"""A few events in some order, before a new judge that knows the book as it stood ahead of them."""

from collections.abc import Callable, Iterable, Sequence

from msgspec.structs import replace

from alp_reference import messages as kit
from alp_reference.times import iso
from alp_specs.judge import Finding, Judge
from alpcheck.audit.step import Step
from alpcheck.audit.timing.occurrences import Evidence, Occurrence
from alpcheck.audit.timing.resting import Shares, follow
from alpcheck.audit.timing.search import Reply

Start = Sequence[tuple[kit.Input, Sequence[kit.Output]]]
"""Steps that bring a new judge to the book ahead of the events. They show no fault or reading."""


class Replay:
    def __init__(
        self,
        new_judge: Callable[[], Judge],
        starts: Sequence[Start],
        shares: dict[str, Shares],
        items: Sequence[Occurrence],
        evidence: Evidence,
        latency: int,
    ) -> None:
        self._new_judge = new_judge
        self.starts = starts
        self._first_shares = shares
        self.items = items
        self._evidence = evidence
        self._latency = latency
        # The orders that the findings have named, in any order of events.
        self.named: set[str] = set()
        self._done: tuple[int, tuple[Reply, ...]] | None = None

    def run(self, start: int, replies: tuple[Reply, ...], ends: bool) -> list[tuple[Finding, Step]]:
        """The last reply's findings. A judge cannot go back, so another order needs another."""
        if self._done != (start, replies[:-1]):
            self._begin(start)
            for reply in replies[:-1]:
                self._judge_reply(reply)
        self._done = (start, replies)
        found = self._judge_reply(replies[-1])
        if ends:
            end = self._step(kit.Clock(""), self._now + self._latency, self.items[-1].step)
            left = [*self._judge.step(end.message, []), *self._judge.finish()]
            found += [(finding, end) for finding in left]
        self.named |= orders_in(found)
        return found

    def steps(self) -> list[Step]:
        """Those of the last order that was run."""
        return self._steps

    def readings(self) -> dict[str, tuple[str, ...]]:
        return self._judge.readings()

    def _begin(self, start: int) -> None:
        self._steps: list[Step] = []
        self._judge = self._new_judge()
        self._shares = dict(self._first_shares)
        self._now = min(item.step.time for item in self.items) - 1
        self._clocks = [item for item in self.items if type(item.message) is kit.Clock]
        for message, outputs in self.starts[start]:
            self._judge.step(message, outputs, teaches=False)

    def _judge_reply(self, reply: Reply) -> list[tuple[Finding, Step]]:
        cause, effects = reply
        if cause in self._clocks:
            self._clocks.remove(cause)
        # What comes before a boundary or an expiry has a time before it.
        ahead = self._clocks
        if type(cause.message) is kit.Clock:
            # One that a line of the log gave stands for an unseen cause, and has no fixed time.
            ahead = [clock for clock in ahead if cause.step.event and not clock.step.event]
        time = min([cause.step.time, *(clock.step.time - 1 for clock in ahead)])
        steps = [step := self._step(cause.step.message, time, cause.step)]
        self._add(step, cause, cause.first)
        for effect in effects:
            if (later := self._not_before(effect, cause)) > step.time:
                steps.append(step := self._step(kit.Clock(""), later, cause.step))
            self._add(step, effect, effect.first)
        self._add(step, cause, cause.last)
        self._steps += steps
        return [(f, each) for each in steps for f in self._judge.step(each.message, each.outputs)]

    def _not_before(self, effect: Occurrence, cause: Occurrence) -> int:
        """A quote's age is counted up to the trade's own time, unless an order of its caused it."""
        if not (self._latency and effect.reports) or set(cause.orders) & set(effect.orders):
            return 0
        report, clocks = effect.reports[0], self._evidence.clocks
        return self._evidence.stamp(report) - clocks.lag - clocks.of(report.file).early

    def _step(self, message: kit.Input, time: int, like: Step) -> Step:
        self._now = max(self._now, time)
        step = Step(replace(message, time=iso(self._now)), self._now, like.place)
        step.blind, step.inferred, step.turn = like.blind, like.inferred, like.turn
        step.event = like.event
        return step

    def _add(self, step: Step, item: Occurrence, places: list[int]) -> None:
        source = item.step
        step.guessed |= source.guessed and not item.is_input
        for at in places:
            if (output := self._output(source, at)) is not None:
                step.add(output, source.places[at], reports=source.reports[at])
                follow(self._shares, step.message, [output])

    def _output(self, step: Step, at: int) -> kit.Output | None:
        """A cancel that states no size takes what is open, which depends on what came before."""
        output, reports = step.outputs[at], step.reports[at]
        asked = isinstance(step.message, kit.Cancel | kit.ForceCancel)
        told = reports[0].message if reports else None
        unsized = (type(told) is kit.Cancelled and not told.qty) or (asked and told is None)
        if not (unsized and isinstance(output, kit.Cancelled | kit.Refused)):
            return output
        if shares := self._shares.get(output.id):
            return kit.Cancelled(output.id, shares.open, reason=output.reason)
        return kit.Refused(output.id) if asked and at == 0 else None


def orders_in(found: Iterable[tuple[Finding, Step]]) -> set[str]:
    """Those that the findings name under any reading."""
    return {id for each, _ in found for orders in (each.orders, *each.or_orders) for id in orders}
