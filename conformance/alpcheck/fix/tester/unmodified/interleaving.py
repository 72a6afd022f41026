"""The orders in which one reply's reports may have been sent, when they come on several sessions.

Each session keeps its own order, and nothing in FIX orders one session against another. Yet the
order of the fills says who traded with whom, and who was served first.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from typing import Any

from alpcheck.fix_messages import Fields

Rank = Callable[[Fields], Any]
"""A guess at the order of the fills: the least comes first."""

_Queues = list[list[Fields]]
_Place = tuple[int, int]

_MATCH_IDS = (880, 527, 1003)


def is_fill(fields: Fields) -> bool:
    return fields.get(150) in ("F", "1", "2") and fields.get(20, "0") == "0"


def by_id(fill: Fields) -> list[str]:
    """Most gateways number their trades or their reports with one counter."""
    name = _match(fill) or fill.get(17, "")
    return [part.zfill(30) for part in re.split("([0-9]+)", name)]


def interleavings(reports: Sequence[Fields], request_id: str, rank: Rank) -> Iterator[list[Fields]]:
    """Each order that the sessions allow, starting with the one that `rank` suggests."""
    sessions: dict[tuple[str | None, ...], list[Fields]] = {}
    for report in reports:
        sessions.setdefault((report.get(49), report.get(56)), []).append(report)
    # The answer to a request comes before what it leads to.
    queues = sorted(sessions.values(), key=lambda q: all(f.get(11) != request_id for f in q))
    sizes = [sorted(_deal(f) for f in reports if is_fill(f) and _buys(f) == b) for b in (0, 1)]
    return _merges(queues, rank, in_pairs=sizes[0] == sizes[1])


def _merges(queues: _Queues, rank: Rank, in_pairs: bool) -> Iterator[list[Fields]]:
    ahead: list[Fields] = []
    for number, queue in enumerate(queues):
        first_fill = next((n for n, report in enumerate(queue) if is_fill(report)), len(queue))
        ahead += queue[:first_fill]
        queues[number] = queue[first_fill:]
    queues = [queue for queue in queues if queue]
    if len(queues) < 2:
        yield ahead + (queues[0] if queues else [])
        return
    # Where a gateway sums an order's fills, they have no twins and are taken one at a time.
    moves = (in_pairs and list(_trades(queues))) or [[(n, 0)] for n in range(len(queues))]
    for move in sorted(moves, key=lambda move: sorted(rank(queues[q][n]) for q, n in move)):
        rest = [
            [report for n, report in enumerate(queue) if (q, n) not in move]
            for q, queue in enumerate(queues)
        ]
        for later in _merges(rest, rank, in_pairs):
            yield [*ahead, *(queues[q][n] for q, n in move), *later]


def _trades(queues: _Queues) -> Iterator[list[_Place]]:
    """Each two fills that may be the next trade."""
    fronts = [(q, n) for q, queue in enumerate(queues) for n in _front(queue)]
    for one, other in combinations(fronts, 2):
        a, b = queues[one[0]][one[1]], queues[other[0]][other[1]]
        if _buys(a) != _buys(b) and (_deal(a), _match(a)) == (_deal(b), _match(b)):
            yield [one, other]


def _front(queue: list[Fields]) -> Iterator[int]:
    """A session's first fill, and its first on the other side unless that has to wait."""
    yield 0
    for n, report in enumerate(queue):
        if is_fill(report) and _buys(report) != _buys(queue[0]):
            if all(earlier.get(11) != report.get(11) for earlier in queue[:n]):
                yield n
            return


def _buys(fill: Fields) -> bool:
    return fill.get(54) in ("1", "3")


def _deal(fill: Fields) -> tuple[str, ...]:
    return tuple(fill.get(tag, "") for tag in (55, 31, 32))


def _match(fill: Fields) -> str | None:
    return next((fill[tag] for tag in _MATCH_IDS if fill.get(tag)), None)
