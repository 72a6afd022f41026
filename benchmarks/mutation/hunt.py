"""Put one mutant to the recorded trials that can show it, and stop at the first violation."""

import signal
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, islice, zip_longest
from typing import Literal

import msgspec

from alp_reference.messages import Input, Output, Reply
from alp_reference.wire import decode_reply
from alp_specs import fairness
from alp_specs.judge import Finding, Judge
from alpcheck import scenarios
from alpcheck.engines.reference import LocalConnection, LocalEngine
from alpcheck.session import Session
from benchmarks.mutation.mutants import Mutant, Site
from benchmarks.mutation.recording import STATISTICAL, Recording, Trial
from benchmarks.mutation.subject import Build, Subject

# CPU seconds. A whole trial gets 2 ms more for each input, some 40 times what the reference takes.
HANG = 0.5


class Outcome(msgspec.Struct, omit_defaults=True):
    key: str
    # After a crash or a hang, `certify` would end as `incomplete`.
    fate: Literal["violation", "crash", "hang", "survived"]
    # The rule and the trial, or for a survivor the first trial in which it answered differently.
    detail: str = ""
    played: int = 0
    differed: int = 0
    seconds: float = 0.0


class _Crash(Exception):
    """Tells a mutant's error from one in the kit, which must end the run."""


class _Hang(BaseException):
    pass


class _Guarded(LocalConnection):
    """Replies go through the protocol's decoder, as another process's would."""

    def exchange(self, inputs: Sequence[Input]) -> Iterator[list[Output]]:
        for message in inputs:
            with _guard(HANG):
                reply = decode_reply(msgspec.json.encode(Reply(self.engine.handle(message))))
            yield reply


@contextmanager
def _guard(seconds: float) -> Iterator[None]:
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        yield
    except Exception as error:
        raise _Crash(type(error).__name__) from error
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def _on_timer(*_: object) -> None:
    raise _Hang


def hunt(
    subject: Subject, recordings: Sequence[Recording], mutant: Mutant, most: int | None
) -> Outcome:
    """Plays at most so many trials."""
    signal.signal(signal.SIGPROF, _on_timer)
    outcome, started = Outcome(mutant.key, "survived"), time.process_time()
    try:
        _play(subject.mutated(mutant), islice(_trials(recordings, mutant.site), most), outcome)
    except _Crash as error:
        outcome.fate, outcome.detail = "crash", str(error)
    except _Hang:
        outcome.fate, outcome.detail = "hang", ""
    outcome.seconds = round(time.process_time() - started, 2)
    return outcome


def _trials(recordings: Sequence[Recording], site: Site) -> Iterator[tuple[Recording, Trial]]:
    """Those that run the site: scenarios and then days, from each recording in turn.

    Last come the scenarios that run the same code as under an earlier set of readings.
    """
    fixed, days, repeats = [], [], []
    paths: set[tuple[str, frozenset[Site]]] = set()
    for each in recordings:
        built = site in each.built
        reaching = [trial for trial in each.scenarios if built or site in trial.reached]
        fixed.append([(each, one) for one in reaching if (one.name, one.reached) not in paths])
        repeats += [(each, one) for one in reaching if (one.name, one.reached) in paths]
        paths.update((one.name, one.reached) for one in reaching)
        days.append([(each, trial) for trial in each.days if built or site in trial.reached])
    return filter(None, chain(*zip_longest(*fixed), *zip_longest(*days), repeats))


def _play(build: Build, trials: Iterator[tuple[Recording, Trial]], outcome: Outcome) -> None:
    engines: dict[int, LocalEngine] = {}
    for recording, trial in trials:
        with _guard(HANG + len(trial.inputs) / 500):
            if id(recording) not in engines:
                engines[id(recording)] = build(recording.venue, recording.choices)
            engine = engines[id(recording)]
            same = all(map(list.__eq__, map(engine.handle, trial.inputs), trial.replies))
        outcome.played += 1
        if same:
            continue
        outcome.differed += 1
        where = f"{recording.venue}, {trial.name}"
        outcome.detail = outcome.detail or where
        if finding := next(_findings(recording, trial, engine), None):
            outcome.fate, outcome.detail = "violation", f"{finding.rule}: {where}"
            return


def _findings(recording: Recording, trial: Trial, engine: LocalEngine) -> Iterator[Finding]:
    session = Session(_Guarded(engine), Judge(recording.venue, choices=recording.choices))
    if trial.scenario is not None:
        scenario = scenarios.scenarios(recording.venue)[trial.scenario]
        yield from scenarios.run(scenario, session, trial.seed).findings
        return
    for step in session.play(trial.inputs):
        yield from step.findings
    if trial.name == STATISTICAL:
        yield from fairness.check(recording.venue, session.judge.draws)
