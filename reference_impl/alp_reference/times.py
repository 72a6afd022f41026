"""Time: ISO 8601 outside, and inside microseconds since 1970-01-01 00:00 in Hong Kong.

Counting from a Hong Kong midnight makes `instant % DAY` the local time of day.
"""

from datetime import date, datetime, timedelta, timezone
from functools import lru_cache

HONG_KONG = timezone(timedelta(hours=8))

SECOND = 1_000_000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR

_EPOCH = datetime(1970, 1, 1, tzinfo=HONG_KONG)
_LOCAL_EPOCH = _EPOCH.replace(tzinfo=None)


@lru_cache(maxsize=1 << 12)
def instant(text: str) -> int:
    """Read an ISO 8601 time. Without an offset it is Hong Kong time."""
    # A time is far quicker to read without its offset.
    local = text.removesuffix("+08:00") if len(text) > 24 else text
    try:
        moment = datetime.fromisoformat(local)
        if moment.tzinfo:
            moment = datetime.fromisoformat(text)
    except ValueError:
        raise ValueError(
            f"{text[:40]!r} is not an ISO 8601 time, like '2024-03-04T10:00:00+08:00'"
        ) from None
    since = moment - (_EPOCH if moment.tzinfo else _LOCAL_EPOCH)
    return since.days * DAY + since.seconds * SECOND + since.microseconds


def iso(time: int) -> str:
    """Write an instant in Hong Kong time, with its offset."""
    digits = str(100 * SECOND + time % MINUTE)
    if time % SECOND:
        return f"{_minute(time // MINUTE)}{digits[1:3]}.{digits[3:]}+08:00"
    return f"{_minute(time // MINUTE)}{digits[1:3]}+08:00"


@lru_cache(maxsize=1 << 11)
def _minute(number: int) -> str:
    return (_LOCAL_EPOCH + timedelta(minutes=number)).isoformat()[:-2]


def at(hour: int, minute: int = 0, second: int = 0) -> int:
    """A time of day."""
    return hour * HOUR + minute * MINUTE + second * SECOND


def midnight(time: int) -> int:
    """The start of the Hong Kong day that holds `time`."""
    return time - time % DAY


def date_of(time: int) -> date:
    """The Hong Kong date of an instant."""
    return _EPOCH.date() + timedelta(time // DAY)
