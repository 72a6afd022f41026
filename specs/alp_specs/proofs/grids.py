"""Tables of price steps, stated apart from the reference's own, and rounding to them."""

from decimal import Decimal

from alp_reference.messages import InstrumentKind
from alp_specs.proofs.logic import Number, Truth, pick

Table = tuple[tuple[int, int], ...]
"""Pairs of a band's lowest price and its step, ascending, in units of 0.0001 HKD."""


def hkd(amount: str | int) -> int:
    return int(Decimal(amount) * 10_000)


def table(bands: str) -> Table:
    """Read "0:0.001 10:0.002" as steps of 0.001 from nothing, and of 0.002 from HKD 10."""
    rows = (band.split(":") for band in bands.split())
    return tuple((hkd(start), hkd(step)) for start, step in rows)


_FROM_100 = "100:0.1 200:0.2 500:0.5 1000:1 2000:2 5000:5"
_UNTIL_2025 = table(f"0:0.001 0.25:0.005 0.5:0.01 10:0.02 20:0.05 {_FROM_100}")
_FROM_2025 = table(f"0:0.001 0.25:0.005 0.5:0.01 20:0.02 50:0.05 {_FROM_100}")
_FROM_2026 = table(f"0:0.001 0.25:0.005 10:0.01 20:0.02 50:0.05 {_FROM_100}")

# The exchange's ticks by kind of instrument, on the last day of one table and the first of the
# next.
EXCHANGE_TICKS: dict[tuple[InstrumentKind, str], Table] = {
    ("equity", "2025-08-03"): _UNTIL_2025,
    ("equity", "2025-08-04"): _FROM_2025,
    ("equity", "2026-08-02"): _FROM_2025,
    ("equity", "2026-08-03"): _FROM_2026,
    ("etp", "2025-08-04"): table(
        "0:0.001 1:0.002 5:0.005 10:0.01 20:0.02 100:0.05 200:0.1 500:0.2 1000:0.5 2000:1"
    ),
}


def step_at(price: Number, steps: Table) -> int:
    return next(step for start, step in reversed(steps) if price >= start)


def rounded(price: Number, steps: Table, *, down: bool) -> Number:
    result = None
    for start, step in steps:
        here = price // step * step if down else -(-price // step) * step
        result = here if result is None else pick(price >= start, here, result)
    return result


def on_a_step(price: Number, steps: Table) -> Truth:
    return rounded(price, steps, down=True) == price
