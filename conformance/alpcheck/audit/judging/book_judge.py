"""One book before the judge. Each finding is placed in the recording, or set aside as in doubt."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

from msgspec.structs import replace

from alp_reference.messages import Accepted, Quote, Reset, Status, Trade
from alp_specs.judge import Finding, Judge, Recording
from alpcheck.audit.judging import violations
from alpcheck.audit.judging.deadlines import LATE_REPORTS, FirmUps
from alpcheck.audit.judging.discretion import own_reason, what_was_done
from alpcheck.audit.judging.doubts import Doubts
from alpcheck.audit.judging.grounds import ground_of
from alpcheck.audit.judging.history import History
from alpcheck.audit.judging.reordering import TIMELESS, Reordering
from alpcheck.audit.rebuild.trades import BUSTED, TOLERATED
from alpcheck.audit.results.outcome import Outcome
from alpcheck.audit.scope import Scope
from alpcheck.audit.step import Step
from alpcheck.audit.timing.neighbours import may_follow_a_timer
from alpcheck.audit.timing.occurrences import Evidence, orders_named

IN_DOUBT = "Findings that the recording cannot support"
REORDERED = "Findings that another order of events explains"
UNANSWERED = "Orders that a rule refuses, with no refusal on record"

_TOO_TANGLED = "the stamps do not settle the order of events"
_TRIMMED_EVERY = _BATCH = 256
# The judge counts a rule when it decided an outcome. Every trade and order is checked by these.
_FOR_EACH_TRADE = ("hours", "quote", "bbo", "odd_lot")
_FOR_EACH_KNOWN_TRADE = ("limit", "counterparty", "exclusion", "self_match")
_FOR_EACH_ORDER = ("qualified", "opt_out", "principal", "short_sale", "order_types", "ids")


class BookJudge:
    """`evidence` is what a log's stamps show. A trace has none: its order is the engine's own."""

    def __init__(
        self,
        scope: Scope,
        recording: Recording | None,
        doubts: Doubts,
        outcome: Outcome,
        evidence: tuple[Evidence, Reset] | None = None,
    ) -> None:
        self._scope = scope
        self._recording = recording
        self._counted = outcome.counted
        self.judge = self._new_judge(outcome.readings, count=True)
        offered = {rule.id: (*rule.readings,) for rule in self.judge.rulebook.open_rules()}
        self._first_readings = offered | outcome.given
        self._rules = {rule.id: rule for rule in self.judge.rulebook.rules}
        self._topics = self.judge.rulebook.by_topic()
        self._doubts = doubts
        self._outcome = outcome
        self._history = History()
        self._kinds: dict[type, int] = defaultdict(int)
        self._firm_ups = FirmUps(outcome) if outcome.rule("firm_up_rate") else None
        self._latency = recording.latency if recording else 0
        # Findings wait until every step that might really have come before them has been seen.
        self._waiting: list[tuple[Finding, Step]] = []
        self._reach = self._latency
        self._reordering = None
        if evidence is not None:
            timer = self.judge.rulebook.settings.timer
            self._reordering = Reordering(
                self._history,
                *evidence,
                self._rules,
                self._latency,
                self._new_judge,
                self._supports,
                doubts.final_states.settled,
                lambda step: doubts.is_blind(step) or (timer and may_follow_a_timer(step)),
            )
            self._reach = self._reordering.reach

    def run(self, steps: Iterable[Step]) -> None:
        judge, firm_ups, kinds = self.judge, self._firm_ups, self._kinds
        remember, waiting = self._history.recent.append, self._waiting
        for turn, step in enumerate(self._in_batches(iter(steps))):
            while waiting and waiting[0][1].last_stamp + self._reach < step.time:
                self._decide()
            step.turn = turn
            remember(step)
            for finding in judge.step_at(step.time, step.message, step.outputs):
                self._find(finding, step)
            if step.outputs:
                for output in step.outputs:
                    kinds[type(output)] += 1
                if firm_ups:
                    firm_ups.watch(step)
            if judge.tolerated:
                self._tolerate(step)
            if not turn % _TRIMMED_EVERY:
                oldest = min([step.time, *(each.time for _, each in waiting[:1])])
                self._history.trim(oldest - 2 * self._reach, keep=_TRIMMED_EVERY)
        for finding in judge.finish():
            self._find(finding, self._history.recent[-1], at_end=True)
        while waiting:
            self._decide()

    def finds_nothing(self, steps: list[Step]) -> bool:
        """`run` for a book with no latency, if there is no finding to look into."""
        judge, kinds = self.judge, self._kinds
        for step in steps:
            for finding in judge.step_at(step.time, step.message, step.outputs):
                if self._discretion(finding, step) or not self._is_silenced(finding, step):
                    return False
                self._mislead(finding)
        for kind, count in Counter(type(each) for step in steps for each in step.outputs).items():
            kinds[kind] += count
        return not judge.finish()

    def _in_batches(self, steps: Iterator[Step]) -> Iterator[Step]:
        """To rebuild many steps and then judge them is a fifth faster than to take turns.

        A finding is weighed against the doubts that stood at its step, so the first ends this.
        """
        doubts = self._doubts
        while not doubts:
            batch, in_doubt = [], []
            for step in islice(steps, _BATCH):
                if doubts:
                    in_doubt.append(step)
                    break
                batch.append(step)
            self._doubts = doubts.before_the_first() if doubts else doubts
            yield from batch
            self._doubts = doubts
            yield from in_doubt
            if len(batch) < _BATCH:
                break
        yield from steps

    def close(self, *, mattered: bool) -> None:
        """Add this book's counts. What is missing from a book where nothing could cross is moot."""
        outcome, doubts = self._outcome, self._doubts
        outcome.books += 1
        for step, topic in doubts.unanswered:
            where = outcome.where(step.place, step.time, getattr(step.message, "symbol", None))
            rule = outcome.rule(topic)
            outcome.row(
                UNANSWERED, where, order=orders_named(step.message)[0], rule=rule and rule.id
            )
        unchecked = self._by_rule(doubts.unchecked) | self.judge.unchecked()
        unchecked |= {
            id: why for id, why in self._by_rule(doubts.remedies).items() if id in unchecked
        }
        partly = self._by_rule(doubts.partly)
        inferred = self._by_rule(doubts.inferred | doubts.absent)
        for id, count in (self.judge.exercised | self._routine_checks()).items():
            if id not in unchecked and id not in inferred:
                outcome.exercised[id] += count
        outcome.undecided.update(self.judge.undecided)
        outcome.inferred |= inferred
        outcome.unchecked.update((partly | unchecked if mattered else partly).items())
        readings = self.judge.readings()
        outcome.narrowed |= {id for id in readings if self._is_narrowed(id, readings)}
        # What was pieced together in doubt is no evidence of how the pool reads an open rule.
        misled = self._reordering is not None and self._reordering.misled
        if not (doubts or misled or doubts.unchecked or "end_of_day" in doubts.inferred):
            outcome.readings = readings
        outcome.draws += [draw for draw in self.judge.draws if doubts.trusts(draw.orders)]

    def _new_judge(self, shown: Mapping[str, Sequence[str]], *, count: bool = False) -> Judge:
        venue, choices = self._scope.venue, self._scope.choices
        return Judge(
            venue,
            choices=choices,
            shown=shown,
            recording=self._recording,
            count=count,
            counted=self._counted,
        )

    def _is_narrowed(self, rule: str, readings: Mapping[str, Sequence[str]]) -> bool:
        return len(readings.get(rule, ())) < len(self._first_readings.get(rule, ()))

    def _by_rule(self, by_topic: dict[str, str]) -> dict[str, str]:
        rules = self._topics
        return {rules[topic].id: why for topic, why in by_topic.items() if topic in rules}

    def _routine_checks(self) -> Counter[str]:
        partial = self._recording is not None and "orders" in self._recording.missing
        counts = dict.fromkeys(_FOR_EACH_TRADE, self._kinds[Trade])
        counts |= dict.fromkeys(_FOR_EACH_KNOWN_TRADE, 0 if partial else self._kinds[Trade])
        counts |= dict.fromkeys(_FOR_EACH_ORDER, self._kinds[Accepted])
        rules = self._rules.values()
        return Counter({rule.id: counts[rule.topic] for rule in rules if counts.get(rule.topic)})

    def _find(self, finding: Finding, step: Step, *, at_end: bool = False) -> None:
        rule, doubts, reordering = self._rules[finding.rule], self._doubts, self._reordering
        if reordering and (reason := self._discretion(finding, step)):
            done = what_was_done(step.outputs[finding.output or 0])
            client = ", ".join(violations.clients_of(finding, step))
            self._outcome.note_discretion(done, reason, client, violations.place_of(finding, step))
            return
        if self._is_silenced(finding, step):
            self._mislead(finding)
            return
        ground = ground_of(rule, finding, step, self._topics)
        if self._recording and finding.output is None:
            step = self._step_that_owed(finding, step, at_end=at_end)
        if why := doubts.about(ground, finding, step):
            self._doubt(finding, step, why)
            self._mislead(finding)
        elif reordering and ground.topic not in TIMELESS:
            self._waiting.append((finding, step))
        else:
            self._report(finding, step)

    def _is_silenced(self, finding: Finding, step: Step) -> bool:
        rule = self._rules[finding.rule]
        ground = ground_of(rule, finding, step, self._topics)
        return any(self._doubts.silence(each, finding, step) for each in (rule, ground))

    def _mislead(self, finding: Finding) -> None:
        """The judge owes nothing more to an order that it thinks was wronged."""
        if self._reordering and finding.output is None:
            self._reordering.misled = True

    def _discretion(self, finding: Finding, step: Step) -> str | None:
        if finding.output is None or self._rules[finding.rule].topic == "quantities":
            return None
        return own_reason(step.outputs[finding.output])

    def _supports(self, finding: Finding, step: Step) -> bool:
        rule, doubts = self._rules[finding.rule], self._doubts
        ground = ground_of(rule, finding, step, self._topics)
        return not (
            ground.topic in TIMELESS
            or self._discretion(finding, step)
            or self._is_silenced(finding, step)
            or doubts.about(ground, finding, step)
        )

    def _decide(self) -> None:
        assert self._reordering is not None
        self._reordering.misled |= bool(self._doubts)
        decision = self._reordering.decide(
            tuple(self._waiting), self._first_readings, self.judge.readings()
        )
        self._outcome.split |= decision.split
        settled = [each for each in self._waiting if each[1] in decision.steps]
        self._waiting[:] = [each for each in self._waiting if each[1] not in decision.steps]
        self._reordering.misled |= list(decision.findings) != settled
        for finding, step in decision.findings:
            self._report(finding, step)
        if decision.result == "undecided":
            self._doubt(*settled[0], _TOO_TANGLED)
        elif decision.result == "explained":
            self._row(REORDERED, *settled[0], rule=settled[0][0].rule)

    def _doubt(self, finding: Finding, step: Step, why: str) -> None:
        if why != BUSTED:
            self._outcome.undecided[finding.rule] += 1
            self._row(IN_DOUBT, finding, step, rule=finding.rule, because=why)

    def _report(self, finding: Finding, step: Step) -> None:
        rule, outcome, history = self._rules[finding.rule], self._outcome, self._history
        if rule.topic == "halt" and self._doubts.is_closed(step.time):
            rule = outcome.rule("hours") or rule
            said = finding.message.replace("the stock was halted", "the exchange was closed")
            finding = replace(finding, rule=rule.id, message=said)
        if self._is_narrowed(rule.id, self.judge.readings()):
            outcome.split.add(rule.id)
        where = self._where(finding, step)
        shown = outcome.wants_steps(rule.id)
        steps = violations.extract(finding, step, where["symbol"], history) if shown else []
        cause = violations.cause_of(rule, finding, step, history)
        outcome.violation(rule, finding, steps, where, cause, violations.clients_of(finding, step))
        if rule.topic == "trade_report" and (
            " by " in finding.message or "after 2" in finding.message
        ):
            outcome.row(LATE_REPORTS, where, finding=finding.message)

    def _tolerate(self, step: Step) -> None:
        for finding in self.judge.tolerated:
            self._row(TOLERATED, finding, step, option="--latency")
        self.judge.tolerated.clear()

    def _row(self, table: str, found: Finding, step: Step, **cells: str) -> None:
        self._outcome.row(table, self._where(found, step), finding=found.message, **cells)

    def _where(self, finding: Finding, step: Step) -> dict[str, Any]:
        symbol = violations.symbol_of(finding, step, self._history)
        return self._outcome.where(violations.place_of(finding, step), step.time, symbol)

    def _step_that_owed(self, finding: Finding, step: Step, *, at_end: bool) -> Step:
        """With a tolerance, what was left undone is found only at a later step."""
        earlier = (
            each
            for each in reversed(self._history.recent)
            if at_end or each.time + self._latency < step.time
        )
        last = None
        for each in earlier:
            last = last or each
            own = getattr(each.message, "id", None) in finding.orders
            if own or isinstance(each.message, Quote | Status):
                return each
        return last or step
