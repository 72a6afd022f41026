"""A book from logs: put on one clock, rebuilt into steps, and judged."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from heapq import merge
from itertools import chain

from alp_reference.times import DAY, instant, iso
from alp_specs.catalogue import Fact, rulebook
from alp_specs.judge import Judge, Recording
from alpcheck.audit.days import Day
from alpcheck.audit.events import Closure, Event
from alpcheck.audit.judging import final_states
from alpcheck.audit.judging.book_judge import BookJudge
from alpcheck.audit.judging.doubts import Doubts
from alpcheck.audit.plan import Book
from alpcheck.audit.quotes.book import BookEvents
from alpcheck.audit.rebuild.assembly import Assembly
from alpcheck.audit.rebuild.completion import Completion
from alpcheck.audit.rebuild.direct import Direct, NotDirect
from alpcheck.audit.rebuild.fills import FillPairing, LoggedTrade
from alpcheck.audit.rebuild.messages import single_messages, without_copies
from alpcheck.audit.rebuild.recorded import Recorded, recorded_on
from alpcheck.audit.rebuild.static_data import NEEDS_ORDER_IDS, StaticData, of_the_whole_book
from alpcheck.audit.rebuild.survey import Survey, survey
from alpcheck.audit.rebuild.timeline import OrdersMissing, Timeline
from alpcheck.audit.rebuild.trades import Trades
from alpcheck.audit.results.outcome import Outcome
from alpcheck.audit.scope import Scope
from alpcheck.audit.skips import Skips
from alpcheck.audit.spill import Store
from alpcheck.audit.step import Step
from alpcheck.audit.timing.align import in_file_order, on_one_clock
from alpcheck.audit.timing.occurrences import Evidence
from alpcheck.audit.timing.silences import (
    Span,
    feed_end,
    feed_silences,
    may_have_stopped,
    stock_silences,
)

_KEPT_IN_MEMORY = 100_000
_ONLY_A_PART = "The recording names orders that it does not have, so it is only a part"
_UNLISTED = "needs each client and its tier in the client list"
_NOT_ANSWERED = "inferred: the export records no answers"
_NOT_CANCELLED = "inferred: the export does not record the pool's own cancels"
_OWN_CANCELS = (
    "end_of_day",
    "cancel_below_min",
    "odd_part",
    "alert_return",
    "client_update",
    "halt_orders",
)


def book_events(scope: Scope, store: Store, book: Book, margin: int) -> BookEvents:
    """With every change of the quote that is within `margin` of an order event."""
    midnight = book.day.number * DAY
    boundaries = (midnight + time for time in Judge(scope.venue).boundaries)
    symbol, latency = book.symbol or "", scope.options.latency
    return BookEvents(store, book.index, symbol, boundaries, margin + latency, latency)


def read_book(scope: Scope, spilled: BookEvents, book: Book, skips: Skips) -> Iterator[Event]:
    """The book's events by their own stamps, each once."""
    day = book.day
    events = spilled.events()
    if len(day.order_files) > 1 or len(day.trade_files) > 1:
        events = without_copies(events, skips)
    fills = not day.contents.kinds["Trade"]
    return single_messages(events, book.symbol or "", scope.dialect, skips, fills=fills)


def paired(
    events: Iterable[Event], day: Day, symbol: str, delay: int
) -> Iterator[Event | LoggedTrade]:
    """Fills are paired in each file's own order. A trade then has a place in two files."""
    items = FillPairing(symbol, delay).pair(in_file_order(events, delay))
    return in_file_order(items, delay) if day.contents.kinds["Fill"] else items


def recording_of(scope: Scope, missing: set[Fact], *, anyway: bool = False) -> Recording | None:
    latency = scope.options.latency
    needed = missing or latency or anyway
    return Recording(missing=frozenset(missing), latency=latency) if needed else None


