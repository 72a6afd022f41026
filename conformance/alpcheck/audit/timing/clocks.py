"""How far each file's stamps can be trusted. All times are in microseconds."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class FileClock:
    """A stamp t stands for the time from t - ahead - early to t - ahead + precision + late."""

    precision: int = 1
    ahead: int = 0
    early: int = 0
    late: int = 0
    # How many trades it was measured from; None if the user gave it.
    trades: int | None = 0
    # False for a file that is sorted by something else, such as the client.
    in_time_order: bool = True
    # False if its sequence numbers do not run through the file, as when each session has its own.
    numbered: bool = True

    @property
    def width(self) -> int:
        return self.early + self.precision - 1 + self.late


@dataclass(frozen=True)
class Clocks:
    """One day's clocks by file. A FIX log may have two: the pool's, and the market data feed's."""

    orders: dict[int, FileClock] = field(default_factory=dict)
    market: dict[int, FileClock] = field(default_factory=dict)
    # The least time from a request to the stamp of a trade that it caused.
    lag: int = 0
    # Files of trades alone, and how long each is held back so that a trade follows its orders.
    held_back: dict[int, int] = field(default_factory=dict)
    # How long trades trail the quotes that caused them, beyond `lag`.
    quote_lag: int = 0

    def of(self, file: int, *, market: bool = False) -> FileClock:
        return (self.market if market else self.orders).get(file) or _EXACT

    @property
    def order_width(self) -> int:
        """The most that two order events' stamps can mislead about which came first."""
        return max((clock.early + clock.late for clock in self.orders.values()), default=0)

    @property
    def engine_slack(self) -> int:
        """How far the engine's own clock, by which sessions end, may be from the orders' stamps."""
        clocks = [clock for file, clock in self.orders.items() if file not in self.held_back]
        offset = max((abs(clock.ahead) for clock in clocks if clock.trades is not None), default=0)
        return self.order_width + offset

    @property
    def width(self) -> int:
        """The longest time that any stamp stands for."""
        clocks = (*self.orders.values(), *self.market.values())
        return max((clock.width for clock in clocks), default=0) + self.lag

    @property
    def largest_offset(self) -> int:
        clocks = (*self.orders.values(), *self.market.values())
        return max((abs(clock.ahead) for clock in clocks), default=0)


_EXACT = FileClock()
