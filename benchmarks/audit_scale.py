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
from contextlib import suppress
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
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
    used_before, memory, disk = sum(psutil.Process().cpu_times()[2:4]), 0, 0
    with TemporaryDirectory() as scratch:
        began = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, *map(str, command)],
            stdout=subprocess.DEVNULL,
            env=os.environ | {"TMPDIR": scratch},
        )
        while process.returncode is None:
            with suppress(psutil.Error, OSError):
                parent = psutil.Process(process.pid)
                family = (parent, *parent.children(recursive=True))
                memory = max(memory, sum(each.memory_info().rss for each in family))
                disk = max(disk, sum(path.stat().st_size for path in Path(scratch).rglob("*")))
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.2)
        seconds = time.perf_counter() - began
    if process.returncode:
        sys.exit(f"a right day ended with exit code {process.returncode}")
    return Cost(
        seconds, sum(psutil.Process().cpu_times()[2:4]) - used_before, memory / 1e6, disk / 1e6
    )


def audit(folder: Path, jobs: int | None) -> Cost:
    with TemporaryDirectory() as out:
        cores = ["--jobs", jobs] if jobs else []
        cost = run("-m", "alpcheck", "audit", "--venue", VENUE, folder, "--out", out, *cores)
        verdict = json.loads(Path(out, "report.json").read_text())["verdict"]
    if verdict != "conforms":
        sys.exit(f"the reference's own day came out as {verdict}")
    return cost


def join(folder: Path) -> Cost | None:
    """None for a form that DuckDB cannot read."""
    files = [*folder.glob("trades.*"), *folder.glob("quotes.*")]
    return run("-c", _JOIN, *files) if files else None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.split("\n")[0])
    parser.add_argument("--day", choices=DAYS, default="market")
    parser.add_argument("--events", type=int, nargs="+", default=[1_000_000])
    parser.add_argument("--form", choices=FORMS, nargs="+", default=["csv"])
    parser.add_argument("--jobs", type=int, nargs="+", default=[None])
    parser.add_argument("--stocks", type=int, default=200)
    parser.add_argument("--no-join", action="store_true", help="do not run DuckDB")
    options = parser.parse_args()
    rows = []
    for events, form in product(options.events, options.form):
        with TemporaryDirectory() as name:
            day = Path(name)
            FORMS[form](day, trading(options.day, events, options.stocks))
            given = (events, form, sum(path.stat().st_size for path in day.iterdir()) / 1e6)
            if not options.no_join and (cost := join(day)):
                rows.append((*given, "DuckDB's join, 1 thread", *cost))
            for jobs in options.jobs:
                rows.append((*given, f"audit, {jobs or 'all'} jobs", *audit(day, jobs)))
    headers = ("Events", "Form", "MB", "Work", "Seconds", "CPU", "Peak MB", "Temporary MB")
    print(tabulate(rows, headers, floatfmt=".2f", intfmt=","))


if __name__ == "__main__":
    main()
