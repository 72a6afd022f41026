"""Dates and times as exports spell them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import lru_cache

from alp_reference.times import DAY, HOUR, MINUTE, SECOND, instant
from alpcheck.tables.numbers import Ambiguous

HONG_KONG = 8 * HOUR
UNITS = (*(10**power for power in range(7)), MINUTE)
"""What the last digit of a time may stand for, in microseconds."""

_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_EPOCH = date(1970, 1, 1)
_EXCEL_EPOCH = (date(1899, 12, 30) - _EPOCH).days
_EARLIEST, _LATEST = instant("1990-01-01"), instant("2200-01-01")

_CLOCK = re.compile(
    r"(?i)(?:^|(?<=[ T_,-]))(上午|下午)? ?([0-9]{1,2}):([0-9]{2})"
    r"(?::([0-9]{2})(?:[.,:]([0-9]{1,12}))?)?\s*([ap]\.?m\.?)?"
    r"\s*(z|hkt|(?:utc|gmt)?\s*(?:[-+][0-9]{1,2}(?::?[0-9]{2})?)?)$"
)
_USUAL = re.compile(r"([0-9/-]+[ T-])?[0-9]+:[0-9:.+Z]+")
_COMPACT = re.compile(r"([0-9]{8})[ T-]?([0-9]{2})([0-9]{2})([0-9]{2})\.?([0-9]{0,9})(Z?)")
_ZONE = re.compile(r"(?i)(?:utc|gmt|z)?\s*(?:([-+])([0-9]{1,2}?):?([0-9]{2})?)?")
_NUMERIC = re.compile(r"[0-9]{1,19}(\.[0-9]{1,15})?")
_DAY_FIRST_OR_SECOND = re.compile(r"(?<![0-9./-])([0-9]{1,2})[/.-]([0-9]{1,2})[/.-][0-9]{2,4}")
_PARTS = re.compile(r"[0-9]+|[a-z]{3,}")
# Other systems' spellings, and how to put each in a usual one.
_RESPELLINGS = tuple(
    (re.compile(pattern), usual)
    for pattern, usual in (
        # kdb+: 2024.03.04D10:00:00.123456789, and 0D10:00:00.123 beside a date.
        (r"^0D", ""),
        (r"(?<=[0-9]{2})D(?=[0-9]{2}:)", " "),
        # Oracle and Db2: 04-MAR-24 10.00.00.123456 AM, 2024-03-04-10.00.00.123456.
        (r"(?<=[0-9])([ -])([0-9]{1,2})\.([0-9]{2})\.([0-9]{2})(?![0-9])", r"\1\2:\3:\4"),
        (r"^([0-9]{1,2})\.([0-9]{2})\.([0-9]{2})(?![0-9])(?! [0-9])", r"\1:\2:\3"),
        (r"(?i)\s*\[?asia/(hong_kong|shanghai)\]?$", " HKT"),
        (r"([-+][0-9]{2}:[0-9]{2}) HKT$", r"\1"),
        # Java: Mon Mar 04 10:00:00 HKT 2024.
        (r"^(.*) ([0-9:.]{8,} [A-Za-z]{3}) ([0-9]{4})$", r"\1 \3 \2"),
        # Chinese: 2024年3月4日10時00分00秒, and Oracle's 04-3月 -24 10.00.00 上午.
        (r"([0-9]+)[時时點点]([0-9]{2})分([0-9.]+)秒", r"\1:\2:\3"),
        (r"日", " "),
        (r"^([0-9]{2})-([0-9]{1,2})月 ?-(?:20)?([0-9]{2})", r"20\3-\2-\1"),
        (r" ?上午$", " AM"),
        (r" ?下午$", " PM"),
    )
)
FIX_SPELLING = re.compile(r"[0-9]{8}-([0-9]{2}):[0-9:.]+")


@dataclass(frozen=True)
class Moments:
    """Reads the times of one file."""

    offset: int = HONG_KONG
    order: str | None = None
    on: date | None = None

    def read(self, cell: str, day: str = "") -> int:
        """An instant. `day` is the row's date, where that has a column of its own."""
        time = self._read(cell, day)
        if not _EARLIEST <= time < _LATEST:
            raise ValueError(f"{cell[:40]!r} is not a time between 1990 and 2199")
        return time

    def _read(self, cell: str, day: str) -> int:
        if len(cell) > 64:
            raise ValueError(f"{cell[:40]!r} is not a time")
        # Most exports are in ISO 8601, which is read several times faster this way.
        if len(cell) >= 19 and cell[4] == "-" and cell[13] == ":" and self.offset == HONG_KONG:
            try:
                return instant(cell)
            except ValueError:
                pass
        if day and cell.isdecimal() and len(cell) in (5, 6, 8, 9):
            cell = cell.zfill(6 if len(cell) < 8 else 9)
            cell = f"{cell[:2]}:{cell[2:4]}:{cell[4:6]}.{cell[6:] or 0}"
        elif (found := _COMPACT.fullmatch(cell)) and cell[:2] in ("19", "20"):
            cell = "{} {}:{}:{}.{:0<1}{}".format(*found.groups())
        elif _NUMERIC.fullmatch(cell):
            return self._count(Decimal(cell), day)
        cell = _respelled(cell)
        clock = _CLOCK.search(cell)
        if clock is None:
            raise ValueError(f"{cell[:40]!r} is not a date and time")
        stated = cell[: clock.start()].strip(" T_,-") or day
        offset = utc_offset(clock[7]) if clock[7] else self.offset
        return self._day(stated) * DAY + _time_of_day(clock) - offset + HONG_KONG

    def _day(self, text: str) -> int:
        if text:
            return _day_number(text, self.order)
        if self.on is None:
            raise Ambiguous("the time has no date; give the day with --date, like 2024-03-04")
        return (self.on - _EPOCH).days

    def _count(self, number: Decimal, day: str) -> int:
        """A spreadsheet's days since 1900, or seconds to nanoseconds since 1970 in UTC."""
        if number < 200_000:
            days = number + (self._day(day) if number < 1 else _EXCEL_EPOCH)
            return round(days * DAY / 1000) * 1000 - self.offset + HONG_KONG
        while number > 10**10:
            number /= 1000
        return int(number * SECOND) + HONG_KONG


