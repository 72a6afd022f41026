"""One stock's day from the spill, with only the quotes that can matter."""

from collections.abc import Iterable, Iterator
from heapq import merge
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from alp_reference.messages import Quote
from alpcheck.audit.events import Event, Place, position
from alpcheck.audit.quotes import tape
from alpcheck.audit.quotes.halves import Halves
from alpcheck.audit.quotes.resting import Resting, spans
from alpcheck.audit.quotes.thinning import is_fed, marks_of, sift
from alpcheck.audit.spill import Store, count, count_rows, merged, merged_rows
from alpcheck.audit.step import Step
from alpcheck.tables.columns import Numbers

# With fewer quotes than this, it is quicker to judge them all than to sift them.
_EVENTS_TO_A_QUOTE = 100
_HELD_EVENTS = 100_000


class _Run(NamedTuple):
    """A kept quote and those set aside after it, with the time of the next that is kept."""

    start: int
    end: int
    closed: int
    span: list[int]


class BookEvents:
    """`boundaries` are the instants at which a session begins or ends.

    `margin` is how far, in microseconds, a quote's stamp may be from its place among the orders.
    """

    def __init__(
        self,
        store: Store,
        index: bytes,
        symbol: str,
        boundaries: Iterable[int],
        margin: int,
        latency: int = 0,
    ) -> None:
        self._store, self._index, self._symbol = store, index, symbol
        self._fed = False
        self._held = [*merged(store, index)] if count(index) <= _HELD_EVENTS else None
        # How many quotes the stock has on the tape, whether or not they matter.
        self.quotes = count_rows(index)
        self._kept = self._passed = tape.joined(())
        # By the place of the kept quote that follows each.
        self._runs: dict[Place, _Run] = {}
        if self.quotes:
            self._fed = is_fed(self._others())
            if not self._fed:
                chunks = Halves(self._others, margin).joined(merged_rows(store, index))
                if self.quotes * _EVENTS_TO_A_QUOTE < count(index):
                    self._kept = tape.joined(chunks)
                else:
                    marks = marks_of(self._others(), boundaries)
                    self._divide((rows, *sift(rows, marks, margin, latency)) for rows in chunks)

    def _others(self) -> Iterable[Event]:
        return merged(self._store, self._index) if self._held is None else self._held

    def _divide(self, sifted: Iterable[tuple[Numbers, Numbers, Numbers]]) -> None:
        kept, passed = [], []
        offset = 0
        for rows, is_kept, is_aside in sifted:
            kept.append(rows.compress(is_kept))
            passed.append(rows.compress(is_kept | is_aside))
            self._note_runs(passed[-1], np.flatnonzero(is_kept[is_kept | is_aside]), offset)
            offset += len(passed[-1])
        self._kept, self._passed = tape.joined(kept), tape.joined(passed)

    def _note_runs(self, rows: Numbers, kept: Numbers, offset: int) -> None:
        """The first and the last of the rows are among the kept."""
        each = spans(rows)
        lows, highs = np.minimum.reduceat(each[:, :3], kept), np.maximum.reduceat(each[:, 3:], kept)
        at = np.flatnonzero(np.diff(kept) > 1)
        closing = rows.take(kept[at + 1])
        places = zip(
            tape.file_of(closing["origin"]).tolist(), abs(closing["line"]).tolist(), strict=True
        )
        parts = (
            kept[at] + offset,
            kept[at + 1] + offset,
            closing["time"],
            np.hstack((lows, highs))[at],
        )
        self._runs.update(zip(places, map(_Run, *(part.tolist() for part in parts)), strict=True))

    def events(self) -> Iterator[Event]:
        """In order. It may be called again."""
        others = iter(self._others())
        if self._fed:
            chunks = merged_rows(self._store, self._index)
            sent = (tape.events(rows, self._symbol, as_sent=True) for rows in chunks)
            return merge(others, chain.from_iterable(sent), key=position)
        if not len(self._kept):
            return others
        quotes = tape.events(self._kept, self._symbol)
        if self._held is None:
            return merge(others, quotes, key=position)
        return iter(sorted(chain(others, quotes), key=position))

    def restore(self, steps: Iterable[Step]) -> Iterable[Step]:
        """The completed steps, and among them each quote set aside that could stir the book."""
        return self._restored(steps) if self._runs else steps

    def _restored(self, steps: Iterable[Step]) -> Iterator[Step]:
        resting, now = Resting(), 0
        for step in steps:
            if type(step.message) is Quote:
                run = self._runs.get(step.place)
                if run is not None and resting.is_stirred_by(run.span):
                    # The step's time has been put right by its file's clock offset.
                    yield from self._stirring(run, resting, now, step.time - run.closed)
            if step.outputs or type(step.message) is not Quote:
                resting.follow(step)
            now = step.time
            yield step

    def _stirring(self, run: _Run, resting: Resting, now: int, shift: int) -> Iterator[Step]:
        """Those that stir the book, and each that ends that."""
        rows = self._passed[run.start : run.end]
        stirs = map(resting.is_stirred_by, spans(rows).tolist())
        for (time, line, origin, prices), pair in zip(
            tape.plain(rows[1:]), pairwise(stirs), strict=True
        ):
            if any(pair):
                time, place = max(time + shift, now), (tape.file_of(origin), abs(line))
                yield Step(tape.quote(time, self._symbol, prices), time, place)
