"""What a rulebook tells the judge's shared parts."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from alp_reference.market import SESSIONS, Spreads
from alp_reference.messages import DayKind
from alp_reference.times import at
from alp_specs.judge.book.orders import Order
from alp_specs.rules.hours import EXCHANGE_CLOSE, Hours

if TYPE_CHECKING:
    from alp_specs.judge.case import Case, Part
    from alp_specs.judge.facts import Facts

Ground = tuple[str, Callable[[Order], bool]]
"""The topic of a rule that refuses orders, and whether it applies to this one."""

EVENING: Mapping[DayKind, int] = dict.fromkeys(EXCHANGE_CLOSE, at(18, 30))
UNTIL_THE_CLOSE: Hours = {day: ((0, close),) for day, close in EXCHANGE_CLOSE.items()}

# How a point is read at a venue that neither leaves it open nor settles it.
UNLESS_SAID = {
    "principal_tier": "client",
    "half_day_end": "noon",
    "odd_part": "any",
    "alert_last_try": "cross",
    "self_match_default": "allow",
}


@dataclass(frozen=True, kw_only=True)
class Terms:
    parts: tuple[Callable[["Case"], "Part"], ...]
    # By book, the tests of `rules.priority` in their order. A pro-rata book has none.
    priority: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    tiers: tuple[str, ...] = ()
    # The steps between prices, at a venue that has its own.
    steps: Spreads = ()
    # When orders cross, and when they must be accepted.
    crossing: Hours = field(default_factory=lambda: SESSIONS)
    accepting: Hours = field(default_factory=lambda: SESSIONS)
    # Open orders may be cancelled from the close, and must have been by this time.
    cancel_by: Mapping[DayKind, int] = field(default_factory=lambda: EVENING)
    # Further times of day at which something falls due.
    boundaries: tuple[int, ...] = ()
    # Readings, by topic, of points that are open elsewhere and settled by this venue's text.
    settled: Mapping[str, str] = field(default_factory=dict)
    # Gives a new or amended order the venue's defaults, rounding and book.
    interpret: Callable[[Order], None] | None = None
    must_refuse: tuple[Ground, ...] = ()
    may_refuse: tuple[Callable[["Facts", Order], bool], ...] = ()
    # Each names an open rule that has the reading "refuse".
    open_to_refuse: tuple[Ground, ...] = ()
    # A timer may find crosses at any time, so one that no input triggers need not be made at once.
    timer: bool = False
    # Whether trades at lunch and at the close are reported later, and can be changed until then.
    defers_reports: bool = False
