"""The search for violations: what its stages share, and those that send ordinary days."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import Any

from alp_specs.catalogue import rulebook
from alpcheck import derived, scenarios
from alpcheck.certify.batches import Worker
from alpcheck.certify.budget import Budget
from alpcheck.certify.days import Day, fitted, play_days
from alpcheck.certify.evidence import Evidence, Sighting
from alpcheck.certify.plan import Plan
from alpcheck.certify.seeded import SeededDays
from alpcheck.engines import Connection, EngineSpec
from alpcheck.engines.hello import features_of, parts_lacking
from alpcheck.engines.without import PARTS
from alpcheck.generate.day import Offer
from alpcheck.generate.days import offer_for
from alpcheck.report.progress import progress
from alpcheck.scenarios.model import Assume, Scenario
from alpcheck.session import Session

_HYPOTHESIS_DAYS = 40


@dataclass(kw_only=True)
class Search:
    venue: str
    plan: Plan
    rules: frozenset[str]
    connection: Connection
    spec: EngineSpec | None
    budget: Budget
    evidence: Evidence
    chosen: Sequence[Scenario]
    # Stops the engines that the search starts.
    started: ExitStack
    # The rules found broken by a selected scenario, which count whatever rules are selected.
    broken_in_scenarios: set[str] = field(default_factory=set)
    failed_scenarios: list[dict[str, str]] = field(default_factory=list)
    # The rules of the scenarios that ran.
    tried: set[str] = field(default_factory=set)
    unchecked: dict[str, str] = field(default_factory=dict)
    # What the clock cut short.
    cut: list[str] = field(default_factory=list)
    # For the report's fields of the same names.
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    shortfalls: list[str] = field(default_factory=list)
    reach: dict[str, int] = field(default_factory=dict)
    tables: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    # Favour that no rule forbids, by the name of its trace: a warning, and what shows it.
    favours: dict[str, tuple[str, Sighting]] = field(default_factory=dict)
    # False once the engine has been given up, without its being at fault.
    alive: bool = True

    @property
    def name(self) -> str:
        """The rulebook's own, which is the same wherever its file lies."""
        return rulebook(self.venue).venue

    def offer(self) -> Offer:
        """What this engine may be sent."""
        hello = self.connection.hello
        lacking = [topic for part in parts_lacking(hello) for topic in PARTS[part].topics.split()]
        features = features_of(hello, self.venue)
        return offer_for(self.venue, features, self.connection.sets_clock, lacking)

    def reached(self, sizes: Mapping[str, int]) -> None:
        self.reach.update({name: max(n, self.reach.get(name, 0)) for name, n in sizes.items()})

    def restart(self) -> bool:
        """Replace an engine that has stopped answering, if the kit can start it."""
        self.connection.close()
        self.alive = self.spec is not None and self.spec.kind != "fix"
        if self.spec is not None and self.alive:
            self.connection = self.started.enter_context(self.spec.connect(self.venue))
        return self.alive

    def stopped(self) -> bool:
        return not self.plan.stop_at.isdisjoint(self.evidence.first)

    def run_scenarios(self) -> None:
        try:
            with (
                self.evidence.session(self.venue, self.connection) as session,
                progress("Scenarios", len(self.chosen)) as advance,
            ):
                for scenario in self.chosen:
                    if self.budget.fixed_tests().passed():
                        self.cut.append("the scenarios")
                        break
                    self._scenario(scenario, session)
                    advance(1)
                    if self.stopped():
                        break
        finally:
            self.broken_in_scenarios = set(self.evidence.first)

    def _scenario(self, scenario: Scenario, session: Session) -> None:
        found_by = f'the scenario "{scenario.name}" ({scenario.where})'
        shown, before = session.judge.readings(), session.steps
        try:
            result = scenarios.run(scenario, session, scenario.seed(self.plan.seed))
        except BaseException:
            if session.steps is not before:
                self.evidence.add_day(session.steps, shown, found_by, session.events)
            raise
        if result.skipped:
            if scenario.features <= features_of(self.connection.hello, self.venue):
                self.evidence.skipped[result.skipped] += 1
            return
        self.tried.update(scenario.rules)
        for assumed in (action for action in scenario.actions if isinstance(action, Assume)):
            shown = {**shown, **assumed.shown}
        if session.steps is before:  # It ran before a judge of its own.
            self.evidence.events += len(result.steps)
        if result.findings:
            row = {"Scenario": scenario.name, "Where": scenario.where}
            self.failed_scenarios.append({**row, "Rule": result.findings[0].rule})
        self.evidence.add_day(result.steps, shown, found_by, session.events)
        if result.expectation is not None:
            self.evidence.broken[result.expectation.rule] += 1
            sighting = Sighting(
                finding=result.expectation,
                steps=result.steps,
                shown=shown,
                found_by=found_by,
                found_after=self.evidence.events + session.events,
                scenario=scenarios.excerpt(scenario),
            )
            self.evidence.add(sighting)

    def _fixed_days(self, days: Sequence[Day], found_by: str) -> None:
        with self.evidence.session(self.venue, self.connection) as session:
            if not play_days(session, self.evidence, days, found_by, self.budget.fixed_tests()):
                self.cut.append(found_by)

    def derived_days(self) -> None:
        """Like seeded days, and unlike scenarios, they may run out of time at no cost."""
        features = features_of(self.connection.hello, self.venue)
        days = [
            day for day in derived.days(self.venue, features) if not self.connection.why_not(day)
        ]
        deadline = self.budget.derived_tests()
        with (
            self.evidence.session(self.venue, self.connection) as session,
            progress("Derived tests", None),
        ):
            if not play_days(session, self.evidence, days, "a derived test", deadline):
                self.notes.append("Time ended the derived tests; with --events all are sent.")

    def hypothesis_days(self) -> None:
        from alpcheck.generate.strategies import explore

        if self.budget.fixed_tests().passed():
            self.cut.append("Hypothesis")
            return
        days: list[Day] = []
        with progress("Hypothesis", None):
            explore(
                self.venue,
                days.append,
                seed=self.plan.seed,
                examples=_HYPOTHESIS_DAYS,
                features=features_of(self.connection.hello, self.venue),
                sets_clock=self.connection.sets_clock,
            )
            self._fixed_days(fitted(days, self.connection), "Hypothesis")

    def seeded_days(self) -> None:
        deadline, wanted, done = self.budget.seeded_days(), self.budget.events, 0
        seconds, drawn = deadline.left(), 0.0
        with ExitStack() as stack, progress("Generated days", 1) as advance:
            workers = list(self._workers(stack))
            days = SeededDays(self.venue, self.plan.seed, self.rules, self.connection, workers)
            for events in days.play(self.evidence, deadline):
                done += events
                share = max(done / wanted, 1 - deadline.left() / seconds if seconds < 1e9 else 0)
                advance(share - drawn)
                drawn = share
                if done >= wanted or self.stopped():
                    break
            else:
                again = f"--seed {self.plan.seed} --events {max(done, 1)}"
                self.notes.append(f"Time ended the generated days; {again} repeats them.")
            days.finish()

    def _workers(self, stack: ExitStack) -> Iterator[Worker]:
        for _ in range(self.plan.jobs - 1):
            assert self.spec is not None
            worker = Worker(self.spec, self.venue, self.connection)
            stack.callback(worker.close)
            yield worker
