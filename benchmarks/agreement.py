"""Put the reference engines before the judge on generated days, under ever-changing readings.

python benchmarks/agreement.py --events 1000000
"""

import argparse
import sys
import time
from collections import Counter
from dataclasses import dataclass, field
from itertools import count, cycle
from pathlib import Path
from random import Random

from msgspec.structs import replace
from small_books import CancelsLast, SmallBooks
from tabulate import tabulate

from alp_specs.catalogue import FIX_ONLY, rulebook, venues
from alp_specs.judge import Judge
from alpcheck.engines.reference import ReferenceConnection
from alpcheck.generate import Days
from alpcheck.session import Session
from alpcheck.traces import write_trace

DAYS_A_ROUND = 25
SAVED = 10


@dataclass
class Outcome:
    events: int = 0
    exercised: Counter = field(default_factory=Counter)
    undecided: Counter = field(default_factory=Counter)
    readings: set = field(default_factory=set)
    # Each is the readings, whether the judge was told them, the day's steps and the finding.
    disagreements: list = field(default_factory=list)


def readings_for(venue, turn, random):
    """The first few turns go through every reading of every rule. Later ones mix them."""
    offered = {rule.id: list(rule.readings) for rule in rulebook(venue).open_rules()}
    if turn < max(map(len, offered.values()), default=0):
        return {rule: names[turn % len(names)] for rule, names in offered.items()}
    return {rule: random.choice(names) for rule, names in offered.items()}


def compare(venue, events, seed=1, connect=ReferenceConnection, source=Days):
    """Run at least so many events. In every other round the judge must find the readings out."""
    outcome, days, random = Outcome(), source(venue, seed), Random(seed)
    for turn in count():
        if outcome.events >= events:
            break
        choices, declared = readings_for(venue, turn, random), turn % 2 == 0
        judge = Judge(venue, choices=choices if declared else None, count=True)
        session = Session(connect(venue, choices), judge)
        for number in range(turn * DAYS_A_ROUND, (turn + 1) * DAYS_A_ROUND):
            steps = session.send(days.day(number))
            findings = [finding for step in steps for finding in step.findings]
            if findings:
                outcome.disagreements.append((choices, declared, steps, findings[0]))
        outcome.events += session.events
        outcome.exercised += judge.exercised
        outcome.undecided += judge.undecided
        outcome.readings |= choices.items()
        days.steer(outcome.exercised)
    return outcome


def compare_on_small_books(venue, events, seed=1):
    """The engines take turns, two rounds each, at listing cancels at once and last."""
    styles = cycle((ReferenceConnection, ReferenceConnection, CancelsLast, CancelsLast))
    return compare(venue, events, seed, lambda *engine: next(styles)(*engine), SmallBooks)


def unexercised(venue, outcome):
    """Equal treatment aside, which takes many like books to show, and no single day."""
    rules = [rule for rule in rulebook(venue).testable() if rule.feature != FIX_ONLY]
    return [r.id for r in rules if not outcome.exercised[r.id] and r.topic != "equal_treatment"]


def save(venue, disagreement, path):
    """Write the day as a trace. Its hello holds the readings that the engine had."""
    choices, declared, steps, finding = disagreement
    path.parent.mkdir(parents=True, exist_ok=True)
    write_trace(
        path, steps, replace(ReferenceConnection(venue, choices).hello, venue=rulebook(venue).venue)
    )
    told = "declared" if declared else "undeclared"
    print(f"{finding.rule}: {finding.message}\n  {path}, readings {told}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--venue", action="append", help="or a FILE.toml; default: all")
    parser.add_argument("--events", type=int, default=1_000_000, help="for each venue")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--out", type=Path, default=Path("build/agreement"), help="for traces of disagreements"
    )
    parser.add_argument("--small-books", action="store_true", help="in place of generated days")
    arguments = parser.parse_args()
    rows, agreed = [], True
    for venue in arguments.venue or venues():
        start = time.process_time()
        run = compare_on_small_books if arguments.small_books else compare
        outcome = run(venue, arguments.events, arguments.seed)
        idle = [] if arguments.small_books else unexercised(venue, outcome)
        for number, disagreement in enumerate(outcome.disagreements[:SAVED], 1):
            save(
                venue,
                disagreement,
                arguments.out / f"{rulebook(venue).venue}-{arguments.seed}-{number}.jsonl",
            )
        agreed = agreed and not outcome.disagreements and not idle
        figures = outcome.events, len(outcome.disagreements), outcome.undecided.total()
        never = "-" if arguments.small_books else ", ".join(idle) or "none"
        rows.append((venue, *figures, never, round(time.process_time() - start)))
    print(
        tabulate(
            rows, ("Venue", "Events", "Disagreements", "Undecided", "Never exercised", "CPU s")
        )
    )
    return 0 if agreed else 1


if __name__ == "__main__":
    sys.exit(main())
