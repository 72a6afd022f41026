"""The kit beside pyorderbook and tracebook-conformance, which the `bench` extra installs."""

import gc
import json
import logging
import shlex
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import Any

from alp_reference.messages import (
    Cancel,
    Client,
    Input,
    Instrument,
    New,
    Output,
    Quote,
    Reset,
    Trade,
)
from alp_reference.prices import decimal
from alp_reference.times import instant, iso
from alp_reference.venues import build
from alp_specs.judge import Judge

SYMBOL = "0005"
ALPCHECK = (sys.executable, "-m", "alpcheck")

# The three take turns on slices of the stream, so that a busy moment slows them alike.
_SLICE = 1000
_TRACEBOOK = "from tracebook.conformance.cli import main; raise SystemExit(main())"
_TRACEBOOK_ENGINE = (
    "from tracebook.conformance import ReferenceEngineAdapter, serve_stdio;"
    "raise SystemExit(serve_stdio(ReferenceEngineAdapter))"
)


def limit_stream(events: int) -> list[Input]:
    """Limit orders around 60.00, and cancels of three in seven. The quote never binds."""
    dice, start = Random(1), instant("2024-03-04T10:00:00")
    clients = tuple(Client(f"c{n}", "institution", self_match="allow") for n in range(10))
    stream: list[Input] = [
        Reset(iso(start), (Instrument(SYMBOL, 100),), clients, 1),
        Quote(iso(start), SYMBOL, "50.00", "70.00"),
    ]
    sent: list[str] = []
    for number in range(events):
        now = iso(start + 1000 * number)
        if sent and dice.random() < 0.3:
            stream.append(Cancel(now, sent.pop(dice.randrange(len(sent)))))
            continue
        side, lean = dice.choice((("buy", -2), ("sell", 2)))
        limit = decimal(600_000 + 500 * (dice.randint(-10, 10) + lean))
        client, qty = dice.choice(clients).id, 100 * dice.randint(1, 10)
        sent.append(f"o{number}")
        stream.append(New(now, sent[-1], client, SYMBOL, side, qty, limit))
    return stream


class _Peer:
    """pyorderbook, with its logging off and spared the cancels of orders that have filled."""

    def __init__(self) -> None:
        import pyorderbook

        logging.disable(logging.CRITICAL)
        self._book = pyorderbook.Book()
        self._make = {"buy": pyorderbook.bid, "sell": pyorderbook.ask}
        self._orders: dict[str, Any] = {}
        self.trades = 0

    def match(self, inputs: Sequence[Input]) -> None:
        book, orders, make = self._book, self._orders, self._make
        for message in inputs:
            if type(message) is New:
                order = orders[message.id] = make[message.side](SYMBOL, message.limit, message.qty)
                self.trades += len(book.match(order).trades)
            elif type(message) is Cancel and (order := orders.pop(message.id)).quantity:
                book.cancel(order)


def stream_rates(events: int) -> dict[str, float]:
    """Events a CPU-second of pyorderbook, the JPM-X reference and the judge, on one stream."""
    stream, peer, engine = limit_stream(events), _Peer(), build("jpmx")
    judge = Judge("jpmx", choices=engine.hello().choices)
    seconds = dict.fromkeys(("pyorderbook", "reference", "judge"), 0.0)
    trades = 0

    def timed(name: str, work: Callable[..., Any], *arguments: Any) -> Any:
        # Otherwise the reference would find the times already read, or the judge would.
        instant.cache_clear()
        began = time.process_time()
        result = work(*arguments)
        seconds[name] += time.process_time() - began
        gc.freeze()  # None of them pays for collecting among what another keeps.
        return result

    gc.freeze()
    for start in range(0, len(stream), _SLICE):
        inputs = stream[start : start + _SLICE]
        timed("pyorderbook", peer.match, inputs)
        replies: list[list[Output]] = timed("reference", list, map(engine.handle, inputs))
        if any(timed("judge", list, map(judge.step, inputs, replies))):
            sys.exit("the judge found fault with the reference")
        trades += sum(type(output) is Trade for reply in replies for output in reply)
    gc.unfreeze()
    if trades != peer.trades:
        sys.exit(f"the reference made {trades:,} trades and pyorderbook {peer.trades:,}")
    return {name: events / taken for name, taken in seconds.items()}


def wall_seconds(*command: str) -> float:
    began = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{shlex.join(command)} exited with {done.returncode}\n{done.stdout}{done.stderr}")
    return time.perf_counter() - began


def tracebook_rate() -> float:
    """Events a second over the whole of a campaign of 25 traces of 200 events."""
    with TemporaryDirectory() as folder:
        out = Path(folder, "campaign")
        seconds = wall_seconds(
            *(sys.executable, "-c", _TRACEBOOK, "campaign", "--output-dir", str(out)),
            *("--profile", "fifo-limit-v1", "--seed", "42"),
            *("--traces", "25", "--events-per-trace", "200"),
            *("--candidate", sys.executable, "-c", _TRACEBOOK_ENGINE),
        )
        return json.loads((out / "campaign.json").read_text())["generated_events"] / seconds


def certify(venue: str, *options: str) -> tuple[int, float]:
    """The events and seconds of a whole `certify` of the reference through `--exec`."""
    engine = shlex.join((*ALPCHECK, "serve", "--venue", venue))
    with TemporaryDirectory() as out:
        seconds = wall_seconds(
            *(*ALPCHECK, "certify", "--venue", venue, "--exec", engine),
            *("--seed", "1", "--out", out, *options),
        )
        return json.loads(Path(out, "report.json").read_text())["events"], seconds
