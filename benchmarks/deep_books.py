"""Deep books of four shapes, and the same traffic to send at any depth.

Orders vary in size, minimum, limit and client. Each round of traffic moves the quote three times,
rests and cancels an order, sends an IOC order that finds nothing, and makes a small trade.
"""

from collections.abc import Callable
from random import Random
from typing import Any

from alp_reference.messages import Cancel, Client, Input, Instrument, New, Quote, Reset
from alp_reference.prices import decimal, units
from alp_reference.times import instant, iso
from alp_specs.catalogue import rulebook
from alpcheck.generate.profile import profile_of

SYMBOL, LOT, TICK = "0005", 100, units("0.05")
BIDS = (units("60.00"), units("60.05"), units("60.10"))
LOW, HIGH = BIDS[0], BIDS[-1] + 2 * TICK
CLIENTS = 10  # on each side
LIMITS = 10  # on each side


class Book:
    """Writes one day's inputs. Buyers are institutions and sellers are brokers."""

    def __init__(self, venue: str, *, sellers_avoid_buyers: bool = False) -> None:
        self.pro_rata = "pro_rata" in rulebook(venue).by_topic()
        self.dice = Random(1)
        self.inputs: list[Input] = []
        self._reword = profile_of(venue).reword
        self._start = instant("2024-03-04T10:00:00")
        avoided = ("institution",) if sellers_avoid_buyers else ()
        clients = (
            *(Client(f"buy{n}", "institution") for n in range(CLIENTS)),
            *(Client(f"sell{n}", "broker", avoid_tiers=avoided) for n in range(CLIENTS)),
            Client("passer", "broker"),
        )
        self.inputs.append(Reset(self._time(), (Instrument(SYMBOL, LOT),), clients, 1))
        self.quote(BIDS[0])

    def quote(self, bid: int) -> None:
        self.inputs.append(Quote(self._time(), SYMBOL, decimal(bid), decimal(bid + 2 * TICK)))

    def order(self, side: str, lots: int, peg: str, limit: int | None = None, **more: Any) -> str:
        name, client = f"o{len(self.inputs)}", f"{side}{self.dice.randrange(CLIENTS)}"
        terms = {"client": client, "side": side, "qty": lots * LOT, "peg": peg, "limit": limit}
        terms |= more
        self._reword(terms)
        terms["limit"] = terms["limit"] and decimal(terms["limit"])
        self.inputs.append(New(self._time(), name, symbol=SYMBOL, **terms))
        return name

    def cancel(self, name: str) -> None:
        self.inputs.append(Cancel(self._time(), name))

    def limit(self, side: str, *, marketable: bool) -> int:
        """One that every quote of the day admits, or that none does."""
        ticks = TICK * self.dice.randint(1, LIMITS)
        return HIGH + ticks if (side == "buy") == marketable else LOW - ticks

    def _time(self) -> str:
        return iso(self._start + 100_000 * len(self.inputs))


def _peg(book: Book, side: str) -> str:
    """A passive peg, or a midpoint peg that its limit holds back."""
    peg = book.dice.choice(("near", "mid"))
    limit = book.limit(side, marketable=peg == "near" and book.dice.random() < 0.5)
    return book.order(side, book.dice.randint(1, 200), peg, limit)


def _queued(book: Book, side: str) -> str:
    return book.order("buy", book.dice.randint(50, 250), "mid", book.limit("buy", marketable=True))


def _at_midpoint(book: Book, side: str) -> str:
    return book.order(side, book.dice.randint(1, 200), "mid", book.limit(side, marketable=True))


def _with_minimum(book: Book, side: str) -> str:
    """Each buy's minimum is more than any one sell has."""
    least = book.dice.randint(200, 900) if side == "buy" else book.dice.randint(2, 90)
    lots, limit = least + book.dice.randrange(100), book.limit(side, marketable=True)
    singly = {"min_qty_per_contra": True} if book.pro_rata and side == "buy" else {}
    return book.order(side, lots, "mid", limit, min_qty=least * LOT, **singly)


def _trade_at_the_midpoint(book: Book) -> None:
    book.order("buy", 1, "mid", client="passer")
    book.order("sell", 1, "mid", tif="ioc")


def _trade_at_the_bid(book: Book) -> None:
    """The seller passes over every resting buy."""
    book.order("buy", 1, "near", client="passer")
    book.order("sell", 1, "far", tif="ioc")


def _trade_with_the_queue(book: Book) -> None:
    """One sell trades at once, and one on the last quote. Pro rata, each would weigh the queue."""
    if not book.pro_rata:
        book.order("sell", 1, "mid", tif="ioc")
        book.order("sell", 1, "mid", BIDS[-1] + TICK)


Rest = Callable[[Book, str], str]
SHAPES: dict[str, tuple[Rest, Callable[[Book], None]]] = {
    "pegs": (_peg, _trade_at_the_midpoint),
    "queue": (_queued, _trade_with_the_queue),
    "blocked": (_at_midpoint, _trade_at_the_bid),
    "minimums": (_with_minimum, _trade_at_the_bid),
}


def deep_book(venue: str, shape: str, depth: int, rounds: int) -> tuple[list[Input], list[Input]]:
    """The inputs that build a book of `depth` resting orders, and then the traffic."""
    rest, trade = SHAPES[shape]
    book = Book(venue, sellers_avoid_buyers=shape == "blocked")
    for number in range(depth):
        rest(book, ("buy", "sell")[number % 2])
    built, book.dice = len(book.inputs), Random(2)
    for number in range(rounds):
        book.quote(BIDS[0])
        book.cancel(rest(book, ("buy", "sell")[number % 2]))
        book.order("sell", 1, "far", HIGH + TICK, tif="ioc")
        trade(book)
        book.quote(BIDS[1])
        book.quote(BIDS[2])
    return book.inputs[:built], book.inputs[built:]
