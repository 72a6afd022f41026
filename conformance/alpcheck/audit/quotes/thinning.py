"""Which of a stock's quotes can matter, given when its other events happened.

Near an event a quote may be a cause, or the quote in force, so it is kept as an event. Any other
has no outputs, and matters only if it leaves the pool owing one. Those are set aside, and
`resting` offers them to the judge when the book could cross. A quote that repeats the prices and
follows nothing is dropped.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from alp_reference import messages as kit
from alp_reference.times import SECOND, instant
from alpcheck.audit.events import Event, Feed, Fill
from alpcheck.audit.rebuild.window import WINDOW
from alpcheck.tables.columns import Numbers

# After any other event, such as the end of a halt, a quote counts even if it repeats the last.
_ROUTINE = frozenset(
    (kit.Accepted, kit.Rejected, kit.Amend, kit.Amended, kit.Cancel, kit.Cancelled, kit.Refused)
)
_CAUSED_BY_QUOTES = (kit.Invited, kit.Routed, kit.Pulled)
# However wide the margin, repeated quotes are possible causes only for this long.
_REPEATS = SECOND // 10


class Marks(NamedTuple):
    """The times at which something happened, or fell due."""

    every: Numbers
    unusual: Numbers
    # For each output that a quote may have caused: how early its cause can be, and its own time.
    caused_from: Numbers
    caused_at: Numbers


def marks_of(events: Iterable[Event], boundaries: Iterable[int]) -> Marks:
    every, unusual = set(), set(boundaries)
    entered: dict[str, int] = {}
    caused: dict[int, int] = {}
    for event in events:
        message, time = event.message, event.time
        every.add(time)
        if event.terms is not None and event.terms.expire:
            unusual.add(instant(event.terms.expire))
        if type(message) in _ROUTINE and event.outputs is None:
            continue
        if type(message) is kit.New:
            entered.setdefault(message.id, time)
            unusual.update([instant(message.expire)] if message.expire else ())
        elif type(message) is kit.Trade or type(message) is Fill:
            ids = (message.id,) if isinstance(message, Fill) else (message.buy, message.sell)
            caused[time] = max(caused.get(time, time - WINDOW), *(entered.get(id, 0) for id in ids))
        else:
            unusual.add(time)
            unusual.update([instant(message.until)] if type(message) is kit.Alert else ())
        if event.outputs or isinstance(message, _CAUSED_BY_QUOTES):
            caused.setdefault(time, time - WINDOW)
    every_time, unusual_times, caused_from, caused_at = (
        np.array(times, np.int64)
        for times in (sorted(every | unusual), sorted(unusual), [*caused.values()], [*caused])
    )
    return Marks(every_time, unusual_times, caused_from, caused_at)


def is_fed(events: Iterable[Event]) -> bool:
    """Whether FIX market data with quotes is among them, and so shares a book with the rows."""
    feeds = (event.message for event in events if type(event.message) is Feed)
    return any([value for tag, value in feed.pairs if tag == 269] != ["5"] for feed in feeds)


def sift(rows: Numbers, marks: Marks, margin: int, latency: int) -> tuple[Numbers, Numbers]:
    """Which rows are kept as events, and which are set aside.

    `margin` is how far a quote's stamp may be from its place among the other events.
    """
    times, prices = np.ascontiguousarray(rows["time"]), rows["prices"]

    def between(starts: Numbers, ends: Numbers, before: int = 0, after: int = 0) -> Numbers:
        """The rows within any of these spans, and so many on either side of each."""
        firsts = np.maximum(times.searchsorted(starts) - before, 0)
        lasts = np.minimum(times.searchsorted(ends, "right") + after, len(times))
        size = len(times) + 1
        opened = np.bincount(firsts, minlength=size) - np.bincount(lasts, minlength=size)
        return opened[:-1].cumsum() > 0

    def rows_at(places: Numbers) -> Numbers:
        chosen = np.zeros(len(times), bool)
        chosen[np.clip(places, 0, len(times) - 1)] = True
        return chosen

    every, unusual = marks.every, marks.unusual
    moved = np.ones(len(times), bool)
    moved[1:] = (prices[1:] != prices[:-1]).view(np.uint32)[:, 0] != 0
    following = times.searchsorted(every, "right")
    next_after = rows_at(np.concatenate((following, times.searchsorted(every))))
    kept = rows_at(np.concatenate(([0, len(times)], following - 1)))
    kept |= rows_at(times.searchsorted(every - margin) - 1)
    kept |= moved & between(every - margin, every + margin)
    kept |= between(unusual - margin, unusual + margin, 1, 1)
    kept |= (moved | next_after) & between(marks.caused_from - margin, marks.caused_at)
    kept |= between(marks.caused_at - min(margin, _REPEATS), marks.caused_at)
    aside = moved | next_after
    if latency:
        # What the pool left undone is then found only at a later quote.
        stirred = np.concatenate((times[moved], every))
        aside |= between(stirred, stirred + latency, after=1)
    return kept, aside & ~kept
