"""Days with deep books, on which the judge is asked about the four invariants."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count
from random import Random
from typing import Any

from alp_reference.market import equity_spreads
from alp_reference.messages import Amend, Cancel, Client, Input, Instrument, New, Quote, Reset
from alp_reference.prices import decimal
from alp_reference.times import date_of, iso
from alp_reference.venues import build
from alp_specs.catalogue import Rulebook
from alp_specs.judge import Finding, Judge
from alp_specs.proofs.grids import hkd
from alp_specs.proofs.results import INVARIANTS, Exchange
from alp_specs.proofs.stock import NOW, SYMBOL, first_moment
from alp_specs.rules.prices import step_at

_LOTS = (100, 200, 400, 500, 2000, 50, 2500)
_BIDS = ("60", "0.2", "0.4", "5", "15", "30", "150", "300")
_INDICATORS = {None: 2, "mid": 4, "near": 7}


@dataclass(frozen=True)
class Hints:
    """Numbers at which a fault is thought to show."""

    lot: int | None = None
    quote: tuple[int, int] | None = None
    numbers: Sequence[int] = field(default_factory=tuple)


class _LargeDay:
    def __init__(self, book: Rulebook, random: Random, hints: Hints) -> None:
        self.settings, self.random, self.hints = book.settings, random, hints
        self.lot = hints.lot or random.choice(_LOTS)
        self.ids: list[str] = []
        self._times = count(first_moment(self.settings), 1000)
        self.bid = hkd(random.choice(_BIDS))
        self.tick = step_at(equity_spreads(date_of(NOW)), self.bid)
        self.ask = self.bid + self.tick * random.choice((1, 2, 4))
        self.bid, self.ask = hints.quote or (self.bid, self.ask)
        self.buy = random.random() < 0.5

    def time(self) -> str:
        return iso(next(self._times))

    def shares(self) -> int:
        random, size = self.random, self.lot * self.random.randint(1, 12)
        if self.hints.numbers and random.random() < 0.7:
            size = random.choice(self.hints.numbers) * random.choice((1, 1, 1, 2, 3, 5, self.lot))
        mixed = self.settings.mixed_lots != "refused" and random.random() < 0.1
        return size + random.randrange(self.lot) * mixed

    def order(self, buy: bool, qty: int, *, bold: bool = False, house: float = 0.3) -> New:
        random, settings = self.random, self.settings
        kinds: list[Any] = [peg for peg in settings.pegs if peg != "near" or not bold]
        peg = random.choice(kinds + [None] * 3 * bool(settings.unpegged))
        terms: dict[str, Any] = {"peg": peg}
        if "routing" in settings.features:
            terms = {"crossing": _INDICATORS[peg]}
        at_market = "market" in settings.unpegged and random.random() < 0.2
        if peg is None and "limit" in settings.unpegged and not at_market:
            behind = random.choice((0, 0, -self.tick, 0 if bold else self.tick))
            terms["limit"] = decimal(max(self.ask - behind if buy else self.bid + behind, 10))
        if settings.minimums and not bold and random.random() < 0.1:
            terms["min_qty"] = self.lot * random.randint(1, max(qty // self.lot, 1))
        if settings.principal_orders == "taken" and random.random() < house:
            terms["capacity"] = "principal"
        self.ids.append(f"o{len(self.ids) + 1}")
        client, side = ("A", "B")[buy] + random.choice("123"), "buy" if buy else "sell"
        return New(self.time(), self.ids[-1], client, SYMBOL, side, qty, **terms)  # type: ignore[arg-type]

    def quote(self) -> Quote:
        return Quote(self.time(), SYMBOL, decimal(self.bid), decimal(self.ask))

    def inputs(self, depth: int) -> Iterator[Input]:
        """The house comes first, so that agency has far to pass. At last all is cancelled."""
        random, buy = self.random, self.buy
        tier = next((each for each in self.settings.tiers if each != "principal"), None)
        clients = tuple(Client(side + number, tier) for side in "AB" for number in "123")
        yield Reset(self.time(), (Instrument(SYMBOL, self.lot),), clients, random.randrange(1000))
        if quoted := random.random() < 0.7:
            yield self.quote()
        sizes = [self.shares() for _ in range(depth)]
        for place, qty in enumerate(sizes):
            yield self.order(buy, qty, house=0.8 if place < 0.8 * depth else 0.1)
        for turn in range(8):
            sweep = sum(sizes) // random.choice((2, 3, 8)) // self.lot * self.lot + self.lot
            yield self.order(not buy, sweep if turn % 2 else self.shares(), bold=True)
            yield Amend(self.time(), random.choice(self.ids), self.shares())
            if turn == 3 and not quoted:
                yield self.quote()
        yield from (Cancel(self.time(), each) for each in self.ids)


def large_day(
    book: Rulebook, random: Random, depth: int, hints: Hints | None = None
) -> list[Input]:
    """One stock with `depth` orders on one side, and contras that sweep it. All is `core`."""
    return list(_LargeDay(book, random, hints or Hints()).inputs(depth))


def top_up_day(lot: int, gift: int, seed: int, start: int) -> list[Input]:
    """A pro-rata cross in which one order gives another just so many shares toward its minimum."""
    time, clients = iso(start), (Client("A"), Client("B"))
    return [
        Reset(time, (Instrument(SYMBOL, lot),), clients, seed),
        Quote(time, SYMBOL, "60.00", "60.10"),
        New(time, "taker", "A", SYMBOL, "buy", 20 * gift, min_qty=11 * gift),
        New(time, "donor", "A", SYMBOL, "buy", 10 * gift),
        New(time, "contra", "B", SYMBOL, "sell", 15 * gift),
    ]


def rules_of(book: Rulebook, *invariants: str) -> set[str]:
    """The ids under which the judge finds these broken."""
    topics = {topic for name in invariants for topic in INVARIANTS[name]}
    return {rule.id for rule in book.rules if rule.topic in topics}


def first_break(
    book: Rulebook, choices: dict[str, str], day: list[Input], rules: set[str] | None
) -> tuple[Finding, list[Exchange]] | None:
    """The reference's day, as far as the first reply that breaks one of these rules, or any."""
    engine, judge, steps = build(book, choices), Judge(book.given_as, choices=choices), []
    for message in day:
        steps.append(Exchange(message, engine.handle(message)))
        for finding in judge.step(message, steps[-1].outputs):
            if rules is None or finding.rule in rules:
                return finding, steps
    return None
