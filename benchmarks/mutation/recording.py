"""What a default certification sends, what the reference answers, and which code each test runs."""

import pickle
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from alp_reference.messages import Input, Output, Reset
from alp_reference.venues import open_rules
from alp_specs import fairness
from alp_specs.judge import Judge
from alpcheck import scenarios
from alpcheck.certify import Plan, certify
from alpcheck.engines.reference import LocalConnection, LocalEngine, build_engine
from alpcheck.generate.contests import LABEL
from alpcheck.session import Session
from benchmarks.mutation.mutants import Site
from benchmarks.mutation.subject import Subject

STATISTICAL = "the statistical check"
# Under readings other than the first, one day in so many is played.
_THINNED = 3
# Some code runs only when one rule has a later reading and others have their first.
_MIXED = (
    {"POSIT19-6-mixed-weight": "whole"},
    {"POSIT19-5-odd-part": "on_entry"},
    {"CLSA-Cd-midpoint": "skip", "CLSA-B14b-rank": "limit", "CLSA-B5": "trade_price"},
    {"BM-7.6-size-basis": "total", "BM-7.7-refill": "top"},
)


@dataclass
class Trial:
    """A scenario, a day, or all the days of the statistical check."""

    name: str
    inputs: list[Input]
    replies: list[list[Output]]
    reached: frozenset[Site]
    # A scenario's place among the venue's, and its own seed.
    scenario: int | None = None
    seed: int = 0


@dataclass
class Recording:
    """One venue under one set of readings."""

    venue: str
    choices: dict[str, str]
    # The sites that run as the engine is built, and so bear on every trial.
    built: frozenset[Site]
    scenarios: list[Trial]
    days: list[Trial]


class _Tap(LocalConnection):
    def __init__(self, engine: LocalEngine) -> None:
        super().__init__(engine)
        self.inputs: list[Input] = []
        self.replies: list[list[Output]] = []

    def exchange(self, inputs: Sequence[Input]) -> Iterator[list[Output]]:
        for message in inputs:
            self.inputs.append(message)
            self.replies.append(self.engine.handle(message))
            yield self.replies[-1]


def reading_sets(venue: str) -> list[dict[str, str]]:
    """Every rule's first reading, every rule's second and so on, every last, and some mixes."""
    rules = open_rules(venue)
    sets = [
        {rule: names[n] if n < len(names) else names[0] for rule, names in rules.items()}
        for n in range(max(map(len, rules.values())))
    ]
    mixes = [sets[0] | mix for mix in _MIXED if mix.keys() <= rules.keys()]
    return [*sets, {rule: names[-1] for rule, names in rules.items()}, *mixes]


def record(venue: str, seed: int, events: int, cache: Path) -> list[Recording]:
    """The days are read from `cache`, if an earlier run has left them there."""
    subject, sets = Subject(), reading_sets(venue)
    if not cache.exists():
        days = _sent_days(venue, seed, events)
        played = [
            list(_days(subject, venue, choices, days[:: _THINNED if n else 1], seed))
            for n, choices in enumerate(sets)
        ]
        cache.write_bytes(pickle.dumps(played))
    recordings = []
    for choices, trials in zip(sets, pickle.loads(cache.read_bytes()), strict=True):
        engine = subject.probed()(venue, choices)
        built = frozenset(subject.reached)
        fixed = list(_scenarios(subject, venue, engine, seed))
        recordings.append(Recording(venue, choices, built, fixed, trials))
    return recordings


def _sent_days(venue: str, seed: int, events: int) -> list[list[Input]]:
    """What `certify` sends the reference after the scenarios and the statistical check."""
    tap = _Tap(build_engine(venue))
    report = certify(
        venue, tap, Plan(seed=seed, scenarios=False, events=events, histories=False, growth=False)
    )
    if report.violations or report.error:
        raise SystemExit(f"{venue}: the unchanged reference does not pass with seed {seed}")
    days: list[list[Input]] = []
    for message in tap.inputs:
        if isinstance(message, Reset):
            days.append([])
        days[-1].append(message)
    return [day for day in days if not any(LABEL.fullmatch(getattr(m, "id", "")) for m in day)]


def _scenarios(subject: Subject, venue: str, engine: LocalEngine, seed: int) -> Iterator[Trial]:
    choices = engine.hello().choices
    judge = Judge(venue, choices=choices)
    for place, scenario in enumerate(scenarios.scenarios(venue)):
        subject.reached.clear()
        tap, own_seed = _Tap(engine), zlib.crc32(f"{seed} {scenario.name}".encode()) >> 1
        if scenarios.run(scenario, Session(tap, judge), own_seed).findings:
            raise SystemExit(f"{scenario.where}: the unchanged reference fails with {choices}")
        reached = frozenset(subject.reached)
        yield Trial(scenario.where, tap.inputs, tap.replies, reached, place, own_seed)


def _days(
    subject: Subject, venue: str, choices: dict[str, str], days: list[list[Input]], seed: int
) -> Iterator[Trial]:
    engine = subject.probed()(venue, choices)
    named = {f"day {n}": day for n, day in enumerate(days, 1)}
    if probe := fairness.probe(venue, seed):
        named[STATISTICAL] = list(chain(*probe))
    for name, inputs in named.items():
        subject.reached.clear()
        replies = [engine.handle(message) for message in inputs]
        yield Trial(name, inputs, replies, frozenset(subject.reached))
