"""What a default certification sends, what the reference answers, and which code each test runs."""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path

import msgspec

from alp_reference.messages import Input, Output, Reset
from alp_reference.venues import open_rules
from alp_specs import fairness
from alp_specs.catalogue import rulebook
from alp_specs.judge import Judge
from alpcheck import scenarios
from alpcheck.certify import Plan, certify
from alpcheck.engines.reference import LocalConnection, LocalEngine, build_engine
from alpcheck.session import Clocks, Session
from benchmarks.mutation.mutants import Site
from benchmarks.mutation.subject import Subject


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
    statistical: bool = False


@dataclass
class Recording:
    """One venue under one set of readings."""

    venue: str
    choices: dict[str, str]
    # The sites that run as the engine is built, and so bear on every trial.
    built: frozenset[Site]
    scenarios: list[Trial] = field(default_factory=list)
    days: list[Trial] = field(default_factory=list)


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
    """Every rule's first reading, then every rule's second, and so on: each is in some set."""
    rules = open_rules(venue)
    return [
        {
            rule: readings[n] if n < len(readings) else readings[0]
            for rule, readings in rules.items()
        }
        for n in range(max(map(len, rules.values())))
    ]


def sent_days(venue: str, seed: int, events: int | None, cache: Path) -> list[list[Input]]:
    """The days that `certify` sends the reference after the scenarios."""
    if not cache.exists():
        tap = _Tap(build_engine(venue))
        report = certify(venue, tap, Plan(seed=seed, scenarios=False, events=events))
        if report.violations or report.error:
            raise SystemExit(f"{venue}: the unchanged reference does not pass with seed {seed}")
        cache.write_bytes(msgspec.json.encode(tap.inputs))
    days: list[list[Input]] = []
    for message in msgspec.json.decode(cache.read_bytes(), type=list[Input]):
        if isinstance(message, Reset):
            days.append([])
        days[-1].append(message)
    return days


def record(
    subject: Subject, venue: str, choices: dict[str, str], days: list[list[Input]], seed: int
) -> Recording:
    engine = subject.probed()(venue, choices)
    recording = Recording(venue, choices, frozenset(subject.reached))
    judge = Judge(venue, choices=choices)
    for place, scenario in enumerate(scenarios.scenarios(venue)):
        subject.reached.clear()
        tap, own_seed = _Tap(engine), zlib.crc32(f"{seed} {scenario.name}".encode()) >> 1
        if scenarios.run(scenario, Session(tap, judge), own_seed).findings:
            raise SystemExit(f"{scenario.where}: the unchanged reference fails with {choices}")
        reached = frozenset(subject.reached)
        trial = Trial(scenario.where, tap.inputs, tap.replies, reached, place, own_seed)
        recording.scenarios.append(trial)

    def played(name: str, inputs: list[Input], statistical: bool = False) -> Trial:
        subject.reached.clear()
        replies = [engine.handle(message) for message in inputs]
        return Trial(name, inputs, replies, frozenset(subject.reached), statistical=statistical)

    if "random_order" in rulebook(venue).by_topic():
        probe = list(fairness.probe(venue, seed))
        inputs = list(Clocks(judge.boundaries).add(chain(*probe)))
        recording.days.append(played("the statistical check", inputs, statistical=True))
        days = days[len(probe) :]
    recording.days[:0] = [played(f"day {n}", day) for n, day in enumerate(days, 1)]
    return recording