def judge_log(scope: Scope, store: Store, book: Book, outcome: Outcome) -> None:
    recorded, closures = recorded_on(book.day), _closures(scope, book)
    clocks = book.day.clocks
    margin = scope.options.log_delay + 2 * (clocks.largest_offset + clocks.width)
    spilled = book_events(scope, store, book, margin)

    def read(skips: Skips) -> Iterable[Event]:
        events = on_one_clock(read_book(scope, spilled, book, skips), clocks)
        return merge(closures, events, key=lambda event: event.time) if closures else events

    kept = list(read(outcome.skips)) if book.events <= _KEPT_IN_MEMORY else None
    found = survey(
        read(outcome.skips) if kept is None else kept,
        count_trades=not (recorded.acknowledgements and recorded.unasked_cancels)
        or book.day.contents.kinds["LastTerms"] > 0,
        drop_copy=not book.day.contents.kinds["New"],
    )
    if not (found.sides or found.has_trades or found.changes):
        return

    def events() -> Iterable[Event]:
        return read(Skips()) if kept is None else kept

    def attempt(*, orders_missing: bool = False) -> _Attempt:
        return _Attempt(scope, book, spilled, found, outcome, orders_missing=orders_missing)

    own = None if kept is None else attempt().directly(kept)
    try:
        own = own or attempt().in_full(events())
    except OrdersMissing:
        own = attempt(orders_missing=True).in_full(events())
    outcome.absorb(own)


class _Attempt:
    """Gives the book's own outcome, which is thrown away if the book has to be judged again."""

    def __init__(
        self,
        scope: Scope,
        book: Book,
        spilled: BookEvents,
        found: Survey,
        so_far: Outcome,
        *,
        orders_missing: bool,
    ) -> None:
        self._scope, self._spilled, self._found = scope, spilled, found
        self._orders_missing = orders_missing
        day = self._day = book.day
        outcome = self._outcome = so_far.continued()
        static = self._static = StaticData(
            rulebook(scope.venue), day, book.symbol or "", found, scope
        )
        recorded, clocks, log_delay = recorded_on(day), day.clocks, scope.options.log_delay
        if orders_missing:
            static.missing.add("orders")
        _note_inferences(static.doubts, recorded)
        if not scope.shows_trades:
            static.doubts.hole = "no file gives the trades"
            outcome.notes["No file gives the trades"] += 1
        quotes = max(spilled.quotes, found.quotes)
        if may_have_stopped(day.contents, quotes):
            last = day.contents.last_quote
            static.doubts.quotes_may_end = last - clocks.width - clocks.largest_offset
            static.doubts.halted_before_end = 0 < found.last_halt < feed_end(day.contents, quotes)
        recording = recording_of(scope, static.missing, anyway=found.trades_before_quotes)
        evidence = Evidence(clocks, log_delay), static.reset
        self._judge = BookJudge(scope, recording, static.doubts, outcome, evidence)
        delay = log_delay + max(clocks.held_back.values(), default=0) + clocks.order_width
        self._silences = _silences(day, quotes, found)
        line = self._line = Timeline(
            static, recorded, found, delay, clocks.engine_slack, self._silences, outcome.skips
        )
        self._trades = Trades(line, found, scope, outcome)
        self._completion = Completion(line, found, scope.venue)
        self._reset = Step(static.reset, day.number * DAY, day.contents.end)

    def directly(self, events: list[Event]) -> Outcome | None:
        """None unless the events keep the rules just as they stand."""
        options, line = self._scope.options, self._line
        if options.latency or options.cut_off or self._silences:
            return None
        direct = Direct(line, self._found, self._trades, self._judge.judge.boundaries)
        try:
            held = direct.steps(self._paired(events), self._day.contents)
        except NotDirect:
            return None
        steps = [self._reset, *chain.from_iterable(map(self._completion.complete, held))]
        return self._close() if self._judge.finds_nothing([*self._spilled.restore(steps)]) else None

    def in_full(self, events: Iterable[Event]) -> Outcome:
        self._judge.run(self._spilled.restore(self._assembled(events)))
        return self._close()

    def _paired(self, events: Iterable[Event]) -> Iterator[Event | LoggedTrade]:
        return paired(events, self._day, self._static.symbol, self._line.delay)

    def _assembled(self, events: Iterable[Event]) -> Iterator[Step]:
        halted = self._orders_missing and bool(self._found.begins_halted)
        assembly = Assembly(self._line, self._judge.judge.boundaries, halted=halted)
        complete = self._completion.complete
        yield self._reset
        for item in self._paired(events):
            event = item.event if isinstance(item, LoggedTrade) else item
            for held in assembly.advance(event):
                yield from complete(held)
            if isinstance(item, LoggedTrade):
                self._trades.take(item)
            else:
                assembly.take(item)
        for held in assembly.end(self._day.contents, cut_off=self._scope.options.cut_off):
            yield from complete(held)

    def _close(self) -> Outcome:
        scope, static, found, outcome = self._scope, self._static, self._found, self._outcome
        could_trade = found.has_trades or (found.could_cross and self._completion.any_accepted)
        if self._line.names_unseen_orders or "orders" in scope.options.missing:
            outcome.notes[_ONLY_A_PART] += 1
        elif self._orders_missing:
            topics = (topic for topic, rule in static.topics.items() if "orders" in rule.needs)
            static.doubts.remedies = dict.fromkeys(topics, NEEDS_ORDER_IDS)
        _note_gaps(static, found, outcome, could_trade=could_trade)
        lacks_a_file = not (scope.has_quotes and static.has_client_list and static.has_stock_list)
        self._judge.close(mattered=lacks_a_file or could_trade)
        return outcome


