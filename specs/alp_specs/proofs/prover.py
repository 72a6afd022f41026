"""Checks a theorem's claims on every path through the code that it runs."""

from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from functools import cached_property, partial
from operator import eq
from typing import Any, TypeVar

from alp_reference.books.venue import Venue
from alp_reference.rulebooks import Named
from alp_specs.proofs.adapter import admitting_unknowns, watchdog, with_merged_parts
from alp_specs.proofs.case import Case, Claim
from alp_specs.proofs.lemmas import share
from alp_specs.proofs.logic import Number, Truth, all_of, implies, not_
from alp_specs.proofs.symbolic.paths import Explorer, Impossible
from alp_specs.proofs.symbolic.solver import Model, Undecided
from alp_specs.proofs.symbolic.terms import atom, variable

T = TypeVar("T")

ROUNDS = 40
FEW_ROUNDS = 4


class Unknowns(Case):
    """One path, with an unknown for each integer that the theorem asks for."""

    def __init__(
        self, venue: Named, explorer: Explorer, composed: dict[Any, Venue], *, realistic: bool
    ) -> None:
        super().__init__(venue)
        self.explorer, self.realistic = explorer, realistic
        self.all_readings = not realistic
        self._composed = composed
        self.error: Exception | None = None
        self._values: dict[str, Any] = {}
        self._preferences: list[Truth] = []
        self._opaque: dict[Any, tuple[Number, Callable[..., Number], tuple[Number, ...]]] = {}
        self._facts: list[Truth] = []
        self._reached = False

    def integer(self, name: str, low: int = 0, high: int | None = None) -> Number:
        self._values[name], in_range = variable(name, low, high)
        self.assume(in_range)
        return self._values[name]

    def choose(self, name: str, options: Sequence[T]) -> T:
        self._values[name] = (
            self.hints[name] if name in self.hints else self.explorer.choose(name, options)
        )
        return options[int(self._values[name])]

    def assume(self, truth: Truth) -> None:
        self.explorer.assume(truth)

    def prefer(self, truth: Truth) -> None:
        self._preferences.append(truth)

    def opaque(self, function: Callable[..., Number], *args: Number) -> Number:
        if all(isinstance(each, int) for each in args[1:]):
            return function(*args)
        stand_in = atom("opaque", function, *args)
        if stand_in.key not in self._opaque:
            for earlier, its_function, its_args in self._opaque.values():
                # The same arguments, written in two ways, give the same value.
                if its_function is function and (its_args[0] == args[0]) is True:
                    self.assume(implies(all_of(*map(eq, its_args, args)), earlier == stand_in))
            self._opaque[stand_in.key] = (stand_in, function, args)
        return stand_in

    def substitute(self, parts: T, method: str, lemma: Callable[..., Number]) -> T:
        parts = copy(parts)
        object.__setattr__(parts, method, lemma)
        return parts

    def composition(self, *, lemmas: bool = True) -> Venue:
        """A pro-rata share is nonlinear, so its proved statement stands in for it."""
        key = tuple(self.readings.items())
        if not lemmas:
            return super().composition()
        if key not in self._composed:
            # A test is derived for each path, so there the paths of a minimum are kept apart.
            parts = ("bound", "rank_price", *(() if self.realistic else ("minimum",)))
            self._composed[key] = with_merged_parts(super().composition(), parts)
        venue = self._composed[key]
        if venue.allocation is None:
            return venue
        return replace(venue, allocation=replace(venue.allocation, share=partial(share, self)))

    def satisfy(self, truth: Truth) -> Model | None:
        """Values for this path that make this true, with each opaque value at its real one."""
        return self._made_real(truth, self.explorer.satisfy(truth))

    def _made_real(self, truth: Truth, model: Model | None) -> Model | None:
        if model is None or self._is_real(model):
            return model
        # Small numbers are tried first: there are few of them, and they read better.
        return self._found(truth, ROUNDS) or self._refined(truth, ROUNDS)

    def is_possible(self, truth: Truth) -> bool:
        """Whether values that make this true were found. False proves nothing."""
        if truth is True and self.explorer.products:
            # Each claim of a path asks the same.
            self._reached = self._reached or self._found(truth, 1) is not None
            return self._reached
        return self._found(truth, FEW_ROUNDS) is not None

    @property
    def uses_lemmas(self) -> bool:
        return bool(self._opaque)

    def _found(self, truth: Truth, rounds: int) -> Model | None:
        """A short search, which with opaque values keeps to small numbers."""
        with suppress(Undecided):
            return self._refined(
                all_of(truth, *self._preferences) if self._opaque else truth, rounds
            )
        return None

    def _is_real(self, model: Model) -> bool:
        try:
            return all(
                model.value(value) == function(*map(model.value, args))
                for value, function, args in self._opaque.values()
            )
        except ZeroDivisionError:
            return False

    def _refined(self, truth: Truth, rounds: int) -> Model | None:
        """Each round tells the solver the function's linear form at the guessed arguments."""
        for _ in range(rounds):
            guess = self.explorer.satisfy(all_of(truth, *self._facts))
            if guess is None or self._is_real(guess):
                return guess
            pins = []
            for value, function, (first, *rest) in self._opaque.values():
                pins.append(all_of(*(each == guess.value(each) for each in rest)))
                self._facts.append(
                    implies(pins[-1], value == function(first, *map(guess.value, rest)))
                )
            if model := self.explorer.satisfy(all_of(truth, *pins, *self._facts)):
                return model
        raise Undecided("the lemmas allow a failure, for which no real numbers were found")

    @cached_property
    def _failure(self) -> tuple[Truth, Model | None]:
        """That some claim fails, and the solver's first values for it, which may not be real."""
        fails = not_(all_of(*(claim.truth() for claim in self.claims)))
        return fails, self.explorer.satisfy(fails)

    def is_in_doubt(self) -> bool:
        """Whether the lemmas allow a claim to fail, on numbers that are not real."""
        guess = self._failure[1] if self.error is None else None
        return guess is not None and not self._is_real(guess)

    def broken_claim(self) -> Claim | None:
        model = self._made_real(*self._failure)
        if model is None:
            return None
        return next(claim for claim in self.claims if not model.value(claim.truth()))

    def example(self, truth: Truth = True, wishes: Sequence[Truth] = ()) -> dict[str, int] | None:
        """Numbers for this path that make this true, and meet each wish and preference they can."""
        model = self.satisfy(truth)
        if model is None:
            return None
        for wish in (*wishes, all_of(*self._preferences), *self._preferences):
            if better := model if model.value(wish) else self._found(all_of(truth, wish), 1):
                truth, model = all_of(truth, wish), better
        return {name: model.value(value) for name, value in self._values.items()}


def explore(
    run: Callable[[Case], None], venue: Named, *, realistic: bool = False, products: bool = False
) -> Generator[Unknowns, None, None]:
    """Run a theorem down each path that its premises allow. Close the generator when done."""
    explorer = Explorer(products=products)
    composed: dict[Any, Venue] = {}
    draw = None if realistic else lambda count: explorer.choose("draw", range(count))
    with explorer.active(), admitting_unknowns(draw):
        for _ in explorer.paths():
            case = Unknowns(venue, explorer, composed, realistic=realistic)
            try:
                with watchdog():
                    run(case)
            except Impossible:
                if not realistic and any(each.holds is not True for each in case.claims):
                    raise Undecided("a premise came after a claim") from None
                continue
            except Exception as error:
                case.error = error
            yield case
