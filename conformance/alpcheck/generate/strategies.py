"""Trading days for Hypothesis, made of the same themes as the seeded ones."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, lru_cache
from importlib import import_module
from tempfile import TemporaryDirectory
from typing import Any

from hypothesis import HealthCheck, Phase, Verbosity, configuration, given, settings
from hypothesis import seed as seeded
from hypothesis import strategies as st

from alp_reference.messages import Input
from alpcheck.generate.days import Days
from alpcheck.generate.dice import T

# Hypothesis gives up on an example that needs too many choices.
_LONGEST = 24


class _DrawnDice:
    """Every choice is one draw, and zero is the plainest, so Hypothesis can shrink a day."""

    def __init__(self, draw: st.DrawFn) -> None:
        self._draw = draw

    def chance(self, probability: float) -> bool:
        return self.between(0, 99) >= 100 * (1 - probability)

    def between(self, low: int, high: int) -> int:
        # Hypothesis feeds wide ranges with constants from whatever modules are loaded, and the
        # days must depend on the seed alone. So a wide range is drawn two digits at a time.
        span = high - low
        if span < 100:
            return low + self._draw(_up_to(span))
        return low + (self.between(0, span // 100) * 100 + self.between(0, 99)) % (span + 1)

    def pick(self, options: Sequence[T]) -> T:
        return options[self.between(0, len(options) - 1)]


@cache
def _up_to(most: int) -> st.SearchStrategy[int]:
    return st.integers(0, most)


def trading_days(
    venue: str, features: Collection[str] | None = None, sets_clock: bool = True
) -> st.SearchStrategy[list[Input]]:
    """Short days for an engine with these features."""
    days = Days(venue, 0, features, sets_clock)

    @st.composite
    def trading_day(draw: st.DrawFn) -> list[Input]:
        return days.play(_DrawnDice(draw), _LONGEST)

    return trading_day()


def explore(
    venue: str,
    run: Callable[[list[Input]], object],
    *,
    seed: int,
    examples: int,
    features: Collection[str] | None = None,
    sets_clock: bool = True,
) -> None:
    """Call `run` on each of so many days, the same for the same seed, and leave no file behind.

    The days are drawn first. So `run` sees each once, and what it raises comes straight out.
    """
    listed = None if features is None else frozenset(features)
    for day in _draw(venue, seed, examples, listed, sets_clock) if examples > 0 else ():
        run(list(day))


# Drawing is slow, and the seeded faults ask for the same days hundreds of times.
@lru_cache(maxsize=8)
def _draw(
    venue: str, seed: int, examples: int, features: frozenset[str] | None, sets_clock: bool
) -> list[list[Input]]:
    drawn: list[list[Input]] = []

    @seeded(seed)
    @settings(
        settings.get_profile("default"),
        max_examples=examples,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )
    @given(trading_days(venue, features, sets_clock))
    def collect(day: list[Input]) -> None:
        drawn.append(day)

    with _scratch_home(), _without_constants():
        collect()
    return drawn


@contextmanager
def _scratch_home() -> Iterator[None]:
    """Hypothesis caches in the working folder even without a database."""
    with TemporaryDirectory() as folder:
        configuration.set_hypothesis_home_dir(folder)
        try:
            yield
        finally:
            configuration.set_hypothesis_home_dir(None)


@contextmanager
def _without_constants() -> Iterator[None]:
    """Run from a checkout, Hypothesis spends seconds on searching the kit's source for constants.

    No draw here is wide enough to use one. It has no setting for this, so the search is replaced,
    if this version has it under these names.
    """
    with ExitStack() as stack:
        with suppress(ImportError, AttributeError):
            none = import_module("hypothesis.internal.constants_ast").Constants()
            providers: Any = import_module("hypothesis.internal.conjecture.providers")
            stack.callback(
                setattr, providers, "_get_local_constants", providers._get_local_constants
            )
            providers._get_local_constants = lambda: none
        yield
