"""The small days of the opening check, in which no rule is judged."""

from collections.abc import Collection, Sequence
from typing import Any

from msgspec.structs import replace

from alp_reference import messages as m
from alp_reference.prices import decimal, units
from alp_reference.times import MINUTE, instant, iso, midnight
from alp_specs.catalogue import rulebook
from alp_specs.judge import Judge
from alpcheck.engines.without import leave_out
from alpcheck.fix.tester.gateway import Answer, Gateway

TIME = "2024-03-04T10:00:00+08:00"
STOCK, BUYER, SELLER = "XYZ", "A", "B"

LEVELS = ("63.00", "67.00", "57.00")
"""Bids that are far apart, in a band whose tick has never changed."""

_SPREAD, _NEAR_ENOUGH = units("0.10"), units("0.25")
_INDICATORS = {"mid": 4, "far": 2}

Replies = list[list[m.Output]]


class Prober:
    """`lot` and `tiers` are those of the gateway's stock and two clients that are in use."""

    def __init__(self, gateway: Gateway, without: Collection[str]) -> None:
        self.gateway, self.without = gateway, set(without)
        self.venue = gateway.sessions.setup.venue
        book = rulebook(self.venue)
        self.topics, self._settings = book.by_topic(), book.settings
        self.hours = book.settings.windows()["full"]
        start, end = self.hours[0]
        self._time = iso(midnight(instant(TIME)) + min(start + 30 * MINUTE, (start + end) // 2))
        self.lot = 100
        # Seconds for a quote to take hold, while the gateway's delay is not yet known.
        self.pause = 0.0
        self.tiers: Sequence[str | None] = [book.tiers[0]] * 2

    def reset(self) -> m.Reset:
        clients = (m.Client(*each) for each in zip((BUYER, SELLER), self.tiers, strict=False))
        return m.Reset(TIME, (m.Instrument(STOCK, self.lot),), tuple(clients), 1)

    def opening(self, level: str = LEVELS[0]) -> list[m.Input]:
        return [self.reset(), quote(level)]

    def order(self, name: str, lots: int = 1, peg: str = "mid", **terms: Any) -> m.New:
        """A buy if the name starts with b, and otherwise a sell."""
        client, side = (BUYER, "buy") if name[0] == "b" else (SELLER, "sell")
        terms = {"client": client, "side": side, "peg": peg, **terms}
        lacking = set(self.without)
        if "routing" in self._settings.features:
            terms |= {"peg": None, "crossing": _INDICATORS[peg]}
        elif peg not in self._settings.pegs:
            lacking.add("pegs")
        order = m.New(TIME, name, symbol=STOCK, qty=lots * self.lot, **terms)
        # A limit that stands in for a peg has to admit every level.
        far_off = "70.00" if side == "buy" else "55.00"
        restated = leave_out([self.reset(), quote(far_off), order], lacking)[-1]
        return restated if isinstance(restated, m.New) else order

    async def play(self, *inputs: m.Input) -> Replies:
        answers: list[Answer] = []
        await self.gateway.exchange(self._in_hours(inputs), answers)
        return [answer.outputs for answer in answers]

    def is_right(self, inputs: Sequence[m.Input], replies: Replies) -> bool:
        judge = Judge(self.venue)
        return not any(
            judge.step(*step) for step in zip(self._in_hours(inputs), replies, strict=True)
        )

    def _in_hours(self, inputs: Sequence[m.Input]) -> list[m.Input]:
        return [replace(message, time=self._time) for message in inputs]


def quote(bid: str) -> m.Quote:
    return m.Quote(TIME, STOCK, bid, decimal(units(bid) + _SPREAD))


def status(state: m.TradingState) -> m.Status:
    return m.Status(TIME, STOCK, state)


def trades(replies: Replies) -> list[m.Trade]:
    return [output for reply in replies for output in reply if isinstance(output, m.Trade)]


def is_near(trade: m.Trade, level: str) -> bool:
    """Near enough to show that the quote was heeded. The exact price is for the judge."""
    return abs(float(trade.price) * units("1") - units(level)) <= _SPREAD + _NEAR_ENOUGH
