"""One stock's day from the spill, with only the quotes that can matter."""

from collections.abc import Iterable, Iterator
from heapq import merge
from itertools import chain

import numpy as np

from alp_reference.messages import Quote
from alp_reference.prices import units
from alpcheck.audit.events import Event, Place, position
from alpcheck.audit.quotes import tape
from alpcheck.audit.quotes.resting import Resting
from alpcheck.audit.quotes.thinning import marks_of, sift
from alpcheck.audit.spill import Store, count_rows, merged, merged_rows
from alpcheck.audit.step import Step
from alpcheck.tables.columns import Numbers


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
        # How many quotes the stock has on the tape, whether or not they matter.
        self.quotes = count_rows(index)
        self._kept = self._aside = tape.joined(())
        # For a kept quote, how many were set aside before it, and its time.
        self._ends: dict[Place, tuple[int, int]] = {}
        if self.quotes:
            marks = marks_of(merged(store, index), boundaries)
            self._fed = marks.fed
            if not self._fed:
                self._divide((rows, *sift(rows, marks, margin, latency)) for rows in self._rows())

    def _rows(self) -> Iterator[Numbers]:
        return tape.completed(merged_rows(self._store, self._index))

    def _divide(self, sifted: Iterable[tuple[Numbers, Numbers, Numbers]]) -> None:
        kept, aside, ends, count = [], [], [np.zeros(0, np.int64)], 0
        for rows, is_kept, is_aside in sifted:
            kept.append(rows.compress(is_kept))
            aside.append(rows.compress(is_aside))
            ends.append(count + is_aside.cumsum()[is_kept])
            count += len(aside[-1])
        self._kept, self._aside = tape.joined(kept), tape.joined(aside)
        every_end = np.concatenate(ends)
        closes = np.diff(every_end, prepend=0) > 0
        self._ends = {
            (tape.file_of(origin), abs(line)): (end, time)
            for (time, line, origin, _), end in zip(
                tape.plain(self._kept.compress(closes)), every_end[closes].tolist(), strict=True
            )
        }

    def events(self) -> Iterator[Event]:
        """In order. It may be called again."""
        others = merged(self._store, self._index)
        if self._fed:
            chunks = merged_rows(self._store, self._index)
            sent = (tape.events(rows, self._symbol, as_sent=True) for rows in chunks)
            return merge(others, chain.from_iterable(sent), key=position)
        if not len(self._kept):
            return others
        return merge(others, tape.events(self._kept, self._symbol), key=position)

    def restore(self, steps: Iterable[Step]) -> Iterable[Step]:
        """The completed steps, and among them each quote set aside that could stir the book."""
        return self._restored(steps) if self._ends else steps

    def _restored(self, steps: Iterable[Step]) -> Iterator[Step]:
        resting, done, now = Resting(), 0, 0
        in_force: Quote | None = None
        for step in steps:
            if type(step.message) is Quote:
                end, stamp = self._ends.get(step.place, (0, 0))
                if end > done and not resting.is_idle():
                    # The step's time has been put right by its file's clock offset.
                    yield from self._stirring(done, end, resting, in_force, now, step, stamp)
                done, in_force = max(done, end), step.message
            resting.follow(step)
            now = step.time
            yield step

    def _stirring(
        self,
        start: int,
        end: int,
        resting: Resting,
        in_force: Quote | None,
        now: int,
        following: Step,
        stamp: int,
    ) -> Iterator[Step]:
        sides = (in_force.bid, in_force.ask) if in_force else (None, None)
        stirred = resting.is_stirred_by(*(units(side) if side else 0 for side in sides))
        for time, line, origin, prices in tape.plain(self._aside[start:end]):
            was_stirred, stirred = stirred, resting.is_stirred_by(prices[0], prices[1])
            if stirred or was_stirred:
                time = max(time + following.time - stamp, now)
                place = (tape.file_of(origin), abs(line))
                yield Step(tape.quote(time, self._symbol, prices), time, place)
