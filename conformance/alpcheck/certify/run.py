"""One certification, from starting the engine to writing the report."""

from collections import Counter
from contextlib import ExitStack
from pathlib import Path

from alp_reference.messages import Hello
from alp_specs.catalogue import FIX_ONLY, rulebook
from alpcheck.certify.budget import Budget
from alpcheck.certify.evidence import Evidence
from alpcheck.certify.failures import Failure, remove_saved, save, save_warning, shrink_all
from alpcheck.certify.plan import Plan, selected_rules, selected_scenarios
from alpcheck.certify.search import Search
from alpcheck.certify.stages import stages
from alpcheck.certify.stopping import STOPS, as_error
from alpcheck.engines import Connection, EngineSpec
from alpcheck.engines.hello import (
    features_of,
    lacks_a_feature,
    limits_of,
    parts_lacking,
    unknown_features,
)
from alpcheck.engines.sizes import SIZES
from alpcheck.engines.without import PARTS
from alpcheck.errors import AlpcheckError, InputError, OutOfStepError
from alpcheck.fix import LOG_NAME
from alpcheck.report.model import Report, Violation
from alpcheck.report.summary import Tally, summarise
from alpcheck.report.write import prepare_folder, write_report
from alpcheck.venues import checked_venue


def certify(
    venue: str | Path,
    engine: EngineSpec | Connection,
    plan: Plan | None = None,
    out: Path | str | None = None,
) -> Report:
    """Test an engine. Files are written only to `out`; a Connection is left open for its owner.

    Unusable arguments raise InputError. Anything else that ends the run is the report's `error`.
    """
    out = None if out is None else Path(out)
    run = _Run(checked_venue(venue), engine, plan or Plan(), out)
    if out is not None:
        prepare_folder(out)
        remove_saved(out)
        if run.spec and run.spec.kind == "fix":
            (out / LOG_NAME).unlink(missing_ok=True)
    run.test()
    report = run.report()
    if out is not None:
        write_report(report, out)
    return report


