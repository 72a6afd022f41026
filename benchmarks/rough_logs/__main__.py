"""Audit correct days, and days of seeded faults, as real systems write them.

PYTHONPATH=benchmarks python -m rough_logs correct --seeds 20
PYTHONPATH=benchmarks python -m rough_logs faults --minutes 10
"""

import argparse
import sys
import time
from collections import Counter, defaultdict
from itertools import product, takewhile
from random import Random

from tabulate import tabulate

from alp_reference.messages import Trade
from alp_specs.catalogue import venues
from alpcheck import faults
from rough_logs.trading import correct_day, play
from rough_logs.trials import FORMS, MIXES, audited, mixes


def correct(options):
    counts, days = defaultdict(Counter), 0
    seeds = range(options.first, options.first + options.seeds)
    for seed, venue in _in_time(product(seeds, options.venues), options):
        day, days = correct_day(venue, seed, options.bursts, options.chain), days + 1
        trades = sum(type(output) is Trade for record in day.records for output in record.outputs)
        for form, mix in _trials(options, days):
            report = audited(venue, day, form, mix, seed)
            undecided = sum(rule.undecided for rule in report.rules)
            violations = sum(rule.violations for rule in report.rules)
            for key in (mix, "all"):
                counts[key].update(
                    audits=1, trades=trades, undecided=undecided, violations=violations
                )
            for found in report.violations[:2]:
                print(f"{venue} {seed} '{form}' '{mix}' {found.rule} {found.time} {found.message}")
    columns = ("audits", "trades", "violations", "undecided")
    rows = [(key, *(counts[key][c] for c in columns)) for key in (*MIXES, "all") if key in counts]
    print(f"{days} days", tabulate(rows, ("logs", *columns)), sep="\n")
    return counts["all"]["violations"] > 0


def seeded(options):
    """Of the faults that a clean log of a form shows, how many the rough ones show."""
    clean, rough, tried = Counter(), Counter(), 0
    every = [(venue, fault.name) for venue in options.venues for fault in faults.faults(venue)]
    Random(options.first).shuffle(every)
    for seed, (venue, fault) in _in_time(enumerate(every, options.first), options):
        tried += 1
        day = play(venue, faults.build(venue, fault), seed, options.bursts, options.chain)
        shown = {f for f in options.forms if audited(venue, day, f, "clean", seed).violations}
        for form, mix in _trials(options, tried):
            if form in shown and mix != "clean":
                keys = [mix, f"{mix}: {form}", "all"]
                clean.update(keys)
                if audited(venue, day, form, mix, seed).violations:
                    rough.update(keys)
                else:
                    print(f"missed: {venue} {seed} '{form}' '{mix}' {fault}")
    keys = [key for key in (*MIXES, *(f"together: {form}" for form in FORMS), "all") if clean[key]]
    rows = [(key, clean[key], rough[key], f"{rough[key] / clean[key]:.1%}") for key in keys]
    headers = ("logs", "flagged when clean", "and when rough", "share")
    print(f"{tried} of {len(every)} faults", tabulate(rows, headers), sep="\n")
    return rough["all"] < 0.9 * clean["all"]


def _trials(options, day):
    """With --singles, the days take turns over the flaws that stand alone."""
    for form in options.forms:
        chosen = [mix for mix in mixes(form) if mix in options.mixes]
        singles = [mix for mix in chosen if mix != "together"]
        if singles and options.singles is not None:
            turns = range(day * options.singles, (day + 1) * options.singles)
            due = {singles[turn % len(singles)] for turn in turns}
            chosen = [mix for mix in chosen if mix in due or mix == "together"]
        yield from ((form, mix) for mix in chosen)


def _in_time(cases, options):
    end = time.monotonic() + 60 * options.minutes
    return takewhile(lambda _: time.monotonic() < end, cases)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=("correct", "faults"))
    parser.add_argument("--venues", nargs="+", default=venues())
    parser.add_argument("--forms", nargs="+", default=list(FORMS), choices=FORMS)
    parser.add_argument("--mixes", nargs="+", default=list(MIXES), choices=MIXES)
    parser.add_argument("--singles", type=int, help="single flaws to a day and form, in turn")
    parser.add_argument("--seeds", type=int, default=20, help="correct days at each venue")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--minutes", type=float, default=1e6, help="start no day after this")
    parser.add_argument("--bursts", type=int, default=600, help="the length of a day")
    parser.add_argument("--chain", type=float, default=0.45, help="raise it for longer bursts")
    options = parser.parse_args()
    sys.exit((correct if options.what == "correct" else seeded)(options))


main()
