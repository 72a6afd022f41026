"""The values of the audit's options, read from their text."""

import codecs
import re
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any, get_args

from alp_reference.messages import DayKind
from alp_specs.catalogue import Fact
from alpcheck.errors import InputError
from alpcheck.tables.moments import utc_offset

_MICROSECONDS = {"us": 1, "ms": 1000, "s": 1_000_000}


def read_duration(option: str, text: str) -> int:
    found = re.fullmatch(r"([0-9]{1,9}(?:\.[0-9]{1,6})?) ?(us|ms|s)|0", text.strip().lower())
    if found is None:
        raise InputError(f"{option} needs a time with its unit, like 50ms or 1.5s, not {text!r}")
    return int(Decimal(found[1]) * _MICROSECONDS[found[2]]) if found[1] else 0


def read_date(option: str, text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise InputError(f"{option} needs a date like 2024-03-04, not {text!r}") from None


def read_day(text: str) -> tuple[date | None, DayKind]:
    when, _, kind = text.rpartition("=")
    if kind not in ("full", "half", "closed"):
        raise InputError(f"--day needs full, half or closed, as in 2024-12-24=half, not {text!r}")
    return read_date("--day", when) if when else None, kind  # type: ignore[return-value]


def read_closure(text: str) -> tuple[datetime, datetime]:
    found = re.fullmatch(r"([0-9-]{10})[=T ]([0-9:]{4,8})?-([0-9:]{4,8})?", text.strip())
    try:
        if found and (found[2] or found[3]):
            start, end = (
                datetime.combine(date.fromisoformat(found[1]), _time_of_day(clock))
                for clock in (found[2] or "00:00", found[3] or "23:59:59")
            )
            if start < end:
                return start, end
    except ValueError:
        pass
    raise InputError(f"--closed needs a date and times, like 2023-10-09=09:00-14:00, not {text!r}")


def _time_of_day(text: str) -> time:
    return time.fromisoformat(text.zfill(5) if len(text) < 6 else text.zfill(8))


def read_clock(text: str) -> tuple[str, int]:
    name, _, offset = text.rpartition("=")
    if not name:
        raise InputError(f"--clock needs a file and a time, like quotes.csv=3ms, not {text!r}")
    ahead = read_duration("--clock", offset.strip().removeprefix("+").removeprefix("-"))
    return name, -ahead if offset.strip().startswith("-") else ahead


def read_facts(names: list[str]) -> frozenset[Any]:
    for name in names:
        if name not in get_args(Fact):
            raise InputError(f"--missing takes {', '.join(get_args(Fact))}; not {name!r}")
    return frozenset(names)


def read_rate(text: str) -> str:
    if not re.fullmatch(r"[0-9]{1,4}(\.[0-9]{1,4})?", text) or not Decimal(text):
        raise InputError(f"--usd-rate needs a number above zero, like 7.8, not {text!r}")
    return text


def read_encoding(name: str) -> str:
    try:
        if b",\n".decode(name) == ",\n":
            return codecs.lookup(name).name
    except (LookupError, UnicodeError):
        raise InputError(f"--encoding {name!r} is not one that extends ASCII, like big5") from None
    raise InputError(f"--encoding is not needed for {name}, which is recognised by itself")


def read_zone(text: str) -> int:
    try:
        return utc_offset(text)
    except ValueError as error:
        raise InputError(f"--timezone: {error}") from None
