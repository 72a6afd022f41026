"""Each kind of order and request comes in each kind of stoppage, where engines take short cuts."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import NamedTuple

from alp_reference.market import LUNCH, MORNING
from alp_reference.messages import ForceCancel, Input, Resume, Suspend
from alp_reference.times import MINUTE
from alpcheck.generate import moves
from alpcheck.generate.day import Day, Move, Offer, Sent
from alpcheck.generate.dice import SeededDice, shuffled
from alpcheck.generate.histories.books import BOOKS
from alpcheck.generate.histories.story import Book
from alpcheck.generate.opening import begin, blank_day
from alpcheck.generate.theme import Theme
from alpcheck.generate.themes import THEMES
from alpcheck.generate.themes.market import change_state


class _Stoppage(NamedTuple):
    topic: str
    stop: Move
    go: Move
    # The time of day at which the day must begin, if it matters.
    start: int = 0


def _quoting(bid: str, ask: str) -> _Stoppage:
    """Each side of the quote is the stock's `bid` or `ask`, or is empty."""

    def stop(day: Day) -> None:
        day.send_quote(getattr(day.stock, bid, None), getattr(day.stock, ask, None))

    return _Stoppage("quote", stop, Day.quote)


def _suspended(*, pool: bool) -> _Stoppage:
    def send(kind: type[Suspend] | type[Resume], day: Day) -> None:
        day.inputs.append(kind(day.stamp(), None if pool else day.stock.symbol))

    return _Stoppage("suspension", partial(send, Suspend), partial(send, Resume))


def _shut(start: int, opens: int) -> _Stoppage:
    stop, go = (partial(Day.wait, time=time) for time in (start + 2 * MINUTE, opens + MINUTE))
    return _Stoppage("hours", stop, go, start)


_trading = partial(change_state, state="trading")

_STOPPAGES = (
    *(
        _quoting(*sides)
        for sides in product(("bid", "ask", ""), repeat=2)
        if sides != ("bid", "ask")
    ),
    _Stoppage("halt", partial(change_state, state="halted"), _trading),
    _Stoppage("halt", partial(change_state, state="vcm"), _trading),
    _suspended(pool=True),
    _suspended(pool=False),
    _shut(MORNING[0] - 10 * MINUTE, MORNING[0]),
    _shut(LUNCH[0] - MINUTE, LUNCH[1]),
)


def _force_cancel(day: Day, sent: Sent) -> None:
    day.inputs.append(ForceCancel(day.stamp(), sent.message.id))


def _resize(day: Day, sent: Sent, lots: int) -> None:
    day.amend(sent, qty=sent.totals[-1] + lots * day.stock.lot)


def _reprice(day: Day, sent: Sent, ticks: int) -> None:
    stock = day.stock
    day.amend(sent, limit=stock.bolder(sent.side, stock.landmark(sent.side, "far"), ticks))


def _opt_out(day: Day, sent: Sent) -> None:
    day.configure(sent.message.client, opted_out=True)


_Request = Callable[[Day, Sent], None]

_REQUESTS: tuple[tuple[str, _Request], ...] = (
    ("cancel", Day.cancel),
    ("force_cancel", _force_cancel),
    ("amend", partial(_resize, lots=2)),
    ("amend", partial(_resize, lots=-1)),
    ("amend", partial(_reprice, ticks=2)),
    ("amend", partial(_reprice, ticks=-9)),
    ("client_update", _opt_out),
)


def in_stoppages(offer: Offer, seed: str) -> Iterator[list[Input]]:
    """A day for each, on each side. The order is random, so that any part is a fair sample."""
    kinds = [Theme("accept"), *(theme for theme in THEMES if theme.flavour and theme.suits(offer))]
    stories = [partial(_arrival, kind) for kind in kinds] + [
        partial(_request, request, book, filled=filled)
        for topic, request in _REQUESTS
        for book in BOOKS
        if topic in offer.topics and book.suits(offer) and "clock" not in book.uses
        for filled in ((False,) if book.once else (False, True))
    ]
    stoppages = [
        each
        for each in _STOPPAGES
        if each.topic in offer.topics and (offer.sets_clock or not each.start)
    ]
    grid = shuffled(SeededDice(seed), list(product(stories, stoppages, moves.SIDES)))
    for number, (story, stoppage, side) in enumerate(grid):
        day = blank_day(SeededDice(f"{seed} {number}"), offer)
        day.ordinary, day.stocks, day.now = True, [day.stock], stoppage.start or day.now
        story(day, stoppage.stop, side)
        stoppage.go(day)
        moves.sweep(day)
        yield day.inputs


def _arrival(kind: Theme, day: Day, stop: Move, side: str) -> None:
    if kind.prepare:
        kind.prepare(day)
    day.flavours = [(1.0, kind.flavour)] if kind.flavour else []
    begin(day, quoted=True)
    contra = moves.OTHER[side]
    day.order(contra, day.size(), moves.priced_at(day, contra, "far"), plain=True)
    stop(day)
    # One that would have met the contra, and one that would not.
    day.order(side, day.size() + 1, moves.priced_at(day, side, "far"))
    day.order(contra, day.size(), moves.priced_at(day, contra, "near"))


def _request(
    request: _Request, book: Book, day: Day, stop: Move, side: str, *, filled: bool
) -> None:
    """It is for the first of two orders alike, so that a change of places shows."""
    begin(day, quoted=True)
    price = {"peg": None, "limit": None, **moves.priced_at(day, side, "mid")}
    book.own(day, price)
    first = day.order(side, 5, price)
    if filled:
        day.order(moves.OTHER[side], 1, {"peg": "far"})
    day.order(side, 4, price)
    stop(day)
    request(day, first)
