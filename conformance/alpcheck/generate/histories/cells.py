"""Every cell that a rulebook has, the stories that cover them, and which of them were reached."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import NamedTuple

from alp_reference.messages import Client, Input, Output
from alp_reference.prices import units
from alp_reference.times import SECOND, instant
from alpcheck.generate.day import Day, Offer
from alpcheck.generate.dice import Dice, SeededDice, shuffled
from alpcheck.generate.histories.books import BOOKS
from alpcheck.generate.histories.ends import ENDS
from alpcheck.generate.histories.pasts import AMENDMENTS, FILL, PASTS
from alpcheck.generate.histories.ranks import RANKS
from alpcheck.generate.histories.stoppages import in_stoppages
from alpcheck.generate.histories.story import (
    FRIEND,
    HALF_SPREAD,
    OWNER,
    RIVAL,
    STRANGER,
    Book,
    History,
    Mark,
    Piece,
    Story,
    Term,
)
from alpcheck.generate.histories.surroundings import SURROUNDINGS
from alpcheck.generate.histories.terms import TERMS, at_its_price, self_match_terms
from alpcheck.generate.histories.upheavals import upheavals
from alpcheck.generate.histories.ways import WAYS
from alpcheck.generate.moves import SIDES
from alpcheck.generate.opening import begin, blank_day

# Each is 40 ticks or more from the edge of a band, in every table of spreads.
_PRICES = tuple(map(units, ("3.3", "8.2", "16.1", "35", "62.5", "150", "0.12")))
_LOTS = (100, 100, 500, 200, 50, 1000)
_SLOTS = ("price", "size", "party", "end")


class Cell(NamedTuple):
    term: str
    history: str
    book: str
    side: str


@dataclass(frozen=True)
class Plot:
    """All that a story depends on. `name` is that of its history, without what led up to it."""

    book: Book
    side: str
    terms: tuple[Term, ...]
    histories: tuple[History, ...]
    name: str
    seed: str
    # Choices that the two sides of a cell make in opposite ways.
    coin: bool
    pegged: bool
    contras_wait: bool

    def cells(self) -> list[Cell]:
        terms = self.terms if self.name else ()
        return [Cell(term.name, self.name, self.book.name, self.side) for term in terms]


@dataclass(frozen=True)
class Told:
    inputs: list[Input]
    cells: list[Cell]
    order: str
    marks: list[Mark]

    def reached(self, replies: Iterable[tuple[Input, Sequence[Output]]]) -> list[Cell]:
        """The cells whose history did happen, with the order still there for the probe."""
        seen = [
            (instant(message.time), type(output))
            for message, outputs in replies
            for output in outputs
            if self.order in (getattr(output, name, None) for name in ("id", "buy", "sell"))
        ]
        missed = {mark.term for mark in self.marks if not _met(mark, seen)}
        return [cell for cell in self.cells if missed.isdisjoint((None, cell.term))]


def _met(mark: Mark, seen: Sequence[tuple[int, type]]) -> bool:
    start, end = (instant(time) if time else 0 for time in (mark.start, mark.end))
    return any(start <= time <= end and kind in mark.kinds for time, kind in seen)


class Histories:
    """The stories of one rulebook and seed."""

    def __init__(self, offer: Offer, seed: str) -> None:
        self._offer, self._seed = offer, seed
        terms = (*TERMS, *self_match_terms(offer.profile.self_match), *ENDS, *RANKS)
        self._terms = [term for term in terms if term.suits(offer)]
        self._histories = [
            history for history in (*PASTS, *SURROUNDINGS, *WAYS) if history.suits(offer)
        ]
        self._books = [book for book in BOOKS if book.suits(offer)]

    def cells(self) -> list[Cell]:
        return [cell for plot in self._plots for cell in plot.cells()]

    def covering(self) -> Iterator[Told]:
        """A story for every cell. The order is random, so that any part is a fair sample."""
        return map(self._tell, shuffled(SeededDice(self._seed), self._plots))

    def stoppages(self) -> Iterator[Told]:
        """Each kind of order and request in each kind of stoppage. These count toward no cell."""
        return (
            Told(day, [], "", []) for day in in_stoppages(self._offer, f"{self._seed} stoppages")
        )

    def upheavals(self) -> Iterator[Told]:
        """Without end: any few changes in a row. These count toward no cell either."""
        return (Told(day, [], "", []) for day in upheavals(self._offer, f"{self._seed} upheavals"))

    def longer(self) -> Iterator[Told]:
        """Without end: stories in which several things happen, in any order."""
        for number in count() if self._books else ():
            seed = f"{self._seed} longer {number}"
            dice = SeededDice(seed)
            book, histories = dice.pick([*self._books, *self._books[:1] * 2]), list[History]()
            for _ in range(dice.between(2, 5)):
                history = dice.pick((*self._histories, *(FILL, *AMENDMENTS) * 4))
                enters = "entry" in history.uses and bool(histories)
                if history.suits(self._offer) and not enters and _fits(history, [book, *histories]):
                    histories.append(history)
            if bundles := list(self._bundles(dice, book, histories)):
                side, terms = dice.pick(SIDES), dice.pick(bundles)
                coins = (dice.chance(0.5), dice.chance(0.5), dice.chance(0.3))
                yield self._tell(Plot(book, side, terms, (*histories,), "", seed, *coins))

    @cached_property
    def _plots(self) -> list[Plot]:
        plots: list[Plot] = []
        singles = [(history.name, (history,)) for history in self._histories]
        amendments = (each for each in AMENDMENTS if each.suits(self._offer))
        pairs = [(f"a part fill and {each.name}", (FILL, each)) for each in amendments]
        for book in self._books:
            for name, histories in (*singles, *pairs):
                if all(history.goes_with(book) for history in histories):
                    plots += self._plots_of(book, name, histories)
        return plots

    def _plots_of(self, book: Book, name: str, histories: tuple[History, ...]) -> Iterator[Plot]:
        seed = f"{self._seed} {book.name} {name}"
        dice = SeededDice(seed)
        last = histories[-1]
        plain = last in AMENDMENTS or "entry" in last.uses or "trade" in last.uses
        for number, terms in enumerate(self._bundles(dice, book, histories)):
            coins = [dice.chance(0.5) for _ in range(4)]
            for side in SIDES:
                coin, pegged, wait, fill = (each == (side == "buy") for each in coins)
                # One side has a part fill first. An amendment has cells of its own for that.
                first = (FILL,) * (fill and not plain and _fits(FILL, [book, *terms]))
                key = f"{seed} {number} {side}"
                yield Plot(book, side, terms, first + histories, name, key, coin, pegged, wait)

    def _bundles(
        self, dice: Dice, book: Book, histories: Sequence[History]
    ) -> Iterator[tuple[Term, ...]]:
        """Each term that fits, once, with as many of other slots as go with it."""
        left = shuffled(dice, [term for term in self._terms if _fits(term, [book, *histories])])
        while left:
            bundle = [left.pop()]
            for slot in _SLOTS if _shares(bundle[0], book) else ():
                fitting = (t for t in left if t.slot == slot != bundle[0].slot and _shares(t, book))
                if term := next((t for t in fitting if _fits(t, bundle)), None):
                    left.remove(term)
                    bundle.append(term)
            yield tuple(sorted(bundle, key=lambda term: (*_SLOTS, "").index(term.slot)))

    def _tell(self, plot: Plot) -> Told:
        foresee = any("foresight" in term.uses for term in plot.terms)
        story = _live(plot, self._offer, _live(plot, self._offer) if foresee else None)
        _probe(plot, story)
        return Told(story.day.inputs, plot.cells(), story.order.message.id, story.marks)


def _fits(piece: Piece, others: Iterable[Piece]) -> bool:
    return all(piece.goes_with(other) for other in others)


def _shares(term: Term, book: Book) -> bool:
    """Where the first contra ends the order, there is none left for another kind of end."""
    return bool(term.slot) and not (book.once and term.slot == "end")


def _setting(dice: Dice, offer: Offer) -> Day:
    day = blank_day(dice, offer)
    day.pace, day.midnight = min(day.pace, SECOND // 10), instant(day.date.isoformat())
    stock = day.stock
    day.stocks, stock.lot = [stock], dice.pick(_LOTS)
    stock.centre(dice.pick(_PRICES), HALF_SPREAD, HALF_SPREAD)
    if "day_range" in offer.topics:
        stock.traded = stock.step(stock.bid, -30), stock.step(stock.ask, 30)
    usual = dice.pick([tier for tier in offer.tiers if tier != "principal"] or offer.tiers)
    other = dice.pick([tier for tier in offer.tiers if tier != usual] or offer.tiers)
    day.clients = {name: Client(name, usual) for name in (OWNER, FRIEND, RIVAL)}
    day.clients[STRANGER] = Client(STRANGER, other)
    if "trade_report" in offer.topics and dice.chance(0.2):
        day.settings["reporting"] = True
    return day


def _live(plot: Plot, offer: Offer, ending: Story | None = None) -> Story:
    """The story up to its probes. With no `ending` it is a rehearsal, if a term needs one."""
    day = _setting(SeededDice(plot.seed), offer)
    story = Story(day=day, side=plot.side, book=plot.book, coin=plot.coin, ending=ending)
    story.terms.update({"peg": "mid"} if plot.pegged else {"limit": story.price(1)})
    terms = [term for term in plot.terms if ending or "foresight" not in term.uses]
    pieces: list[Piece] = [plot.book, *terms, *plot.histories]
    for piece in pieces:
        piece.prepare(story)
    begin(day, quoted=True)
    for piece in pieces:
        piece.before(story)
    story.arrive()
    for history in plot.histories[:-1]:
        history.act(story)
    for term in terms:
        term.meanwhile(story)
    waiting = story.waiting = []
    # A contra that is already there tests the code that the history itself runs.
    for term in terms if plot.contras_wait else ():
        if not (plot.book.once and _may_meet(term, plot.histories)):
            term.forbid(story)
    story.waiting = None
    for history in plot.histories[-1:]:
        history.act(story)
    for sent in waiting:
        day.cancel(sent)
    return story


def _may_meet(term: Term, histories: Sequence[History]) -> bool:
    """Whether the history could rightly let the contra that this term forbids trade."""
    return term.slot == "price" or any("company" in history.uses for history in histories)


def _probe(plot: Plot, story: Story) -> None:
    for term in reversed(plot.terms):
        term.forbid(story)
    shared = _shares(plot.terms[0], plot.book)
    if shared:
        at_its_price(story)
    for term in () if shared and plot.book.once else plot.terms:
        story.probing = term.name
        term.follow(story)
    # The answer shows how much the engine thinks is open.
    story.day.cancel(story.order)
