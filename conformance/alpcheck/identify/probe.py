"""Small days that put one question to an engine, whatever else its rules may be."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from msgspec.structs import replace

from alp_reference.market import EQUITY_SPREADS
from alp_reference.messages import (
    Accepted,
    Cancelled,
    Client,
    Input,
    Instrument,
    InstrumentKind,
    New,
    Peg,
    Quote,
    Rejected,
    Reset,
    Side,
    Trade,
)
from alp_reference.prices import decimal, units
from alp_reference.times import at, instant, iso
from alp_specs.catalogue import Settings
from alpcheck.compare.dialects import INDICATORS
from alpcheck.session import Step

SYMBOL, LOT = "0005", 100
BID, MID, ASK = map(units, ("60.00", "60.10", "60.20"))
SPREADS = EQUITY_SPREADS[0][1]

_MIDNIGHT = instant("2024-03-04T00:00:00")
_TABLE = tuple((decimal(upper), decimal(tick)) for upper, tick in SPREADS)


class NoAnswerError(Exception):
    """The engine cannot be sent this day, or did not survive it."""


@dataclass
class Probe:
    """`known` is what has been found so far: how to word an order, and when it can cross."""

    exchange: Callable[[Sequence[Input]], list[Step]]
    known: Settings
    # The days played since it was last cleared.
    days: list[list[Step]] = field(default_factory=list)

    def day(self, *clients: Client, time: int | None = None, **terms: Any) -> "Day":
        """A day that has opened, with a quote. Clients A, B and C are plain unless given."""
        return Day(self, clients, self.open_time if time is None else time, **terms)

    @property
    def open_time(self) -> int:
        start, end = max(self.known.windows()["full"], key=lambda span: span[1] - span[0])
        usual = at(10)
        in_hours = any(a <= usual < b - at(0, 5) for a, b in self.known.windows()["full"])
        return usual if in_hours else (start + end) // 2 // at(0, 0, 1) * at(0, 0, 1)

    def form(self, peg: Peg | None) -> dict[str, Any]:
        """With routing, an indicator stands for a peg."""
        if "routing" in self.known.features:
            return {"crossing": INDICATORS[peg or "far"]}
        return {"peg": peg}

    def limited(self, limit: int) -> dict[str, Any]:
        """An order that nothing but this limit holds back, as far as the pool has such orders."""
        pegs = self.known.pegs
        peg: Peg | None = (
            None if "limit" in self.known.unpegged else "far" if "far" in pegs else "mid"
        )
        return self.form(peg) | {"limit": decimal(limit)}

    def plain(self, side: Side, bid: int, ask: int) -> dict[str, Any]:
        """An order that can trade at the midpoint."""
        pegs: tuple[Peg, ...] = ("mid", "far")
        for peg in (each for each in pegs if each in self.known.pegs):
            return self.form(peg)
        if "market" in self.known.unpegged:
            return self.form(None)
        return self.limited(ask if side == "buy" else bid)


class Day:
    """Inputs in the making, and once played the answers to them."""

    def __init__(
        self,
        probe: Probe,
        clients: Sequence[Client],
        time: int,
        *,
        quote: tuple[int, int] = (BID, ASK),
        day_range: tuple[int, int] | None = None,
        lot: int = LOT,
        stock_kind: InstrumentKind = "equity",
        **reset: Any,
    ) -> None:
        self._probe, self._quote, self._lot = probe, quote, lot
        self.now = _MIDNIGHT + time
        given = {client.id: client for client in (*map(Client, "ABC"), *clients)}.values()
        tiered = tuple(replace(each, tier=each.tier or self._plain_tier()) for each in given)
        stock = Instrument(SYMBOL, lot, _TABLE, stock_kind)
        low, high = day_range or (quote if probe.known.day_range else (None, None))
        prices = (price and decimal(price) for price in (*quote, high, low))
        self.inputs: list[Input] = [
            Reset(self.time, (stock,), tiered, seed=1, **reset),
            Quote(self.time, SYMBOL, *prices),  # type: ignore[arg-type]
        ]
        self.steps: list[Step] = []

    def _plain_tier(self) -> str:
        return next((tier for tier in self._probe.known.tiers if tier != "principal"), "principal")

    @property
    def time(self) -> str:
        return iso(self.now)

    def wait(self, microseconds: int) -> Self:
        self.now += microseconds
        return self

    def send(self, kind: Callable[..., Input], *fields: Any) -> Self:
        self.inputs.append(kind(self.time, *fields))
        return self

    def order(self, name: str, client: str, lots: float = 5, **terms: Any) -> Self:
        """A name that starts with b is a buy's. With no peg or limit the order is a plain one."""
        side: Side = terms.pop("side", "buy" if name.startswith("b") else "sell")
        if terms.keys().isdisjoint(("peg", "crossing", "limit")):
            terms |= self._probe.plain(side, *self._quote)
        qty = round(lots * self._lot)
        self.inputs.append(New(self.time, name, client, SYMBOL, side, qty, **terms))
        return self

    def pair(self, lots: float = 5, **terms: Any) -> Self:
        """A plain sell, and then a buy with these terms."""
        return self.order("s1", "B", lots).order("b1", "A", lots, **terms)

    def play(self) -> Self:
        self.steps = self._probe.exchange(self.inputs)
        self._probe.days.append(self.steps)
        return self

    def outputs(self, kind: type[Any]) -> list[Any]:
        return [each for step in self.steps for each in step.outputs if isinstance(each, kind)]

    def traded(self, name: str = "b1") -> int:
        return sum(trade.qty for trade in self.outputs(Trade) if name in (trade.buy, trade.sell))

    def cancelled(self, name: str = "b1") -> bool:
        return any(each.id == name for each in self.outputs(Cancelled))

    def accepted(self, name: str = "b1") -> bool:
        return any(each.id == name for each in self.outputs(Accepted))

    def refused(self, name: str = "b1") -> bool:
        """Rejected, or cancelled back without a fill."""
        rejected = any(each.id == name for each in self.outputs(Rejected))
        return rejected or (self.cancelled(name) and not self.traded(name))
