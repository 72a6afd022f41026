"""The stocks and clients that a gateway already has, and how a test's own are matched to them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from msgspec.structs import replace

from alp_reference import messages as m

T = TypeVar("T")

SIZE_FIELDS = ("qty", "min_qty", "display_qty")


@dataclass(frozen=True)
class Listing:
    """With no `clients`, the gateway takes any name as a client of `tier` with default settings."""

    instruments: Sequence[m.Instrument]
    clients: Sequence[m.Client]
    tier: str

    def accounts(self, reset: m.Reset) -> list[m.Client]:
        return list(self.clients) or [m.Client(client.id, self.tier) for client in reset.clients]

    def adapt(self, day: Sequence[m.Input]) -> list[m.Input]:
        """A generated day, restated for the gateway's lots and clients."""
        reset = day[0]
        assert isinstance(reset, m.Reset)
        lots = dict(self._lots(reset))
        stocks = [replace(i, lot=lots[i.symbol][1]) for i in reset.instruments if i.symbol in lots]
        clients, stand_ins = self._stand_ins(reset)
        adapted: list[m.Input] = [
            m.Reset(reset.time, tuple(stocks), clients, reset.seed, reset.day)
        ]
        ordered: dict[str, tuple[int, int]] = {}
        for message in day[1:]:
            if isinstance(message, m.Quote):
                message = replace(message, day_high=None, day_low=None)
            elif isinstance(message, m.New) and message.symbol in lots:
                lot = lots[message.symbol]
                ordered.setdefault(message.id, lot)
                sizes = {key: _in_lots(getattr(message, key), *lot) for key in SIZE_FIELDS}
                message = replace(message, client=stand_ins.get(message.client, ""), **sizes)
            elif isinstance(message, m.Amend) and message.id in ordered:
                message = replace(message, qty=_in_lots(message.qty, *ordered[message.id]))
            adapted.append(message)
        return adapted

    def _lots(self, reset: m.Reset) -> Iterator[tuple[str, tuple[int, int]]]:
        """Each stock's own lot and its stand-in's. The seed gives all of the gateway's a turn."""
        free = _turned(self.instruments, reset.seed)
        for stock in reset.instruments:
            if free and stock.kind == "equity" and stock.previous_close is None:
                yield stock.symbol, (stock.lot, free.pop().lot)

    def _stand_ins(self, reset: m.Reset) -> tuple[tuple[m.Client, ...], dict[str, str]]:
        """Where the gateway has fewer clients, neighbours share one: buyers are listed first."""
        accounts, wanted = _turned(self.accounts(reset), reset.seed), reset.clients
        kept: dict[int, m.Client] = {}
        stand_ins = {}
        for number, client in enumerate(wanted):
            place = number * min(len(accounts), len(wanted)) // len(wanted)
            kept.setdefault(place, m.Client(client.id, accounts[place].tier))
            stand_ins[client.id] = kept[place].id
        return tuple(kept.values()), stand_ins


def _turned(items: Sequence[T], seed: int | None) -> list[T]:
    start = (seed or 0) % max(len(items), 1)
    return [*items[start:], *items[:start]]


def _in_lots(qty: int | None, lot: int, other: int) -> int | None:
    """As many lots of the other size, and an odd part for an odd part."""
    if not qty:
        return qty
    lots, odd = divmod(qty, lot)
    return max(1, lots * other + min(-(-odd * other // lot), other - 1))


class Twins:
    """For one day: the gateway's stock or client that is just like each of the day's own.

    A stock with a larger lot will do for want of one, with every size so many times larger.
    """

    def __init__(self, listing: Listing, reset: m.Reset) -> None:
        self.stocks: dict[str, str] = {}
        self.scales: dict[str, int] = {}
        pairs = [
            (theirs.lot // ours.lot, ours.symbol != theirs.symbol, ours.symbol, theirs.symbol)
            for ours in reset.instruments
            for theirs in listing.instruments
            if (ours.kind, ours.previous_close, theirs.lot % ours.lot) == (theirs.kind, None, 0)
        ]
        for scale, _, own, twin in sorted(pairs, key=lambda pair: pair[:2]):
            if own not in self.stocks and twin not in self.stocks.values():
                self.stocks[own], self.scales[own] = twin, scale
        self.accounts = listing.accounts(reset)
        self.named_by_the_kit = not listing.clients
        self._wanted = {client.id: client for client in reset.clients}
        self._clients: dict[str, str] = {}

    def client(self, name: str) -> str | None:
        """Given out as each is first needed, since a test may list clients that never trade."""
        if name not in self._clients and name in self._wanted:
            taken = set(self._clients.values())
            alike = [c.id for c in self.accounts if replace(c, id=name) == self._wanted[name]]
            if free := [each for each in alike if each not in taken]:
                self._clients[name] = name if name in free else free[0]
        return self._clients.get(name)
