"""The table, the totals and the JSON file of `alpcheck faults`."""

from collections.abc import Sequence
from statistics import median

from msgspec import Struct
from tabulate import tabulate

from alpcheck.faults.catalogue import Fault
from alpcheck.faults.trials import Trial


class Results(Struct, kw_only=True):
    format: int = 1
    scenarios: bool
    declared: bool
    trials: list[Trial]


def listing(faults: Sequence[Fault]) -> str:
    rows = [(f.venue, f.name, f.kind, ", ".join(f.rules), f.description) for f in faults]
    return tabulate(rows, ("Venue", "Fault", "Kind", "Breaks", "What is wrong"))


def table(trials: Sequence[Trial]) -> str:
    rows = [
        (each.venue, each.fault, each.seed, _outcome(each), _source(each), each.events, each.inputs)
        for each in trials
    ]
    headers = ("Venue", "Fault", "Seed", "Caught under", "By", "After events", "Inputs")
    return tabulate(rows, headers, missingval="-", intfmt=",")


def totals(trials: Sequence[Trial]) -> str:
    caught = [each for each in trials if each.rule]
    share = 100 * len(caught) // len(trials)
    lines = [f"Caught {len(caught):,} of {len(trials):,} ({share}%) under the right rule."]
    if lengths := [each.inputs for each in caught if each.inputs is not None]:
        lines.append(f"Inputs in a reproduction: median {median(lengths):g}, most {max(lengths)}.")
    if events := [each.events for each in caught]:
        lines.append(f"Events to the catch: median {median(events):,.0f}, most {max(events):,}.")
    return "\n".join(lines)


def _outcome(trial: Trial) -> str:
    if trial.rule:
        return trial.rule
    if trial.crash:
        return f"CRASHED ({trial.crash})"
    return f"MISSED (reported {', '.join(trial.others)})" if trial.others else "MISSED"


def _source(trial: Trial) -> str | None:
    """Without a scenario's name, which is in the JSON."""
    return trial.found_by and trial.found_by.partition(' "')[0].replace(
        "the scenario", "a scenario"
    )
