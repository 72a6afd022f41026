"""One run of a step: the unknowns that it draws, and what it requires of them."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from copy import copy
from inspect import unwrap
from typing import Any, TypeVar

from alp_specs.proofs.case import Case, Claim
from alp_specs.proofs.induction import source
from alp_specs.proofs.logic import Number, Truth, all_of
from alp_specs.proofs.symbolic.solver import Undecided
from alp_specs.rules.invariants import whole_lots

T = TypeVar("T")


class Finished(BaseException):
    """The path ends here: a loop has taken its turn, or a requirement has failed."""


class _Marked(int):
    """A plain number that can be told from an equal one, as an unknown can."""


class Run:
    def __init__(self, case: Case, guarded: set[str], stored: Collection[str]) -> None:
        self.case = case
        # What only a step may touch, and the fields that the books can change. See `link`.
        self.guarded, self.stored = guarded, stored
        self.undo = ExitStack()
        self._counts: Counter[str] = Counter()
        self.lot = self.number("board lot", 1)
        case.prefer(self.lot == 100)

        # By a function's name and the number of a loop in it.
        self.invariants: dict[tuple[str, int], Callable[[Any], None]] = {}
        self.loops: list[Any] = []
        # The layout that a length belongs to, and the layout and row that a place does, by `id`.
        self.lengths: dict[int, Any] = {}
        self.places: dict[int, tuple[Any, Any]] = {}
        # The sum of a list that has no stated total, and what `[]` makes.
        self.sum_of: Callable[[Any], Any] = lambda rows: Anything(self)
        self.new_list: Callable[[], Any] = list

        # The fields that can change, as far as they have been read. `version` counts changes.
        self.state: dict[tuple[Any, str], Any] = {}
        self.version = 0
        # Where the step may change the state: checks the books' invariant, and forgets the state.
        self.books: Any = None

    # Unknowns

    def named(self, name: str) -> str:
        self._counts[name] += 1
        return name if self._counts[name] == 1 else f"{name} ({self._counts[name]})"

    def show(self, name: str, value: T) -> T:
        """Add to what a counterexample prints."""
        if isinstance(value, int | str):
            shown = value if type(value) is not bool else "yes" if value else "no"
            self.case.notes[self.named(name) if name in self.case.notes else name] = shown
        return value

    def hidden(self, low: int = 0, high: int | None = None) -> Number:
        value = self.case.integer(self.named("unknown"), low, high)
        return _Marked(value) if isinstance(value, int) else value

    def number(self, name: str, low: int = 0) -> Number:
        return self.show(name, self.hidden(low))

    def signed(self, name: str) -> Number:
        below = self.hidden()
        self.case.prefer(below == 0)
        return self.show(name, self.hidden() - below)

    def lots(self, name: str = "", least: int = 0) -> Number:
        """Any whole number of lots, in shares."""
        shares = self.lot * self.hidden(least)
        return self.show(name, shares) if name else shares

    def truth(self) -> Truth:
        return self.hidden(0, 1) == 1

    def either(self) -> bool:
        return self.choose((False, True))

    def choose(self, options: Sequence[T]) -> T:
        return self.case.choose(self.named("choice"), options)

    # Claims

    def assume(self, *truths: Truth) -> None:
        self.case.assume(all_of(*truths))

    def require(self, topic: str, text: str, truth: Truth) -> None:
        """Settled at once, so that nothing which is assumed later can make it true."""
        holds = bool(self.known(truth))
        self.case.claims.append(Claim(topic, text, holds))
        if not holds:
            raise Finished

    def require_lots(self, what: str, shares: Number) -> None:
        self.require("odd_lot", f"{what} is whole lots", whole_lots(self.known(shares), self.lot))

    def known(self, value: T) -> T:
        if isinstance(value, Anything):
            raise Unfollowed("a claim rests on a value that no invariant or lemma describes")
        return value

    # Stand-ins

    def stub(self, function: Callable[..., Any], stand_in: Callable[..., Any]) -> None:
        """For this run, wherever the reference names the function."""
        name = function.__name__
        if name in self.guarded:
            raise Unfollowed(f"`{name}` can change shares, and no step runs it")
        for module in source.modules("matching", "books"):
            held = vars(module).get(name)
            if held is not None and unwrap(held) is unwrap(function):
                vars(module)[name] = stand_in
                self.undo.callback(setattr, module, name, held)

    @contextmanager
    def as_it_was(self, version: int) -> Iterator[None]:
        """Work that was put off cannot know the state of its own time, if that has passed."""
        if version == self.version:
            yield
            return
        state, self.state = self.state, {}
        try:
            yield
        finally:
            self.state = state


def with_parts(whole: T, **parts: Any) -> T:
    """A copy in which these answer for its fields or methods."""
    whole = copy(whole)
    for name, part in parts.items():
        getattr(whole, name)
        object.__setattr__(whole, name, part)
    return whole


class Unfollowed(Exception):
    """The code did something that the induction has no model for."""


class Anything:
    """A value of which nothing is known. All that is worked out from it is another."""

    def __init__(self, run: Run) -> None:
        vars(self).update(_run=run, _truth=None)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        if name in self._run.guarded:
            raise Undecided(f"`{name}` is used on something that the induction knows nothing of")
        return Anything(self._run)

    def __setattr__(self, name: str, value: Any) -> None:
        getattr(self, name)

    def __bool__(self) -> bool:
        if self._truth is None:
            vars(self)["_truth"] = self._run.either()
        return bool(self._truth)

    def __contains__(self, item: Any) -> bool:
        return bool(self._run.either())

    def __iter__(self) -> Any:
        raise Unfollowed("it reads through a value that no invariant describes")

    def __call__(self, *args: Any, **options: Any) -> Any:
        return Anything(self._run)

    __hash__ = object.__hash__


_BOTH_WAYS = ("add", "sub", "mul", "floordiv", "mod", "and", "or")
_ONE_WAY = ("eq", "ne", "lt", "le", "gt", "ge", "neg", "abs", "getitem", "setitem", "delitem")
for _name in (*_ONE_WAY, *_BOTH_WAYS, *(f"r{each}" for each in _BOTH_WAYS)):
    setattr(Anything, f"__{_name}__", Anything.__call__)
