"""The real time, which FIX headers need and the rest of the kit does not."""

import time

from alp_reference.times import HOUR, iso
from alpcheck.fix_messages.values import to_utc


def wall_clock() -> int:
    """This machine's time as an instant, to the millisecond."""
    return time.time_ns() // 1_000_000 * 1000 + 8 * HOUR


def now_utc() -> str:
    return to_utc(wall_clock())


def run_token() -> str:
    """A few characters that differ from one run to the next, to keep ids unique within a day."""
    return f"{time.time_ns() // 1_000_000 % (1 << 28):07X}"


def now_iso() -> str:
    return iso(wall_clock())
