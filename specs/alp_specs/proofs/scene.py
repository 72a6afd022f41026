"""A reference engine with one stock, which a theorem drives through the protocol alone."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from msgspec import Struct

from alp_reference import messages
from alp_reference.messages import Client, Input, Output
from alp_reference.prices import decimal, units
from alp_reference.times import instant, iso
from alp_reference.venues import Engine
from alp_specs.proofs.logic import Number, Truth, all_of
from alp_specs.proofs.stock import SYMBOL, Stock
from alp_specs.proofs.symbolic.terms import Int
from alp_specs.proofs.tickets import Prices, Ticket

# The crossing indicators of orders that stay in the pool.
_INDICATORS = {None: 2, "mid": 4, "near": 7}


@dataclass(frozen=True)
class Fill:
    buy: str
    sell: str
    qty: Number
    price: Number


def text(price: Number | None) -> Any:
    """A price as a message holds it."""
    return decimal(price) if isinstance(price, int) else price


def number(price: Any) -> Number:
    return units(price) if isinstance(price, str) else price


def fills_in(outputs: Iterable[Output]) -> list[Fill]:
    trades = (output for output in outputs if isinstance(output, messages.Trade))
    return [Fill(trade.buy, trade.sell, trade.qty, number(trade.price)) for trade in trades]


def alike(one: Any, other: Any) -> Truth:
    """Whether two messages, or lists of them, say the same. A `reason` is not compared."""
    if isinstance(one, list | tuple):
        return len(one) == len(other) and all_of(*map(alike, one, other))
    if isinstance(one, Struct):
        names = [name for name in one.__struct_fields__ if name != "reason"]
        return type(one) is type(other) and all_of(
            *(alike(getattr(one, n), getattr(other, n)) for n in names)
        )
    if type(one) is Int and isinstance(other, str):
        return one == (instant(other) if "T" in other else units(other))
    return alike(other, one) if type(other) is Int and isinstance(one, str) else one == other


def clients(names: str, **settings: dict[str, Any]) -> list[Client]:
    """Institutions with one-letter names, some with settings of their own."""
    return [Client(name, **{"tier": "institution", **settings.get(name, {})}) for name in names]


class Scene:
    """One day. Every input and its reply is kept in `case.steps`."""

    def __init__(
        self,
        stock: Stock,
        parties: list[Client],
        *,
        start: int | None = None,
        instrument: dict[str, Any] | None = None,
        **reset: Any,
    ) -> None:
        self.case = stock.case
        self.time: Any = iso(stock.now if start is None else start)
        self.fills: list[Fill] = []
        self.clients = {each.id: each for each in parties}
        self._engine = Engine(self.case.composition())
        listed = messages.Instrument(SYMBOL, stock.lot, stock.spreads, **instrument or {})
        self.send(messages.Reset(self.time, (listed,), tuple(parties), self.case.seed, **reset))

    def send(self, message: Input) -> list[Output]:
        # It is recorded first, so that a trace shows the input on which the engine failed.
        outputs: list[Output] = []
        self.case.steps.append((message, outputs))
        outputs += self._engine.handle(message)
        self.fills += fills_in(outputs)
        return outputs

    def quote(self, prices: Prices) -> list[Output]:
        numbers = (prices.bid, prices.ask, prices.day_high, prices.day_low)
        if prices.day_high is None and self.case.venue.settled.get("no_day_range") == "wait":
            # Such a pool needs a range before anything crosses, and this one holds nothing back.
            numbers = (prices.bid, prices.ask, prices.ask, prices.bid)
        return self.send(messages.Quote(self.time, SYMBOL, *map(text, numbers)))

    def new(self, ticket: Ticket) -> list[Output]:
        ticket.time, ticket.tier = len(self.case.steps), self.clients[ticket.client].tier
        routes = self.case.has("routing")
        fields = {
            "side": "buy" if ticket.buy else "sell",
            "limit": text(ticket.limit),
            "min_qty": None
            if isinstance(ticket.minimum, int) and not ticket.minimum
            else ticket.minimum,
            "capacity": "principal" if ticket.principal else "agency",
            **({"crossing": _INDICATORS[ticket.peg]} if routes else {"peg": ticket.peg}),
            **ticket.fields,
        }
        return self.send(
            messages.New(self.time, ticket.id, ticket.client, SYMBOL, qty=ticket.qty, **fields)
        )

    def amend(self, ticket: Ticket, qty: Number | None, limit: Number | None) -> list[Output]:
        return self.send(messages.Amend(self.time, ticket.id, qty, text(limit)))

    def cancel(self, ticket: Ticket) -> list[Output]:
        return self.send(messages.Cancel(self.time, ticket.id))

    def filled(self, ticket: Ticket) -> Number:
        return sum(fill.qty for fill in self.fills if ticket.id in (fill.buy, fill.sell))

    def returned(self, ticket: Ticket) -> Number:
        """The shares cancelled so far. A rejection returns them all."""
        outputs = [output for _, reply in self.case.steps for output in reply]
        if any(isinstance(each, messages.Rejected) and each.id == ticket.id for each in outputs):
            return ticket.qty
        return sum(
            each.qty
            for each in outputs
            if isinstance(each, messages.Cancelled) and each.id == ticket.id
        )

    def open(self, ticket: Ticket) -> Number:
        return ticket.qty - self.filled(ticket) - self.returned(ticket)
