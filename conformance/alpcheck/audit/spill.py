"""Events on disk, in sorted pages, and their merge in time order within bounded memory."""

import struct
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

import msgspec

from alpcheck.audit.events import Event, position
from alpcheck.tables.document import no_room

PAGE_EVENTS = 1000

Store = Path | dict[int, bytes]
"""The spill file; or, for a worker on another machine, the pages that it needs by offset."""

# The position of a page's first event, then its offset, length and number of events.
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
    return sum(entry[6] for entry in _ENTRY.iter_unpack(index))


def portable(path: Path, indexes: Iterable[bytes]) -> Store:
    """The indexed pages themselves, for a worker that cannot see this machine's disk."""
    pages = {}
    with path.open("rb") as file:
        for index in indexes:
            for *_, offset, length, _ in _ENTRY.iter_unpack(index):
                file.seek(offset)
                pages[offset] = file.read(length)
    return pages


def merged(store: Store, index: bytes) -> Iterator[Event]:
    """The indexed events in order. A page is read only once the merge has reached its start."""
    entries = sorted(_ENTRY.iter_unpack(index), reverse=True)
    held: list[Event] = []
    with ExitStack() as stack:
        file = stack.enter_context(store.open("rb")) if isinstance(store, Path) else None
        while entries:
            # Doubling what is held keeps the sorting linear where many pages overlap.
            enough = 2 * len(held) + PAGE_EVENTS
            while entries and len(held) < enough:
                *_, offset, length, _ = entries.pop()
                if isinstance(store, dict):
                    held += _decode(store[offset])
                elif file is not None:
                    file.seek(offset)
                    held += _decode(file.read(length))
            held.sort(key=position)
            ready = bisect_left(held, entries[-1][:4], key=position) if entries else len(held)
            yield from held[:ready]
            del held[:ready]
