"""What can be tested at a gateway whose clock or reference data the kit cannot set."""

from collections.abc import Sequence
from dataclasses import dataclass

from msgspec.structs import replace

from alp_reference import messages as m
from alp_reference.market import SESSIONS, Spreads, equity_spreads, spreads_of
from alp_reference.prices import units
from alp_reference.times import MINUTE, date_of, instant, midnight
from alpcheck.fix.session.listings import DEFAULT_LOT
from alpcheck.fix.session.wall_clock import wall_clock

Given = dict[tuple[str, str], str]

_CLOCK = "the gateway's clock cannot be set"
_DATA = "the gateway's reference data cannot be set"
# Venues have rules of their own about the edges of a session.
_MARGIN = 15 * MINUTE
_STANDARD = (m.Quote, m.Status, m.New, m.Amend, m.Cancel, m.Clock)


@dataclass(frozen=True)
class Fixtures:
    """The stocks and clients that a gateway already has.

    Where none are listed it must take the kit's own names, as lots of 100 and clients of `tier`.
    """

    instruments: Sequence[m.Instrument]
    clients: Sequence[m.Client]
    tier: str

    def bind(self, reset: m.Reset) -> Given:
        """The gateway's name for each of the day's stocks and clients that it has a twin of."""
        given: Given = {}
        stocks = list(self.instruments) or [
            m.Instrument(i.symbol, DEFAULT_LOT) for i in reset.instruments
        ]
        for wanted in reset.instruments:
            twins = [i for i in stocks if (i.lot, i.kind) == (wanted.lot, wanted.kind)]
            if twins and wanted.previous_close is None:
                twin = next((i for i in twins if i.symbol == wanted.symbol), twins[0])
                stocks.remove(twin)
                given["symbol", wanted.symbol] = twin.symbol
        accounts = list(self.clients) or [m.Client(c.id, self.tier) for c in reset.clients]
        for client in reset.clients:
            alike = [c for c in accounts if replace(c, id=client.id) == client]
            if alike:
                account = next((c for c in alike if c.id == client.id), alike[0])
                accounts.remove(account)
                given["client", client.id] = account.id
        return given

    def adapt(self, reset: m.Reset) -> m.Reset:
        """The day with the gateway's settings in place of its own."""
        tiers = [c.tier for c in self.clients] or [self.tier] * len(reset.clients)
        clients = (m.Client(c.id, tier) for c, tier in zip(reset.clients, tiers, strict=False))
        return m.Reset(reset.time, reset.instruments, tuple(clients), reset.seed, reset.day)


class Reach:
    """Tells which inputs would have the same right answer there as in the kit's own world."""

    def __init__(self, *, sets_clock: bool, fixtures: Fixtures | None) -> None:
        self._sets_clock = sets_clock
        self._fixtures = fixtures

    def cannot(self, inputs: Sequence[m.Input]) -> str | None:
        return next((why for why in self._objections(inputs) if why), None)

    def fit(self, inputs: Sequence[m.Input]) -> list[m.Input]:
        day = list(inputs)
        if self._fixtures:
            day = [_without_range(self._fixtures, message) for message in day]
        objections = self._objections(day)
        dropped: set[str] = set()
        kept = []
        for message, why in zip(day, objections, strict=True):
            if why and isinstance(message, m.Reset):
                return []
            if why and isinstance(message, m.New):
                dropped.add(message.id)
            if not why and getattr(message, "id", None) not in dropped:
                kept.append(message)
        return kept

    def _objections(self, inputs: Sequence[m.Input]) -> list[str | None]:
        """What stands against each input, if anything."""
        found: list[str | None] = [None] * len(inputs)
        if self._sets_clock and not self._fixtures:
            return found
        for n, message in enumerate(inputs):
            if isinstance(message, m.Reset):
                reset, window = message, _session_at(instant(message.time))
                given = self._fixtures.bind(reset) if self._fixtures else {}
            elif n == 0:
                raise ValueError("a day begins with its reset")
            if _is_timed(message) or instant(message.time) not in window:
                found[n] = _CLOCK
            elif self._fixtures and not _suits(message, reset, given):
                found[n] = _DATA
        return found


def _session_at(now: int) -> range:
    """The gateway is taken to be in continuous trading, so a test must stay in one session."""
    day = midnight(now)
    spans = (range(day + start + _MARGIN, day + end - _MARGIN) for start, end in SESSIONS["full"])
    return next((span for span in spans if now in span), range(0))


def _is_timed(message: m.Input) -> bool:
    if isinstance(message, m.Reset):
        return message.day != "full" or message.reporting
    if isinstance(message, m.New):
        return bool(message.expire or message.alert or message.firm_up or message.tif == "close")
    return isinstance(message, m.Alert | m.FirmUpRate | m.ClosingPrice)


def _without_range(fixtures: Fixtures, message: m.Input) -> m.Input:
    if isinstance(message, m.Quote):
        return replace(message, day_high=None, day_low=None)
    return fixtures.adapt(message) if isinstance(message, m.Reset) else message


def _suits(message: m.Input, reset: m.Reset, given: Given) -> bool:
    if isinstance(message, m.Reset):
        plain = m.Reset(reset.time, reset.instruments, reset.clients, reset.seed)
        return message == plain
    if not isinstance(message, _STANDARD):
        return False
    if isinstance(message, m.New) and ("client", message.client) not in given:
        return False
    if isinstance(message, m.Quote) and (message.day_high or message.day_low):
        return False  # the gateway would remember the range in every later test
    stocks = [i for i in reset.instruments if ("symbol", i.symbol) in given]
    if isinstance(message, m.New | m.Quote | m.Status):
        stocks = [i for i in stocks if i.symbol == message.symbol]
        if not stocks:
            return False
    prices = [units(p) for key in ("bid", "ask", "limit") if (p := getattr(message, key, None))]
    theirs = equity_spreads(date_of(wall_clock()))
    tables = [spreads_of(stock, date_of(instant(reset.time))) for stock in stocks]
    return all(_ticks(ours, p) == _ticks(theirs, p) for ours in tables for p in prices)


def _ticks(table: Spreads, price: int) -> tuple[int, int]:
    """The ticks on either side of a price."""
    below, above = (
        next((t for top, t in table if p <= top), table[-1][1]) for p in (price, price + 1)
    )
    return below, above
