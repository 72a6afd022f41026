"""A gateway that knows nothing of the kit, driven one request at a time.

Three things could make a right one look wrong, and each is ruled out before a reply is judged: a
report that is still on its way, a quote that was not yet in force, and an order from before.
"""

from collections.abc import Sequence

from msgspec.structs import replace

from alp_reference import messages as m
from alp_specs.catalogue import rulebook
from alp_specs.judge import Finding
from alpcheck.fix.tester.gateway import Answer, Gateway
from alpcheck.fix.tester.listing import Listing, Twins
from alpcheck.fix.tester.names import Names
from alpcheck.fix.tester.unmodified.clearing import StuckError
from alpcheck.fix.tester.unmodified.day import Day, Step
from alpcheck.fix.tester.unmodified.lockstep import Lockstep
from alpcheck.fix.tester.wire.sessions import Sessions
from alpcheck.fix_messages.blotter import OWN_ORDER

_MOST_STRANGERS = 500
_MOST_TRIES = 8
_MOST_SLOWDOWNS = 4

_UNORDERED = (
    "Some replies had too many fills on several sessions to be put in order, and were not judged. "
    "ExecIDs or match ids from one counter would show their order."
)
_STRANGERS = "Tests met orders from an earlier run. They were cancelled, and the tests run again."


