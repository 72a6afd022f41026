"""Seeded days in batches, which any of several engine processes can play."""

import multiprocessing
import signal
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection as Pipe

from alpcheck.certify.budget import Deadline
from alpcheck.certify.days import fitted, play_days
from alpcheck.certify.evidence import Evidence, Shown
from alpcheck.certify.stopping import STOPS, as_error, stop_on_signals
from alpcheck.engines import Connection, EngineSpec
from alpcheck.engines.hello import features_of
from alpcheck.engines.processes import Family
from alpcheck.errors import AlpcheckError, EngineError
from alpcheck.generate import Days

DAYS_IN_BATCH = 20


@dataclass(frozen=True)
class Batch:
    """All that its days and their judgment depend on, so that it matters not who plays it."""

    venue: str
    seed: int
    number: int
    steering: Counter[str]
    shown: Shown
    seconds: float

    def again(self, shown: Shown, deadline: Deadline) -> "Batch":
        return replace(self, shown=shown, seconds=deadline.left())


Played = tuple[Evidence, AlpcheckError | None]
"""What a batch showed, and what cut it short."""


def play_batch(batch: Batch, connection: Connection) -> Played:
    evidence = Evidence(batch.shown)
    try:
        deadline = Deadline.after(batch.seconds)
        features = features_of(connection.hello, batch.venue)
        source = Days(batch.venue, batch.seed, features, connection.sets_clock)
        source.steer(batch.steering)
        numbers = range(batch.number * DAYS_IN_BATCH, (batch.number + 1) * DAYS_IN_BATCH)
        days = fitted(map(source.day, numbers), connection)
        with evidence.session(batch.venue, connection, counted=batch.steering) as session:
            play_days(session, evidence, days, "a generated day", deadline)
    except STOPS as error:
        return evidence, as_error(error)
    return evidence, None


class Worker:
    """A process with an engine of its own. It answers batches in the order given."""

    def __init__(self, spec: EngineSpec, venue: str, first: Connection) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        said = _claims(first)
        self._process = context.Process(target=_work, args=(theirs, spec, venue, said))
        self._process.start()
        theirs.close()
        assert self._process.pid is not None
        self._family = Family(self._process.pid)

    def submit(self, batch: Batch | None) -> None:
        """None ends the engine's input, and is answered like a batch."""
        with suppress(OSError):  # `result` will tell why.
            self._pipe.send(batch)

    def result(self) -> Played:
        try:
            played: Played = self._pipe.recv()
        except (EOFError, OSError):
            return Evidence(), EngineError("one of the kit's worker processes died")
        return played

    def close(self) -> None:
        self._family.look()
        self._process.terminate()
        self._process.join(2)
        self._family.kill()
        self._process.join()
        self._pipe.close()


def _claims(connection: Connection) -> object:
    hello = connection.hello
    return hello.features, hello.choices, hello.without, hello.limits


def _work(pipe: Pipe, spec: EngineSpec, venue: str, said: object) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the main process to answer.
    with suppress(KeyboardInterrupt, EOFError, OSError), stop_on_signals():
        last: Played = (Evidence(), None)
        try:
            with spec.connect(venue) as connection:
                if _claims(connection) != said:
                    raise EngineError("two of the engine's processes gave different hellos")
                while (batch := pipe.recv()) is not None:
                    played = play_batch(batch, connection)
                    pipe.send(played)
                    if played[1] is not None:
                        return
                connection.finish()
        except AlpcheckError as error:
            last = (Evidence(), error)
        pipe.send(last)
