"""One order's story in the making, and what its terms, histories and books are made of."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from alp_reference.messages import Invited, Trade
from alp_reference.prices import units
from alpcheck.generate.day import Day, Offer, Sent
from alpcheck.generate.moves import OTHER
from alpcheck.generate.profile import Terms

OWNER, FRIEND, STRANGER, RIVAL = "ABCD"
# In lots: the order, and a usual contra, which is also the order's minimum if it has one.
LOTS, BITE = 30, 3
# Ticks from the midpoint to either side of the quote.
HALF_SPREAD = 4
MET = (Trade, Invited)

Act = Callable[["Story"], object]
Way = Callable[["Story", int, Terms], Sent]


def nothing(story: "Story") -> None:
    pass


@dataclass(frozen=True)
class Piece:
    """A term, a history or a book. Two go together unless one bars what the other uses."""

    name: str
    # The catalogue topics that the engine must be held to ("a|b" for either), and must not.
    topics: str = ""
    unless: str = field(default="", kw_only=True)
    uses: str = field(default="", kw_only=True)
    bars: str = field(default="", kw_only=True)
    # The peg, or the kind of unpegged order, that the pool must offer.
    priced: str = field(default="", kw_only=True)
    # Before the reset, and just before the order arrives.
    prepare: Act = field(default=nothing, kw_only=True)
    before: Act = field(default=nothing, kw_only=True)

    def suits(self, offer: Offer) -> bool:
        timely = offer.sets_clock or "clock" not in self.uses
        held = all(offer.topics.intersection(each.split("|")) for each in self.topics.split())
        settings = offer.profile.settings
        kinds = {*settings.pegs, *settings.unpegged}
        away = "away" in self.uses and settings.prices == "midpoint_only"
        offered = not away and (not self.priced or self.priced in kinds)
        return timely and held and offered and offer.topics.isdisjoint(self.unless.split())

    def goes_with(self, other: "Piece") -> bool:
        return _apart(self.uses, other.bars) and _apart(other.uses, self.bars)


@cache
def _apart(uses: str, bars: str) -> bool:
    return set(uses.split()).isdisjoint(bars.split())


@dataclass(frozen=True)
class History(Piece):
    act: Act = nothing


@dataclass(frozen=True, kw_only=True)
class Term(Piece):
    # One order carries a term of each slot at once. A term of no slot has the order to itself.
    slot: str = ""
    # Just before the last thing that happens to the order.
    meanwhile: Act = nothing
    # Sends contras that only this term keeps away.
    forbid: Act = nothing
    # Further probes, after the contra that all the order's terms just permit.
    follow: Act = nothing


@dataclass(frozen=True, kw_only=True)
class Book(Piece):
    # Restates the terms of the order and its rivals, and those of a contra, for this book.
    own: Callable[[Day, Terms], None] = lambda day, terms: None
    contra: Callable[[Day, Terms], None] = lambda day, terms: None
    # An order is gone once it has met a contra, by the time that `finish` has run.
    once: bool = False
    finish: Act = nothing
    at_midpoint: bool = False


@dataclass(frozen=True)
class Mark:
    """Between two inputs' times, some output of these kinds should name the order."""

    start: str
    end: str
    kinds: tuple[type, ...]
    # The term that is untested otherwise; all of them if None.
    term: str | None


def on_arrival(story: "Story", lots: int, terms: Terms) -> Sent:
    return story.day.order(OTHER[story.side], lots, terms, plain=True)


