"""A history with a row for each side gives one update as two rows, with no quote between them.

Two updates may share a stamp too, so the first row is kept if only it explains a trade's price.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property

import numpy as np

from alp_reference.messages import Trade
from alpcheck.audit.events import Event, Fill
from alpcheck.audit.quotes import tape
from alpcheck.audit.rebuild.crossable import ROUNDING, price_of
from alpcheck.tables.columns import Numbers


class Halves:
    """`margin` is how far a trade's stamp may be from its quote's."""

    def __init__(self, events: Callable[[], Iterable[Event]], margin: int) -> None:
        self._events = events
        self._margin = margin

    def joined(self, chunks: Iterable[Numbers]) -> Iterator[Numbers]:
        """One stock's rows, completed, with each update whole."""
        return tape.completed(_with_second_halves(chunks), self._passing)

    def _passing(self, rows: Numbers, given: Numbers, before: Numbers) -> Numbers:
        """The places of the quotes that never stood. `given` is which sides each row gave."""
        at = _first_halves(rows, given)
        if len(at) and len(self._trades):
            times, stamps = self._trades[:, 0], rows["time"][at]
            starts = times.searchsorted(stamps - self._margin)
            ends = times.searchsorted(stamps + self._margin, "right")
            quotes = np.vstack((before, rows["prices"]))[:, :2]
            needed = [
                n
                for n in np.flatnonzero(ends > starts).tolist()
                for price in self._trades[starts[n] : ends[n], 1].tolist()
                if _alone_explains(price, *quotes[at[n] : at[n] + 3].tolist())
            ]
            at = np.delete(at, needed)
        return at

    @cached_property
    def _trades(self) -> Numbers:
        """The time and the price of each."""
        trades = [
            (event.time, min(max(price_of(event.message), 0), tape.MOST))
            for event in self._events()
            if isinstance(event.message, Trade | Fill)
        ]
        return np.array(trades, np.int64)


def _with_second_halves(chunks: Iterable[Numbers]) -> Iterator[Numbers]:
    """The same rows, cut so that no update lies across two chunks."""
    held = None
    for chunk in chunks:
        rows, held = chunk if held is None else tape.joined((held, chunk)), None
        if len(rows) and tape.UNCHANGED in rows["prices"][-1, :2]:
            cut = rows["time"].searchsorted(rows["time"][-1])
            rows, held = rows[:cut], rows[cut:]
        yield rows
    if held is not None:
        yield held


def _first_halves(rows: Numbers, given: Numbers) -> Numbers:
    """Rows of one side that the other follows at the same time. No row is in two pairs."""
    lone, origins = given[:, 0] != given[:, 1], rows["origin"]
    pairs = lone[:-1] & lone[1:] & (given[:-1, 0] != given[1:, 0])
    pairs &= (rows["time"][:-1] == rows["time"][1:]) & (origins[:-1] == origins[1:])
    pairs &= origins[:-1] & 3 == tape.TABLE
    places = np.arange(len(pairs))
    since = places - np.maximum.accumulate(np.where(pairs, -1, places))
    return np.flatnonzero(since % 2)


def _alone_explains(price: int, before: list[int], half: list[int], after: list[int]) -> bool:
    return _fit(price, *half) > max(_fit(price, *before), _fit(price, *after))


def _fit(price: int, bid: int, ask: int) -> int:
    """0 outside the quote, 1 inside it, and 2 at a price that a peg would give."""
    if not bid <= price <= ask:
        return 0
    return 1 + (price in (bid, ask) or abs(2 * price - bid - ask) <= ROUNDING)
