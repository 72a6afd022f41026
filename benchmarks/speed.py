"""Measure the kit beside its peers, and print each figure with its target as Markdown.

    python benchmarks/speed.py
    python benchmarks/speed.py --rows stream depth --venue jpmx

It exits with 1 if a target is missed. docs/performance.md says how the figures are taken.
"""

import argparse
import gc
import os
import platform
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from statistics import mean, median
from tempfile import TemporaryDirectory
from typing import NamedTuple

import audit_scale
import market_days
import peers
import psutil
from deep_books import SHAPES, deep_book
from tabulate import tabulate

from alp_reference.venues import build
from alp_specs.catalogue import venues
from alp_specs.judge import Judge

PEERS = {"generated": "tracebook-conformance", "stream": "pyorderbook", "audit": "duckdb"}
_ROUNDS, _SLICES = 60, 6


class Row(NamedTuple):
    work: str
    measured: str
    figure: float
    unit: str
    least: float | None = None
    most: float | None = None

    @property
    def met(self) -> bool:
        return (self.least or 0) <= self.figure <= (self.most or self.figure)

    def cells(self) -> tuple[str, ...]:
        bound = f"{self.least:g} {self.unit} or more" if self.least else ""
        target = bound or f"{self.most:g} {self.unit} or less"
        figure = f"{self.figure:.2f} {self.unit}"
        return self.work, self.measured, figure, target, "met" if self.met else "missed"


def generated(options: argparse.Namespace) -> Iterator[Row]:
    only_generated = (
        "--no-scenarios",
        "--no-derived",
        "--no-histories",
        "--no-growth",
        "--events",
        str(options.generated),
    )
    # A machine's speed drifts, so the peer runs before and after each venue.
    rates = [peers.tracebook_rate()]
    for venue in options.venue:
        events, seconds = peers.certify(venue, *only_generated)
        rates.append(peers.tracebook_rate())
        theirs = mean(rates[-2:])
        measured = f"{events / seconds:,.0f} a second; tracebook {theirs:,.0f}"
        work = f"Generated events through `--exec`, {venue}"
        yield Row(work, measured, events / seconds / theirs, "times", least=20)


def stream(options: argparse.Namespace) -> Iterator[Row]:
    rates = peers.stream_rates(options.stream)
    theirs = rates["pyorderbook"]
    for name, work in (("judge", "The judge"), ("reference", "The JPM-X reference")):
        measured = f"{rates[name]:,.0f} a second; pyorderbook {theirs:,.0f}"
        work += f" on {options.stream:,} limit orders and cancels"
        yield Row(work, measured, rates[name] / theirs, "times", least=0.5)


def audit(options: argparse.Namespace) -> Iterator[Row]:
    with TemporaryDirectory() as name:
        day = Path(name)
        market_days.write_csv(day, market_days.trading("market", options.audited, 200))
        audits = (partial(audit_scale.audit, day, jobs) for jobs in (1, 2))
        join, one, two = audit_scale.medians(5, partial(audit_scale.join, day), *audits)
    work = f"Audit of a market day of {options.audited:,} events"
    measured = f"{one.seconds:.1f} s; DuckDB's join {join.seconds:.1f} s"
    yield Row(f"{work}, one core", measured, one.seconds / join.seconds, "times", most=6)
    measured = f"{two.seconds:.1f} s; one core {one.seconds:.1f} s"
    yield Row(f"{work}, two cores", measured, one.seconds / two.seconds, "times", least=1.7)


def depth(options: argparse.Namespace) -> Iterator[Row]:
    sizes = f"{options.depth:,} to {10 * options.depth:,}"
    for venue in options.venue:
        costs = {shape: _costs(venue, shape, options.depth) for shape in SHAPES}
        for at, name in enumerate(("Reference", "Judge")):
            pairs = {shape: (shallow[at], deep[at]) for shape, (shallow, deep) in costs.items()}
            measured = ", ".join(f"{s} {a:.0f} to {b:.0f}" for s, (a, b) in pairs.items())
            worst = max(deep / shallow for shallow, deep in pairs.values())
            work = f"{name} from {sizes} orders, {venue}"
            yield Row(work, f"µs an event: {measured}", worst, "times", most=2)


