"""One day in the making: what has been sent so far, and the ways to send more."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from typing import Any

from msgspec.structs import replace

from alp_reference.market import SESSIONS
from alp_reference.messages import (
    Amend,
    Cancel,
    Client,
    ClientUpdate,
    Clock,
    DayKind,
    ForceCancel,
    Input,
    New,
    Quote,
)
from alp_reference.prices import SCALE, decimal
from alp_reference.times import SECOND, iso
from alpcheck.generate.dice import Dice
from alpcheck.generate.profile import Profile, Terms
from alpcheck.generate.stock import Stock

# The smallest step in time. Many engines keep no finer clock.
MILLISECOND = SECOND // 1000

# With room for an amendment or a bold limit, under `engines.sizes.SIZES`.
_MOST_SHARES, _MOST_VALUE = 9_000_000, 900_000_000 * SCALE

# Most days pass through the same instants.
_written = lru_cache(maxsize=1 << 14)(iso)

Move = Callable[["Day"], None]
Flavour = Callable[["Day", Terms], None]


@dataclass(frozen=True, kw_only=True)
class Offer:
    """What may be sent to one engine."""

    profile: Profile
    tiers: tuple[str, ...]
    topics: frozenset[str]
    sets_clock: bool


@dataclass(slots=True, eq=False)
class Sent:
    """An order that was sent. It may have been refused, or be finished by now."""

    message: New
    stock: Stock
    side: str
    # Every total and limit that it was ever given: an amendment must differ from them all.
    totals: list[int]
    limits: list[int]
    # The least total that an amendment may ask for.
    least: int


@dataclass(slots=True, eq=False, kw_only=True)
class Day:
    dice: Dice
    offer: Offer
    date: date
    kind: DayKind = "full"
    midnight: int = 0
    # The time of day of the last input.
    now: int = 0
    pace: int = SECOND
    stocks: list[Stock] = field(default_factory=list)
    stock: Stock = field(init=False)
    clients: dict[str, Client] = field(default_factory=dict)
    # Who buys and who sells.
    traders: dict[str, tuple[str, ...]] = field(default_factory=dict)
    # Further fields of the reset.
    settings: dict[str, Any] = field(default_factory=dict)
    # Sizes in lots, and a size in lots at which something changes.
    sizes: tuple[int, ...] = (1,)
    pivot: int = 5
    # How often an order has a peg, and how often a pegged one has a limit too.
    pegged: float = 0.5
    capped: float = 0.3
    flavours: list[tuple[float, Flavour]] = field(default_factory=list)
    twists: list[Move] = field(default_factory=list)
    inputs: list[Input] = field(default_factory=list)
    orders: list[Sent] = field(default_factory=list)
    # Where in `orders` those start that have not been cleared away.
    cleared: int = 0
    suspended: list[str | None] = field(default_factory=list)
    # Set when nothing more is worth sending, or may be sent.
    over: bool = False
    # Whether orders are kept to the sizes that every engine must take.
    ordinary: bool = False
    _exact: bool = False

    def stamp(self) -> str:
        """The time of the next input."""
        if not self._exact:
            self.now += self.pace
        self._exact = False
        return _written(self.midnight + self.now)

    def jump(self, time: int) -> None:
        """Send the next input at exactly this time of day, unless it has passed."""
        if time >= self.now and self.offer.sets_clock:
            self.now, self._exact = time, True

    def wait(self, time: int) -> None:
        self.jump(time)
        self.inputs.append(Clock(self.stamp()))

    def in_session(self, margin: int = 0) -> bool:
        """Whether both the exchange and the pool are open."""
        hours = SESSIONS[self.kind], self.offer.profile.settings.windows()[self.kind]
        return all(any(start <= self.now < end - margin for start, end in each) for each in hours)

    def quote(self) -> None:
        """Send the stock's quote as it now stands."""
        self.send_quote(self.stock.bid, self.stock.ask)

    def send_quote(self, bid: int | None, ask: int | None) -> None:
        stock = self.stock
        low, high = map(decimal, stock.traded) if stock.traded else (None, None)
        self.inputs.append(Quote(self.stamp(), stock.symbol, _text(bid), _text(ask), high, low))

    def size(self) -> int:
        return self.dice.pick(self.sizes)

    def order(self, side: str, lots: int, terms: Terms, *, plain: bool = False) -> Sent:
        """Send an order on these terms. Unless it is plain, the day's flavours add others."""
        stock, chance = self.stock, self.dice.chance
        if self.ordinary:
            lots = min(lots, min(_MOST_SHARES, _MOST_VALUE // stock.ask) // stock.lot)
        whole: Terms = {
            "client": self.dice.pick(self.traders[side]),
            "symbol": stock.symbol,
            "side": side,
            "qty": lots * stock.lot,
            "peg": None,
            "limit": None,
            **terms,
        }
        if not plain:
            for rate, flavour in self.flavours:
                if chance(rate):
                    flavour(self, whole)
        self.offer.profile.reword(whole, stock)
        least = self._fit(whole)
        limit = whole["limit"]
        whole["limit"] = _text(limit)
        whole.setdefault("id", f"{side[0]}{len(self.orders) + 1}")
        message = New(self.stamp(), **whole)
        sent = Sent(message, stock, side, [message.qty], [limit] if limit else [], least)
        self.inputs.append(message)
        self.orders.append(sent)
        return sent

    def _fit(self, terms: Terms) -> int:
        """Leave a peg to the client's default, and keep the minimum within the order."""
        least: int | None = terms.get("min_qty")
        client = self.clients.get(terms["client"])
        if client is not None:
            default = client.default_peg
            if default and (self.dice.chance(0.6) or terms["peg"] == default):
                terms["peg"] = None
            if default and not terms["peg"]:
                # No rule says whether an offset may lean on a default peg.
                terms.pop("peg_offset", None)
            least = client.default_min_qty if least is None else least
        if least is not None and least > terms["qty"]:
            least = terms["min_qty"] = terms["qty"]
        return least or 1

    def amend(self, sent: Sent, *, qty: int | None = None, limit: int | None = None) -> None:
        """Send whichever of the changes surely is one, and is the kit's to ask for."""
        stock = sent.stock
        if qty is not None and (
            qty < sent.least or qty in sent.totals or any(was % stock.lot for was in sent.totals)
        ):
            qty = None
        # A limit within a tick of an earlier one might be rounded to the same price.
        settings = self.offer.profile.settings
        unpriced = sent.message.tif == "close" or not (
            sent.message.peg or "limit" in settings.unpegged or settings.pegs
        )
        if unpriced or any(limit in (stock.floor(was), stock.ceiling(was)) for was in sent.limits):
            limit = None
        if qty is not None:
            sent.totals.append(qty)
        if limit is not None:
            sent.limits.append(limit)
        if qty is not None or limit is not None:
            self.inputs.append(Amend(self.stamp(), sent.message.id, qty, _text(limit)))

    def cancel(self, sent: Sent) -> None:
        self.inputs.append(Cancel(self.stamp(), sent.message.id))

    def force_cancel(self, sent: Sent) -> None:
        self.inputs.append(ForceCancel(self.stamp(), sent.message.id))

    def recent(self) -> Sent:
        """One of the last few orders; a new one if there is none."""
        if not self.orders:
            return self.order("buy", self.size(), {"peg": "mid"})
        return self.orders[-self.dice.between(1, min(len(self.orders), self.dice.pick((2, 4, 8))))]

    def configure(self, client: str, **settings: Any) -> None:
        """Change a client's settings: in the reset if that is still to come, else by a message."""
        profile = self.offer.profile
        if "tier" not in profile.settings.counterparties:
            settings.pop("avoid_tiers", None)
        if settings.get("default_peg"):
            settings["default_peg"] = profile.nearest_peg(settings["default_peg"])
        self.clients[client] = replace(self.clients[client], **settings)
        if self.inputs:
            self.inputs.append(ClientUpdate(self.stamp(), self.clients[client]))

    def anyone(self) -> str:
        return self.dice.pick(self.traders[self.dice.pick(("buy", "sell"))])

    def twist(self, probability: float = 0.5) -> None:
        """Perhaps let one of the day's themes interrupt."""
        if self.dice.chance(probability):
            self.interrupt(self.dice.pick(self.twists))

    def interrupt(self, move: Move) -> None:
        """Make a move, and come back to the same stock."""
        stock = self.stock
        move(self)
        self.stock = stock


def _text(price: int | None) -> str | None:
    return None if price is None else decimal(price)