class Unmodified(Gateway):
    def __init__(self, sessions: Sessions) -> None:
        super().__init__(sessions)
        setup = sessions.setup
        self.listing = Listing((), (), rulebook(setup.venue).tiers[0])
        self.lockstep = Lockstep(sessions)
        self._days = 0
        self._shown: dict[str, tuple[str, ...]] = {}
        self._day = self._new_day(None)
        # The day's steps as they stand, and how many of them have been handed to the judge.
        self._steps: list[Step] = []
        self._given = 0
        # The rules that seemed broken until the kit took its time.
        self._excused: list[str] = []
        self._cancel_rule = rulebook(setup.venue).by_topic().get("cancel")

    async def exchange(self, inputs: Sequence[m.Input], answers: list[Answer]) -> None:
        """A day's replies are held back to the end of the batch, as it may be played again."""
        try:
            for message in inputs:
                if isinstance(message, m.Reset):
                    self._hand_over(answers)
                    if not self.lockstep.probing and not self._day.doubts and self._day.logged:
                        self._shown = self._day.judge.readings()
                    self._day, self._steps, self._given = self._new_day(message), [], 0
                await self._advance(message)
        except StuckError as error:
            # The step that was to be played again stands as it was first answered.
            if self._day.doubts and not self._day.disturbed:
                self._steps[self._given :] = self._day.steps[self._given :]
            elif not self._steps and (findings := self._refused_cancel(error)):
                answers.append(Answer([], findings))
            raise
        finally:
            self._hand_over(answers)

    async def leave(self, patience: float) -> None:
        sessions = self.sessions
        if sessions.open_orders.all() or self.lockstep.quoted:
            await sessions.mend(patience)
            await self.lockstep.clearing.clear(sorted(self.lockstep.quoted), patience)

    def remaining(self) -> list[str]:
        return [str(order) for order in self.sessions.open_orders.all()]

    def _hand_over(self, answers: list[Answer]) -> None:
        day = self._day
        for step in self._steps[self._given :]:
            answers.append(Answer(step.outputs, self._findings(step), step.order))
            if step.order == "unknown" and _UNORDERED not in self.notes:
                self.notes.append(_UNORDERED)
            self.checked += sum(report[35] in ("8", "9") for report in step.reports)
        self._given = len(self._steps)
        if not self.lockstep.probing:
            for step in day.steps[day.logged : self._given]:
                self.sessions.record(step.request.input, step.request.id, step.reports)
            day.logged = self._given

    def _findings(self, step: Step) -> list[Finding]:
        run = self.lockstep.run
        unknown = [p.order for p in step.problems if p.permitted == OWN_ORDER]
        if self._cancel_rule and any(name.startswith(run) for name in unknown):
            said = "An order of an earlier test traded, though the gateway had reported it ended."
            return [Finding(self._cancel_rule.id, said, "A cancelled order never trades.")]
        return [step.names.finding(self.rule, problem) for problem in step.problems[:1]]

    def _refused_cancel(self, error: StuckError) -> list[Finding]:
        kept = [o for o in error.orders if o.kept and o.id.startswith(self.lockstep.run)]
        if not (kept and self._cancel_rule):
            return []
        said = (
            f"After the test before this one, the gateway refused to cancel {kept[0]}, "
            "and said that it was still open. fix.log has the order's history."
        )
        due = "A cancel of an open order is carried out."
        return [Finding(self._cancel_rule.id, self.sessions.plain(said), due)]

    async def _advance(self, message: m.Input) -> None:
        await self.lockstep.step(self._day, message)
        if not self.tells_one_side and not self._day.disturbed and self._day.steps[-1].lone_fills:
            await self._rule_out_other_orders()
        if self._day.disturbed:
            self._day = await self._undisturbed()
            self._steps[self._given :] = self._day.steps[self._given : -1]
        step = self._day.steps[-1]
        if not self.lockstep.probing and self.lockstep.is_news(self._day):
            step = await self._second_look()
        self._steps.append(step)

    async def _undisturbed(self) -> Day:
        """Play the day again until it meets no earlier order. Each one met has been cancelled."""
        self.notes[:] = dict.fromkeys([*self.notes, _STRANGERS])
        tries = 0
        for _ in range(_MOST_STRANGERS):
            day = await self._replay()
            if not day.disturbed and self._agrees(day):
                return day
            if (tries := tries + (not day.disturbed)) > _MOST_TRIES:
                break
        raise self.sessions.error(
            "a test met orders from an earlier run, and could not be played again without them. "
            "Those that it met are cancelled: run the kit again"
        )

    async def _second_look(self) -> Step:
        """Play the day again slowly. If its reply is then right, the kit had been too quick."""
        quick = self._day
        if len(self._excused) < _MOST_SLOWDOWNS:
            self.lockstep.pace.slow = True
            try:
                for _ in range(_MOST_TRIES):
                    self._day = await self._replay()
                    if not self._day.disturbed and (self._day.doubts or self._agrees(self._day)):
                        break
                else:
                    raise self.sessions.error(
                        "the gateway answers differently when it is given more time. "
                        f"Set QuietPeriod in {self.sessions.setup.path} above its longest delay"
                    )
            finally:
                self.lockstep.pace.slow = False
        slow = self._day
        if not slow.doubts:
            self._excuse(quick.doubts)
        self.lockstep.confirmed |= slow.doubts
        if not self._agrees(slow):  # a random engine: its first replies stand
            return quick.steps[-1]
        self._steps[self._given :] = slow.steps[self._given : -1]
        return slow.steps[-1]

    def _excuse(self, doubts: frozenset[str]) -> None:
        self.lockstep.pace.slow_down()
        self._excused.append(", ".join(sorted(doubts)))
        self.warnings[:] = [
            f"Replies that seemed to break a rule ({'; '.join(self._excused)}) were right when "
            "their test was played again slowly, so the kit slowed down and did not count them. "
            "If the gateway is never late, look for them in fix.log."
        ]

    async def _rule_out_other_orders(self) -> None:
        """A fill with no other side is a fault, unless the order also trades when it is alone."""
        day = self._day
        name = day.names.own("order", day.steps[-1].lone_fills[0])
        alone = await self._replay(only=name)
        if not alone.disturbed and any(step.lone_fills for step in alone.steps):
            raise self.sessions.error(
                "an order traded when the kit had no other in the book, so the gateway has orders "
                "from other sessions. Cancel them, or list other stocks in Instruments"
            )
        again = await self._replay()
        self.tells_one_side = not again.disturbed and any(s.lone_fills for s in again.steps)
        again.disturbed |= not self.tells_one_side and not self._agrees(again)
        self._day = again
        if self._agrees(again):
            self._steps[self._given :] = again.steps[self._given : -1]

    async def _replay(self, only: str | None = None) -> Day:
        """The day so far under new ids: all of it, or with `only` one of its orders."""
        inputs = [step.input for step in self._day.steps]
        reset = inputs[0]
        day = self._new_day(reset if isinstance(reset, m.Reset) else None)
        for message in inputs:
            if only is None or getattr(message, "id", only) == only:
                await self.lockstep.step(day, message)
        return day

    def _agrees(self, day: Day) -> bool:
        """Whether it began as the replies that the judge already has."""
        pairs = zip(self._steps[: self._given], day.steps, strict=False)
        return all(_plain(one.outputs) == _plain(other.outputs) for one, other in pairs)

    def _new_day(self, reset: m.Reset | None) -> Day:
        self._days += 1
        names = Names(
            f"{self.lockstep.run}{self._days}", Twins(self.listing, reset) if reset else None
        )
        return Day(
            self.sessions.setup.venue,
            self.sessions.dialect,
            names,
            self._shown,
            self.lockstep.numbering,
        )


def _plain(outputs: list[m.Output]) -> list[m.Output]:
    return [replace(output, reason=None) for output in outputs]
