"""Whether `identify` recovers rulebooks drawn at random, each from its served engine.

The search starts from one of the kit's five, given the drawn pool's tier names, which no probe can
guess. It has recovered the rulebook if nothing is unexplained and, on days that it has not seen,
the draft's reference keeps the drawn rules and the drawn pool's reference keeps the draft's.
"""

import argparse
import os
import shlex
import sys
import time
from itertools import islice
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from alp_reference.rulebooks.values import drawn
from alp_reference.venues import build
from alp_specs.catalogue import Rulebook, as_toml, rulebook, vary, venues
from alp_specs.judge import Judge
from alpcheck.engines import EngineSpec
from alpcheck.engines.reference import LocalConnection
from alpcheck.generate import Days
from alpcheck.identify import identify
from alpcheck.session import Session


def broken(engine: Rulebook, rules: Rulebook, days: int) -> set[str]:
    session = Session(LocalConnection(build(engine)), Judge(rules))
    waived = {*rules.optional_features} - {*engine.features}
    fresh = islice(Days(rules, 2, {*rules.features} - waived), days)
    return {found.rule for day in fresh for step in session.play(day) for found in step.findings}


def misses(
    truth: Rulebook, start: Rulebook, folder: Path, days: int, events: int | None = None
) -> list[str]:
    """What keeps a rulebook from counting as recovered."""
    tiers = dict.fromkeys((*start.tiers, *(tier for tier in truth.tiers if tier != "principal")))
    start = vary(start, tiers=tuple(tiers))
    for name, book in (("truth", truth), ("start", start)):
        (folder / f"{name}.toml").write_text(as_toml(book), encoding="utf-8")
    serve = [sys.executable, "-m", "alpcheck", "serve", "--venue", str(folder / "truth.toml")]
    found = identify(
        str(folder / "start.toml"), EngineSpec("exec", shlex.join(serve)), events=events
    )
    return [
        *(f"unexplained: {each.words}" for each in found.unexplained),
        *(f"the pool breaks the draft's {rule}" for rule in broken(truth, found.draft, days)),
        *(f"the draft breaks the pool's {rule}" for rule in broken(found.draft, truth, days)),
    ]


def _took(seconds: float, cpu: float) -> str:
    return f"{seconds:.0f} s ({cpu:.0f} s of CPU)"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=1000, help="the first rulebook's number")
    parser.add_argument("--count", type=int, default=50)
    parser.add_argument("--days", type=int, default=300, help="fresh days in each direction")
    parser.add_argument("--events", type=int, help="as for the command")
    options = parser.parse_args()
    recovered, times = 0, []
    for number in range(options.first, options.first + options.count):
        began, before = time.monotonic(), sum(os.times()[:4])
        with TemporaryDirectory() as folder:
            start = rulebook(venues()[number % len(venues())])
            missed = misses(
                drawn(Random(number)), start, Path(folder), options.days, options.events
            )
        times.append((time.monotonic() - began, sum(os.times()[:4]) - before))
        recovered += not missed
        print(f"{number}: {_took(*times[-1])}", *missed or ["recovered"], sep="; ", flush=True)
    most = _took(*map(max, zip(*times, strict=True)))
    print(f"{recovered} of {options.count} recovered; each took at most {most}, with its check")
    return recovered < options.count


if __name__ == "__main__":
    sys.exit(main())
