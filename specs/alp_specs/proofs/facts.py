"""What a guideline states in numbers and lists, written apart from the reference engine.

The rest of what a theorem needs to know of a venue comes from the topics in its catalogue.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from alp_reference.messages import Peg
from alp_specs.proofs.grids import Table

Hours = tuple[tuple[str, str], ...]
"""Pairs of a start, which counts, and an end, which does not."""


@dataclass(frozen=True, kw_only=True)
class Facts:
    full_day: Hours = (("09:30", "12:00"), ("13:00", "16:00"))
    # By the reading of when a half day ends, if that is open.
    half_day: Mapping[str | None, Hours] = field(
        default_factory=lambda: {None: (("09:30", "12:00"),)}
    )
    pegs: tuple[Peg | None, ...] = (None, "mid", "near", "far")
    # Whether an order may have neither a limit nor a peg.
    market_orders: bool = True
    # The fields of a `new` that ask for a peg.
    spell_peg: Callable[[Peg | None], dict[str, Any]] = lambda peg: {"peg": peg}
    # Limits are rounded to the exchange's ticks, or to the venue's own steps, or to neither.
    exchange_ticks: bool = False
    own_steps: Table = ()
    # The settings by which a client can change whether it meets itself, and what holds without.
    self_match_settings: tuple[str, ...] = ()
    meets_itself: bool = True
    immediate_orders: bool = True


@cache
def facts_of(venue: str) -> Facts:
    """The `FACTS` of the venue's module in `venues`, or the plain ones if it has no module."""
    module = f"alp_specs.proofs.venues.{venue.replace('-', '_')}"
    return import_module(module).FACTS if find_spec(module) else Facts()