class _Run:
    def __init__(
        self, venue: str, engine: EngineSpec | Connection, plan: Plan, out: Path | None
    ) -> None:
        self.venue, self.engine, self.plan, self.out = venue, engine, plan, out
        self.spec = engine if isinstance(engine, EngineSpec) else None
        if plan.jobs > 1 and (self.spec is None or self.spec.kind == "fix"):
            raise InputError("--jobs needs an engine that the kit can start more than once")
        self.rules = selected_rules(venue, plan)
        self.chosen = selected_scenarios(venue, plan)
        self.evidence = Evidence()
        self.search: Search | None = None
        self.failures: list[Failure] | None = None
        self.error: AlpcheckError | None = None
        self.notes: list[str] = []

    def test(self) -> None:
        try:
            with ExitStack() as stack:
                engine = self.engine
                if isinstance(engine, EngineSpec):
                    engine = stack.enter_context(engine.connect(self.venue, self.out))
                self._test(engine, stack)
        except InputError:
            raise
        except STOPS as error:
            self.error = as_error(error)

    def _test(self, connection: Connection, stack: ExitStack) -> None:
        budget = Budget(self.plan, connection.event_budget)
        self.search = Search(
            venue=self.venue,
            plan=self.plan,
            rules=self.rules,
            connection=connection,
            spec=self.spec,
            budget=budget,
            evidence=self.evidence,
            chosen=self.chosen,
            started=stack,
        )
        try:
            for stage in stages(self.plan):
                if not self.search.stopped():
                    stage(self.search)
        finally:
            self.evidence.exercised.update(connection.exercised)
        self.failures = self._failures()
        if not self.search.alive:
            return
        connection = self.search.connection
        wanted = self.plan.stop_at if self.search.stopped() else self.evidence.first
        to_shrink = [each for each in self.failures if each.first.finding.rule in wanted]
        shrink_all(self.venue, connection, to_shrink, budget.shrinking())
        if self.spec is not None:
            self.notes += connection.finish()

    def _failures(self) -> list[Failure]:
        """In the order found, but those that may only follow from others last."""
        evidence = self.evidence
        counted = self.rules | (self.search.broken_in_scenarios if self.search else set())
        failures = [
            Failure(first, evidence.best[rule])
            for rule, first in evidence.first.items()
            if rule in counted
        ]
        return sorted(failures, key=lambda failure: failure.best.follows is not None)

    def report(self) -> Report:
        search, evidence, plan = self.search, self.evidence, self.plan
        hello = search.connection.hello if search else Hello(1)
        violations = self._violations(hello)
        tally = Tally(
            exercised=evidence.exercised,
            undecided=evidence.undecided,
            broken=Counter({each.rule: evidence.broken[each.rule] for each in violations}),
            unchecked=self._unchecked(hello),
            moot=self._moot(),
            shown=evidence.shown,
            declared=hello.choices or {},
        )
        whole = plan.thorough and search is not None and not search.cut and not search.stopped()
        lacking = lacks_a_feature(hello, self.venue)
        report = summarise(
            "certify",
            self.venue,
            tally,
            violations,
            partial=not whole or lacking or bool(plan.only_rules or evidence.skipped),
            error=str(self.error) if self.error else None,
            over_fix=FIX_ONLY in (hello.features or ()) and self._over_fix(),
            engine=hello.name,
            engine_version=hello.version,
            seed=plan.seed,
            events=evidence.events,
            notes=self._notes(hello, violations),
            shortfalls=self._shortfalls(hello),
        )
        if search is not None:
            link = search.connection
            report.warnings += self._favours(search, hello)
            report.warnings += filter(None, (link.left_behind, *link.warnings, *search.warnings))
            report.reach, report.tables = search.reach, search.tables
        if search is not None and search.failed_scenarios and violations:
            report.tables["Scenarios that failed"] = list(search.failed_scenarios)
        if whole and self.error is None:
            passed = (result.rule for result in report.rules if result.status == "passed")
            report.fixed = [rule for rule in passed if rule in plan.known]
        return report

    def _favours(self, search: Search, hello: Hello) -> list[str]:
        engine, out = self.spec.arguments(self.venue) if self.spec else [], self.out
        return [
            f"{said} {save_warning(self.venue, name, seen, hello, out, engine)}" if out else said
            for name, (said, seen) in search.favours.items()
        ]

    def _shortfalls(self, hello: Hello) -> list[str]:
        lacking = ", ".join(sorted(parts_lacking(hello)))
        shortfalls = [f"The engine is without {lacking}, and was sent none."] if lacking else []
        if self.search is not None:
            shortfalls += [*self.search.connection.shortfalls, *self.search.shortfalls]
        return shortfalls + [
            f"The engine's limit, {SIZES[name].words.format(most)}, is below an ordinary test's."
            for name, most in limits_of(hello).items()
            if most < SIZES[name].ordinary
        ]

    def _moot(self) -> list[str]:
        """Open rules whose readings gave this engine the same outcomes, even in their scenarios."""
        tried = self.search.tried if self.search else set()
        open_rules = (rule.id for rule in rulebook(self.venue).open_rules())
        return [rule for rule in open_rules if rule in tried and not self.evidence.exercised[rule]]

    def _over_fix(self) -> bool:
        return self.spec is None or self.spec.kind == "fix"

    def _violations(self, hello: Hello) -> list[Violation]:
        if isinstance(self.error, OutOfStepError):
            return []
        engine = self.spec.arguments(self.venue) if self.spec else []
        violations = [
            save(self.venue, failure, hello, self.out, engine, self.plan.seed)
            if self.out
            else failure.violation(self.venue)
            for failure in self.failures or self._failures()
        ]
        for violation in violations:
            violation.known = violation.rule in self.plan.known
        return violations

    def _unchecked(self, hello: Hello) -> dict[str, str]:
        has = features_of(hello, self.venue) | {FIX_ONLY}
        unchecked = dict(self.search.unchecked) if self.search else {}
        lacks = {
            t: part for part in sorted(parts_lacking(hello)) for t in PARTS[part].topics.split()
        }
        for rule in rulebook(self.venue).testable():
            if isinstance(self.error, OutOfStepError):
                unchecked[rule.id] = "the replies were out of step"
            elif rule.feature not in has:
                unchecked[rule.id] = f"the engine lacks the feature {rule.feature}"
            elif rule.topic in lacks:
                unchecked[rule.id] = f"the engine is without {lacks[rule.topic]}"
            elif rule.id not in self.rules:
                unchecked[rule.id] = "not selected"
            elif self.error and not self.evidence.exercised[rule.id]:
                unchecked[rule.id] = "the run ended first"
        return unchecked

    def _notes(self, hello: Hello, violations: list[Violation]) -> list[str]:
        notes = list(self.notes)
        if unknown := unknown_features(hello, self.venue):
            notes.append(f"The engine lists features that this venue lacks: {', '.join(unknown)}.")
        if self.search is not None:
            notes += [*self.search.connection.notes, *self.search.notes]
            notes += [
                f"Time cut short {source}; with --events or --minutes nothing is cut."
                for source in self.search.cut
            ]
        notes += [f"Set aside ({n:,}): {reason}." for reason, n in self.evidence.skipped.items()]
        if aside := sorted(set(self.evidence.first) - {each.rule for each in violations}):
            out_of_step = isinstance(self.error, OutOfStepError)
            why = "as the replies were out of step" if out_of_step else "as they were not selected"
            notes.append(f"Findings under these rules are set aside, {why}: {', '.join(aside)}.")
        known = (each.rule for each in violations if each.known)
        return notes + [f"Known failure {rule}: {self.plan.known[rule]}" for rule in known]
