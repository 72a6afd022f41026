"""The steps that a book's judge has seen, kept so that a finding can be looked into."""

from collections import deque
from collections.abc import Iterator
from itertools import takewhile

from alpcheck.audit.step import Step
from alpcheck.audit.timing.resting import Resting


class History:
    """The recent steps as they were, and of the earlier ones what still mattered."""

    def __init__(self) -> None:
        self.recent: deque[Step] = deque()
        self._resting = Resting()

    def trim(self, before: int, keep: int) -> None:
        """Steps earlier than this time will not be put in another order."""
        recent = self.recent
        while len(recent) > keep and recent[0].time < before:
            self._resting.add(recent.popleft())

    def put_in_order(self, steps: list[Step]) -> None:
        """Replace the steps of these turns, so that later books follow from the better order."""
        turns = sorted(step.turn for step in steps)
        if turns == list(range(turns[0], turns[0] + len(turns))):
            first = self.recent[0].turn
            for step, turn in zip(steps, turns, strict=True):
                step.turn = turn
                self.recent[turn - first] = step

    def book_before(self, step: Step) -> Resting:
        book = self._resting.copy()
        for earlier in takewhile(lambda each: each.turn < step.turn, self.recent):
            book.add(earlier)
        return book

    def back_from(self, step: Step, orders: tuple[str, ...]) -> Iterator[Step]:
        """Steps before this one, latest first: the recent, then the market's and the orders'."""
        yield from (each for each in reversed(self.recent) if each.turn < step.turn)
        older = {*self._resting.market.values()}
        older.update(each for id in orders for each in self._resting.steps.get(id, ()))
        yield from sorted(older, key=lambda each: -each.turn)
