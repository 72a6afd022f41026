"""The collections of a `Day`. Each has any size, and checks what is put into it."""

from typing import Any

from alp_reference import messages
from alp_specs.proofs.induction.lists import Bag
from alp_specs.proofs.induction.records import Word
from alp_specs.proofs.induction.run import Anything
from alp_specs.proofs.induction.step import BBO, SHARES
from alp_specs.proofs.logic import Number
from alp_specs.rules.invariants import conserves, within_bbo


class _Watch(Bag):
    def __init__(self, day: Any) -> None:
        super().__init__(day.run)
        self.day = day

    @property
    def length(self) -> Number:
        return self.run.hidden()


class Reply(_Watch):
    def append(self, output: Any) -> None:
        day, run = self.day, self.run
        if isinstance(run.known(output), messages.Trade):
            day.traded(output)
        elif isinstance(output, messages.Cancelled | messages.Invited | messages.Filled):
            order, kind = day.owner(output.id), type(output).__name__.lower()
            qty = run.show(f"shares {kind} in the reply", run.known(output.qty))
            holds = conserves(qty, day.open_shares(order))
            run.require(SHARES, f"some shares are {kind}, and only open ones", holds)
            day.told[order][1 if kind == "filled" else 2] += qty
        elif isinstance(output, messages.Amended) and day.amending is not None:
            day.open_shares(order := day.owner(output.id))
            day.told[order][0] = day.amending
        elif isinstance(output, messages.Corrected):
            run.require_lots("a corrected trade", output.qty)


class Trades(_Watch):
    """An alert carries out the trades that it finds here after a rehearsal."""

    def append(self, trade: Any) -> None:
        self.run.require_lots("a recorded trade", trade.qty)
        holds = within_bbo(self.run.known(trade.price), *self.day.quote)
        self.run.require(BBO, "the recorded price is within the quote", holds)


class Live(_Watch):
    added: Any = None

    def __getitem__(self, order_id: Any) -> Any:
        known = isinstance(order_id, Word) and order_id.owner
        return known or self.day.order(), self.day.book

    def get(self, order_id: Any, default: Any = None) -> Any:
        return self[order_id] if self.run.either() else default

    def values(self) -> Bag:
        return Bag(self.run, lambda: self[None])

    def __setitem__(self, order_id: Any, placed: Any) -> None:
        self.added = order_id, placed

    def __delitem__(self, order_id: Any) -> None:
        gone = self.day.owner(order_id).qty.open == 0
        self.run.require(SHARES, "an order stays live while any of it is open", gone)


class Exchange(_Watch):
    """The shares of each order that stand on the exchange."""

    def __getitem__(self, order_id: Any) -> Number:
        order = self.day.owner(order_id)
        self.day.open_shares(order)
        return order.on_exchange

    def get(self, order_id: Any, default: Number) -> Number:
        return self[order_id] if default == 0 or order_id in self else default

    def __contains__(self, order_id: Any) -> bool:
        return bool(self[order_id] > 0)

    def __setitem__(self, order_id: Any, shares: Number) -> None:
        self[order_id]
        order_id.owner.on_exchange = self.run.known(shares)

    def __delitem__(self, order_id: Any) -> None:
        self[order_id] = 0


class RestingSide(_Watch):
    """As `any-queue` proves of a side. A copy stands in the place of the order with its id."""

    def __init__(self, day: Any, buy: bool) -> None:
        super().__init__(day)
        self.buy = buy
        self.orders, self.facing, self.kinds_at = self, Anything(self.run), Anything(self.run)

    def pick(self) -> Any:
        return self.day.resting(self.buy)

    def __contains__(self, order_id: Any) -> bool:
        order = self.day.owner(order_id)
        return bool(order.buy == self.buy and order.resting)

    def beside(self, *_: Any) -> Bag:
        return self

    def add(self, order: Any) -> None:
        self.run.require(SHARES, "an order rests on its own side", order.buy == self.buy)
        self.day.resting_as(order)

    def discard(self, order: Any) -> Any:
        real = order.original or order
        was, real.resting = real.resting, False
        return was
