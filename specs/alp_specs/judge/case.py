"""What reads a reply is handed, and how the rules of a book or duty plug in."""

from alp_reference.messages import Input, Output, Trade
from alp_specs.judge.book.day import MadeTrade
from alp_specs.judge.book.orders import CONTINUOUS, Order
from alp_specs.judge.facts import Facts
from alp_specs.judge.tally import Tally
from alp_specs.judge.verdict import Verdict


class Case(Facts, frozen=True):
    """One day's facts, with the means to report on them. A check gets the facts alone, or less."""

    verdict: Verdict
    tally: Tally
    parts: "Parts"


class Part:
    """The rules of one book or duty. A new one is made at each reset. Override what applies.

    All but the continuous book's part sleep until the day first goes beyond the `core` feature.
    """

    # The book whose orders and trades are this part's to judge.
    book: str | None = None

    def __init__(self, case: Case) -> None:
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
        """The reply is over: say with `Verdict.owe` what had to have happened."""


class Parts:
    """The day's parts that are awake, and for each method that runs often, those that have it."""

    def __init__(self) -> None:
        self.clear()

    def clear(self) -> None:
        self._every: list[Part] = []
        self._asleep = True
        self.all = self.begin = self.refusal = self.traded = self.output = self._every

    def load(self, parts: list[Part]) -> None:
        self._every, self._asleep = parts, True
        self._call_on([part for part in parts if part.book == CONTINUOUS])

    def wake(self) -> None:
        """The day uses a further feature, so every part has its say from now on."""
        if self._asleep:
            self._asleep = False
            self._call_on(self._every)

    def _call_on(self, parts: list[Part]) -> None:
        self.all = parts
        self.begin, self.refusal, self.traded, self.output = (
            [part for part in parts if getattr(type(part), name) is not getattr(Part, name)]
            for name in ("begin", "refusal", "traded", "output")
        )
