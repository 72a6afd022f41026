"""The bulk of a run: seeded days, steered toward rare rules, on one engine process or several.

Batches are merged in order, and each is steered by the counts of `_LAG` batches before. So the
result does not depend on how many processes there are, up to that number, nor on their speed.
"""

from collections import Counter, deque
from collections.abc import Iterator, Sequence

from alpcheck.certify.batches import Batch, Played, Player, Worker
from alpcheck.certify.budget import Deadline
from alpcheck.certify.evidence import Evidence
from alpcheck.engines import Connection

_LAG = 8
_OFTEN = 1_000_000


class SeededDays:
    """`rules` are those to steer toward."""

    def __init__(
        self,
        venue: str,
        seed: int,
        rules: frozenset[str],
        connection: Connection,
        workers: Sequence[Worker],
    ) -> None:
        self._venue, self._seed, self._rules = venue, seed, rules
        self._player = Player(connection)
        self._workers = workers
        self._pending: deque[tuple[Batch, Worker | None]] = deque()
        self._issued = 0

    def play(self, evidence: Evidence, deadline: Deadline) -> Iterator[int]:
        """Add one batch after another to the evidence, and yield each one's number of events."""
        while not deadline.passed():
            while len(self._pending) < max(_LAG, len(self._workers) + 1):
                self._issue(evidence, deadline)
            seen, error = self._next(evidence, deadline)
            if seen.events:
                evidence.merge(seen)
            if error is not None:
                raise error
            if not seen.events:
                return
            yield seen.events

    def finish(self) -> None:
        """Discard the batches that were played ahead, and end the workers' engines."""
        for worker in self._workers:
            worker.submit(None)
        for worker in [*(worker for _, worker in self._pending if worker), *self._workers]:
            if (error := worker.result()[1]) is not None:
                raise error

    def _issue(self, evidence: Evidence, deadline: Deadline) -> None:
        steering = Counter(
            {r: count if r in self._rules else _OFTEN for r, count in evidence.exercised.items()}
        )
        batch = Batch(
            self._venue, self._seed, self._issued, steering, evidence.shown, deadline.left()
        )
        worker = [None, *self._workers][self._issued % (len(self._workers) + 1)]
        if worker is not None:
            worker.submit(batch)
        self._pending.append((batch, worker))
        self._issued += 1

    def _next(self, evidence: Evidence, deadline: Deadline) -> Played:
        """A worker's batch is played again here if it started from readings since ruled out."""
        batch, worker = self._pending.popleft()
        if worker is None:
            following = next((each for each, other in self._pending if other is None), None)
            return self._player.play(batch.again(evidence.shown, deadline), following)
        seen, error = worker.result()
        if batch.shown == evidence.shown:
            return seen, error
        if error is None:
            again = self._player.play(batch.again(evidence.shown, deadline))
            if again[0].broken or again[1] or not seen.broken:
                return again
        seen.shown = evidence.shown
        return seen, error
