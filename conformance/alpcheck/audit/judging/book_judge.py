"""One book before the judge. Each finding is placed in the recording, or set aside as in doubt."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Mapping, Sequence

from alp_reference.messages import Accepted, New, Quote, Status, Trade
from alp_specs.judge import Finding, Judge, Recording
from alpcheck.audit.events import Place
from alpcheck.audit.judging.deadlines import LATE_REPORTS, FirmUps
from alpcheck.audit.judging.doubts import Doubts
from alpcheck.audit.rebuild.trades import BUSTED, TOLERATED
from alpcheck.audit.results.outcome import Outcome
from alpcheck.audit.scope import Scope
from alpcheck.audit.step import Step

IN_DOUBT = "Findings that the recording cannot support"

_REMEMBERED = 200
_SHOWN = 6
# The judge counts a rule when it decided an outcome. Every trade and order is checked by these.
_FOR_EACH_TRADE = ("hours", "quote", "bbo", "odd_lot")
_FOR_EACH_KNOWN_TRADE = ("limit", "counterparty", "exclusion", "self_match")
_FOR_EACH_ORDER = ("qualified", "opt_out", "principal", "short_sale", "order_types", "ids")


class BookJudge:
    def __init__(
        self,
        scope: Scope,
        shown: Mapping[str, Sequence[str]],
        recording: Recording | None,
        doubts: Doubts,
        outcome: Outcome,
    ) -> None:
        self.judge = Judge(
            scope.venue, choices=scope.choices, shown=shown, recording=recording, count=True
        )
        self._recording = recording
        self._rules = {rule.id: rule for rule in self.judge.rulebook.rules}
        self._doubts = doubts
        self._outcome = outcome
        self._recent: deque[Step] = deque(maxlen=_REMEMBERED)
        self._kinds: dict[type, int] = defaultdict(int)
        self._firm_ups = FirmUps(outcome) if outcome.rule("firm_up_rate") else None

    def run(self, steps: Iterable[Step]) -> None:
        judge, remember, firm_ups = self.judge, self._recent.append, self._firm_ups
        kinds = self._kinds
        for step in steps:
            remember(step)
            for finding in judge.step(step.message, step.outputs):
                self._find(finding, step)
            if step.outputs:
                for output in step.outputs:
                    kinds[type(output)] += 1
                if firm_ups:
                    firm_ups.watch(step)
            if judge.tolerated:
                self._tolerate(step)
        for finding in judge.finish():
            self._find(finding, self._recent[-1], at_end=True)

    def close(self, *, mattered: bool) -> None:
        """Add this book's counts. What is missing from a book where nothing could cross is moot."""
        outcome, doubts = self._outcome, self._doubts
        outcome.books += 1
        by_topic = self.judge.rulebook.by_topic()
        unchecked = {by_topic[t].id: why for t, why in doubts.unchecked.items() if t in by_topic}
        unchecked |= self.judge.unchecked()
        inferred = {by_topic[t].id: why for t, why in doubts.inferred.items() if t in by_topic}
        for rule, count in (self.judge.exercised | self._routine_checks()).items():
            if rule not in unchecked and rule not in inferred:
                outcome.exercised[rule] += count
        outcome.undecided.update(self.judge.undecided)
        outcome.inferred |= inferred
        if mattered:
            outcome.unchecked.update(unchecked.items())
        # What was pieced together in doubt is no evidence of how the pool reads an open rule.
        if not (doubts or doubts.unchecked or "end_of_day" in doubts.inferred):
            outcome.readings = self.judge.readings()

    def _routine_checks(self) -> Counter[str]:
        partial = self._recording is not None and "orders" in self._recording.missing
        counts = dict.fromkeys(_FOR_EACH_TRADE, self._kinds[Trade])
        counts |= dict.fromkeys(_FOR_EACH_KNOWN_TRADE, 0 if partial else self._kinds[Trade])
        counts |= dict.fromkeys(_FOR_EACH_ORDER, self._kinds[Accepted])
        rules = self._rules.values()
        return Counter({rule.id: counts[rule.topic] for rule in rules if counts.get(rule.topic)})

    def _find(self, finding: Finding, step: Step, *, at_end: bool = False) -> None:
        rule, outcome = self._rules[finding.rule], self._outcome
        if self._doubts.silence(rule, finding, step):
            return
        if self._recording and finding.output is None:
            step = self._step_that_owed(finding, step, at_end=at_end)
        where = outcome.where(_place(finding, step), step.time, self._symbol(finding, step))
        if why := self._doubts.about(rule, finding, step):
            if why != BUSTED:
                outcome.undecided[rule.id] += 1
                outcome.row(IN_DOUBT, where, rule=rule.id, finding=finding.message, because=why)
            return
        steps = (
            self._extract(finding, step, where["symbol"]) if outcome.wants_steps(rule.id) else []
        )
        outcome.violation(rule, finding, steps, where)
        if rule.topic == "trade_report" and (
            " by " in finding.message or "after 2" in finding.message
        ):
            outcome.row(LATE_REPORTS, where, finding=finding.message)

    def _tolerate(self, step: Step) -> None:
        for finding in self.judge.tolerated:
            where = self._outcome.where(
                _place(finding, step), step.time, self._symbol(finding, step)
            )
            self._outcome.row(TOLERATED, where, option="--latency", finding=finding.message)
        self.judge.tolerated.clear()

    def _step_that_owed(self, finding: Finding, step: Step, *, at_end: bool) -> Step:
        """With a tolerance, what was left undone is found only at a later step."""
        latency = self._recording.latency if self._recording else 0
        earlier = [s for s in self._recent if at_end or s.time + latency < step.time]
        for each in reversed(earlier):
            if _names(each, finding.orders) or isinstance(each.message, Quote | Status):
                return each
        return earlier[-1] if earlier else step

    def _symbol(self, finding: Finding, step: Step) -> str | None:
        if finding.book is not None:
            return finding.book.symbol
        news = (s.message for s in reversed(self._recent) if isinstance(s.message, New))
        named = (new.symbol for new in news if new.id in finding.orders)
        return next(named, None) or getattr(step.message, "symbol", None)

    def _extract(self, finding: Finding, step: Step, symbol: str | None) -> list[Step]:
        """The step at fault, after the quote in force and the last steps of its orders."""
        chosen: list[Step] = []
        quoted = isinstance(step.message, Quote)
        for earlier in reversed(self._recent):
            if earlier is step:
                chosen = [step]
            elif not chosen:
                continue
            elif isinstance(earlier.message, Quote | Status) and earlier.message.symbol == symbol:
                if not quoted:
                    chosen.append(earlier)
                quoted |= isinstance(earlier.message, Quote)
            elif _names(earlier, finding.orders):
                chosen.append(earlier)
            if len(chosen) == _SHOWN:
                break
        return chosen[::-1]


def _place(finding: Finding, step: Step) -> Place:
    known = finding.output is not None and finding.output < len(step.places)
    return step.places[finding.output] if known and finding.output is not None else step.place


def _names(step: Step, orders: tuple[str, ...]) -> bool:
    return getattr(step.message, "id", None) in orders