@dataclass(kw_only=True)
class Story:
    day: Day
    side: str
    book: Book
    # Either way is right. The two sides of a cell take opposite ways.
    coin: bool
    # The order's terms, and its size in lots, as they should stand by now.
    terms: Terms = field(default_factory=lambda: {"client": OWNER, "peg": None, "limit": None})
    total: int = LOTS
    filled: int = 0
    # Its limits are stated so much bolder than the ticks in `terms`, by less than a tick.
    fraction: int = 0
    # The same at the end of its history, where a term has to know them beforehand.
    ending: "Story | None" = None
    # Who may trade with it, the least that it takes, and how contras reach it.
    friend: str = FRIEND
    least: int = BITE
    way: Way = on_arrival
    # Forbidden contras that are left in the book for now, if any are to be.
    waiting: list[Sent] | None = None
    rivals: list[Sent] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    probing: str | None = None
    order: Sent = field(init=False)

    @property
    def open(self) -> int:
        return self.total - self.filled

    @property
    def lot(self) -> int:
        return self.day.stock.lot

    @property
    def at_midpoint(self) -> bool:
        """Whether a limit inside the quote is no price to trade at, unless it is the midpoint."""
        return self.book.at_midpoint or self.day.offer.profile.few_prices

    def has(self, topic: str) -> bool:
        return topic in self.day.offer.topics

    def price(self, ticks: int, peg: str = "mid") -> int:
        """So many ticks bolder for the order than a peg's price."""
        stock = self.day.stock
        return stock.bolder(self.side, stock.landmark(self.side, peg), ticks)

    def stated(self, limit: int | None) -> int | None:
        return limit and limit + (self.fraction if self.side == "buy" else -self.fraction)

    def rounded(self) -> int | None:
        """Its limit as the pool holds it. Where only the midpoint trades, the tick will do."""
        limit: int | None = self.terms["limit"]
        if limit is None or self.at_midpoint:
            return limit
        kept = self.fraction - self.fraction % self.step()
        return limit + (kept if self.side == "buy" else -kept)

    def step(self) -> int:
        """The least by which two prices can differ."""
        stock, price = self.day.stock, self.price(0)
        return stock.tick(price) if self.at_midpoint else self.day.offer.profile.step(stock, price)

    def go_between_ticks(self) -> None:
        tick = self.day.stock.tick(self.price(0))
        self.fraction = tick * self.day.dice.pick((2, 4, 5, 8)) // 10 + self.day.dice.pick((0, 1))

    def bound(self) -> int:
        """The worst price that the order accepts now."""
        stock = self.day.stock
        pegged = stock.landmark(self.side, self.terms["peg"] or "far")
        pegged += units(self.terms.get("peg_offset", "0"))
        prices = [pegged, self.price(0, "far"), self.rounded() or pegged]
        return int(min(prices) if self.side == "buy" else max(prices))

    def shift(self, ticks: int) -> None:
        """Move the quote, so that the order's peg is bolder by so many ticks."""
        if ticks:
            stock = self.day.stock
            stock.bid, stock.ask = (
                stock.bolder(self.side, p, ticks) for p in (stock.bid, stock.ask)
            )
            self.day.quote()

    def centre_on(self, price: int) -> None:
        ticks = (price - self.price(0)) // self.day.stock.tick(price)
        self.shift(ticks if self.side == "buy" else -ticks)

    def enter(self, lots: int, terms: Mapping[str, Any]) -> Sent:
        """An order on the story's side, in its book."""
        whole = {"peg": None, "limit": None, **terms}
        self.book.own(self.day, whole)
        return self.day.order(self.side, lots, whole, plain=True)

    def arrive(self) -> None:
        """The order itself, which the pool may take only in other words."""
        limit = self.terms["limit"]
        self.order = self.enter(self.total, {**self.terms, "limit": self.stated(limit)})
        message, settings = self.order.message, self.day.offer.profile.settings
        if message.peg or self.terms["peg"] not in settings.pegs:
            self.terms.update(
                peg=message.peg, limit=message.limit and (limit or units(message.limit))
            )

    def contra(self, lots: int = BITE, **terms: Any) -> Sent:
        """One that any order inside the quote may meet, but for these terms."""
        whole = {"client": self.friend, "peg": "far", "limit": None, **terms}
        self.book.contra(self.day, whole)
        return self.way(self, lots, whole)

    def forbid(self, lots: int = BITE, **terms: Any) -> None:
        """A contra that should not trade. It is then taken away."""
        sent = self.contra(lots, **terms)
        if self.waiting is not None:
            self.waiting.append(sent)
        elif sent.message.tif in ("day", "close"):
            self.day.cancel(sent)

    def take(self, lots: int = BITE, **terms: Any) -> Sent:
        """A contra that should trade with the order."""
        with self.expecting(*MET):
            sent = self.contra(lots, **terms)
            if self.book.once:
                self.book.finish(self)
        self.filled += min(lots, self.open)
        return sent

    def amend(self, total: int | None = None, limit: int | None = None) -> None:
        self.day.amend(self.order, qty=total and total * self.lot, limit=self.stated(limit))
        self.total, self.terms["limit"] = total or self.total, limit or self.terms["limit"]

    def new_total(self, step: int) -> int:
        """The nearest total that way which the order has never had."""
        total = self.total + step
        while total * self.lot in self.order.totals:
            total += step
        return total

    def new_limit(self, ticks: int) -> int:
        """The nearest limit that way which it has never had, and which admits the midpoint.

        An order that had none gets one beyond the quote, so that its peg still decides.
        """
        stock, used = self.day.stock, self.order.limits
        limit: int = stock.bolder(self.side, self.terms["limit"] or self.price(4, "far"), ticks)
        sign = 1 if self.side == "buy" else -1
        while any(abs(limit - was) < stock.tick(limit) for was in used) or (
            sign * limit < sign * self.price(0)
        ):
            limit = stock.bolder(self.side, limit, 1)
        return limit

    @contextmanager
    def expecting(self, *kinds: type) -> Iterator[None]:
        inputs, start = self.day.inputs, len(self.day.inputs)
        yield
        # If nothing could be sent, the mark cannot be met.
        times = (inputs[start].time, inputs[-1].time) if len(inputs) > start else ("", "")
        self.marks.append(Mark(*times, kinds, self.probing))
