"""Send a story for every cell, and count those that the engine's replies show to be reached."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

from alp_reference.messages import Reset
from alpcheck.certify.budget import Deadline, Patience
from alpcheck.certify.days import play_days
from alpcheck.certify.search import Search
from alpcheck.generate.histories import Cell, Histories, Told
from alpcheck.report.progress import progress
from alpcheck.session import Session, Step

_FOUND_BY = "a history"
_AT_ONCE = 40
# In a default run: the inputs of stories in which several things happen, and of upheavals.
_LONGER, _UPHEAVALS = 12_000, 24_000
# About as many inputs as the largest rulebook's cells take, and its stoppages.
_COVERING, _STOPPAGES = 80_000, 8_000
_ROWS = 40


def cover_histories(search: Search) -> None:
    histories = Histories(search.offer(), f"{search.name} {search.plan.seed}")
    share, patience = search.budget.share, search.budget.histories()
    sent: set[Cell] = set()
    reached: set[Cell] = set()
    parts = (
        (histories.stoppages(), _STOPPAGES * share if share < 1 else float("inf")),
        (histories.covering(), _COVERING * share if share < 1 else float("inf")),
        (histories.longer(), _LONGER * share if share >= 1 else 0),
        (histories.upheavals(), _UPHEAVALS * share if share >= 1 else 0),
    )
    with (
        search.evidence.session(search.venue, search.connection, count=False) as session,
        progress("Histories", None),
    ):
        for stories, events in parts:
            for told, steps in _play(search, session, stories, session.events + events, patience):
                sent.update(told.cells)
                reached.update(told.reached((step.input, step.outputs) for step in steps))
    _report(search, histories.cells(), sent, reached, slow=patience.left() <= 0)


def _play(
    search: Search, session: Session, stories: Iterator[Told], until: float, patience: Patience
) -> Iterator[tuple[Told, list[Step]]]:
    # Counts the stories that cannot be sent too, so that this ends even if none can.
    dropped = 0
    while session.events + dropped < until and patience.left() > 0 and not search.stopped():
        if not (batch := list(islice(stories, _AT_ONCE if session.events > 500 else 8))):
            return
        days = [(told, search.connection.adapt(told.inputs)) for told in batch]
        dropped += sum(not day for _, day in days)
        days = [(told, day) for told, day in days if day]
        steps: list[Step] = []
        inputs = [day for _, day in days]
        with patience.counting(session):
            deadline = Deadline.after(patience.left() + 1)
            play_days(session, search.evidence, inputs, _FOUND_BY, deadline, steps.append, _AT_ONCE)
        yield from zip((told for told, _ in days), _by_day(steps), strict=False)


def _by_day(steps: Iterable[Step]) -> list[list[Step]]:
    days: list[list[Step]] = []
    for step in steps:
        if type(step.input) is Reset:
            days.append([])
        days[-1].append(step)
    return days


def _report(
    search: Search, cells: list[Cell], sent: set[Cell], reached: set[Cell], *, slow: bool
) -> None:
    search.reach.update(history_cells=len(reached))
    unsent, missed = len(cells) - len(sent), sent - reached
    note = (
        f"Histories: {len(reached):,} of {len(cells):,} cells were reached. "
        "A cell is a term of an order, after a history, in a book, on a side."
    )
    if missed:
        note += f" In {len(missed):,} the order was gone, or the history did not happen."
    if unsent:
        why = "time ran out" if slow else "the run was too short, or could not carry them"
        note += f" {unsent:,} were not sent: {why}."
    search.notes.append(note)
    groups = Counter((cell.history, cell.book) for cell in cells if cell in missed)
    rows = [
        {
            "History": history,
            "Book": book,
            "Cells": count,
            "Terms": ", ".join(sorted({c.term for c in missed if c[1:3] == (history, book)})),
        }
        for (history, book), count in groups.most_common(_ROWS)
    ]
    if rows:
        search.tables["Histories that were sent and not reached"] = rows
