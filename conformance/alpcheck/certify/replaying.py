"""Send a saved failure to an engine again."""

from collections.abc import Sequence
from pathlib import Path

from alp_reference.messages import Hello, Input
from alp_specs import fairness
from alp_specs.catalogue import rulebook
from alpcheck.certify.budget import Deadline
from alpcheck.certify.days import play_days
from alpcheck.certify.evidence import Evidence, Shown
from alpcheck.certify.favour.bouts import days_in
from alpcheck.certify.favour.claims import proved_by
from alpcheck.certify.plan import Plan
from alpcheck.certify.run import certify
from alpcheck.certify.stopping import STOPS, as_error
from alpcheck.engines import Connection, EngineSpec
from alpcheck.engines.hello import features_of
from alpcheck.errors import InputError, OutOfStepError
from alpcheck.report.model import Report, Violation
from alpcheck.report.summary import Tally, summarise, violation
from alpcheck.scenarios import needs
from alpcheck.session import Step
from alpcheck.traces import read_trace
from alpcheck.venues import checked_venue


def replay(venue: str | Path, path: Path | str, engine: EngineSpec, seed: int = 0) -> Report:
    """Judge the engine's replies to a trace's inputs, or to a feature file run with `seed`."""
    venue, path = checked_venue(venue), Path(path)
    if path.suffix == ".feature":
        return _replay_scenarios(venue, path, engine, seed)
    saved, steps = read_trace(path)
    inputs = [step.input for step in steps]
    evidence = Evidence(_shown(saved, venue, path))
    hello, error = Hello(1), None
    of_chance: list[Violation] = []
    notes: list[str] = []
    warnings: list[str] = []
    connection = None
    try:
        with engine.connect(venue) as connection:
            hello = connection.hello
            _check_can_take(connection, inputs, venue, path)
            # What the engine declares now counts for more than what it once showed.
            declared = hello.choices or {}
            evidence.shown = {r: names for r, names in evidence.shown.items() if r not in declared}
            played: list[Step] = []
            with evidence.session(venue, connection) as session:
                play_days(session, evidence, [inputs], "", Deadline(), played.append)
            findings = proved_by(rulebook(venue), days_in(played))
            if findings is None:
                findings = fairness.check(venue, session.judge.draws)
            of_chance = [violation(venue, finding, []) for finding in findings if finding.rule]
            warnings = [fairness.warning(finding) for finding in findings if not finding.rule]
            notes = connection.finish()
    except InputError:
        raise
    except STOPS as stop:
        error = as_error(stop)
    violations = [
        violation(venue, each.finding, each.steps, follows=each.follows)
        for each in evidence.first.values()
    ]
    if connection and connection.left_behind:
        warnings.append(connection.left_behind)
    if not (violations or of_chance or error):
        notes = [*notes, "The engine breaks no rule on this trace."]
    return summarise(
        "replay",
        venue,
        Tally(
            exercised=evidence.exercised,
            undecided=evidence.undecided,
            shown=evidence.shown,
            declared=hello.choices or {},
        ),
        [] if isinstance(error, OutOfStepError) else violations + of_chance,
        partial=True,
        error=str(error) if error else None,
        over_fix=engine.kind == "fix",
        engine=hello.name,
        engine_version=hello.version,
        events=evidence.events,
        notes=notes,
        warnings=warnings,
    )


def _replay_scenarios(venue: str, path: Path, engine: EngineSpec, seed: int) -> Report:
    plan = Plan(seed=seed, scenarios=False, generated=False, feature_files=(path,))
    report = certify(venue, engine, plan)
    if not report.events and report.error is None:
        why = " ".join(report.notes) or "It needs features that this engine lacks."
        raise InputError(f"{path}: no scenario could be judged. {why}")
    report.kind = "replay"
    return report


def _shown(saved: Hello | None, venue: str, path: Path) -> Shown:
    if saved is None:
        return {}
    if saved.venue not in (None, rulebook(venue).venue, rulebook(venue).scenarios):
        raise InputError(f"{path} is a trace of {saved.venue}, not of {venue}")
    try:
        for rule, readings in (saved.shown or {}).items():
            for reading in readings or ("",):
                rulebook(venue).check_choices({rule: reading})
    except ValueError as error:
        raise InputError(f"{path}, in its hello: {error}") from None
    return dict(saved.shown or {})


def _check_can_take(
    connection: Connection, inputs: Sequence[Input], venue: str, path: Path
) -> None:
    if lacking := sorted(needs.features_of(inputs, venue) - features_of(connection.hello, venue)):
        raise InputError(f"{path} needs {', '.join(lacking)}, which this {venue} engine lacks")
    if reason := connection.why_not(inputs):
        raise InputError(f"{path} cannot be sent: {reason}")
