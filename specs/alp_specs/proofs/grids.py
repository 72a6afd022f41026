"""The exchange's ticks, stated apart from the reference's own tables."""

from decimal import Decimal

from alp_reference.market import Spreads
from alp_reference.messages import InstrumentKind


def hkd(amount: str | int) -> int:
    return int(Decimal(amount) * 10_000)


def table(bands: str) -> Spreads:
    """Read "10:0.001 20:0.002" as steps of 0.001 up to HKD 10, and of 0.002 from there."""
    rows = (band.split(":") for band in bands.split())
    return tuple((hkd(upper), hkd(step)) for upper, step in rows)


_FROM_50 = "100:0.05 200:0.1 500:0.2 1000:0.5 2000:1 5000:2 9995:5"
_UNTIL_2025 = table(f"0.25:0.001 0.5:0.005 10:0.01 20:0.02 {_FROM_50}")
_FROM_2025 = table(f"0.25:0.001 0.5:0.005 20:0.01 50:0.02 {_FROM_50}")
_FROM_2026 = table(f"0.25:0.001 10:0.005 20:0.01 50:0.02 {_FROM_50}")

# By kind of instrument, on the last day of one table and the first of the next.
EXCHANGE_TICKS: dict[tuple[InstrumentKind, str], Spreads] = {
    ("equity", "2025-08-03"): _UNTIL_2025,
    ("equity", "2025-08-04"): _FROM_2025,
    ("equity", "2026-08-02"): _FROM_2025,
    ("equity", "2026-08-03"): _FROM_2026,
    ("etp", "2025-08-04"): table(
        "1:0.001 5:0.002 10:0.005 20:0.01 100:0.02 200:0.05 500:0.1 1000:0.2 2000:0.5 9999:1"
    ),
}