def _closures(scope: Scope, book: Book) -> list[Event]:
    def event(moment: datetime, *, closed: bool) -> Event:
        time = max(instant(moment.isoformat()), book.day.number * DAY)
        file, line = book.day.contents.end
        return Event(time, 0, file, 0, line, Closure(closed), derived=True)

    spans: list[list[Event]] = []
    for start, end in sorted(scope.options.closures):
        shut, opened = event(start, closed=True), event(end, closed=False)
        if spans and shut.time <= spans[-1][1].time:
            spans[-1][1] = max(spans[-1][1], opened, key=lambda each: each.time)
        elif shut.time < opened.time:
            spans.append([shut, opened])
    return [each for span in spans for each in span if each.time <= book.day.contents.last]


def _silences(day: Day, quotes: int, found: Survey) -> list[Span]:
    clocks = day.clocks
    spans = feed_silences(day.contents, quotes)
    spans += stock_silences(quotes, found.first_quote, found.last_quote, found.last_order)
    return [(start - clocks.width - clocks.largest_offset, end) for start, end in spans]


def _note_inferences(doubts: Doubts, recorded: Recorded) -> None:
    doubts.inferred["firm_up"] = "inferred: a log does not mark a firm-up as late"
    if not recorded.acknowledgements:
        doubts.inferred["reply"] = _NOT_ANSWERED
    doubts.cancels_may_be_asked = not recorded.cancel_requests
    if not recorded.unasked_cancels:
        doubts.inferred |= dict.fromkeys(_OWN_CANCELS, _NOT_CANCELLED)


def _note_gaps(static: StaticData, found: Survey, outcome: Outcome, *, could_trade: bool) -> None:
    """What kept rules from being checked through the whole of this book."""
    doubts, rules = static.doubts, static.topics.values()
    if not could_trade:
        return
    of_quotes = [rule.topic for rule in rules if "quotes" in rule.needs]
    if not found.quoted:
        outcome.unquoted.add(static.symbol)
    elif found.trades_before_quotes:
        doubts.partly |= dict.fromkeys(of_quotes, "needs quotes from before a stock's first trade")
    elif doubts.without_quotes:
        doubts.partly |= dict.fromkeys(of_quotes, "needs quotes for all the time that orders came")
        outcome.without_quotes.append((iso(doubts.without_quotes), static.symbol))
    if doubts.unlisted:
        doubts.partly |= {rule.topic: _UNLISTED for rule in rules if "clients" in rule.needs}
    if doubts.final_states.settled:
        topics = filter(final_states.touches, ("limit", "amend", *of_the_whole_book(rules)))
        doubts.partly |= dict.fromkeys(topics, final_states.HIDDEN)
