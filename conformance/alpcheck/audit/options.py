"""What a user may tell an audit. Files that are not ambiguous need none of it."""

from dataclasses import dataclass, field
from datetime import date, datetime
from pathlib import Path
from typing import Literal

from alp_reference.messages import DayKind
from alp_specs.catalogue import Fact


@dataclass(frozen=True, kw_only=True)
class Options:
    # How long, in microseconds, the pool may act on a quote that has been replaced.
    latency: int = 0
    # How long, in microseconds, after a trade the log may stamp it.
    log_delay: int = 20_000
    # The kind of a day, in place of the exchange calendar's. The key None stands for every day.
    days: dict[date | None, DayKind] = field(default_factory=dict)
    # Parts of a day for which the exchange was shut, each from and until a Hong Kong time.
    closures: tuple[tuple[datetime, datetime], ...] = ()
    # By file name or pattern: how many microseconds its clock is ahead, in place of the measured.
    clocks: dict[str, int] = field(default_factory=dict)
    missing: frozenset[Fact] = frozenset()
    choices: dict[str, str] = field(default_factory=dict)
    # The last request of a trace may have lost some of its outputs.
    cut_off: bool = False
    usd_rate: str = "7.8"

    mapping: Path | None = None
    fix_tags: Path | None = None
    encoding: str | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    decimal: Literal["point", "comma"] | None = None
    # Microseconds ahead of UTC, for CSV times that give no offset.
    utc_offset: int | None = None
    # For CSV times that give no date.
    on: date | None = None

    jobs: int | None = None
    scheduler: str | None = None
