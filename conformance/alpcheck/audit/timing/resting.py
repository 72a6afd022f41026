"""A book as it stood at some step: the steps that still matter, for a new judge to start from."""

from collections.abc import Sequence
from copy import copy
from typing import NamedTuple

from msgspec.structs import replace

from alp_reference import messages as kit
from alpcheck.audit.step import Step
from alpcheck.audit.timing.occurrences import orders_named

_GONE = "(an earlier order)"
_NEARBY = 8
_TAKE_SHARES = (kit.Trade, kit.Filled, kit.Cancelled, kit.Invited)


class Shares(NamedTuple):
    total: int
    open: int


def follow(shares: dict[str, Shares], message: kit.Input, outputs: Sequence[kit.Output]) -> None:
    """Keep the shares of each live order up to date."""
    for output in outputs:
        if type(output) is kit.Accepted and type(message) is kit.New:
            shares.setdefault(output.id, Shares(message.qty, message.qty))
            continue
        for id in orders_named(output):
            if id not in shares:
                continue
            total, open = shares[id]
            if type(output) is kit.Amended and type(message) is kit.Amend and message.qty:
                total, open = message.qty, open + message.qty - total
            elif isinstance(output, _TAKE_SHARES):
                total, open = (
                    total - output.qty * (type(output) is kit.Cancelled),
                    open - output.qty,
                )
            if open > 0:
                shares[id] = Shares(total, open)
            else:
                del shares[id]


class Resting:
    def __init__(self) -> None:
        self.shares: dict[str, Shares] = {}
        # For each live order, the steps that concerned it.
        self.steps: dict[str, tuple[Step, ...]] = {}
        # The last word on each quote, state, suspension and client.
        self.market: dict[tuple[type, str | None], Step] = {}
        # For each entry or amendment of a live order: the quote then in force, and those around.
        self.quotes_at: dict[Step, tuple[Step, set[Step]]] = {}
        self._last_quotes: tuple[Step, ...] = ()
        self._awaiting: tuple[set[Step], ...] = ()

    def copy(self) -> "Resting":
        other = copy(self)
        other.shares, other.steps, other.market = {**self.shares}, {**self.steps}, {**self.market}
        other.quotes_at = {**self.quotes_at}
        return other

    def add(self, step: Step) -> None:
        message = step.message
        if type(message) is kit.Quote:
            self._last_quotes = (*self._last_quotes[-_NEARBY:], step)
            for nearby in self._awaiting:
                nearby.add(step)
            self._awaiting = tuple(each for each in self._awaiting if len(each) <= 2 * _NEARBY)
            self.market[kit.Quote, message.symbol] = step
        elif type(message) is kit.Status:
            self.market[kit.Status, f"{message.symbol} {message.state}"] = step
        elif isinstance(message, kit.Suspend | kit.Resume):
            self.market[kit.Suspend, message.symbol] = step
        elif type(message) is kit.ClientUpdate:
            self.market[kit.ClientUpdate, message.client.id] = step
        follow(self.shares, message, step.outputs)
        for id in {id for output in step.outputs for id in orders_named(output)}:
            if id in self.shares:
                self.steps[id] = (*self.steps.get(id, ()), step)
            else:
                for own in self.steps.pop(id, ()):
                    if orders_named(own.message) == (id,):
                        self.quotes_at.pop(own, None)
        entered = isinstance(message, kit.New | kit.Amend) and message.id in self.shares
        if entered and self._last_quotes:
            nearby = set(self._last_quotes)
            self.quotes_at[step] = self._last_quotes[-1], nearby
            self._awaiting = (*self._awaiting[-20:], nearby)


def part_about(step: Step, id: str) -> tuple[kit.Input, list[kit.Output]]:
    """What a step did to one order, as if the orders that it traded with had never been."""
    own = orders_named(step.message) == (id,)
    outputs: list[kit.Output] = []
    for output in step.outputs:
        if type(output) is kit.Trade and id in (output.buy, output.sell):
            outputs.append(replace(output, **{"sell" if output.buy == id else "buy": _GONE}))
        elif orders_named(output) == (id,) and not isinstance(output, kit.Refused):
            outputs.append(output)
    kept = own and kit.Refused not in map(type, step.outputs)
    return step.message if kept else kit.Clock(step.message.time), outputs
