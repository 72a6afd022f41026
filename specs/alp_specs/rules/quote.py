"""The exchange's quote, and the price that each peg stands for.

A price that bounds an order is kept as *keenness*: the price for a buyer and minus the price for a
seller. Higher is then more aggressive on both sides, and two orders overlap when theirs add up to
zero or more. With the quote at 60.00 / 60.10:

            near     mid      far
    buy     60.00    60.05    60.10
    sell   -60.10   -60.05   -60.00
"""

from typing import Final

from alp_reference.messages import Peg, TradingState
from alp_reference.prices import decimal

UNBOUNDED = 10**30


class Market:
    """One stock's quote, day's range and trading state at one moment."""

    __slots__ = ("ask", "bid", "high", "known", "low", "mid", "pegs", "state", "two_sided")

    def __init__(
        self,
        bid: int | None = None,
        ask: int | None = None,
        low: int | None = None,
        high: int | None = None,
        state: TradingState = "trading",
        known: bool = True,
    ) -> None:
        bid, ask = bid or 0, ask or 0
        mid = (bid + ask) // 2
        # An empty side is 0; `two_sided` says whether the prices and pegs mean anything.
        self.bid: Final = bid
        self.ask: Final = ask
        self.mid: Final = mid
        self.two_sided: Final = bid > 0 and ask > 0
        self.low: Final = low
        self.high: Final = high
        self.state: Final = state
        # False where whoever asks has not seen the quote.
        self.known: Final = known
        # For a seller and for a buyer. An order with no peg may go as far as a far peg.
        self.pegs: Final[tuple[dict[Peg | None, int], ...]] = (
            {"near": -ask, "mid": -mid, "far": -bid, None: -bid},
            {"near": bid, "mid": mid, "far": ask, None: ask},
        )

    def in_state(self, state: TradingState) -> "Market":
        return Market(self.bid, self.ask, self.low, self.high, state, self.known)

    def __str__(self) -> str:
        return " x ".join(decimal(side) if side else "none" for side in (self.bid, self.ask))


def keenness(buy: bool, price: int) -> int:
    return price if buy else -price
