"""Events on disk, in sorted pages, and their merge in time order within bounded memory."""

import struct
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import msgspec
import numpy as np

from alpcheck.audit.events import Event, position
from alpcheck.audit.quotes import tape
from alpcheck.tables.columns import Numbers
from alpcheck.tables.document import no_room

PAGE_EVENTS = 1000
ROWS_AT_ONCE = 1 << 18

_PAGES_AT_ONCE = 20
_ROWS_TO_AN_EVENT = 50

Store = Path | dict[int, bytes]
"""The spill file; or, for a worker on another machine, the pages that it needs by offset."""

# The position of a page's first event, then its offset, length and number of events.
# A page of the tape's rows has no events.
_ENTRY = struct.Struct("<qiiqqii")
_encode = msgspec.msgpack.Encoder().encode
_decode = msgspec.msgpack.Decoder(list[Event]).decode


class Page(NamedTuple):
    first: tuple[int, int, int, int]
    events: int
    data: bytes


def paginate(events: list[Event]) -> list[Page]:
    events.sort(key=position)
    runs = (events[at : at + PAGE_EVENTS] for at in range(0, len(events), PAGE_EVENTS))
    return [Page(position(run[0]), len(run), _encode(run)) for run in runs]


def paginate_rows(rows: Numbers, stocks: Numbers) -> Iterator[tuple[int, Page]]:
    """A page of the tape for each stock. Only its earliest time need be known."""
    order = stocks.astype(np.min_scalar_type(stocks.max())).argsort(kind="stable")
    rows, stocks = rows.take(order), stocks[order]
    starts = np.flatnonzero(np.diff(stocks, prepend=-1))
    earliest = np.minimum.reduceat(rows["time"], starts).tolist()
    data, bounds = rows.tobytes(), [*(starts * tape.ROW.itemsize).tolist(), None]
    for stock, time, (start, end) in zip(
        stocks[starts].tolist(), earliest, pairwise(bounds), strict=True
    ):
        yield stock, Page((time, 0, 0, 0), 0, data[start:end])


class Spill:
    """Appends pages to one file. The index of a set of pages is their entries, joined."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.size = 0

    def write(self, pages: Iterable[tuple[bytearray, Page]]) -> None:
        """Write each page, and add its entry to the index that comes with it."""
        try:
            with self.path.open("ab") as file:
                for index, page in pages:
                    index += _ENTRY.pack(*page.first, self.size, len(page.data), page.events)
                    self.size += file.write(page.data)
        except OSError as error:
            raise no_room(self.path.parent, error) from None


def count(index: bytes | bytearray) -> int:
    """The events in these pages, and for the tape as many as would be the same work."""
    events: int = sum(entry[6] for entry in _ENTRY.iter_unpack(index))
    return events + count_rows(index) // _ROWS_TO_AN_EVENT


def count_rows(index: bytes | bytearray) -> int:
    size: int = sum(entry[5] for entry in _ENTRY.iter_unpack(index) if not entry[6])
    return size // tape.ROW.itemsize


def portable(path: Path, indexes: Iterable[bytes]) -> Store:
    """The indexed pages themselves, for a worker that cannot see this machine's disk."""
    pages = {}
    with path.open("rb") as file:
        for index in indexes:
            for *_, offset, length, _ in _ENTRY.iter_unpack(index):
                file.seek(offset)
                pages[offset] = file.read(length)
    return pages


@contextmanager
def _pages(store: Store) -> Iterator[Callable[[int, int], bytes]]:
    if isinstance(store, dict):
        yield lambda offset, _: store[offset]
        return
    with store.open("rb", buffering=0) as file:

        def page(offset: int, length: int) -> bytes:
            file.seek(offset)
            return file.read(length)

        yield page


def merged(store: Store, index: bytes) -> Iterator[Event]:
    """The indexed events in order, without the tape. A page is read once the merge reaches it."""
    entries = sorted((entry for entry in _ENTRY.iter_unpack(index) if entry[6]), reverse=True)
    held: list[Event] = []
    with _pages(store) as page:
        while entries:
            # Doubling what is held keeps the sorting linear where many pages overlap.
            enough = 2 * len(held) + _PAGES_AT_ONCE * PAGE_EVENTS
            while entries and len(held) < enough:
                held += _decode(page(*entries.pop()[4:6]))
            held.sort(key=position)
            ready = bisect_left(held, entries[-1][:4], key=position) if entries else len(held)
            yield from held[:ready]
            del held[:ready]


def merged_rows(store: Store, index: bytes) -> Iterator[Numbers]:
    """The same for the tape, many rows at a time."""
    entries = sorted((entry for entry in _ENTRY.iter_unpack(index) if not entry[6]), reverse=True)
    held = tape.joined(())
    with _pages(store) as page:
        while entries:
            data = bytearray(held.data)
            enough = 2 * len(data) + ROWS_AT_ONCE * tape.ROW.itemsize
            while entries and len(data) < enough:
                data += page(*entries.pop()[4:6])
            rows = tape.in_order(np.frombuffer(data, tape.ROW))
            ready = rows["time"].searchsorted(entries[-1][0]) if entries else len(rows)
            held = rows[ready:].copy()
            yield rows[:ready]