def _costs(venue: str, shape: str, depth: int) -> list[tuple[float, float]]:
    """On the shallow book and the deep, the reference's and the judge's CPU µs an event."""
    books = [_timed_slices(venue, shape, orders) for orders in (depth, 10 * depth)]
    turns = list(zip(*books, strict=True))
    gc.unfreeze()
    return [
        (median(turn[book][0] for turn in turns), median(turn[book][1] for turn in turns))
        for book in (0, 1)
    ]


def _timed_slices(venue: str, shape: str, orders: int) -> Iterator[tuple[float, float]]:
    resting, traffic = deep_book(venue, shape, orders, _ROUNDS)
    engine = build(venue)
    judge = Judge(venue, choices=engine.hello().choices, count=True)
    findings = [judge.step(message, engine.handle(message)) for message in resting]
    gc.freeze()
    size = len(traffic) // _SLICES
    for start in range(0, len(traffic), size):
        inputs, began = traffic[start : start + size], time.process_time()
        replies, answered = list(map(engine.handle, inputs)), time.process_time()
        findings += map(judge.step, inputs, replies)
        yield 1e6 * (answered - began) / size, 1e6 * (time.process_time() - answered) / size
    if any(findings):
        sys.exit(f"the judge found fault with the {venue} reference on the {shape} book")


def certify(options: argparse.Namespace) -> Iterator[Row]:
    for venue in options.venue:
        events, seconds = peers.certify(venue)
        yield Row(f"Default `certify`, {venue}", f"{events:,} events", seconds, "s", most=60)


def start(options: argparse.Namespace) -> Iterator[Row]:
    seconds = median(peers.wall_seconds(*peers.ALPCHECK, "--help") for _ in range(5))
    yield Row("`alpcheck --help`", "median of 5", seconds, "s", most=0.3)


ROWS: dict[str, Callable[[argparse.Namespace], Iterator[Row]]] = {
    each.__name__: each for each in (generated, stream, audit, depth, certify, start)
}


def hardware() -> str:
    processor = platform.processor() or platform.machine()
    with suppress(OSError, IndexError):
        processor = Path("/proc/cpuinfo").read_text().split("model name")[1].split("\n")[0]
    name, memory = processor.strip("\t: "), psutil.virtual_memory().total / 2**30
    return (
        f"{name}, {os.cpu_count()} cores, {memory:.0f} GiB; {platform.system()}; "
        f"Python {platform.python_version()}; load {psutil.getloadavg()[0]:.1f} at the start"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.split("\n")[0])
    parser.add_argument("--rows", nargs="+", choices=ROWS, default=list(ROWS))
    parser.add_argument("--venue", nargs="+", choices=venues(), default=list(venues()))
    for name, default, what in (
        ("--generated", 100_000, "generated events for each venue"),
        ("--stream", 100_000, "events in the limit and cancel stream"),
        ("--audited", 1_000_000, "events in the audited day"),
        ("--depth", 1_000, "resting orders in the shallow book"),
    ):
        parser.add_argument(name, type=int, default=default, metavar="N", help=what)
    options = parser.parse_args()
    try:
        used = [f"{PEERS[row]} {version(PEERS[row])}" for row in options.rows if row in PEERS]
    except PackageNotFoundError as error:
        parser.error(f"{error.name} is not installed: pip install -e '.[bench]'")
    machine, rows = "; ".join((hardware(), *used)), []
    for name in options.rows:
        for row in ROWS[name](options):
            print(" | ".join(row.cells()), file=sys.stderr)
            rows.append(row)
    headers = ("Work", "Measured", "Figure", "Target", "Result")
    print(tabulate([row.cells() for row in rows], headers, "github"), f"\n{machine}.", sep="\n")
    sys.exit(not all(row.met for row in rows))


if __name__ == "__main__":
    main()
