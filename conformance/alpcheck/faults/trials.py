"""Certify faulty engines, and record how each was caught."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

from msgspec import Struct
from msgspec.structs import replace

from alp_reference.messages import Input, Output
from alpcheck.certify import Plan, certify
from alpcheck.certify.plan import EVENTS
from alpcheck.engines.reference import LocalConnection
from alpcheck.errors import EngineError
from alpcheck.faults.catalogue import Fault, build


class Trial(Struct, frozen=True, kw_only=True):
    """One fault on one seed. Without a `rule` it was missed."""

    venue: str
    fault: str
    kind: str
    seed: int
    expected: tuple[str, ...]
    rule: str | None = None
    found_by: str | None = None
    events: int = 0
    # The length of the shrunk trace, without its reset and the kit's own clocks.
    inputs: int | None = None
    # Other rules that were reported before the run stopped.
    others: tuple[str, ...] = ()
    error: str | None = None
    # What the faulty engine raised, if the fault made it crash.
    crash: str | None = None


class _Guarded(LocalConnection):
    """A crash ends this engine's run as any engine's death would, and no other."""

    crash: str | None = None

    def exchange(self, inputs: Sequence[Input]) -> Iterator[list[Output]]:
        try:
            yield from super().exchange(inputs)
        except Exception as error:
            self.crash = f"{type(error).__name__}: {error}"
            raise EngineError(f"the engine crashed with {self.crash}") from None


def run_trial(fault: Fault, seed: int, *, scenarios: bool = True, declared: bool = True) -> Trial:
    """A run of the default size, which stops at the first violation of a rule that is expected.

    Its size is given in events, so that a busy machine does not change the result.
    """
    connection = _Guarded(build(fault.venue, fault.name))
    if not declared:
        connection.hello = replace(connection.hello, choices=None)
    plan = Plan(seed=seed, scenarios=scenarios, events=EVENTS, stop_at=frozenset(fault.rules))
    if fault.kind in ("history", "size"):
        # The stages before theirs would take seconds to find nothing.
        history = fault.kind == "history"
        plan = Plan(
            seed=seed,
            scenarios=False,
            generated=False,
            histories=history,
            growth=not history,
            minutes=60,
            events=EVENTS,
            stop_at=plan.stop_at,
        )
    report = certify(fault.venue, connection, plan)
    trial = Trial(
        venue=fault.venue,
        fault=fault.name,
        kind=fault.kind,
        seed=seed,
        expected=fault.rules,
        events=report.events,
        others=tuple(each.rule for each in report.violations if each.rule not in fault.rules),
        error=None if connection.crash else report.error,
        crash=connection.crash,
    )
    right = [each for each in report.violations if each.rule in fault.rules]
    if not right:
        return trial
    catch = min(right, key=lambda each: each.found_after or 0)
    return replace(
        trial,
        rule=catch.rule,
        found_by=catch.found_by,
        events=catch.found_after or 0,
        inputs=None if fault.kind == "chance" else catch.inputs,
    )


def run_trials(
    faults: Sequence[Fault], seeds: Sequence[int], *, jobs: int, scenarios: bool, declared: bool
) -> Iterator[Trial]:
    """Each fault on each seed, in that order."""
    run = partial(run_trial, scenarios=scenarios, declared=declared)
    arguments = [fault for fault in faults for _ in seeds], list(seeds) * len(faults)
    if jobs == 1:
        yield from map(run, *arguments)
        return
    pool = ProcessPoolExecutor(jobs, get_context("spawn"))
    try:
        yield from pool.map(run, *arguments)
    finally:
        pool.shutdown(cancel_futures=True)
