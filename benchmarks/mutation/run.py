"""One run: record, hunt each mutant, keep the outcomes and score them."""

import gc
import hashlib
import multiprocessing
import sys
from argparse import Namespace
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from fnmatch import fnmatchcase
from functools import partial
from itertools import chain
from pathlib import Path

import msgspec

import alp_reference.venues
import alpcheck
from alpcheck.certify.plan import EVENTS
from alpcheck.scenarios import scenarios
from benchmarks.mutation.hunt import Outcome, hunt
from benchmarks.mutation.mutants import Mutant, mutants
from benchmarks.mutation.recording import Recording, record
from benchmarks.mutation.score import read_excuses, report
from benchmarks.mutation.subject import Subject

SCOPE = ("matching.*", "books.*", "venues.*")
# These only look up a venue and its readings.
_NOT_MUTATED = ("venues", "venues._choices")

_FORK = multiprocessing.get_context("fork")
# Set before the workers are forked, which spares sending it to them.
_shared: tuple[Subject, list[Recording], list[Mutant]]


def run(options: Namespace) -> bool:
    excuses = read_excuses(options.excuses)
    subject = Subject()
    chosen = [
        mutant
        for module, source in subject.sources.items()
        if module not in _NOT_MUTATED
        for mutant in mutants(module, source)
        if any(fnmatchcase(mutant.key, pattern) for pattern in options.patterns or SCOPE)
    ]
    if not chosen:
        raise SystemExit("no mutant matches; try a pattern such as 'matching.pegs.*'")
    log = options.work / "outcomes.jsonl"
    outcomes = _earlier(log) if options.survivors or options.missed else {}
    settled = {key for key, each in outcomes.items() if each.fate != "survived"}
    settled |= outcomes.keys() & excuses.keys() if options.missed else set()
    waiting = [mutant for mutant in chosen if mutant.key not in settled]
    with log.open("ab" if outcomes else "wb", buffering=0) as file:
        for done, outcome in enumerate(_hunt_all(subject, waiting, options), 1):
            outcomes[outcome.key] = outcome
            file.write(msgspec.json.encode(outcome) + b"\n")
            if done % 100 == 0:
                print(f"{done} of {len(waiting)} mutants", file=sys.stderr)
    if not options.patterns:
        for key in sorted(excuses.keys() - {mutant.key for mutant in chosen}):
            print(f"excused, but no longer a mutant: {key}")
    return report([outcomes[mutant.key] for mutant in chosen], excuses)


def _earlier(log: Path) -> dict[str, Outcome]:
    if not log.exists():
        raise SystemExit(f"{log}: no earlier run")
    outcomes = msgspec.json.Decoder(Outcome).decode_lines(log.read_bytes())
    return {outcome.key: outcome for outcome in outcomes}


def _hunt_all(subject: Subject, waiting: list[Mutant], options: Namespace) -> Iterator[Outcome]:
    global _shared
    if not waiting:
        return
    venues = options.venue or alp_reference.venues.names()
    for venue in venues:
        scenarios(venue)  # Parsed once, for every worker.
    with ProcessPoolExecutor(options.jobs, _FORK) as pool:
        recorded = pool.map(partial(_record_venue, options), venues)
        _shared = subject, list(chain(*recorded)), waiting
    gc.freeze()
    with ProcessPoolExecutor(options.jobs, _FORK) as pool:
        yield from pool.map(partial(_hunt_one, options.trials), range(len(waiting)))


def _hunt_one(most: int | None, number: int) -> Outcome:
    subject, recordings, waiting = _shared
    return hunt(subject, recordings, waiting[number], most)


def _record_venue(options: Namespace, venue: str) -> list[Recording]:
    events = options.events or EVENTS
    cache = options.work / f"{venue}-{options.seed}-{events}-{_digest()}.pickle"
    recordings = record(venue, options.seed, events, cache)
    print(f"Recorded {venue}", file=sys.stderr)
    return recordings


def _digest() -> str:
    """Recorded days serve again until the code that makes them or answers them changes."""
    kit, reference = Path(alpcheck.__file__).parent, Path(alp_reference.__file__).parent
    made_by = ("generate/**/*.py", "certify/*.py", "derived/*.json")
    files = [*chain(*map(kit.glob, made_by)), *reference.glob("**/*.py")]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(files))).hexdigest()[:12]
