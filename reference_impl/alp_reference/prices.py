"""Exact prices: integers of 0.0001 HKD inside, decimal strings outside."""

import re
from functools import lru_cache

SCALE = 10_000

_DECIMAL = re.compile(r"(-?)([0-9]{1,18})(?:\.([0-9]{1,4})0*)?")


@lru_cache(maxsize=1 << 16)
def units(text: str) -> int:
    """Read "60.05" as 600500. A fifth decimal is an error, never rounded away."""
    match = _DECIMAL.fullmatch(text)
    if match is None:
        raise ValueError(f"{text[:40]!r} is not a decimal with at most four places, like '60.05'")
    sign, whole, fraction = match.groups("")
    value = int(whole) * SCALE + int(fraction.ljust(4, "0"))
    return -value if sign else value


@lru_cache(maxsize=1 << 16)
def decimal(price: int) -> str:
    """Write 600500 as "60.05", with two to four places."""
    whole, fraction = divmod(abs(price), SCALE)
    places = f"{fraction:04d}".rstrip("0").ljust(2, "0")
    return f"{'-' if price < 0 else ''}{whole}.{places}"
