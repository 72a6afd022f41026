"""A job: some books, judged one after another and held to one set of readings."""

from dataclasses import dataclass

from alp_specs.catalogue import rulebook
from alpcheck.audit.judging.book_judge import BookJudge
from alpcheck.audit.judging.doubts import Doubts
from alpcheck.audit.judging.lockstep import lockstep
from alpcheck.audit.judging.logs import judge_log, recording_of
from alpcheck.audit.judging.readings import Readings
from alpcheck.audit.owners import NO_STOCK
from alpcheck.audit.plan import Book
from alpcheck.audit.rebuild.static_data import without_tiers
from alpcheck.audit.results.outcome import Outcome
from alpcheck.audit.scope import Scope
from alpcheck.audit.spill import Store, merged


@dataclass(frozen=True)
class Job:
    scope: Scope
    store: Store
    books: list[Book]
    shown: Readings


def judge_books(job: Job) -> Outcome:
    outcome = Outcome(job.scope.venue, job.scope.files, given=job.shown, readings=job.shown)
    for book in job.books:
        if book.day.lockstep:
            _judge_trace(job, book, outcome)
        elif book.symbol == NO_STOCK:
            _count_strays(job, book, outcome)
        else:
            judge_log(job.scope, job.store, book, outcome)
    outcome.pack()
    return outcome


def _judge_trace(job: Job, book: Book, outcome: Outcome) -> None:
    scope, day, doubts = job.scope, book.day, Doubts()
    assert day.reset is not None
    missing = set(scope.options.missing)
    if not day.saved_failure:
        clients = day.reset.clients
        if day.contents.kinds["New"] and not scope.has_quotes:
            missing.add("quotes")
        if clients and all(client.tier is None for client in clients):
            doubts.unchecked |= without_tiers(rulebook(scope.venue).rules)
    book_judge = BookJudge(scope, recording_of(scope, missing), doubts, outcome)
    events = merged(job.store, book.index)
    book_judge.run(lockstep(book, events, outcome, cut_off=scope.options.cut_off))
    book_judge.close(mattered=True)


def _count_strays(job: Job, book: Book, outcome: Outcome) -> None:
    for event in merged(job.store, book.index):
        kind = type(event.message).__name__
        if kind in ("Trade", "Fill"):
            outcome.skips.add(event.place, "a trade with no stock and no known order", lost=True)
        elif kind in ("Amend", "Cancel", "Amended", "Cancelled", "Refused", "Accepted", "Rejected"):
            outcome.skips.add(event.place, "about an order that the day does not have")
