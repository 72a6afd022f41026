"""Perform a scenario's actions on an engine, with the judge watching every reply."""

from collections.abc import Iterable, Iterator
from functools import partial
from random import Random

from msgspec.structs import replace

from alp_reference.messages import Amend, Cancel, Input, New, Reset
from alp_specs.judge import Finding, Judge
from alpcheck.engines.hello import features_of
from alpcheck.scenarios.model import (
    SKIP_TAGS,
    XFAIL,
    Action,
    Assume,
    Compare,
    Expect,
    Printed,
    Respond,
    Result,
    Scenario,
    Send,
)
from alpcheck.scenarios.outcome import Outcome
from alpcheck.session import Session, Step

# Stands for the rule of a failed expectation in a scenario that names none.
UNTAGGED = "scenario"
TAGGED_SKIP = "the scenario is tagged @skip"


def run(scenario: Scenario, session: Session, seed: int) -> Result:
    """Run one scenario from its own reset."""
    if reason := skip_reason(scenario, session):
        return Result(skipped=reason)
    performance = Performance(scenario, session, seed)
    performance.perform(scenario.actions)
    result = performance.result
    if XFAIL in scenario.tags and result.findings:
        rule = result.findings[0].rule
        result.skipped = f'"{scenario.name}" is tagged @{XFAIL}, and failed as expected ({rule})'
    return result


def skip_reason(scenario: Scenario, session: Session) -> str | None:
    """Why this engine cannot be sent this scenario."""
    if SKIP_TAGS.intersection(scenario.tags):
        return TAGGED_SKIP
    connection = session.connection
    if missing := scenario.features - features_of(connection.hello, scenario.venue):
        return f"the engine does not list the feature {', '.join(sorted(missing))}"
    if scenario.needs_clock and not connection.sets_clock:
        return "the scenario depends on the time, and the kit cannot set the engine's clock"
    for action in scenario.actions:
        if isinstance(action, Assume):
            for rule, readings in _narrowed(session.judge, action).items():
                if not readings:
                    return f"the scenario is for an engine that reads {rule} another way"
    return connection.why_not([a.message for a in scenario.actions if isinstance(a, Send)])


def _readings(judge: Judge) -> dict[str, tuple[str, ...]]:
    settled = {rule.id: (rule.settled,) for rule in judge.rulebook.rules if rule.settled}
    return {rule: tuple(names) for rule, names in judge.readings().items()} | settled


def _narrowed(judge: Judge, assumed: Assume) -> dict[str, tuple[str, ...]]:
    return {
        rule: tuple(name for name in names if name in assumed.shown.get(rule, names))
        for rule, names in _readings(judge).items()
    }


class Performance:
    """One scenario under way. pytest-bdd hands it a step's actions at a time."""

    def __init__(self, scenario: Scenario, session: Session, seed: int) -> None:
        self.result = Result()
        self._scenario = scenario
        self._session = session
        self._seed = seed
        self._other_seeds = Random(seed)
        self._recent = 0
        self._checked = False
        if XFAIL in scenario.tags:
            self._judge_apart(Assume({}))

    def perform(self, actions: Iterable[Action]) -> None:
        """Inputs with no expectation between them go out together."""
        batch: list[Input] = []
        for action in actions:
            if self.result.expectation:
                return
            if isinstance(action, Send):
                batch.append(self._fullest(action))
            else:
                self._send(batch)
                batch = []
                self._act(action)
        self._send(batch)

    def _fullest(self, action: Send) -> Input:
        if action.fuller is None:
            return action.message
        reset = next(each.message for each in self._scenario.actions if isinstance(each, Send))
        unfit = self._session.connection.why_not([reset, action.fuller])
        return action.message if unfit else action.fuller

    def _act(self, action: Respond | Expect | Compare | Assume) -> None:
        if isinstance(action, Assume):
            self._judge_apart(action)
            return
        outcome = self._outcome(self.result.steps)
        if isinstance(action, Respond):
            self._send(action.inputs(outcome))
            return
        self._checked = True
        if isinstance(action, Compare):
            self.result.printed.append(
                Printed(action.text, action.printed, action.compute(outcome))
            )
        elif not self.result.findings:
            self._expect(action, outcome)

    def _judge_apart(self, assumed: Assume) -> None:
        """A judge of its own keeps what this scenario shows from the scenarios that follow."""
        judge = Judge(self._scenario.venue, shown=_narrowed(self._session.judge, assumed))
        self._session = Session(self._session.connection, judge)

    def _expect(self, action: Expect, outcome: Outcome) -> None:
        instead = action.instead(outcome)
        # A repeat may have shown the judge a fault, which is then the better account.
        if instead and not self.result.findings:
            self.result.expectation = Finding(
                rule=next(iter(self._scenario.rules), UNTAGGED),
                message=f'The scenario expects "{action.text}", but {instead}.',
                permitted=f"What the scenario expects: {action.text}.",
            )

    def _send(self, inputs: list[Input]) -> None:
        if not inputs:
            return
        if self._checked:
            self._recent, self._checked = len(self.result.steps), False
        self.result.steps += self._session.send(
            replace(message, seed=self._seed)
            if isinstance(message, Reset) and message.seed is None
            else message
            for message in inputs
        )

    def _outcome(self, steps: list[Step]) -> Outcome:
        judge = self._session.judge
        readings = partial(_readings, judge)
        return Outcome(steps, steps[self._recent :], readings, self._repeat, self._in_one_day)

    def _repeat(self) -> Outcome:
        seed = self._other_seeds.getrandbits(31)
        inputs = (step.input for step in self.result.steps)
        steps = self._session.send(
            replace(message, seed=seed) if isinstance(message, Reset) else message
            for message in inputs
        )
        # The engine is now in the state that the repeat left, so later steps go on from it.
        if not self.result.findings:
            self.result.steps = steps
        return self._outcome(steps)

    def _in_one_day(self, times: int) -> Iterator[tuple[Outcome, str]]:
        """Each round ends by cancelling its orders. The day is then begun again, as it was."""
        reset, *inputs = (step.input for step in self.result.steps)
        marks = [f"r{number}" for number in range(times)]
        rounds = [_round(inputs, mark) for mark in marks]
        day = [reset, *(message for each in rounds for message in each)]
        if self.result.findings or self._session.connection.why_not(day):
            return
        steps = self._session.send(day)
        if any(step.findings for step in steps):
            self.result.steps = steps
            return
        self._repeat()
        whole = self._outcome(steps)
        whole.recent = steps
        yield from ((whole, mark) for mark in marks)


def _round(inputs: list[Input], mark: str) -> list[Input]:
    now = inputs[-1].time
    again: list[Input] = [
        replace(each, time=now, id=each.id + mark)
        if isinstance(each, New | Amend | Cancel)
        else replace(each, time=now)
        for each in inputs
    ]
    return again + [Cancel(now, each.id) for each in again if isinstance(each, New)]
