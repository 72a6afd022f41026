"""A first pass over a book, for what has to be known before its first step is judged."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from alp_reference.messages import (
    Accepted,
    Alert,
    Amended,
    Cancelled,
    ClosingPrice,
    Input,
    New,
    Quote,
    Status,
    Trade,
)
from alp_reference.times import MINUTE
from alpcheck.audit.events import UNKNOWN_BUY, UNKNOWN_SELL, Change, Event, Fill

_CAUSES = frozenset(Input.__args__)
_IMPLY_CAUSES = (Accepted, Amended, Cancelled)
# Sessions begin on the hour or the half hour, with no line in the log.
_HALF_HOUR = 30 * MINUTE


@dataclass
class Survey:
    # Each client, with the FIX session that it was last seen on.
    clients: dict[str, str] = field(default_factory=dict)
    # Each client with each side that it was on: True for buying.
    sides: set[tuple[str, bool]] = field(default_factory=set)
    # The times of its first and last quotes and of its last order event.
    first_quote: int = 0
    last_quote: int = 0
    last_order: int = 0
    quotes: int = 0
    # Whether some order says in so many words that it is agency.
    states_agency: bool = False
    trades_before_quotes: bool = False
    # Trades that bear the very time of an input, and those that do not.
    punctual: int = 0
    late: int = 0
    # Trades that do not name both of their orders.
    unnamed: int = 0
    # Whether the first word on its state is a resumption, with orders and no trades before it.
    begins_halted: bool | None = None
    # The time of its halt, if that is the last word on its state.
    last_halt: int = 0
    day_range: bool = False
    indicators: set[int | None] = field(default_factory=set)
    pegged: bool = False
    closing_orders: bool = False
    closing_price: bool = False
    alerts: set[str] = field(default_factory=set)
    announced: set[str] = field(default_factory=set)
    # By order id, its shares and its last trade. Kept only where something has to be inferred.
    traded: Counter[str] = field(default_factory=Counter)
    last_traded: dict[str, int] = field(default_factory=dict)
    # Orders that the pool cancelled or amended, and so had accepted. Kept likewise.
    changed: set[str] = field(default_factory=set)
    # The last word on each trade that was busted or corrected, by the name that it is given.
    changes: dict[str, list[Event]] = field(default_factory=dict)

    @property
    def quoted(self) -> bool:
        return self.last_quote > 0

    @property
    def has_trades(self) -> bool:
        return bool(self.punctual or self.late)

    @property
    def could_cross(self) -> bool:
        return self.has_trades or len({buy for _, buy in self.sides}) == 2


def survey(events: Iterable[Event], *, count_trades: bool, drop_copy: bool) -> Survey:
    found = Survey()
    renamed: dict[str, str] = {}
    last_input = 0
    for event in events:
        message = event.message
        if type(message) in _CAUSES or (
            event.terms and type(message) in _IMPLY_CAUSES and drop_copy
        ):
            last_input = event.time
        if type(message) is Quote:
            found.first_quote, found.last_quote = found.first_quote or event.time, event.time
            found.quotes += 1
            found.day_range |= message.day_high is not None
            continue
        found.last_order = event.time
        if (new := message if type(message) is New else event.terms) and new.symbol:
            _note_order(found, new, event)
        if type(message) is Trade or type(message) is Fill:
            _note_trade(found, message, event.time, last_input)
            for id in _orders_of(message) if count_trades else ():
                found.traded[id] += message.qty
                found.last_traded[id] = event.time
        elif type(message) is Change:
            # A later change may name the correction and not the trade.
            trade = renamed[event.record] = renamed.get(message.of, message.of)
            found.changes.setdefault(trade, []).append(event)
        elif count_trades and isinstance(message, Cancelled | Amended):
            found.changed.add(message.id)
        elif type(message) is Status:
            _note_state(found, message, event)
        elif type(message) is Alert:
            found.announced.add(message.alert)
        elif type(message) is ClosingPrice:
            found.closing_price = True
    return found


def _orders_of(trade: Trade | Fill) -> tuple[str, ...]:
    return (trade.buy, trade.sell) if isinstance(trade, Trade) else (trade.id,)


def _note_trade(found: Survey, trade: Trade | Fill, time: int, last_input: int) -> None:
    on_time = time == last_input or time % _HALF_HOUR == 0
    found.punctual, found.late = found.punctual + on_time, found.late + (not on_time)
    if type(trade) is Trade:
        found.unnamed += trade.buy == UNKNOWN_BUY or trade.sell == UNKNOWN_SELL
    found.trades_before_quotes |= not found.quoted


def _note_state(found: Survey, status: Status, event: Event) -> None:
    found.last_halt = event.time * (status.state == "halted")
    if found.begins_halted is None:
        waited = bool(found.sides) and not found.has_trades
        found.begins_halted = status.state == "trading" and waited


def _note_order(found: Survey, new: New, event: Event) -> None:
    if new.client not in found.clients:
        found.clients[new.client] = event.session
    found.sides.add((new.client, new.side == "buy"))
    found.states_agency |= new.capacity == "agency" and not event.blank
    found.indicators.add(new.crossing)
    found.pegged |= new.peg is not None
    found.closing_orders |= new.tif == "close"
    if new.alert is not None:
        found.alerts.add(new.alert)
