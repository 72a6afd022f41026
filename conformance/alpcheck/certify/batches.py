"""Seeded days in batches, which any of several engine processes can play."""

import multiprocessing
import signal
import time
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection as Pipe

from alpcheck.certify.budget import Deadline
from alpcheck.certify.days import Day, fitted, play_days
from alpcheck.certify.evidence import Evidence, Shown
from alpcheck.certify.stopping import STOPS, as_error, stop_on_signals
from alpcheck.engines import Connection, EngineSpec
from alpcheck.engines.hello import features_of
from alpcheck.engines.processes import Family
from alpcheck.errors import AlpcheckError, EngineError
from alpcheck.generate import Days
from alpcheck.session import Step

DAYS_IN_BATCH = 20
# After a batch that took fewer seconds than this, the next is sent whole.
_QUICK = 1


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


def days_of(batch: Batch, connection: Connection) -> list[Day]:
    features = features_of(connection.hello, batch.venue)
    source = Days(batch.venue, batch.seed, features, connection.sets_clock)
    source.steer(batch.steering)
    numbers = range(batch.number * DAYS_IN_BATCH, (batch.number + 1) * DAYS_IN_BATCH)
    return fitted(map(source.day, numbers), connection)


class Player:
    """Plays one batch after another to an engine, and keeps it from waiting for them."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._made: dict[int, list[Day]] = {}
        self._is_quick = False

    def play(self, batch: Batch, following: Batch | None = None) -> Played:
        """The days of the `following` batch are made while the engine begins on this one."""
        connection, evidence = self._connection, Evidence(batch.shown)
        made, self._made = self._made, {}

        def make_more(_: Step) -> None:
            if following and not self._made:
                self._made[following.number] = days_of(following, connection)

        try:
            deadline, began = Deadline.after(batch.seconds), time.monotonic()
            days = made.get(batch.number) or days_of(batch, connection)
            at_first = len(days) if self._is_quick else 1
            with evidence.session(batch.venue, connection, counted=batch.steering) as session:
                play_days(session, evidence, days, "a generated day", deadline, make_more, at_first)
            self._is_quick = time.monotonic() - began < _QUICK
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
                player = Player(connection)
                while (batch := pipe.recv()) is not None:
                    played = player.play(batch)
                    pipe.send(played)
                    if played[1] is not None:
                        return
                connection.finish()
        except AlpcheckError as error:
            last = (Evidence(), error)
        pipe.send(last)
