"""One input and its reply, and how far the judge has read."""

from collections.abc import Sequence

from alp_reference.messages import Input, Output
from alp_specs.judge.book.day import Stock
from alp_specs.judge.book.orders import Order
from alp_specs.rules.quote import Market


class Step:
    __slots__ = (
        "answered", "dealt_with", "ended_by_amendment", "halted", "hours_ended", "index",
        "market_before", "message", "outputs", "past_boundary", "same_quote", "stirred", "subject",
    )  # fmt: skip

    def __init__(self, message: Input) -> None:
        self.begin(message, ())

    def begin(self, message: Input, outputs: Sequence[Output]) -> None:
        self.message = message
        self.outputs = outputs
        self.index: int | None = None  # of the output being judged
        self.dealt_with: tuple[int, ...] = ()  # outputs that were judged out of their turn
        self.subject: Order | None = None  # the order that this input entered or amended
        self.answered = False
        self.ended_by_amendment: tuple[str, int] | None = None  # an id and what it had open
        self.stirred: list[Stock] = []  # stocks in which any resting pair may now cross
        self.market_before: Market | None = None  # if this input changed a stock's market
        self.past_boundary = False  # whether this input's time passed one
        self.hours_ended = False  # whether that ended the crossing hours
        self.halted: Stock | None = None  # the stock whose halt this input began
        self.same_quote = False  # whether this input is a quote that changed nothing

    def stir(self, stock: Stock) -> None:
        if stock not in self.stirred:
            self.stirred.append(stock)
