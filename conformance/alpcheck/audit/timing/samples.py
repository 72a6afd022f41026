"""What a book's trades show about the clocks: each trade's time beside those of its causes."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from alp_reference.messages import Accepted, Amend, Amended, New, Quote, Rejected, Status
from alp_reference.prices import units
from alpcheck.audit.events import Event
from alpcheck.audit.rebuild.crossable import price_of, within_limit, within_peg
from alpcheck.audit.rebuild.fills import LoggedTrade
from alpcheck.audit.rebuild.window import WINDOW

# Further back than this, a row is not a jittered stamp but a file in some other order.
_JITTER = 100_000
_ONE_SWEEP = 3000


@dataclass
class Request:
    """The entry or an amendment of an order. A drop copy has only the answer."""

    file: int
    terms: New
    limit: str | None
    asked: int | None
    answered: int | None = None

    @property
    def time(self) -> int:
        return self.answered or self.asked or 0


@dataclass
class TradeSample:
    # The file and the stamp of each report of it.
    reports: list[tuple[int, int]]
    # Its orders' requests.
    requests: list[Request]
    # The quote file, and the spans of its stamps in which the two could trade at this price.
    quote_file: int | None
    spans: list[tuple[int, int]]
    # The starts of those spans that a quote opened.
    openings: list[int]
    # The later trades of a sweep have the same cause, and so are no further evidence.
    first: bool = True


@dataclass
class Samples:
    trades: list[TradeSample] = field(default_factory=list)
    # By file: order events, those far out of the file's order, and the most that any other was.
    rows: Counter[int] = field(default_factory=Counter)
    misplaced: Counter[int] = field(default_factory=Counter)
    disorder: Counter[int] = field(default_factory=Counter)
    # Rows whose sequence number is below that of a row long before.
    misnumbered: Counter[int] = field(default_factory=Counter)
    events: int = 0

    def add_book(self, items: Iterable[Event | LoggedTrade]) -> None:
        quotes: list[Event] = []
        trades: list[LoggedTrade] = []
        requests: dict[str, list[list[Request]]] = defaultdict(list)
        last: dict[tuple[int, bool], Event] = {}
        for item in items:
            self.events += 1
            event = item.event if isinstance(item, LoggedTrade) else item
            if type(event.message) is Quote:
                quotes.append(event)
            elif type(event.message) is not Status and not event.derived:
                self._note_order(event, last)
                if isinstance(item, LoggedTrade):
                    trades.append(item)
                else:
                    _note_request(event, requests)
        times = [event.time for event in quotes]
        samples = (_sample(trade, requests, quotes, times) for trade in trades)
        earlier = None
        for sample in filter(None, samples):
            time = sample.reports[0][1]
            sample.first = earlier is None or time - earlier > _ONE_SWEEP
            self.trades.append(sample)
            earlier = time

    def _note_order(self, event: Event, last: dict[tuple[int, bool], Event]) -> None:
        """Over FIX a request is stamped by its client, so only answers show the pool's clock."""
        if event.session and hasattr(event.message, "time"):
            return
        key = (event.file, hasattr(event.message, "time"))
        before, last[key] = last.get(key), event
        self.rows[event.file] += 1
        if before is not None and before.number >= event.number > 0 and not event.session:
            self.misnumbered[event.file] += event.time - before.time > _JITTER
        if before is not None and before.sequence > event.sequence:
            gap = event.time - before.time
            if gap > _JITTER:
                self.misplaced[event.file] += 1
            else:
                self.disorder[event.file] = max(self.disorder[event.file], gap)


def _note_request(event: Event, orders: dict[str, list[list[Request]]]) -> None:
    """`orders` has the requests of each order under every name. Clients may share a name."""
    message = event.message
    if not isinstance(message, New | Accepted | Rejected | Amend | Amended):
        return
    own = _requests_of(message.id, event, orders)
    if isinstance(message, New) and not (own and own[0].asked is None):
        own = [Request(event.file, message, message.limit, event.time)]
        orders[message.id].append(own)
    elif not own:
        if not isinstance(message, Accepted) or event.terms is None:
            return
        own = [Request(event.file, event.terms, event.terms.limit, None, event.time)]
        orders[message.id].append(own)
    elif isinstance(message, Amend):
        own.append(Request(event.file, own[0].terms, message.limit or own[-1].limit, event.time))
    elif _is_answered_by(own, message):
        own[-1].answered = event.time
    elif isinstance(message, Amended) and event.terms:
        limit = event.terms.limit or own[-1].limit
        own.append(Request(event.file, own[0].terms, limit, None, event.time))
    for name in {event.request, event.pool_id} - {"", message.id}:
        if own not in orders[name]:
            orders[name].append(own)


def _is_answered_by(own: list[Request], message: New | Accepted | Rejected | Amended) -> bool:
    """An export may show amendments by their answers alone, and orders by their requests."""
    waits = own[-1].answered is None and own[-1].asked is not None
    return waits and type(message) is not New and (type(message) is Amended) == (len(own) > 1)


def _requests_of(id: str, event: Event, orders: dict[str, list[list[Request]]]) -> list[Request]:
    named = orders.get(id, [])
    own = [each for each in named if event.owner in ("", each[0].terms.client)]
    entering = isinstance(event.message, New | Accepted) and event.owner
    found = own or ([] if entering else named)
    return found[0] if len(found) == 1 else []


def _sample(
    logged: LoggedTrade,
    orders: dict[str, list[list[Request]]],
    quotes: list[Event],
    times: list[int],
) -> TradeSample | None:
    if logged.buy is None or logged.sell is None or logged.guessed:
        return None
    now, trade = logged.event.time, logged.trade
    sides = [
        _requests_of(trade.buy, logged.buy, orders),
        _requests_of(trade.sell, logged.sell, orders),
    ]
    if not all(sides):
        return None
    price = price_of(trade)
    terms = [next((r for r in reversed(own) if r.time <= now), own[0]) for own in sides]
    near = quotes[max(bisect_left(times, now - WINDOW) - 1, 0) : bisect_right(times, now + WINDOW)]
    spans: list[tuple[int, int]] = []
    openings: list[int] = []
    could = None
    for event in near:
        before, could = could, _could_trade(event, price, terms)
        if could and not before:
            spans.append((event.time, now + WINDOW))
            openings += [event.time] * (before is not None)
        elif before and not could:
            spans[-1] = (spans[-1][0], event.time)
    reports = [(leg.file, leg.time) for leg in (logged.buy, logged.sell)]
    requests = [r for own in sides for r in own if r is own[0] or r.time <= now]
    return TradeSample(reports, requests, near[-1].file if near else None, spans, openings)


def _could_trade(event: Event, price: int, orders: list[Request]) -> bool:
    quote = event.message
    assert isinstance(quote, Quote)
    if quote.bid is None or quote.ask is None:
        return False
    bid, ask = units(quote.bid), units(quote.ask)
    return bid <= price <= ask and all(
        within_peg(price, order.terms, bid, ask) and within_limit(price, order.terms, order.limit)
        for order in orders
    )
