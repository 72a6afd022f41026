"""Phrases with slots, such as "{order} trades {shares}[ at {prices}]". Brackets are optional."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, time
from decimal import Decimal
from functools import cached_property
from typing import Any

from alp_reference.times import DAY, at

_NAME = r"[^\s,:]+"
_SHARES = r"(?:[0-9]{1,3}(?:,[0-9]{3}){1,6}|[0-9]{1,19})"
_PRICE = r"[0-9]{1,18}(?:\.[0-9]{1,4})?"
_NAMES = rf"{_NAME}(?:(?:, | and | or ){_NAME})*"
_NEXT_DAY = " next day"

# POSIT's words for the three pegs are understood everywhere.
_PEGS = {"passive": "near", "midpoint": "mid", "aggressive": "far"}


def shares(text: str) -> int:
    if not re.fullmatch(_SHARES, text):
        raise ValueError(f"{text!r} is not a number of shares, like 1,000")
    return int(text.replace(",", ""))


def prices(text: str) -> tuple[Decimal, Decimal]:
    """One price, or the two ends of a range."""
    if not re.fullmatch(rf"{_PRICE}( to {_PRICE})?", text):
        raise ValueError(f"{text!r} is not a price like 20.02, or a range like 20.00 to 20.04")
    low, _, high = text.partition(" to ")
    return Decimal(low), Decimal(high or low)


def time_of_day(text: str) -> int:
    """Microseconds since the midnight that began the scenario's day."""
    try:
        read = time.fromisoformat(text.removesuffix(_NEXT_DAY))
    except ValueError:
        raise ValueError(f"{text!r} is not a time of day, like 09:30 or 11:59:59.5") from None
    days = DAY if text.endswith(_NEXT_DAY) else 0
    return days + at(read.hour, read.minute, read.second) + read.microsecond


def spell_time(offset: int) -> str:
    seconds, micros = divmod(offset % DAY, 1_000_000)
    text = time(seconds // 3600, seconds // 60 % 60, seconds % 60, micros).isoformat()
    return (text.rstrip("0") if micros else text) + (_NEXT_DAY if offset >= DAY else "")


def _date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ValueError(f"{text!r} is not a date, like 2024-03-04") from None


def _names(text: str) -> tuple[str, ...]:
    return tuple(re.split(", | and | or ", text))


def _trade(text: str) -> tuple[str, str, int]:
    """The buy, the sell, and which of their trades."""
    first, second, _, buy, _, sell = text.split(" ")
    return buy, sell, int(second) if first == "trade" else 1


SLOTS: dict[str, tuple[str, Callable[[str], Any]]] = {
    **dict.fromkeys(("name", "order", "client", "stock", "alert", "tier", "rule"), (_NAME, str)),
    **dict.fromkeys(("orders", "clients", "tiers", "readings"), (_NAMES, _names)),
    **dict.fromkeys(("terms", "step", "json"), (".+", str)),
    "shares": (_SHARES, shares),
    "number": ("-?[0-9]{1,19}", int),
    "seconds": (r"[0-9]{1,5}(?:\.[0-9]{1,6})?", lambda text: int(Decimal(text) * 1_000_000)),
    "price": (_PRICE, str),
    "prices": (rf"{_PRICE}(?: to {_PRICE})?", prices),
    "amount": (rf"{_SHARES}(?:\.[0-9]{{1,4}})?", lambda text: text.replace(",", "")),
    "offset": (rf"[-+]?{_PRICE}", lambda text: text.removeprefix("+")),
    "time": (rf"[0-9]{{2}}:[0-9:.]+(?:{_NEXT_DAY})?", time_of_day),
    "date": ("[0-9-]{10}", _date),
    "day": ("full|half|closed", str),
    "side": ("buy|sell|short sell", lambda text: text.replace(" ", "_")),
    "peg": ("near|mid|far|" + "|".join(_PEGS), lambda text: _PEGS.get(text, text)),
    "trade": (rf"(?:the trade|trade [0-9]{{1,9}}) between {_NAME} and {_NAME}", _trade),
}

_TOKEN = re.compile(r"(\{\w+\}|[\[\]]|\w+/\w+)")


@dataclass(frozen=True)
class Phrase:
    """Words with `{slots}`, `[optional parts]` and `either/or` words."""

    pattern: str

    @cached_property
    def slots(self) -> list[str]:
        return re.findall(r"\{(\w+)\}", self.pattern)

    @cached_property
    def _regex(self) -> re.Pattern[str]:
        return re.compile("".join(map(_expression, _TOKEN.split(self.pattern))))

    def fits(self, text: str) -> bool:
        return self._regex.fullmatch(text) is not None

    def read(self, text: str) -> list[Any]:
        """The value of each slot, or None for one that is left out."""
        match = self._regex.fullmatch(text)
        if match is None:
            raise ValueError(f"{text!r} does not have the form {self.pattern!r}")
        found = zip(self.slots, match.groups(), strict=True)
        return [None if value is None else SLOTS[slot][1](value) for slot, value in found]


def _expression(token: str) -> str:
    if token.startswith("{"):
        return f"({SLOTS[token[1:-1]][0]})"
    if re.fullmatch(r"\w+/\w+", token):
        return f"(?:{token.replace('/', '|')})"
    return {"[": "(?:", "]": ")?"}.get(token) or re.escape(token)
