"""Runs a function once for each of its paths.

At a test that could go either way the run takes one side and notes the other. The function is
then run again from the start, with the same answers up to the last such note. When none is left,
every value of the unknowns has been covered by exactly one path.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from alp_specs.proofs.symbolic import terms
from alp_specs.proofs.symbolic.relaxed import Relaxed
from alp_specs.proofs.symbolic.solver import Model, Solver, Undecided
from alp_specs.proofs.symbolic.terms import Bool, negation

T = TypeVar("T")

MAX_PATHS = 50_000
MAX_STEPS = 1_000


class Impossible(BaseException):
    """No values meet the assumptions made on this path, so it ends here."""


@dataclass(slots=True)
class _Step:
    question: Any
    answer: Any
    # The answers still to be tried, each with values that lead to it.
    untried: list[tuple[Any, Model]]
    # Whether it stands on the solver's stack. An answer that was forced need not.
    pushed: bool
    forked: bool = False


class Explorer:
    """The path being followed. `model` always holds values that lead down it."""

    def __init__(self, *, products: bool = False) -> None:
        """With `products`, it may also follow paths that no values lead down: see `relaxed`."""
        self.products = products
        self.solver = Relaxed() if products else Solver()
        model = self.solver.satisfy(True)
        assert model is not None
        self.model = model
        self._steps: list[_Step] = []
        self._position = 0
        self._known: dict[Any, bool] = {}

    @contextmanager
    def active(self) -> Iterator[None]:
        terms.begin(self.decide)
        try:
            yield
        finally:
            terms.end()

    def paths(self) -> Iterator[int]:
        """Yields once for each path. The caller runs the function each time."""
        for count in range(1, MAX_PATHS + 1):
            self._position, self._known = 0, {}
            yield count
            if self._position != len(self._steps):
                raise Undecided("the code took another path on the same input")
            if not self._turn_back():
                return
        raise Undecided(f"there are more than {MAX_PATHS:,} paths")

    def decide(self, truth: Bool) -> bool:
        if truth.kind == "not":
            return not self.decide(truth.args[0])
        if truth.key not in self._known:
            step = self._replayed(truth) or self._fork(truth)
            self._known[truth.key] = step.answer
        return self._known[truth.key]

    def choose(self, name: str, options: Sequence[T]) -> int:
        """The place of one option on this path, and of each other on a later one."""
        step = self._replayed(name)
        if step is None:
            others = [(n, self.model) for n in range(len(options) - 1, 0, -1)]
            step = self._record(_Step(name, 0, others, pushed=False))
        return int(step.answer)

    def assume(self, truth: Any) -> None:
        if type(truth) is not Bool:
            if not truth:
                raise Impossible
        elif self._replayed(truth) is None:
            model = self._satisfy(truth)
            if model is None:
                raise Impossible
            self.model = model
            self.solver.push(truth)
            self._record(_Step(truth, True, [], pushed=True))

    def satisfy(self, truth: Any) -> Model | None:
        """Values that lead down this path and make this true, if there are any."""
        return (
            self.solver.exactly(truth)
            if self.products and truth is not False
            else self._satisfy(truth)
        )

    def _satisfy(self, truth: Any) -> Model | None:
        if self.model.speaks_of(truth) and self.model.value(truth):
            return self.model
        return self.solver.satisfy(truth) if type(truth) is Bool else None

    def forks(self) -> list[tuple[Bool, bool]]:
        """The tests on this path that could have gone either way, and the way that each went."""
        return [(step.question, step.answer) for step in self._steps if step.forked]

    def _fork(self, truth: Bool) -> _Step:
        if not self.model.speaks_of(truth):
            model = self.solver.satisfy(truth) or self.solver.satisfy(negation(truth))
            if model is None:
                raise Impossible
            self.model = model
        answer = self.model.value(truth)
        other = self.solver.satisfy(negation(truth) if answer else truth)
        if other is None:
            return self._record(_Step(truth, answer, [], pushed=False))
        self.solver.push(truth if answer else negation(truth))
        return self._record(_Step(truth, answer, [(not answer, other)], pushed=True, forked=True))

    def _replayed(self, question: Any) -> _Step | None:
        if self._position == len(self._steps):
            return None
        step = self._steps[self._position]
        if step.question is not question and not (
            type(question) is str and step.question == question
        ):
            raise Undecided("the code took another path on the same input")
        self._position += 1
        return step

    def _record(self, step: _Step) -> _Step:
        if len(self._steps) == MAX_STEPS:
            raise Undecided(f"a path has more than {MAX_STEPS:,} branches")
        self._steps.append(step)
        self._position += 1
        return step

    def _turn_back(self) -> bool:
        while self._steps:
            step = self._steps[-1]
            if step.pushed:
                self.solver.pop()
            if step.untried:
                step.answer, self.model = step.untried.pop()
                if step.pushed:
                    self.solver.push(step.question if step.answer else negation(step.question))
                return True
            self._steps.pop()
        return False
