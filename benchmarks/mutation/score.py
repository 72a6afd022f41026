"""Totals, given the file that says why some mutants cannot be caught."""

import tomllib
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from tabulate import tabulate

from benchmarks.mutation.hunt import Outcome

FORMAT = 1
TARGET = 0.95
CAUGHT = ("violation", "crash", "hang")
# The same replies to every input; other replies that the guideline allows; or other replies only
# to input that the kit may not send.
EXCUSES = ("equivalent", "permitted", "unsendable")


def read_excuses(path: Path) -> dict[str, str]:
    """The kind of excuse, by mutant."""
    try:
        stored = tomllib.loads(path.read_text())
    except (OSError, tomllib.TOMLDecodeError) as error:
        raise SystemExit(f"{path}: {error}") from None
    if stored.get("format", 1) > FORMAT:
        raise SystemExit(f"{path}: format {stored['format']} needs a later alpcheck")
    excuses = {}
    for kind in EXCUSES:
        for group in stored.get(kind, ()):
            if not (group.get("why") and group.get("mutants")):
                raise SystemExit(f"{path}: each [[{kind}]] needs `why` and `mutants`")
            excuses |= dict.fromkeys(group["mutants"], kind)
    return excuses


def standing(outcome: Outcome, excuses: Mapping[str, str]) -> str:
    """A survivor with no excuse is missed. So is an "equivalent" one that answered differently."""
    if outcome.fate != "survived":
        return outcome.fate
    excuse = excuses.get(outcome.key, "missed")
    return "missed" if excuse == "equivalent" and outcome.differed else excuse


def report(outcomes: Sequence[Outcome], excuses: Mapping[str, str]) -> bool:
    """Print what was missed and the totals. True if the target is met."""
    parts: dict[str, Counter[str]] = {}
    for outcome in outcomes:
        stands = standing(outcome, excuses)
        parts.setdefault(outcome.key.partition(".")[0], Counter())[stands] += 1
        if stands == "missed":
            seen = f"other replies in {outcome.differed} of {outcome.played} trials"
            print(f"missed: {outcome.key}  [{seen}]")
        elif stands in CAUGHT and outcome.key in excuses:
            print(f"excused, yet caught: {outcome.key}  [{outcome.detail or stands}]")
    total = parts["all"] = sum(parts.values(), Counter())
    columns = (*CAUGHT, *EXCUSES, "missed")
    rows = [[name, row.total(), *(row[each] for each in columns)] for name, row in parts.items()]
    print(tabulate(rows, headers=("", "mutants", *columns)))
    caught = sum(total[fate] for fate in CAUGHT)
    wrong = caught + total["missed"]
    share = caught / wrong if wrong else 1.0
    print(f"Caught {caught} of the {wrong} that have no excuse: {share:.1%}. Target: {TARGET:.0%}.")
    return share >= TARGET
