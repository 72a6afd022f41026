"""An audit's time, memory and temporary disk, beside the join that an analyst would write.

    python benchmarks/audit_scale.py --events 1000000 --form csv parquet fix --jobs 1
    python benchmarks/audit_scale.py --events 5000000 50000000
    python benchmarks/audit_scale.py --day orders --events 200000 --jobs 1 2

The audit and DuckDB each run as a whole command, start-up included.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import product
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from threading import Event, Thread
from typing import NamedTuple

import psutil
from market_days import DAYS, FORMS, VENUE, trading
from tabulate import tabulate

# It checks one rule of the rulebook: that each trade is within the quote in force.
_JOIN = """
import duckdb, sys
trades, quotes = sys.argv[1:]
[(outside,)] = duckdb.connect(config={"threads": 1}).sql(f'''
    select count(*) from '{trades}' t asof join '{quotes}' q
    on t.symbol = q.symbol and t.time >= q.time where t.price not between q.bid and q.ask
''').fetchall()
sys.exit(outside > 0)
"""


class Cost(NamedTuple):
    seconds: float
    cpu: float
    # The peaks, in megabytes: of all its processes together, and of its temporary folder.
    memory: float
    disk: float


def run(*command: object) -> Cost:
    used_before, peaks, ended = sum(psutil.Process().cpu_times()[2:4]), [(0, 0)], Event()
    with TemporaryDirectory() as scratch:
        began = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, *map(str, command)],
            stdout=subprocess.DEVNULL,
            env=os.environ | {"TMPDIR": scratch},
        )
        watcher = Thread(target=lambda: peaks.extend(_in_use(process.pid, Path(scratch), ended)))
        watcher.start()
        process.wait()
        seconds = time.perf_counter() - began
        ended.set()
        watcher.join()
    if process.returncode:
        sys.exit(f"a right day ended with exit code {process.returncode}")
    cpu = sum(psutil.Process().cpu_times()[2:4]) - used_before
    return Cost(seconds, cpu, *(max(each) / 1e6 for each in zip(*peaks, strict=True)))


def _in_use(pid: int, scratch: Path, ended: Event) -> Iterator[tuple[int, int]]:
    """Memory and disk, twice a second. To look more often would take a core from the workers."""
    while not ended.wait(0.5):
        with suppress(psutil.Error, OSError):
            parent = psutil.Process(pid)
            family = (parent, *parent.children(recursive=True))
            disk = sum(path.stat().st_size for path in scratch.rglob("*"))
            yield sum(each.memory_info().rss for each in family), disk


def medians(rounds: int, *works: Callable[[], Cost]) -> list[Cost]:
    """The works take turns, so that a slow spell of the machine falls on them alike."""
    costs = [[work() for work in works] for _ in range(rounds)]
    return [Cost(*map(median, zip(*own, strict=True))) for own in zip(*costs, strict=True)]


def audit(folder: Path, jobs: int | None) -> Cost:
    with TemporaryDirectory() as out:
        cores = ["--jobs", jobs] if jobs else []
        cost = run("-m", "alpcheck", "audit", "--venue", VENUE, folder, "--out", out, *cores)
        verdict = json.loads(Path(out, "report.json").read_text())["verdict"]
    if verdict != "conforms":
        sys.exit(f"the reference's own day came out as {verdict}")
    return cost


def join(folder: Path) -> Cost:
    return run("-c", _JOIN, *folder.glob("trades.*"), *folder.glob("quotes.*"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.split("\n")[0])
    parser.add_argument("--day", choices=DAYS, default="market")
    parser.add_argument("--events", type=int, nargs="+", default=[1_000_000])
    parser.add_argument("--form", choices=FORMS, nargs="+", default=["csv"])
    parser.add_argument("--jobs", type=int, nargs="+", default=[None])
    parser.add_argument("--stocks", type=int, default=200)
    parser.add_argument("--no-join", action="store_true", help="do not run DuckDB")
    parser.add_argument("--rounds", type=int, default=1, help="give the median of so many runs")
    options = parser.parse_args()
    rows = []
    for events, form in product(options.events, options.form):
        with TemporaryDirectory() as name:
            day = Path(name)
            FORMS[form](day, trading(options.day, events, options.stocks))
            given = (events, form, sum(path.stat().st_size for path in day.iterdir()) / 1e6)
            works = {f"audit, {n or 'all'} jobs": partial(audit, day, n) for n in options.jobs}
            if form in ("csv", "parquet") and not options.no_join:
                works = {"DuckDB's join, 1 thread": partial(join, day)} | works
            costs = medians(options.rounds, *works.values())
            rows += [(*given, work, *cost) for work, cost in zip(works, costs, strict=True)]
    headers = ("Events", "Form", "MB", "Work", "Seconds", "CPU", "Peak MB", "Temporary MB")
    print(tabulate(rows, headers, floatfmt=".2f", intfmt=","))


if __name__ == "__main__":
    main()
