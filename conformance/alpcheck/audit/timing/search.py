"""The order of a few events that gives the fewest findings, of all that the evidence allows.

Orders are tried a step at a time, those most like the recording's own first, and one is given up
as soon as it has as many findings as the best so far.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count, islice

from alp_reference.messages import Amend, Clock, New, Quote, Status, Trade
from alp_specs.judge import Finding
from alpcheck.audit.step import Step
from alpcheck.audit.timing.occurrences import Occurrence

Reply = tuple[Occurrence, tuple[Occurrence, ...]]
"""An input, and the outputs that are put down to it."""

Found = tuple[tuple[Finding, Step], ...]

Run = Callable[[int, tuple[Reply, ...], bool], Found]
"""The last reply's findings, from one of the starts. The flag says that nothing is left."""

_REPLIES_TO_AN_INPUT = 160


@dataclass(frozen=True)
class Best:
    findings: Found | None
    # Whether every order was tried that could have done better.
    certain: bool
    tries_left: int
    # Whether the search ended because no order has fewer findings than were enough.
    no_fewer: bool = False

    @property
    def clean(self) -> bool:
        return self.findings == ()


def fewest_findings(
    items: Sequence[Occurrence],
    before: Sequence[int],
    lasting: Sequence[int],
    starts: int,
    run: Run,
    tries: int,
    enough: int,
) -> Best:
    """`before` has for each item a bit for each one that must precede it, and `lasting` for each
    that leaves another book by coming before it than after.

    The search ends once every order is known to have `enough` findings.
    """
    everything = (1 << len(items)) - 1
    serial = count()
    # Findings so far, departures from the recording's order, and the longest first.
    waiting: list[tuple[int, int, int, int, int, tuple[Reply, ...], int, int, Found]] = [
        (0, start > 0, 0, next(serial), start, (), 0, 0, ()) for start in range(starts)
    ]
    seen: set[tuple[int, int, int]] = set()
    judged: set[int] = set()
    whole = True
    while waiting:
        cost, departures, _, name, start, replies, placed, queue, found = heappop(waiting)
        if cost >= enough:
            return Best(None, whole, tries, no_fewer=True)
        if (start, placed, queue) in seen:
            continue
        if replies and name not in judged:
            if (tries := tries - 1) < 0:
                # Every order has a finding, though which has the fewest is not known.
                return Best(None, whole and cost > 0, 0)
            judged.add(name)
            if more := run(start, replies, placed == everything):
                entry = (start, replies, placed, queue, found + more)
                heappush(waiting, (cost + len(more), departures, -len(replies), name, *entry))
                continue
        if placed == everything:
            return Best(found, whole, tries)
        seen.add((start, placed, queue))
        for turn, at in enumerate(_next_inputs(items, before, placed)):
            later = queue | (placed & lasting[at]) << at * len(items)
            options = _outputs_of(items, before, items[at], placed | 1 << at, ())
            chosen = list(islice(options, _REPLIES_TO_AN_INPUT + 1))
            whole &= len(chosen) <= _REPLIES_TO_AN_INPUT or cost > 0
            for outputs, now in chosen:
                own = outputs == tuple(o for o in items if o.step is items[at].step)[1:]
                entry = (start, (*replies, (items[at], outputs)), now, later, found)
                away = departures + (turn > 0) + (not own)
                heappush(waiting, (cost, away, -len(replies) - 1, next(serial), *entry))
    return Best(None, False, tries)


def lasting_precedence(items: Sequence[Occurrence], *, caps_limits: bool) -> list[int]:
    """An order that trades keeps its place, and a quote is old if a break came after it.

    With `caps_limits`, a limit is bound for good by the quote at which it came.
    """

    def bits(chosen: Callable[[Occurrence], object]) -> int:
        return sum(1 << at for at, item in enumerate(items) if chosen(item))

    traded = {id for item in items if type(item.message) is Trade for id in item.orders}
    rivals = bits(lambda item: isinstance(item.message, New | Amend) and traded & {*item.orders})
    quotes = bits(lambda item: type(item.message) is Quote)

    def of(item: Occurrence) -> int:
        message = item.message
        if isinstance(message, New | Amend):
            return rivals | (quotes if caps_limits and message.limit else 0)
        boundary = type(message) is Clock and item.step.event is None
        return quotes if boundary or type(message) is Status else 0

    return [of(item) for item in items]


def _next_inputs(items: Sequence[Occurrence], before: Sequence[int], placed: int) -> list[int]:
    return [at for at in _free(before, placed) if items[at].is_input]


def _free(before: Sequence[int], placed: int) -> Iterator[int]:
    return (at for at, mask in enumerate(before) if not (placed >> at & 1 or mask & ~placed))


def _outputs_of(
    items: Sequence[Occurrence],
    before: Sequence[int],
    cause: Occurrence,
    placed: int,
    outputs: tuple[Occurrence, ...],
) -> Iterator[tuple[tuple[Occurrence, ...], int]]:
    """Each run of outputs that could follow, with what has then been placed."""
    yield outputs, placed
    for at in _free(before, placed):
        item = items[at]
        if not item.is_input and item.earliest <= cause.latest + 1:
            yield from _outputs_of(items, before, cause, placed | 1 << at, (*outputs, item))
