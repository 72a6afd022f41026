"""The served engine, with a clock and reference data that have defaults until they are set."""

import re
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from time import monotonic

from msgspec.structs import replace

from alp_reference import messages as m
from alp_reference.market import AFTERNOON
from alp_reference.times import DAY, at, instant, iso, midnight
from alpcheck.engines.reference import LocalEngine
from alpcheck.fix.session.wall_clock import wall_clock
from alpcheck.fix.venue.open_listing import OpenListing
from alpcheck.session import Clocks

DEFAULT_START = at(13, 1)
"""Clear of the first seconds of the session, in which a venue may hold back."""

_STOCK_CODE = re.compile(r"([0-9]{1,5})(?:[. ]HK)?", re.IGNORECASE)

Step = tuple[m.Input, list[m.Output]]


class Pool:
    """Until a controller says otherwise it is today's afternoon session, whatever the real hour.

    With a `script`, which starts with a reset, it is that day instead. Either way the clock runs,
    and it stands still once a controller has set it.
    """

    def __init__(
        self,
        engine: LocalEngine,
        boundaries: Sequence[int],
        clients: Sequence[m.Client],
        instruments: Sequence[m.Instrument] = (),
        script: Sequence[m.Input] = (),
        *,
        speed: float = 1.0,
        timer: Callable[[], float] = monotonic,
    ) -> None:
        self.engine = engine
        self.clients = tuple(clients)
        self._boundaries = boundaries
        self._instruments = tuple(instruments)
        self._script = script
        self._speed = speed
        self._timer = timer
        self._quotes: dict[tuple[type, str], m.Quote | m.Status] = {}
        self.open_default()

    def open_default(self) -> None:
        start = self._script[0] if self._script else None
        if isinstance(start, m.Reset):
            self.reset(self.with_clients(start))
        else:
            start = m.Reset(iso(default_start()), self._instruments, self.clients, seed=1)
            self.reset(start, None if self._instruments else OpenListing(self.engine))
        self._ahead = deque(self._script[1:])
        self._any_client = True
        self._started: float | None = self._timer()

    def with_clients(self, reset: m.Reset) -> m.Reset:
        """A reset that leaves a session's client out does not shut that session out."""
        named = {client.id for client in reset.clients}
        others = tuple(client for client in self.clients if client.id not in named)
        return replace(reset, clients=reset.clients + others)

    def reset(self, reset: m.Reset, listing: OpenListing | None = None) -> list[m.Output]:
        self._listing = listing
        self._symbols = {instrument.symbol for instrument in reset.instruments}
        self._spellings = {stock_key(i.symbol): i.symbol for i in reversed(reset.instruments)}
        self._reset = reset
        self._time = self._opened = instant(reset.time)
        self._started = None
        self._any_client = False
        self._known = {client.id for client in reset.clients}
        self._ahead = deque()
        self._quotes = {}
        self._clocks = Clocks(self._boundaries)
        list(self._clocks.add([reset]))
        return (listing or self.engine).handle(reset)

    def start_again(self, time: int) -> None:
        """A new day with the same stocks, clients and quotes."""
        kept = (self._symbols, self._spellings, self._any_client, self._started and self._timer())
        quotes = list(self._quotes.values())
        self.reset(replace(self._reset, time=iso(time)), self._listing)
        self._symbols, self._spellings, self._any_client, self._started = kept
        for quote in quotes:
            self.handle(replace(quote, time=iso(time)))

    @property
    def running(self) -> bool:
        return self._started is not None

    @property
    def now(self) -> int:
        if self._started is None:
            return self._time
        elapsed = int((self._timer() - self._started) * self._speed * 1000) * 1000
        return max(self._time, min(self._opened + elapsed, midnight(self._opened) + DAY - 1000))

    @property
    def is_over(self) -> bool:
        """The default afternoon has ended, so the next should begin."""
        return self.running and not self._script and self.now % DAY >= AFTERNOON[1]

    def listed(self, symbol: str) -> str | None:
        """The venue's own spelling of a stock that may be called 5, 0005 or 0005.HK."""
        return symbol if symbol in self._symbols else self._spellings.get(stock_key(symbol))

    def may_be_quoted(self, symbol: str) -> bool:
        return bool(self._listing or self.listed(symbol))

    def quote(self, symbol: str) -> m.Quote | None:
        quote = self._quotes.get((m.Quote, self.listed(symbol) or ""))
        return quote if isinstance(quote, m.Quote) else None

    def stop_clock(self) -> None:
        self._started = None

    def due(self, until: int) -> Iterator[Step]:
        """Play the script up to a time."""
        while self._ahead and instant(self._ahead[0].time) <= until:
            yield from self.steps(self._ahead.popleft())

    def steps(self, message: m.Input) -> Iterator[Step]:
        """Handle an input, after a `clock` at each boundary of the day that it passes."""
        for each in self._clocks.add([message]):
            yield each, self.handle(each)

    def handle(self, message: m.Input) -> list[m.Output]:
        self._time = instant(message.time)
        outputs = self._admit(message) + (self._listing or self.engine).handle(message)
        if isinstance(message, m.Quote | m.Status) and message.symbol in self._symbols:
            self._quotes[type(message), message.symbol] = message
        return outputs

    def _admit(self, message: m.Input) -> list[m.Output]:
        """Without reference data, a stock or a client exists from when it is first named."""
        symbol, quoted = getattr(message, "symbol", None), not isinstance(message, m.New)
        if self._listing and symbol and not self.listed(symbol):
            named = quoted or _STOCK_CODE.fullmatch(symbol)
            if named and self._listing.add(symbol, quoted=quoted):
                self._symbols.add(symbol)
                self._spellings[stock_key(symbol)] = symbol
        if isinstance(message, m.ClientUpdate):
            self._known.add(message.client.id)
        elif self._any_client and isinstance(message, m.New) and message.client not in self._known:
            tier = self.clients[0].tier
            return self.handle(m.ClientUpdate(message.time, default_client(message.client, tier)))
        return []


def default_start() -> int:
    return midnight(wall_clock()) + DEFAULT_START


def same_stock(one: str, other: str) -> bool:
    return one == other or stock_key(one) == stock_key(other)


@lru_cache(maxsize=1 << 14)
def stock_key(symbol: str) -> int | str:
    found = _STOCK_CODE.fullmatch(symbol)
    return int(found[1]) if found else symbol.upper()


def default_client(name: str, tier: str | None) -> m.Client:
    """Opted in, because an order that never crosses is of no use at a test venue."""
    return m.Client(name, tier, opted_in=True)
