"""Facts of the Stock Exchange of Hong Kong: trading sessions and spread tables."""

from datetime import date
from functools import lru_cache

from alp_reference.messages import DayKind, Instrument
from alp_reference.prices import units
from alp_reference.times import at

Window = tuple[int, int]
"""Times of day. A window includes its start and not its end."""

Spreads = tuple[tuple[int, int], ...]
"""Pairs of inclusive upper price and tick, ascending. The last tick also serves above the table."""

MORNING: Window = (at(9, 30), at(12))
AFTERNOON: Window = (at(13), at(16))
LUNCH: Window = (MORNING[1], AFTERNOON[0])

SESSIONS: dict[DayKind, tuple[Window, ...]] = {
    "full": (MORNING, AFTERNOON),
    "half": (MORNING,),
    "closed": (),
}


def _table(uppers: str, ticks: str) -> Spreads:
    return tuple(zip(map(units, uppers.split()), map(units, ticks.split()), strict=True))


_EQUITY_BANDS = "0.25 0.5 10 20 50 100 200 500 1000 2000 5000 9995"

# Each table with its first day. The date of the last one comes from secondary sources.
EQUITY_SPREADS: tuple[tuple[date, Spreads], ...] = (
    (date.min, _table(_EQUITY_BANDS, "0.001 0.005 0.01 0.02 0.05 0.05 0.1 0.2 0.5 1 2 5")),
    (date(2025, 8, 4), _table(_EQUITY_BANDS, "0.001 0.005 0.01 0.01 0.02 0.05 0.1 0.2 0.5 1 2 5")),
    (date(2026, 8, 3), _table(_EQUITY_BANDS, "0.001 0.005 0.005 0.01 0.02 0.05 0.1 0.2 0.5 1 2 5")),
)

ETP_SPREADS = _table(
    "1 5 10 20 100 200 500 1000 2000 9999", "0.001 0.002 0.005 0.01 0.02 0.05 0.1 0.2 0.5 1"
)


def equity_spreads(day: date) -> Spreads:
    """The equity table in force on a date."""
    return next(table for start, table in reversed(EQUITY_SPREADS) if start <= day)


@lru_cache(maxsize=1 << 6)
def _in_units(table: tuple[tuple[str, str], ...]) -> Spreads:
    return tuple((units(upper), units(tick)) for upper, tick in table)


def spreads_of(instrument: Instrument, day: date) -> Spreads:
    """The instrument's own table, or else the exchange's for its kind."""
    if instrument.spreads:
        return _in_units(instrument.spreads)
    if instrument.kind == "warrant":
        # Structured products were left out of the reductions of 2025 and 2026.
        return EQUITY_SPREADS[0][1]
    return ETP_SPREADS if instrument.kind == "etp" else equity_spreads(day)
