"""What a venue tells the judge's shared parts, and how a part of its own plugs in."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from alp_reference.market import SESSIONS, Window
from alp_reference.messages import Client, DayKind, Input, Output, Trade
from alp_reference.times import at
from alp_specs.judge.book.day import MadeTrade
from alp_specs.judge.book.orders import Order

if TYPE_CHECKING:
    from alp_specs.judge.case import Case

Hours = Mapping[DayKind, tuple[Window, ...]]
Ground = Callable[["Case", Order], str | None]
"""Gives the topic of a rule that applies to an order, or None."""

EXCHANGE_CLOSE: Mapping[DayKind, int] = {"full": at(16), "half": at(12), "closed": 0}
EVENING: Mapping[DayKind, int] = dict.fromkeys(EXCHANGE_CLOSE, at(18, 30))
UNTIL_THE_CLOSE: Hours = {day: ((0, close),) for day, close in EXCHANGE_CLOSE.items()}


class Part:
    """The rules of one book or duty. A new one is made at each reset. Override what applies.

    All but the continuous book's part sleep until the day first goes beyond the `core` feature.
    """

    # The book whose orders and trades are this part's to judge.
    book: str | None = None

    def __init__(self, case: "Case") -> None:
        self.case = case

    def begin(self, message: Input) -> None:
        """An input has come. The day has its time and market data, and none of its outputs."""

    def refusal(self, order: Order) -> str | None:
        """The topic by which this new or amended order must be refused."""
        return None

    def claims(self, trade: Trade, buy: Order, sell: Order) -> bool:
        """Whether the trade is this part's to judge. The first part to claim it does."""
        return self.book in (buy.book, sell.book)

    def trade(self, trade: Trade, price: int, buy: Order, sell: Order) -> None:
        """Judge a trade between two live orders, before the day takes it."""

    def traded(self, made: MadeTrade) -> None:
        """The day has taken a trade of any book."""

    def output(self, output: Output) -> bool:
        """See any output before the shared rules do. True means that it is dealt with."""
        return False

    def may_cancel(self, order: Order, qty: int) -> bool:
        """Whether this part lets the engine cancel unasked. Runs inside a check."""
        return False

    def end(self) -> None:
        """The reply is over: say with `Case.owe` what had to have happened."""


class Hooks:
    """For each method of `Part` that runs on every step, the parts that override it."""

    def __init__(self, parts: list[Part]) -> None:
        def overriding(name: str) -> list[Part]:
            return [p for p in parts if getattr(type(p), name) is not getattr(Part, name)]

        self.all = parts
        self.begin = overriding("begin")
        self.refusal = overriding("refusal")
        self.traded = overriding("traded")
        self.output = overriding("output")


@dataclass(frozen=True, kw_only=True)
class Terms:
    parts: tuple[Callable[["Case"], Part], ...]
    # When orders cross, and when they must be accepted.
    crossing: Hours = field(default_factory=lambda: SESSIONS)
    accepting: Hours = field(default_factory=lambda: SESSIONS)
    # Open orders may be cancelled from the close, and must have been by this time.
    cancel_by: Mapping[DayKind, int] = field(default_factory=lambda: EVENING)
    # Further times of day at which something falls due.
    boundaries: tuple[int, ...] = ()
    # Readings, by topic, of points that are open elsewhere and settled by this venue's text.
    settled: Mapping[str, str] = field(default_factory=dict)
    # Gives a new or amended order the venue's defaults, rounding and book.
    interpret: Callable[[Order], None] | None = None
    must_refuse: tuple[Ground, ...] = ()
    may_refuse: tuple[Ground, ...] = ()
    # Each names an open rule that has the reading "refuse".
    open_to_refuse: tuple[Ground, ...] = ()
    # "allow", "prevent" or "only"; None where it is an open rule.
    self_match: Callable[[Client], str | None]
    # Whether orders meet two at a time, so that a trade is judged without its mover in the index.
    pairwise: bool = True
    ranked_by_size: frozenset[str] = frozenset()  # books
    # A timer may find crosses at any time, so one that no input triggers need not be made at once.
    timer: bool = False
