"""What can be tested at a gateway whose clock or reference data the kit cannot set."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from alp_reference import messages as m
from alp_reference.market import Spreads, Window, equity_spreads, spreads_of
from alp_reference.prices import units
from alp_reference.times import MINUTE, date_of, instant, midnight
from alpcheck.engines.sizes import SIZES, past_limits
from alpcheck.fix.session.wall_clock import wall_clock
from alpcheck.fix.tester.listing import Listing, Twins

_CLOCK = "the gateway's clock cannot be set"
_DATA = "the gateway's reference data cannot be set"
_REOPENED = "the gateway puts busted shares back on their orders, which the rules do not cover"
# Venues have rules of their own about the edges of a session.
_MARGIN = 15 * MINUTE
_MOST_SCALED_VALUE = units("10000000")
_STANDARD = (m.Quote, m.Status, m.New, m.Amend, m.Cancel, m.Clock)
# Such a gateway has risk limits that the kit cannot ask for, and must be emptied order by order.
_ORDINARY = {
    name: SIZES[name].ordinary for name in ("resting_orders", "events", "quantity", "value")
}


@dataclass(frozen=True, kw_only=True)
class Reach:
    """Tells which inputs would have the same right answer there as in the kit's own world."""

    sets_clock: bool
    # When the venue crosses on a full day.
    hours: Sequence[Window]
    # What the gateway already has, if it takes no reset.
    listing: Listing | None = None
    # Terms of an order whose tags it does not know.
    unknown_terms: tuple[str, ...] = ()
    reopens_orders: bool = False

    def cannot(self, inputs: Sequence[m.Input]) -> str | None:
        return next((why for why in self._objections(inputs) if why), None)

    def fit(self, inputs: Sequence[m.Input]) -> list[m.Input]:
        day = list(inputs)
        if self.listing and day:
            day = self.listing.adapt(day)
            day = day[: next((place for place, _ in past_limits(day, _ORDINARY)), None)]
        dropped: set[str] = set()
        unquoted: set[str] = set()
        kept = []
        for message, why in zip(day, self._objections(day), strict=True):
            if why and isinstance(message, m.Reset):
                return []
            if isinstance(message, m.Quote):
                (unquoted.add if why else unquoted.discard)(message.symbol)
            if isinstance(message, m.New) and (why or message.symbol in unquoted):
                dropped.add(message.id)
            if not why and getattr(message, "id", None) not in dropped:
                kept.append(message)
        idle = self.listing and not any(isinstance(message, m.New) for message in kept)
        return [] if idle else kept

    def _objections(self, inputs: Sequence[m.Input]) -> Iterator[str | None]:
        """What stands against each input, if anything."""
        for n, message in enumerate(inputs):
            if isinstance(message, m.Reset):
                window, reopened = _session_at(instant(message.time), self.hours), False
                data = _ReferenceData(self.listing, message) if self.listing else None
            elif n == 0:
                raise ValueError("a day begins with its reset")
            if not self.sets_clock and (_is_timed(message) or instant(message.time) not in window):
                yield _CLOCK
            elif data and not data.suits(message):
                yield _DATA
            elif unknown := [term for term in self.unknown_terms if getattr(message, term, None)]:
                yield f"the gateway does not know the tag for {unknown[0]}"
            else:
                yield _REOPENED if reopened else None
            reopened |= self.reopens_orders and isinstance(message, m.Bust | m.Correct)


def _session_at(now: int, hours: Sequence[Window]) -> range:
    """The gateway is taken to be in continuous trading, so a test must stay in one session."""
    day = midnight(now)
    spans = (range(day + start + _MARGIN, day + end - _MARGIN) for start, end in hours)
    return next((span for span in spans if now in span), range(0))


def _is_timed(message: m.Input) -> bool:
    if isinstance(message, m.Reset):
        return message.day != "full" or message.reporting
    if isinstance(message, m.New):
        return bool(message.expire or message.alert or message.firm_up or message.tif == "close")
    return isinstance(message, m.Alert | m.FirmUpRate | m.ClosingPrice)


class _ReferenceData:
    """Follows one day, and tells whether each input means the same on the gateway's data."""

    def __init__(self, listing: Listing, reset: m.Reset) -> None:
        self._twins = Twins(listing, reset)
        day = date_of(instant(reset.time))
        self._tables = {stock.symbol: spreads_of(stock, day) for stock in reset.instruments}
        self._theirs = equity_spreads(date_of(wall_clock()))
        self._orders: dict[str, m.New] = {}
        self._most_shares = self._highest = 0

    def suits(self, message: m.Input) -> bool:
        if isinstance(message, m.Reset):
            return message == m.Reset(
                message.time, message.instruments, message.clients, message.seed
            )
        if not isinstance(message, _STANDARD):
            return False
        if isinstance(message, m.Quote) and (message.day_high or message.day_low):
            return False  # the gateway would remember the range in every later test
        if isinstance(message, m.New):
            # FIX lets each client use a ClOrdID once, whatever the others use.
            first = self._orders.setdefault(message.id, message)
            if first.client != message.client or not self._twins.client(message.client):
                return False
        about = self._orders.get(message.id) if isinstance(message, m.Amend) else message
        symbol = getattr(about, "symbol", None)
        return symbol is None or (symbol in self._twins.stocks and self._alike(message, symbol))

    def _alike(self, message: m.Input, symbol: str) -> bool:
        """Its prices have the same ticks there, and scaling takes no value near a venue's cap."""
        prices = [units(p) for key in ("bid", "ask", "limit") if (p := getattr(message, key, None))]
        if (scale := self._twins.scales[symbol]) > 1:
            self._most_shares = max(self._most_shares, scale * (getattr(message, "qty", 0) or 0))
            self._highest = max(self._highest, *prices, 0)
            if self._most_shares * self._highest > _MOST_SCALED_VALUE:
                return False
        return all(_ticks(self._tables[symbol], p) == _ticks(self._theirs, p) for p in prices)


def _ticks(table: Spreads, price: int) -> tuple[int, int]:
    """The ticks on either side of a price."""
    below, above = (
        next((t for top, t in table if p <= top), table[-1][1]) for p in (price, price + 1)
    )
    return below, above
