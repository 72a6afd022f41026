"""Audit correct days, and days of seeded faults, as real systems write them.

PYTHONPATH=benchmarks python -m rough_logs correct --seeds 20
PYTHONPATH=benchmarks python -m rough_logs faults --every 5
"""

import argparse
import sys
from collections import Counter, defaultdict
from random import Random

from tabulate import tabulate

from alp_reference.messages import Trade
from alp_reference.venues import build
from alp_specs.catalogue import rulebook, venues
from alpcheck import faults
from rough_logs.trading import play
from rough_logs.trials import FORMS, MIXES, audited, mixes


def correct(options):
    """Each seed's engine takes its own reading of each open rule."""
    counts = defaultdict(Counter)
    for venue in options.venues:
        for seed in range(options.first, options.first + options.seeds):
            dice = Random(seed)
            choices = {r.id: dice.choice(list(r.readings)) for r in rulebook(venue).open_rules()}
            day = play(venue, build(venue, choices), seed, options.bursts, options.chain)
            trades = sum(type(o) is Trade for record in day.records for o in record.outputs)
            for form, mix in _trials(options):
                report = audited(venue, day, form, mix, seed)
                undecided = sum(rule.undecided for rule in report.rules)
                counts[mix].update(audits=1, trades=trades, undecided=undecided)
                counts[mix]["violations"] += sum(rule.violations for rule in report.rules)
                for found in report.violations[:2]:
                    print(
                        f"{venue} {seed} '{form}' '{mix}' {found.rule} {found.time} {found.message}"
                    )
    columns = ("audits", "trades", "violations", "undecided")
    print(tabulate([(m, *(counts[m][c] for c in columns)) for m in counts], ("logs", *columns)))
    return any(each["violations"] for each in counts.values())


def seeded(options):
    """Of the faults that a clean log of a form shows, how many the rough ones show."""
    clean, rough = Counter(), Counter()
    for venue in options.venues:
        for seed, fault in list(enumerate(faults.faults(venue)))[options.first :: options.every]:
            day = play(venue, faults.build(venue, fault.name), seed, options.bursts, options.chain)
            shown = {f for f in options.forms if audited(venue, day, f, "clean", seed).violations}
            for form, mix in _trials(options):
                if form in shown and mix != "clean":
                    flagged = bool(audited(venue, day, form, mix, seed).violations)
                    clean.update([mix, (mix, form), "all"])
                    rough.update([mix, (mix, form), "all"] * flagged)
                    if not flagged and options.verbose:
                        print(f"missed: {venue} {seed} '{form}' '{mix}' {fault.name}")
    keys = [mix for mix in (*MIXES, *(("together", form) for form in FORMS), "all") if clean[mix]]
    rows = [(key, clean[key], rough[key], f"{rough[key] / clean[key]:.1%}") for key in keys]
    print(tabulate(rows, ("logs", "flagged when clean", "and when rough", "share")))
    return rough["all"] < 0.9 * clean["all"]


def _trials(options):
    return [(form, mix) for form in options.forms for mix in mixes(form) if mix in options.mixes]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=("correct", "faults"))
    parser.add_argument("--venues", nargs="+", default=venues())
    parser.add_argument("--forms", nargs="+", default=list(FORMS), choices=FORMS)
    parser.add_argument("--mixes", nargs="+", default=list(MIXES), choices=MIXES)
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--first", type=int, default=0, help="the first seed, or the first fault")
    parser.add_argument("--every", type=int, default=1, help="try one fault in this many")
    parser.add_argument("--bursts", type=int, default=600, help="the length of a day")
    parser.add_argument("--chain", type=float, default=0.45, help="raise it for longer bursts")
    parser.add_argument("--verbose", action="store_true")
    options = parser.parse_args()
    sys.exit((correct if options.what == "correct" else seeded)(options))


main()
