"""One failure for each broken rule: shrunk, and saved as a trace and as a scenario."""

import re
import shlex
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from msgspec.structs import replace

from alp_reference.messages import Hello, Reset
from alp_specs.catalogue import rulebook
from alp_specs.judge import Finding
from alpcheck import scenarios
from alpcheck.certify.budget import Deadline, OutOfTimeError
from alpcheck.certify.evidence import Shown, Sighting
from alpcheck.certify.growth.rungs import Grown
from alpcheck.certify.growth.threshold import shrink_to_threshold
from alpcheck.certify.shrink import Shrinker
from alpcheck.engines import Connection
from alpcheck.report.causes import needs
from alpcheck.report.model import Violation
from alpcheck.report.progress import progress
from alpcheck.report.summary import violation
from alpcheck.report.write import writing
from alpcheck.session import Step
from alpcheck.text import printable
from alpcheck.traces import write_trace

FOLDER = "failures"
# The names of the files that a run saved there, so that the next can remove those and no others.
_LIST = ".written"
# A reproduction this short is not worth a second attempt from another sighting.
_SHORT = 4
_BY_LENGTH, _ORDINARY = ("events", "resting_orders"), 12
_REPORTED = 400


@dataclass
class Failure:
    first: Sighting
    sightings: Sequence[Sighting]
    shrinker: Shrinker | None = None
    # Of a failure on a day that had grown: the size that it takes, in words.
    threshold: str = ""

    @property
    def best(self) -> Sighting:
        return self.shrinker.best if self.shrinker else self.sightings[0]

    def violation(self, venue: str) -> Violation:
        best, shrinker = self.best, self.shrinker
        # Of a failure of chance no step is at fault; of a scenario, its last day is enough.
        start = max(i for i, step in enumerate(best.steps) if isinstance(step.input, Reset))
        return violation(
            venue,
            replace(best.finding, message=f"{best.finding.message} {self._size()}".rstrip()),
            [] if best.statistical else _abridged(best.steps[start:], best.finding),
            found_by=self.first.found_by,
            found_after=self.first.found_after,
            follows=best.follows,
            inputs=len(shrinker.inputs if shrinker else best.steps) - 1,
            repeats=shrinker.repeats if shrinker else None,
            minimal=shrinker.minimal if shrinker and shrinker.repeats is not False else None,
        )

    def _size(self) -> str:
        """Nothing if shrinking has shown that a day of many inputs was not needed after all."""
        grown = self.best.grown
        counted = isinstance(grown, Grown) and grown.climb.ladder.size in _BY_LENGTH
        return "" if counted and len(self.best.steps) < _ORDINARY else self.threshold


def _abridged(steps: Sequence[Step], finding: Finding) -> Sequence[Step]:
    """Of thousands of steps, the report keeps those that bear on the finding. The trace has all."""
    if len(steps) <= _REPORTED:
        return steps
    named = [step for step in steps[:-10] if getattr(step.input, "id", None) in finding.orders]
    return [*steps[:2], *named[-10:], *steps[-10:]]


def shrink_all(
    venue: str, connection: Connection, failures: Sequence[Failure], deadline: Deadline
) -> None:
    """Shorten every failure before polishing any, and let none take all the time."""
    shrinkers = []
    for failure in failures:
        sighting = failure.sightings[0]
        if sighting.grown:
            half = Deadline.after(deadline.left() / 2)
            sighting, failure.threshold = shrink_to_threshold(venue, connection, sighting, half)
        if sighting.shrinkable:
            failure.shrinker = Shrinker(venue, connection, sighting)
            shrinkers.append(failure.shrinker)
    shrinkers.sort(key=Shrinker.size)
    with progress("Shrinking", 3 * len(shrinkers)) as advance:
        for stage in (Shrinker.shorten, Shrinker.shorten, Shrinker.simplify):
            for done, shrinker in enumerate(shrinkers):
                share = deadline.left() * min(1, 3 / (len(shrinkers) - done))
                with suppress(OutOfTimeError):
                    stage(shrinker, Deadline.after(share))
                advance(1)
        with suppress(OutOfTimeError):
            for failure in failures:
                _try_other_sightings(venue, connection, failure, deadline)


