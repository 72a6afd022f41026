from fnmatch import fnmatchcase
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from alpcheck.errors import AlpcheckError, InputError
from alpcheck.venues import checked_venue

if TYPE_CHECKING:
    from alpcheck.faults import Fault


def command(
    names: Annotated[
        list[str] | None, Argument(metavar="[NAME]...", help="Only these; * stands for any text.")
    ] = None,
    venue: Annotated[
        list[str] | None, Option("--venue", metavar="VENUE", help="Only this venue's faults.")
    ] = None,
    seed: Annotated[int, Option(metavar="N", min=0, help="The first seed.")] = 1,
    seeds: Annotated[int, Option(metavar="COUNT", min=1, help="How many seeds to try.")] = 1,
    jobs: Annotated[int, Option(metavar="N", min=1, help="Processes to use.")] = 1,
    generated_only: Annotated[
        bool, Option("--generated-only", help="Switch the feature files off.")
    ] = False,
    undeclared: Annotated[
        bool, Option("--undeclared", help="The engines declare no readings of open rules.")
    ] = False,
    list_only: Annotated[bool, Option("--list", help="List the faults and run nothing.")] = False,
    json: Annotated[
        Path | None, Option("--json", metavar="FILE", help="Also write the results here.")
    ] = None,
) -> None:
    """Certify engines with seeded faults, and show what catches each. Exit 1 if one is missed."""
    from alpcheck.faults import results, trials
    from alpcheck.report.progress import progress

    chosen = _chosen(venue or [], names or [])
    if list_only:
        print(results.listing(chosen))
        _write(json, {"format": 1, "faults": chosen})
        return
    outcome = results.Results(scenarios=not generated_only, declared=not undeclared, trials=[])
    _write(json, outcome)
    try:
        with progress("Faults", len(chosen) * seeds) as advance:
            for trial in trials.run_trials(
                chosen,
                range(seed, seed + seeds),
                jobs=jobs,
                scenarios=outcome.scenarios,
                declared=outcome.declared,
            ):
                if trial.error:
                    raise AlpcheckError(f"{trial.venue}, {trial.fault}: {trial.error}")
                outcome.trials.append(trial)
                advance(1)
    except KeyboardInterrupt:
        raise AlpcheckError("interrupted") from None
    finally:
        if outcome.trials:
            print(results.table(outcome.trials), results.totals(outcome.trials), sep="\n\n")
            _write(json, outcome)
    raise Exit(0 if all(trial.rule for trial in outcome.trials) else 1)


def _chosen(venues: list[str], patterns: list[str]) -> "list[Fault]":
    from alp_specs import catalogue
    from alpcheck.faults import faults

    every = [
        fault
        for venue in dict.fromkeys(venues or catalogue.venues())
        for fault in faults(checked_venue(venue))
    ]
    for pattern in patterns:
        if not any(fnmatchcase(fault.name, pattern) for fault in every):
            where = f" at {', '.join(venues)}" if venues else ""
            raise InputError(f"no fault{where} is named {pattern!r}; --list shows their names")
    return [f for f in every if any(fnmatchcase(f.name, pattern) for pattern in patterns or ["*"])]


def _write(path: Path | None, content: object) -> None:
    import msgspec

    try:
        if path is not None:
            path.write_bytes(msgspec.json.format(msgspec.json.encode(content)) + b"\n")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
