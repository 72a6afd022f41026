"""Everything that is changed in the reference while it runs on unknowns.

None of it decides an outcome. A counterexample is replayed with all of it undone.
"""

import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import wraps
from pathlib import Path
from typing import Any
from unittest.mock import patch

from alp_reference import prices, times
from alp_reference.books.venue import Venue
from alp_reference.index import lanes
from alp_specs.proofs.logic import highest, lowest
from alp_specs.proofs.symbolic.merging import merged
from alp_specs.proofs.symbolic.terms import Int

SECONDS_A_RUN = 20
_SWAPPED = tuple(f"alp_reference.{name}." for name in ("matching", "books", "index", "venues"))


class Hang(Exception):
    """The code under proof did not return."""


def _passing_unknowns(convert: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """An unknown price or time travels in a message as it is, in place of its text."""
    return wraps(convert)(lambda value: value if type(value) is Int else convert(value))


def _without_forking(builtin: Callable[..., Any], merged: Callable[..., Any]) -> Callable[..., Any]:
    def extreme(*values: Any, **options: Any) -> Any:
        items = values if len(values) > 1 else list(*values)
        if items and "key" not in options and all(type(item) in (int, Int) for item in items):
            return merged(*items)
        return builtin(items, **options)

    return extreme


@dataclass(frozen=True)
class _EveryOrder:
    draw: Callable[[int], int]

    def shuffle(self, items: list[Any]) -> None:
        items[:] = [items.pop(self.draw(len(items))) for _ in range(len(items))]


@contextmanager
def admitting_unknowns(draw: Callable[[int], int] | None) -> Iterator[None]:
    """`draw(n)` gives each number below `n` on some path. Without it the seed decides, as ever."""
    swaps: dict[str, Any] = {
        "units": _passing_unknowns(prices.units),
        "decimal": _passing_unknowns(prices.decimal),
        "instant": _passing_unknowns(times.instant),
        **({"Random": lambda seed: _EveryOrder(draw)} if draw else {}),
    }
    builtins = {"min": _without_forking(min, lowest), "max": _without_forking(max, highest)}
    with ExitStack() as undo:
        for name, module in list(sys.modules.items()):
            if name.startswith(_SWAPPED):
                names = vars(module)
                changes = {key: swap for key, swap in swaps.items() if key in names}
                changes |= {key: swap for key, swap in builtins.items() if key not in names}
                undo.enter_context(patch.multiple(module, create=True, **changes))
        # The index files orders by the magnitude of their minimum, only to save time.
        undo.enter_context(patch.object(lanes, "band", lambda size, minimum: 0))
        yield


def with_merged_parts(venue: Venue, names: tuple[str, ...]) -> Venue:
    """The same venue, with parts that only read their arguments giving one term for all paths."""
    parts: dict[str, Any] = {name: merged(getattr(venue, name)) for name in names}
    return replace(venue, **parts)


@contextmanager
def watchdog() -> Iterator[None]:
    """Raise Hang in a run that loops for ever. It counts CPU time, where the platform can."""
    if not hasattr(signal, "setitimer") or threading.current_thread() != threading.main_thread():
        yield
        return

    def expire(*_: object) -> None:
        raise Hang(f"no answer after {SECONDS_A_RUN} seconds of CPU time")

    before = signal.signal(signal.SIGVTALRM, expire)
    signal.setitimer(signal.ITIMER_VIRTUAL, SECONDS_A_RUN)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)


def raised(error: Exception) -> str:
    """Where in the reference it came from, and what it said."""
    frames = traceback.extract_tb(error.__traceback__)
    frame = next((each for each in frames[::-1] if "alp_reference" in each.filename), frames[-1])
    place = f"{Path(frame.filename).name}, line {frame.lineno}"
    return f"{place}, raised {type(error).__name__}: {error}"
