"""The exchange's quote as the judge sees it.

Prices that bound an order are kept as *keenness*: the price for a buyer and minus the price for a
seller. Higher is then more aggressive on both sides, and two orders overlap when theirs add up to
zero or more.
"""

from alp_reference.market import Spreads
from alp_reference.messages import Peg, TradingState
from alp_reference.prices import decimal, units

UNBOUNDED = 10**30


class Market:
    """One stock's quote and trading state at one moment."""

    __slots__ = ("ask", "bid", "high", "low", "mid", "pegs", "quoted", "state", "two_sided")

    def __init__(
        self,
        bid: int | None = None,
        ask: int | None = None,
        low: int | None = None,
        high: int | None = None,
        state: TradingState = "trading",
        *,
        quoted: bool = True,
    ) -> None:
        # An empty side is 0; `two_sided` says whether the prices and pegs mean anything.
        self.bid = bid = bid or 0
        self.ask = ask = ask or 0
        self.two_sided = bid > 0 and ask > 0
        self.mid = mid = (bid + ask) // 2
        self.low, self.high, self.state, self.quoted = low, high, state, quoted
        # The keenness that each peg allows, for a seller and for a buyer.
        self.pegs: tuple[dict[Peg | None, int], ...] = (
            {"near": -ask, "mid": -mid, "far": -bid, None: -bid},
            {"near": bid, "mid": mid, "far": ask, None: ask},
        )

    def in_state(self, state: TradingState) -> "Market":
        return Market(self.bid, self.ask, self.low, self.high, state, quoted=self.quoted)

    def __str__(self) -> str:
        return " x ".join(decimal(side) if side else "none" for side in (self.bid, self.ask))


def tick_at(spreads: Spreads, price: int) -> int:
    for upper, tick in spreads:
        if price <= upper:
            return tick
    return spreads[-1][1]


def to_tick(spreads: Spreads, keenness: int) -> int:
    """Round to the tick on the passive side: a buy down and a sell up."""
    return keenness - keenness % tick_at(spreads, abs(keenness))


def exact(price: str) -> int | None:
    """An engine's price, or None if it has more than four decimals."""
    try:
        return units(price)
    except ValueError:
        return None