def _respelled(cell: str) -> str:
    if _USUAL.fullmatch(cell):
        return cell
    for pattern, usual in _RESPELLINGS:
        cell = pattern.sub(usual, cell)
    return cell


def utc_offset(text: str) -> int:
    """Read UTC, HKT, Z or +08:00 as microseconds ahead of UTC."""
    if text.upper() in ("HKT", "HK", "ASIA/HONG_KONG"):
        return HONG_KONG
    found = _ZONE.fullmatch(text.strip())
    if found is None or int(found[2] or 0) > 14:
        raise ValueError(f"{text[:40]!r} is not a time zone, like UTC, HKT or +08:00")
    size = int(found[2] or 0) * HOUR + int(found[3] or 0) * MINUTE
    return -size if found[1] == "-" else size


def _time_of_day(clock: re.Match[str]) -> int:
    hour, minute, second = int(clock[2]), int(clock[3]), int(clock[4] or 0)
    if half := (clock[6] or clock[1] or "")[:1].lower():
        hour = hour % 12 + (12 if half in "p下" else 0)
    if hour > 23 or minute > 59 or second > 60:
        raise ValueError(f"{clock[0].strip()!r} is not a time of day")
    return hour * HOUR + minute * MINUTE + second * SECOND + int((clock[5] or "")[:6].ljust(6, "0"))


def written_unit(cells: Iterable[str]) -> int:
    """The finest unit that any of these times spells out."""
    return min(map(_unit, cells), default=1)


def _unit(cell: str) -> int:
    clock = _CLOCK.search(_respelled(cell[:64]))
    if clock is None:
        # A count since 1970, or digits with no colons: only the values can tell.
        return SECOND
    return UNITS[max(6 - len(clock[5] or ""), 0)] if clock[4] else MINUTE


def hour_of(cell: str) -> int | None:
    """The hour that a time shows, unless it names its zone."""
    clock = _CLOCK.search(_respelled(cell[:64]))
    try:
        return _time_of_day(clock) // HOUR if clock and not clock[7] else None
    except ValueError:
        return None


def date_order(texts: Iterable[str]) -> str | None:
    """Whether days or months come first, if some date has a number above 12."""
    for text in texts:
        for found in _DAY_FIRST_OR_SECOND.finditer(text):
            first, second = int(found[1]), int(found[2])
            if 0 < min(first, second) <= 12 < max(first, second) <= 31:
                return "dmy" if first > 12 else "mdy"
    return None


@lru_cache(maxsize=1 << 10)
def _day_number(text: str, order: str | None) -> int:
    text = _respelled(text) if len(text) > 11 or not text.isascii() else text
    if clock := _CLOCK.search(text):
        text = text[: clock.start()]
    if len(text) == 5 and text.isdecimal():
        return int(text) + _EXCEL_EPOCH
    try:
        year, month, day = _year_month_day(text, order)
        return (date(year + 2000 * (year < 100), month, day) - _EPOCH).days
    except Ambiguous:
        raise
    except (ValueError, OverflowError):
        raise ValueError(f"{text[:40]!r} is not a date") from None


def _year_month_day(text: str, order: str | None) -> tuple[int, int, int]:
    parts = _PARTS.findall(text.lower())
    months = [_MONTHS.index(part[:3]) + 1 for part in parts if part[:3] in _MONTHS]
    digits = [part for part in parts if part.isdigit()]
    if len(digits) == 1 and len(digits[0]) == 8:
        digits = [digits[0][:4], digits[0][4:6], digits[0][6:]]
    if months:
        day, year = map(int, digits[::-1] if digits and len(digits[0]) == 4 else digits)
        return year, months[0], day
    first, second, third = map(int, digits)
    if len(digits[0]) == 4:
        return first, second, third
    # Only the day-first habit writes dates with full stops.
    order = order or date_order([text]) or ("dmy" if first == second or "." in text else None)
    if order is None and 0 < first <= 12 and 0 < second <= 12:
        raise Ambiguous(
            f"{text.strip()!r} may have the day or the month first; "
            "settle it with --date-order dmy or --date-order mdy"
        )
    return (third, first, second) if order == "mdy" else (third, second, first)
