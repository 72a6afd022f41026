"""How an audit's time and memory grow with its size, and what more cores give.

    python benchmarks/audit_scale.py --events 500000 5000000
    python benchmarks/audit_scale.py --events 500000 --jobs 1 2

Each recording is one seeded day of the JPM-X reference. The audit runs as a user would run it.
"""

import argparse
import json
import random
import subprocess
import sys
import tempfile
import time
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil
from tabulate import tabulate

from alp_reference import messages as m
from alp_reference.prices import decimal
from alp_reference.times import HOUR, instant, iso
from alp_reference.venues import build
from alp_reference.wire import encode

VENUE = "jpmx"
CLIENTS = [m.Client(f"C{n}", ("institution", "broker")[n % 2]) for n in range(50)]
LOT, TICK = 100, 500
MOST_RESTING = 40

Steps = Iterator[tuple[m.Input, list[m.Output]]]


def trading(events: int, stocks: int) -> Steps:
    """Quotes, limit and pegged orders and cancels, spread over the afternoon session."""
    dice, engine = random.Random(1), build(VENUE)
    symbols = [f"{n + 1:04d}" for n in range(stocks)]
    bids = dict.fromkeys(symbols, 0)
    entered: dict[str, deque[str]] = {symbol: deque() for symbol in symbols}
    start = instant("2024-03-04T13:00:01")
    instruments = tuple(m.Instrument(symbol, LOT) for symbol in symbols)
    message: m.Input = m.Reset(iso(start), instruments, tuple(CLIENTS), 1)
    yield message, engine.handle(message)
    for number in range(1, events):
        now, symbol = iso(start + number * 2 * HOUR // events), dice.choice(symbols)
        if not bids[symbol] or dice.random() < 0.3:
            bid = bids[symbol] = 600_000 + TICK * dice.randrange(4)
            message = m.Quote(now, symbol, decimal(bid), decimal(bid + 2 * TICK))
        elif len(entered[symbol]) > MOST_RESTING:
            message = m.Cancel(now, entered[symbol].popleft())
        else:
            limit = decimal(bids[symbol] + TICK * dice.randrange(-2, 5))
            terms = {"limit": limit} if dice.random() < 0.7 else {"peg": "mid"}
            side, qty = dice.choice(("buy", "sell")), LOT * dice.randint(1, 20)
            message = m.New(now, f"o{number}", dice.choice(CLIENTS).id, symbol, side, qty, **terms)
            entered[symbol].append(message.id)
        yield message, engine.handle(message)


def write_trace(folder: Path, steps: Steps) -> None:
    with (folder / "day.jsonl").open("wb") as file:
        for message, outputs in steps:
            file.writelines(encode(each) + b"\n" for each in (message, *outputs))


def write_csv(folder: Path, steps: Steps) -> None:
    headers = {
        "instruments": "symbol,lot",
        "clients": "client,tier",
        "quotes": "time,symbol,bid,ask",
        "orders": "time,action,order_id,client,symbol,side,qty,limit,peg",
        "trades": "time,symbol,buy_order_id,sell_order_id,qty,price",
    }
    with ExitStack() as stack:
        files = {n: stack.enter_context((folder / f"{n}.csv").open("w")) for n in headers}
        for name, header in headers.items():
            print(header, file=files[name])
        for message, outputs in steps:
            for each in (message, *outputs):
                for name, *cells in rows(each, message.time):
                    print(*("" if c is None else c for c in cells), sep=",", file=files[name])


def rows(each: m.Input | m.Output, now: str) -> list[tuple[object, ...]]:
    match each:
        case m.Reset():
            stocks = [("instruments", i.symbol, i.lot) for i in each.instruments]
            return [*stocks, *(("clients", c.id, c.tier) for c in each.clients)]
        case m.Quote():
            return [("quotes", now, each.symbol, each.bid, each.ask)]
        case m.Trade():
            return [("trades", now, each.symbol, each.buy, each.sell, each.qty, each.price)]
        case m.New():
            terms = (each.client, each.symbol, each.side, each.qty, each.limit, each.peg)
            return [("orders", now, "new", each.id, *terms)]
    return [("orders", now, type(each).__name__.lower(), each.id, *[None] * 6)]


def measure(folder: Path, out: Path, jobs: int | None) -> tuple[float, float, float]:
    """Seconds on the clock, seconds of CPU, and the peak megabytes of all processes together."""
    command = [sys.executable, "-m", "alpcheck", "audit", "--venue", VENUE, str(folder)]
    command += ["--out", str(out), *(["--jobs", str(jobs)] if jobs else [])]
    used_before, began, peak = sum(psutil.Process().cpu_times()[2:4]), time.perf_counter(), 0
    process = psutil.Popen(command, stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            family = (process, *process.children(recursive=True))
            peak = max(peak, sum(each.memory_info().rss for each in family))
        time.sleep(0.1)
    seconds = time.perf_counter() - began
    verdict = json.loads((out / "report.json").read_text())["verdict"]
    if verdict != "conforms":
        sys.exit(f"the reference's own day came out as {verdict}")
    return seconds, sum(psutil.Process().cpu_times()[2:4]) - used_before, peak / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.split("\n")[0])
    parser.add_argument("--events", type=int, nargs="+", default=[500_000, 5_000_000])
    parser.add_argument("--jobs", type=int, nargs="+", default=[None])
    parser.add_argument("--stocks", type=int, default=200)
    parser.add_argument("--form", choices=("trace", "csv"), default="trace")
    options = parser.parse_args()
    results = []
    for events in options.events:
        with tempfile.TemporaryDirectory() as day, tempfile.TemporaryDirectory() as out:
            write = write_trace if options.form == "trace" else write_csv
            write(Path(day), trading(events, options.stocks))
            for jobs in options.jobs:
                results.append((events, jobs or "all", *measure(Path(day), Path(out), jobs)))
    first = results[0][2]
    table = [(*row, round(row[0] / row[2]), row[2] / first, first / row[2]) for row in results]
    headers = ("Events", "Jobs", "Seconds", "CPU", "Peak MB", "A second", "Time x", "Speed x")
    print(tabulate(table, headers, floatfmt=".2f", intfmt=","))


if __name__ == "__main__":
    main()
