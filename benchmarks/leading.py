"""How often the violation that leads a report is under a rule that the seeded fault breaks.

    python benchmarks/leading.py
    python benchmarks/leading.py --part 1 --of 3 --full

The engines declare no readings. Each gets a small run, which does not stop at a violation, and a
larger one only if that finds nothing. A fault that is never caught counts as led wrongly.
"""

import argparse
import sys
import zlib
from collections.abc import Iterator
from dataclasses import replace as with_fields

from msgspec.structs import replace

from alp_specs.catalogue import rulebook, venues
from alpcheck.certify import Plan, certify
from alpcheck.certify.plan import EVENTS
from alpcheck.engines.reference import LocalConnection
from alpcheck.faults import Fault, build, faults
from alpcheck.report.model import Report
from alpcheck.report.words import by_cause

TARGET = 0.95


def plans(fault: Fault, seed: int) -> Iterator[Plan]:
    """Ever larger runs. One of the default size ends with the batch that first shows anything."""
    small = Plan(seed=seed, events=500, derived=False, histories=False, growth=False)
    anything = frozenset(rule.id for rule in rulebook(fault.venue).testable())
    yield small
    if fault.kind in ("history", "size"):
        history = fault.kind == "history"
        stage = with_fields(
            small, scenarios=False, generated=False, histories=history, growth=not history
        )
        if history:
            yield with_fields(stage, events=EVENTS // 8)
        yield with_fields(stage, events=EVENTS, minutes=60, stop_at=anything)
    else:
        yield with_fields(small, events=EVENTS // 8, derived=True)
    yield Plan(seed=seed, events=EVENTS, stop_at=anything)


def first_failing(fault: Fault, runs: Iterator[Plan]) -> Report | None:
    for plan in runs:
        connection = LocalConnection(build(fault.venue, fault.name))
        connection.hello = replace(connection.hello, choices=None)
        if (report := certify(fault.venue, connection, plan)).violations:
            return report
    return None


def sample(names: list[str], parts: list[int], of: int) -> list[Fault]:
    """Parts go by name, so that a fault is in the same one at every venue."""
    every = (fault for venue in names for fault in faults(venue))
    return [f for f in every if not parts or zlib.crc32(f.name.encode()) % of + 1 in parts]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--venue", action="append", help="or a FILE.toml; default: all")
    parser.add_argument("--part", type=int, action="append", help="only these parts, from 1")
    parser.add_argument("--of", type=int, default=3, help="how many parts there are")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--full", action="store_true", help="a whole default run for each fault")
    options = parser.parse_args()
    chosen = sample(options.venue or list(venues()), options.part, options.of)
    caught = led = rules = causes = 0
    for fault in chosen:
        whole = iter([Plan(seed=options.seed, events=EVENTS)])
        report = first_failing(fault, whole if options.full else plans(fault, options.seed))
        found = report.violations if report else []
        right = bool(found) and found[0].rule in fault.rules
        caught, led = caught + bool(found), led + right
        rules, causes = rules + len(found), causes + len(by_cause(found))
        if not right:
            print(fault.venue, fault.name, fault.rules, [each.rule for each in found], flush=True)
    print(f"Of {len(chosen)} faults {caught} were caught, and {led} led with a right rule.")
    print(f"They failed {rules} rules, in {causes} groups.")
    return 0 if led >= TARGET * len(chosen) else 1


if __name__ == "__main__":
    sys.exit(main())
