"""Books, and the jobs that they are packed into. Both depend on the data alone."""

from collections.abc import Iterator
from dataclasses import dataclass

from alpcheck.audit.days import Day, Days, Shelves
from alpcheck.audit.owners import NO_STOCK, place_by_id
from alpcheck.audit.read.batch import BY_ID, EVERY_STOCK, REPORTS
from alpcheck.audit.spill import Store, count, portable
from alpcheck.audit.workers import Workers

JOB_EVENTS = 5_000
"""The least that is worth a job. A trace's day of no more than this is judged in one piece."""

_FEWEST_JOBS, _JOBS_IN_A_DAY = 12, 64


@dataclass
class Book:
    """A stock's day. From a trace it may be several stocks', and `symbol` is then None."""

    day: Day
    symbol: str | None
    index: bytes
    events: int
    whole_day: bool = False


def plan(days: Days, workers: Workers) -> list[list[Book]]:
    _place_by_id(days, workers)
    jobs: list[list[Book]] = []
    room = 0
    for day, shelves in days:
        work = _size(day) if day.lockstep else _work(shelves)
        # Each job learns afresh which rules are common, so a small day is not cut fine.
        least = min(max(work // _FEWEST_JOBS, JOB_EVENTS // 3), 4 * JOB_EVENTS)
        size = max(JOB_EVENTS if day.lockstep else least, work // _JOBS_IN_A_DAY, 1)
        for book in _books(day, shelves, size):
            if room <= 0:
                jobs.append([])
                room = size
            jobs[-1].append(book)
            room -= book.events
    return jobs


def store_for(days: Days, workers: Workers, indexes: list[bytes]) -> Store:
    return portable(days.spill.path, indexes) if workers.remote else days.spill.path


def _size(day: Day) -> int:
    kinds = day.contents.kinds
    return kinds.total() - kinds["Claim"] - kinds["unplaced"] - kinds["renamed"]


def _work(shelves: Shelves) -> int:
    return sum(count(index) for shelf, index in shelves.items() if shelf not in BY_ID)


def _is_whole(day: Day) -> bool:
    """A firm-up rate is an answer about every stock, so a day that asks for one stays together."""
    return day.lockstep and (_size(day) <= JOB_EVENTS or day.contents.kinds["FirmUpRate"] > 0)


def _place_by_id(days: Days, workers: Workers) -> None:
    waiting: list[tuple[Day, Shelves, bytes]] = []
    for day, shelves in days:
        if not _is_whole(day):
            indexes = [bytes(shelves.pop(shelf)) for shelf in BY_ID if shelf in shelves]
            kinds = day.contents.kinds
            # A chain of new names can be followed only with all the ids together.
            if kinds["renamed"] > kinds["Refused"] or _size(day) <= JOB_EVENTS:
                indexes = [b"".join(indexes)]
            if day.lockstep or kinds["unplaced"] or kinds["Rejected"] or not kinds["Accepted"]:
                waiting += [(day, shelves, index) for index in indexes if index]
    jobs = ((store_for(days, workers, [index]), index, day.lockstep) for day, _, index in waiting)
    for (_, shelves, _), pages in zip(waiting, workers.map(place_by_id, jobs), strict=True):
        days.spill.write((shelves[symbol], page) for symbol, page in pages)


def _books(day: Day, shelves: Shelves, size: int) -> Iterator[Book]:
    if _is_whole(day):
        yield Book(day, None, b"".join(shelves.values()), _size(day), whole_day=True)
        return
    common = bytes(shelves.get(EVERY_STOCK, b""))
    stocks = sorted(shelves.keys() - {EVERY_STOCK, REPORTS})
    if not day.lockstep:
        for symbol in stocks:
            if day.has_orders or symbol == NO_STOCK:
                yield Book(day, symbol, bytes(shelves[symbol]) + common, count(shelves[symbol]))
        return
    indexes: list[bytearray] = []
    events = 0
    for symbol in stocks:
        if events >= size:
            yield Book(day, None, common + b"".join(indexes), events)
            indexes, events = [], 0
        indexes.append(shelves[symbol])
        events += count(shelves[symbol])
    yield Book(day, None, common + b"".join(indexes), events)
