"""Certify every reading of every reference engine on many seeds. None may be failed.

python benchmarks/no_false_alarms.py --seeds 50 --jobs 2
"""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from random import Random

from msgspec.structs import replace
from tabulate import tabulate

from alp_specs.catalogue import rulebook, venues
from alpcheck.certify import Plan, certify
from alpcheck.engines.reference import ReferenceConnection


def covering_choices(venue, seed):
    """A few engines that between them have every reading, combined afresh for each seed."""
    random = Random(seed)
    offered = {
        rule.id: random.sample(list(rule.readings), len(rule.readings))
        for rule in rulebook(venue).open_rules()
    }
    return [
        {rule: names[turn % len(names)] for rule, names in offered.items()}
        for turn in range(max(map(len, offered.values())))
    ]


def in_rotation(venue, seed):
    """One of those engines, so that a few seeds in a row have every reading between them."""
    count = len(covering_choices(venue, 0))
    return [covering_choices(venue, seed // count)[seed % count]]


def alarms(venue, seed, choices, events, connect=ReferenceConnection):
    """What a run holds against the engine. On even seeds it declares no readings."""
    connection = connect(venue, choices)
    if seed % 2 == 0:
        connection.hello = replace(connection.hello, choices=None)
    report = certify(venue, connection, Plan(seed=seed, events=events))
    found = [f"{violation.rule}: {violation.message}" for violation in report.violations]
    return [*found, report.error] if report.error else found


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--venue", action="append", choices=venues(), help="default: all")
    parser.add_argument("--seed", type=int, default=1, help="the first seed")
    parser.add_argument("--seeds", type=int, default=50)
    parser.add_argument("--events", type=int, default=10_000, help="of seeded days, in each run")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--rotate", action="store_true", help="one engine for each venue and seed")
    arguments = parser.parse_args()
    engines = in_rotation if arguments.rotate else covering_choices
    runs = [
        (venue, seed, choices)
        for venue in arguments.venue or venues()
        for seed in range(arguments.seed, arguments.seed + arguments.seeds)
        for choices in engines(venue, seed)
    ]
    made, failed = Counter(), Counter()
    with ProcessPoolExecutor(arguments.jobs) as pool:
        results = pool.map(partial(alarms, events=arguments.events), *zip(*runs, strict=True))
        for (venue, seed, choices), found in zip(runs, results, strict=True):
            made[venue] += 1
            if found:
                failed[venue] += 1
                print(f"{venue}, seed {seed}, {choices}", *found, sep="\n  ", flush=True)
    rows = [(venue, count, failed[venue]) for venue, count in made.items()]
    print(tabulate(rows, ("Venue", "Runs", "Failed")))
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
