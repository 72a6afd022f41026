"""The last few seconds of steps, which later lines of the log may still add outputs to."""

from bisect import bisect_left
from collections.abc import Iterator
from types import UnionType
from typing import NamedTuple

from msgspec import Struct, field

from alp_reference.messages import Amend, New, Quote, Resume, Status, Suspend
from alp_reference.prices import units
from alp_reference.times import SECOND
from alpcheck.audit.step import Step

WINDOW = 5 * SECOND
"""How long after its cause an output may be logged."""

HELD = 50_000
"""The most steps that are held back, however many fall within the window."""


class Market(NamedTuple):
    bid: int | None = None
    ask: int | None = None
    state: str = "trading"
    suspended: bool = False


class Order(Struct, eq=False):
    """An order under all its names. `new` is None if it has finished or began before the log."""

    id: str
    new: New | None = None
    owner: str = ""
    session: str = ""
    names: list[str] = []
    # As far as the log has been read.
    entry: "Held | None" = None
    requests: list["Held"] = []
    last_fill: "Held | None" = None
    traded: int = 0
    cancelled: bool = False
    # As far as steps have been released.
    entered: bool = False
    total: int = 0
    open: int = 0
    filled: int = 0
    # Whether some of its shares were cancelled.
    cut: bool = False
    # Whether it is said to end filled, so that an odd lot left by a fill has gone.
    done: bool = False
    # The time of its last fill.
    ended: int = 0
    limit: str | None = None
    # Its refusal is not for the judge to question; it was refused, and the judge never saw it.
    excused: bool = False
    left_out: bool = False
    # Whether the day has had this order: a request may name one that never was.
    real: bool = True
    # Whether its owner had used its id before.
    repeats: bool = False
    # Whether it is known only from its answer.
    implied: bool = False

    def waiting(
        self, name: str = "", kind: type | UnionType = object, *, last: bool = False
    ) -> "Held | None":
        """Its unanswered request of that name, or else its first or last of that kind."""
        steps = [s for s in self.requests if not s.answered and isinstance(s.message, kind)]
        named = (step for step in steps if name and step.request == name)
        return next(named, None) or next(reversed(steps) if last else iter(steps), None)

    def terms_at(self, step: "Held") -> tuple[int, str | None]:
        """The total and the limit just after a held step."""
        total, limit = self.total, self.limit
        for request in self.requests:
            amend = request.message
            if isinstance(amend, Amend) and request.number <= step.number and not request.refused:
                total, limit = amend.qty or total, amend.limit or limit
        return total, limit


class Held(Step, eq=False):
    order: Order | None = None
    request: str = ""
    answered: bool = True
    refused: bool = False
    deferred: bool = False
    # The order that each output is about, or for a trade its two.
    about: list[tuple[Order, ...]] = field(default_factory=list)
    # When the log showed it. For a boundary of the day, that is the time of the next line.
    logged: int = 0
    # A `clock` that the audit added.
    added: bool = False
    # One that only keeps a place for a cancel: it causes nothing else, and goes if it stays empty.
    spare: bool = False
    number: int = 0
    market: Market = Market()


class Window:
    def __init__(self, span: int) -> None:
        self._span = span
        self.steps: list[Held] = []
        self.first = 0
        self._released = 0
        self._market = Market()

    def __contains__(self, step: Held | None) -> bool:
        return step is not None and step.number >= self.first + self._released

    def since(self, number: int, logged: int) -> Iterator[Held]:
        """The held steps from that number on that were logged at or after that time."""
        start = max(number - self.first, self._released)
        start = bisect_left(self.steps, logged, start, key=lambda step: step.logged)
        return (self.steps[at] for at in range(start, len(self.steps)))

    def before(self, step: Held) -> Held | None:
        at = step.number - self.first
        return self.steps[at - 1] if at > self._released else None

    def market_before(self, step: Held) -> Market:
        earlier = self.before(step)
        return earlier.market if earlier else self._market

    @property
    def last(self) -> Held | None:
        """The last step that can be a cause."""
        for at in range(len(self.steps) - 1, self._released - 1, -1):
            if not self.steps[at].spare or self.steps[at].order:
                return self.steps[at]
        return None

    def append(self, step: Held) -> Held:
        steps = self.steps
        market = steps[-1].market if len(steps) > self._released else self._market
        step.number = self.first + len(steps)
        step.market = market if step.order else _after(market, step)
        steps.append(step)
        return step

    def insert_before(self, step: Held, later: Held) -> None:
        self.steps.insert(later.number - self.first, step)
        self._renumber(later.number - self.first)

    def move_after(self, step: Held, other: Held) -> None:
        """Put a step just after a later one."""
        at = step.number - self.first
        self.steps.insert(other.number - self.first, self.steps.pop(at))
        step.time, step.logged = max(step.time, other.time), other.logged
        self._renumber(at, other.number - self.first + 1)

    def release(self, now: int) -> list[Held]:
        """The steps that nothing logged from now on can belong to."""
        steps, start, before = self.steps, self._released, now - self._span
        end, most = start, len(steps)
        while end < most and (steps[end].logged < before or most - end > HELD):
            end += 1
        if end == start:
            return []
        complete, self._released = steps[start:end], end
        self._market = complete[-1].market
        if end > 1000 and 2 * end > most:
            del steps[:end]
            self.first, self._released = self.first + end, 0
        return complete

    def _renumber(self, start: int, end: int | None = None) -> None:
        market = self.steps[start - 1].market if start > self._released else self._market
        for at, step in enumerate(self.steps[start:end], start):
            step.number = self.first + at
            market = step.market = _after(market, step)


def _after(market: Market, step: Held) -> Market:
    message = step.message
    if type(message) is Quote:
        bid, ask = message.bid, message.ask
        return Market(bid and units(bid), ask and units(ask), *market[2:])  # type: ignore[arg-type]
    if type(message) is Status:
        return market._replace(state=message.state)
    if type(message) is Suspend or type(message) is Resume:
        return market._replace(suspended=type(message) is Suspend)
    return market
