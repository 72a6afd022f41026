"""A day's clocks, measured on a sample of its books before any of them is judged."""

from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatch
from itertools import islice
from pathlib import PurePath

from alpcheck.audit.judging.logs import book_events, read_book
from alpcheck.audit.plan import Book
from alpcheck.audit.rebuild.fills import FillPairing
from alpcheck.audit.rebuild.window import WINDOW
from alpcheck.audit.scope import Scope
from alpcheck.audit.skips import Skips
from alpcheck.audit.spill import Store
from alpcheck.audit.timing.clocks import Clocks
from alpcheck.audit.timing.measure import measure
from alpcheck.audit.timing.samples import Samples
from alpcheck.errors import InputError

_TRADES = 300
_EVENTS = 20_000
_BOOKS = 60


@dataclass(frozen=True)
class DaySample:
    scope: Scope
    store: Store
    books: list[Book]


def sample_of(books: list[Book]) -> list[Book]:
    """The busiest books have most trades, and the most events that are close together."""
    return sorted(books, key=lambda book: -book.events)[:_BOOKS]


def measure_day(job: DaySample) -> Clocks:
    scope, day, samples = job.scope, job.books[0].day, Samples()
    for book in job.books:
        if len(samples.trades) >= _TRADES or samples.events >= _EVENTS:
            break
        spilled = book_events(scope, job.store, book, WINDOW)
        events = islice(read_book(scope, spilled, book, Skips()), _EVENTS)
        samples.add_book(FillPairing(book.symbol or "", scope.options.log_delay).pair(events))
    return measure(
        samples, scope.precisions, day.order_files, day.trade_files, scope.clocks_given,
        scope.options,
    )  # fmt: skip


def clocks_given(clocks: dict[str, int], files: Sequence[str]) -> dict[int, int]:
    given: dict[int, int] = {}
    for pattern, ahead in clocks.items():
        named = [
            number
            for number, name in enumerate(files)
            if any(fnmatch(each.lower(), pattern.lower()) for each in (name, PurePath(name).name))
        ]
        if not named:
            raise InputError(f"--clock: no file of the recording is named {pattern!r}")
        given |= dict.fromkeys(named, ahead)
    return given
