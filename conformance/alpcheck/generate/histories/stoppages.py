"""Each kind of order and request comes in each kind of stoppage, where engines take short cuts."""

from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import NamedTuple

from alp_reference.market import LUNCH, MORNING
from alp_reference.messages import Input
from alp_reference.times import MINUTE
from alpcheck.generate import moves
from alpcheck.generate.day import Day, Move, Offer
from alpcheck.generate.dice import SeededDice, shuffled
from alpcheck.generate.histories.books import BOOKS
from alpcheck.generate.histories.changes import REQUESTS, Change
from alpcheck.generate.histories.story import Book
from alpcheck.generate.opening import begin, blank_day
from alpcheck.generate.theme import Theme
from alpcheck.generate.themes import THEMES
from alpcheck.generate.themes.market import change_state
from alpcheck.generate.themes.operator import toggle_suspension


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
    def toggle(day: Day) -> None:
        toggle_suspension(day, None if pool else day.stock.symbol)

    return _Stoppage("suspension", toggle, toggle)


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


def in_stoppages(offer: Offer, seed: str) -> Iterator[list[Input]]:
    """A day for each, on each side. The order is random, so that any part is a fair sample."""
    kinds = [Theme("accept"), *(theme for theme in THEMES if theme.flavour and theme.suits(offer))]
    stories = [partial(_arrival, kind) for kind in kinds] + [
        partial(_request, request, book, filled=filled)
        for request in REQUESTS
        for book in BOOKS
        if request.suits(offer) and book.suits(offer) and "clock" not in book.uses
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


def _request(request: Change, book: Book, day: Day, stop: Move, side: str, *, filled: bool) -> None:
    """It is for the first of some orders alike, so that a change of places shows."""
    begin(day, quoted=True)
    price = {"peg": None, "limit": None, **moves.priced_at(day, side, "mid")}
    book.own(day, price)
    first = day.order(side, 5, price)
    if filled:
        day.order(moves.OTHER[side], 1, {"peg": "far"})
    # Where size ranks, a later order is its equal after either change of size.
    for lots in (7, 4) if "size_priority" in day.offer.topics else (4,):
        day.order(side, lots - filled * day.dice.between(0, 1), price)
    stop(day)
    request.make(day, first)