def _try_other_sightings(
    venue: str, connection: Connection, failure: Failure, deadline: Deadline
) -> None:
    for sighting in failure.sightings[1:]:
        known = failure.shrinker
        if (
            not known
            or sighting.grown
            or not sighting.shrinkable
            or (sighting.finding.detail and not known.best.finding.detail)
        ):
            return
        lacks_a_need = not _needs(known.best) <= _needs(sighting)
        if _worth(known)[:3] <= (False, False, _SHORT) and not lacks_a_need:
            continue
        other = Shrinker(venue, connection, sighting)
        other.simplify(deadline)
        failure.shrinker = min(known, other, key=_worth)


def _worth(shrinker: Shrinker) -> tuple[bool, bool, int, int]:
    """Of two as short, the one with fewer special terms points more surely at the cause."""
    best, length = shrinker.best, len(shrinker.inputs) - 1
    return not shrinker.repeats, best.follows is not None, length, len(_needs(best))


def _needs(sighting: Sighting) -> frozenset[str]:
    return needs([step.input for step in sighting.steps])


def remove_saved(out: Path) -> None:
    """Remove the failures that an earlier run saved."""
    folder = out / FOLDER
    with writing(out):
        if (folder / _LIST).is_file():
            names = (folder / _LIST).read_text(encoding="utf-8", errors="replace").split()
            for name in (*names, _LIST):
                if name == _safe(name) and (folder / name).is_file():
                    (folder / name).unlink()
            with suppress(OSError):
                folder.rmdir()


def save(
    venue: str, failure: Failure, hello: Hello, out: Path, engine: Sequence[str], seed: int
) -> Violation:
    """Write the failure's files. `engine` is the options that name the engine."""
    best = failure.best
    rule, shown = best.finding.rule, _narrowed(venue, best.shown)
    trace, feature = (f"{FOLDER}/{_safe(rule)}{suffix}" for suffix in (".jsonl", ".feature"))
    text = best.scenario or scenarios.render(venue, best.steps, rule, shown)
    with writing(out):
        (out / FOLDER).mkdir(exist_ok=True)
        with open(out / FOLDER / _LIST, "a", encoding="utf-8") as names:
            print(Path(trace).name, Path(feature).name, sep="\n", file=names)
        write_trace(
            out / trace, best.steps, replace(hello, venue=rulebook(venue).venue, shown=shown)
        )
        (out / feature).write_text(text, encoding="utf-8")
    saved = [str(out / feature), "--seed", str(seed)] if best.scenario else [str(out / trace)]
    command = printable(shlex.join(["alpcheck", "replay", "--venue", venue, *saved, *engine]))
    return replace(failure.violation(venue), trace=trace, scenario=feature, replay=command)


def save_warning(
    venue: str, name: str, sighting: Sighting, hello: Hello, out: Path, engine: Sequence[str]
) -> str:
    """Write the trace behind a warning. Returns a sentence that says how to replay it."""
    trace = out / FOLDER / f"{name}.jsonl"
    saved = replace(hello, venue=rulebook(venue).venue, shown=_narrowed(venue, sighting.shown))
    with writing(out):
        trace.parent.mkdir(exist_ok=True)
        with open(out / FOLDER / _LIST, "a", encoding="utf-8") as names:
            print(trace.name, file=names)
        write_trace(trace, sighting.steps, saved)
    command = shlex.join(["alpcheck", "replay", "--venue", venue, str(trace), *engine])
    return f"To see it again: {printable(command)}"


def _narrowed(venue: str, shown: Shown) -> Shown:
    book = rulebook(venue)
    return {r: names for r, names in shown.items() if len(names) < len(book.rule(r).readings)}


def _safe(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9._-]", "_", name)
