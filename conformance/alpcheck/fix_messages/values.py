"""FIX's data types: timestamps in UTC, quantities, prices and text."""

import re
from collections.abc import Mapping, Sequence
from datetime import date, datetime, timedelta
from functools import lru_cache

from alp_reference.times import DAY, HOUR, SECOND
from alpcheck.text import printable

Pairs = Sequence[tuple[int, str]]
"""A message's fields in order, which repeating groups need."""

Fields = Mapping[int, str]
"""The same by tag: `dict(pairs)`."""

Body = list[tuple[int, str]]
"""A message to send: MsgType, then its body."""

FIX42 = "FIX.4.2"
FIX44 = "FIX.4.4"

_EPOCH = datetime(1970, 1, 1)
_HONG_KONG_OFFSET = 8 * HOUR
_TIMESTAMP = re.compile(
    r"([0-9]{8})-([01][0-9]|2[0-3]):([0-5][0-9]):([0-5][0-9]|60)(?:\.([0-9]{1,12}))?Z?"
)
_NUMBER = re.compile(r"(?:\+|(-))?(?=\.?[0-9])0*([0-9]{0,18})(?:\.([0-9]{0,40}))?")


class BadField(ValueError):
    """A field that is missing or cannot be read."""

    def __init__(self, tag: int, value: str | None, wanted: str = "") -> None:
        self.tag = tag
        self.value = value
        self.wanted = wanted

    def __str__(self) -> str:
        if not self.value:
            return f"tag {self.tag} is missing"
        return f"tag {self.tag} is '{printable(self.value, limit=40)}', which is not {self.wanted}"


def required(fields: Fields, tag: int) -> str:
    value = fields.get(tag)
    if not value:
        raise BadField(tag, None)
    return value


def is_resend(fields: Fields) -> bool:
    """Whether PossDupFlag or PossResend says that the message may have been sent before."""
    return fields.get(43) == "Y" or fields.get(97) == "Y"


def from_utc(text: str, tag: int = 60) -> int:
    """Read a UTCTimestamp as an instant. Places beyond microseconds are dropped."""
    match = _TIMESTAMP.fullmatch(text)
    day = _day(match[1]) if match else None
    if match is None or day is None:
        raise BadField(tag, text, "a UTC time like 20240304-02:00:00.000")
    seconds = int(match[2]) * 3600 + int(match[3]) * 60 + int(match[4])
    return day + seconds * SECOND + int((match[5] or "")[:6].ljust(6, "0")) + _HONG_KONG_OFFSET


@lru_cache(maxsize=256)
def _day(text: str) -> int | None:
    try:
        day = date(int(text[:4]), int(text[4:6]), int(text[6:]))
    except ValueError:
        return None
    return (day - _EPOCH.date()).days * DAY if 1900 < day.year < 9999 else None


@lru_cache(maxsize=256)
def to_utc(time: int) -> str:
    """Write an instant as a UTCTimestamp. Both versions stop at milliseconds."""
    moment = _EPOCH + timedelta(0, 0, time - _HONG_KONG_OFFSET)
    return moment.isoformat("T", "milliseconds").replace("-", "").replace("T", "-")


def whole(text: str, tag: int) -> int:
    """A whole number, which FIX may spell 500.0."""
    if text.isascii() and text.isdigit() and len(text) <= 18:
        return int(text)
    match = _NUMBER.fullmatch(text)
    if match is None or (match[3] or "").strip("0"):
        raise BadField(tag, text, "a whole number")
    return int((match[1] or "") + (match[2] or "0"))


def optional_whole(fields: Fields, tag: int) -> int | None:
    text = fields.get(tag)
    return whole(text, tag) if text else None


@lru_cache(maxsize=1 << 14)
def price(text: str, tag: int, places: int = 4, signed: bool = False) -> str:
    """A decimal as the kit spells it, with at least two places. Nothing is rounded."""
    match = _NUMBER.fullmatch(text)
    if match is None or (match[1] and not signed):
        raise BadField(tag, text, "a price")
    fraction = (match[3] or "").rstrip("0")
    if len(fraction) > places:
        raise BadField(tag, text, f"a price with at most {places} decimal places")
    return f"{match[1] or ''}{match[2] or '0'}.{fraction.ljust(2, '0')}"


def traded_price(fields: Fields, tag: int) -> str | None:
    """Any decimal at all: a wrong price in a report is for the judge to find."""
    text = fields.get(tag)
    return price(text, tag, 40, True) if text else None


def text(words: str) -> str:
    """Free text in printable ASCII, so that it cannot end a field or a line of a log."""
    return printable(words, limit=500).encode("ascii", "backslashreplace").decode()
