"""A job: some books, judged one after another and held to one set of readings."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from alp_reference.times import DAY
from alp_specs.catalogue import Fact, rulebook
from alp_specs.judge import Judge, Recording
from alpcheck.audit.events import Event
from alpcheck.audit.judging.book_judge import BookJudge
from alpcheck.audit.judging.doubts import Doubts
from alpcheck.audit.judging.lockstep import lockstep
from alpcheck.audit.owners import NO_STOCK
from alpcheck.audit.plan import Book
from alpcheck.audit.quotes.book import BookEvents
from alpcheck.audit.rebuild.assembly import Assembly
from alpcheck.audit.rebuild.completion import Completion
from alpcheck.audit.rebuild.fills import FillPairing, LoggedTrade
from alpcheck.audit.rebuild.messages import single_messages, without_copies
from alpcheck.audit.rebuild.recorded import Recorded, recorded_on
from alpcheck.audit.rebuild.static_data import StaticData, without_tiers
from alpcheck.audit.rebuild.survey import Survey, survey
from alpcheck.audit.rebuild.timeline import OrdersMissing, Timeline
from alpcheck.audit.rebuild.trades import Trades
from alpcheck.audit.results.outcome import Outcome
from alpcheck.audit.scope import Scope
from alpcheck.audit.skips import Skips
from alpcheck.audit.spill import Store, merged
from alpcheck.audit.step import Step

_KEPT_IN_MEMORY = 50_000
_UNLISTED = "Some orders are from clients that the client list does not have"
_NOT_ANSWERED = "inferred: the export records no answers"
_NOT_CANCELLED = "inferred: the export does not record the pool's own cancels"
_OWN_CANCELS = ("end_of_day", "cancel_below_min", "odd_part", "alert_return", "client_update")

Readings = dict[str, tuple[str, ...]]


@dataclass(frozen=True)
class Job:
    scope: Scope
    store: Store
    books: list[Book]
    shown: Readings


def judge_books(job: Job) -> Outcome:
    outcome = Outcome(job.scope.venue, job.scope.files, readings=job.shown)
    for book in job.books:
        if book.day.lockstep:
            _judge_trace(job, book, outcome)
        elif book.symbol == NO_STOCK:
            _count_strays(job, book, outcome)
        else:
            _judge_log(job, book, outcome)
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
    book_judge = BookJudge(scope, outcome.readings, _recording(scope, missing), doubts, outcome)
    events = merged(job.store, book.index)
    book_judge.run(lockstep(book, events, outcome, cut_off=scope.options.cut_off))
    book_judge.close(mattered=True)


def _recording(scope: Scope, missing: set[Fact], *, anyway: bool = False) -> Recording | None:
    latency = scope.options.latency
    return (
        Recording(missing=frozenset(missing), latency=latency)
        if missing or latency or anyway
        else None
    )


def _count_strays(job: Job, book: Book, outcome: Outcome) -> None:
    for event in merged(job.store, book.index):
        kind = type(event.message).__name__
        if kind in ("Trade", "Fill"):
            outcome.skips.add(event.place, "a trade with no stock and no known order", lost=True)
        elif kind in ("Amend", "Cancel", "Amended", "Cancelled", "Refused", "Accepted", "Rejected"):
            outcome.skips.add(event.place, "about an order that the day does not have")


def book_events(job: Job, book: Book) -> BookEvents:
    options, midnight = job.scope.options, book.day.number * DAY
    boundaries = (midnight + time for time in Judge(job.scope.venue).boundaries)
    margin = options.latency + options.log_delay
    return BookEvents(job.store, book.index, book.symbol or "", boundaries, margin, options.latency)


def _judge_log(job: Job, book: Book, outcome: Outcome) -> None:
    scope, recorded, spilled = job.scope, recorded_on(book.day), book_events(job, book)

    def read(skips: Skips) -> Iterator[Event]:
        fills = not book.day.contents.kinds["Trade"]
        events = spilled.events()
        if len(book.day.order_files) > 1 or len(book.day.trade_files) > 1:
            events = without_copies(events, skips)
        return single_messages(events, book.symbol or "", scope.dialect, skips, fills=fills)

    kept = list(read(outcome.skips)) if book.events <= _KEPT_IN_MEMORY else None
    inferring = not (recorded.acknowledgements and recorded.unasked_cancels)
    found = survey(
        read(outcome.skips) if kept is None else kept,
        count_trades=inferring,
        drop_copy=not book.day.contents.kinds["New"],
    )
    if not (found.sides or found.has_trades or found.changes):
        return

    def events() -> Iterable[Event]:
        return read(Skips()) if kept is None else kept

    try:
        own = _try_log(scope, book, events, spilled, found, outcome, orders_missing=False)
    except OrdersMissing:
        own = _try_log(scope, book, events, spilled, found, outcome, orders_missing=True)
    outcome.absorb(own)


def _try_log(
    scope: Scope,
    book: Book,
    events: Callable[[], Iterable[Event]],
    spilled: BookEvents,
    found: Survey,
    so_far: Outcome,
    *,
    orders_missing: bool,
) -> Outcome:
    """The book's own outcome, which is thrown away if the book has to be judged again."""
    outcome, recorded, symbol = so_far.continued(), recorded_on(book.day), book.symbol or ""
    static = StaticData(rulebook(scope.venue), book.day, symbol, found, scope.lists, scope.options)
    if orders_missing:
        static.missing.add("orders")
    _note_inferences(static.doubts, recorded)
    if not scope.shows_trades:
        static.doubts.hole = "no file gives the trades"
        outcome.notes["No file gives the trades"] += 1
    recording = _recording(scope, static.missing, anyway=found.trades_before_quotes)
    book_judge = BookJudge(scope, outcome.readings, recording, static.doubts, outcome)
    delay = scope.options.log_delay
    line = Timeline(static, recorded, found, delay, outcome.skips)
    assembly = Assembly(
        line, book_judge.judge.boundaries, halted=orders_missing and bool(found.begins_halted)
    )
    trades = Trades(line, found, scope, outcome)
    completion = Completion(line, found, scope.venue)

    def steps() -> Iterator[Step]:
        yield Step(static.reset, book.day.number * DAY, book.day.contents.end)
        for item in FillPairing(symbol, delay).pair(events()):
            event = item.event if isinstance(item, LoggedTrade) else item
            for held in assembly.advance(event):
                yield from completion.complete(held)
            if isinstance(item, LoggedTrade):
                trades.take(item)
            else:
                assembly.take(item)
        for held in assembly.end(book.day.contents, cut_off=scope.options.cut_off):
            yield from completion.complete(held)

    book_judge.run(spilled.restore(steps()))
    if found.trades_before_quotes and found.quoted:
        outcome.notes["Some trades come before their stock's first quote"] += 1
    if "orders" in static.missing:
        outcome.notes["The recording names orders that it does not have, so it is only a part"] += 1
    if static.doubts.unlisted and found.could_cross:
        outcome.notes[_UNLISTED] += 1
    lacks_a_file = not (scope.has_quotes and static.has_client_list and static.has_stock_list)
    could_trade = found.has_trades or (found.could_cross and completion.any_accepted)
    book_judge.close(mattered=lacks_a_file or could_trade)
    return outcome


def _note_inferences(doubts: Doubts, recorded: Recorded) -> None:
    doubts.inferred["firm_up"] = "inferred: a log does not mark a firm-up as late"
    if not recorded.acknowledgements:
        doubts.inferred["reply"] = _NOT_ANSWERED
    doubts.cancels_may_be_asked = not recorded.cancel_requests
    if not recorded.unasked_cancels:
        doubts.inferred |= dict.fromkeys(_OWN_CANCELS, _NOT_CANCELLED)
