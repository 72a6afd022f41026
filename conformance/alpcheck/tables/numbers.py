"""Prices and quantities with thousands separators, currency signs and decimal commas."""

import re
from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache

_NOISE = re.compile(r"(?i)hk\$|hkd|\$|[\s'’_]")  # noqa: RUF001
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?"),
    ",": re.compile(r"[-+]?[1-9][0-9]{0,2}(\.[0-9]{3})+(,[0-9]*)?"),
}
_EITHER = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_NUMBER = re.compile(r"[-+]?(?=\.?[0-9])[0-9]{0,18}(\.[0-9]{0,30})?([eE][-+]?0?[0-9])?")
_FLOAT_NOISE = Decimal("1e-9")


class Ambiguous(ValueError):
    """A value with two meanings. It stops the audit, where a value with none is only skipped."""


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that these numbers show, if any of them does."""
    votes = {".": 0, ",": 0}
    for cell in cells:
        text = _NOISE.sub("", cell[:64])
        marks = [c for c in text if c in ".,"]
        if marks and text[-1].isdigit() and not _EITHER.fullmatch(text):
            repeated = marks.count(marks[-1]) > 1
            votes[".,".replace(marks[-1], "") if repeated else marks[-1]] += 1
    return max(votes, key=lambda mark: votes[mark]) if any(votes.values()) else None


def _number(cell: str, mark: str | None) -> Decimal:
    text = _NOISE.sub("", cell[:64])
    if mark is None:
        if _EITHER.fullmatch(text):
            raise Ambiguous(
                f"in {cell!r} the mark may be decimal or stand for thousands; "
                "settle it with --decimal point or --decimal comma"
            )
        mark = decimal_mark([text]) or "."
    if _GROUPED[mark].fullmatch(text):
        text = text.replace(".,".replace(mark, ""), "")
    text = text.replace(mark, ".")
    if len(cell) > 64 or not _NUMBER.fullmatch(text) or abs(Decimal(text)) >= 10**15:
        raise ValueError(f"{cell[:40]!r} is not a number")
    return Decimal(text)


@lru_cache(maxsize=1 << 14)
def shares(cell: str, mark: str | None) -> int:
    """Shares are whole, so 1,000 and 1.500 can only be thousands. 1.000 needs the file's mark."""
    if cell.isascii() and cell.isdigit() and len(cell) <= 15:
        return int(cell)
    if _EITHER.fullmatch(cell) and (not cell.endswith("000") or (mark is None and "," in cell)):
        return int(cell.replace(",", "").replace(".", ""))
    value = _number(cell, mark)
    if value != int(value):
        raise ValueError(f"{cell!r} is not a whole number of shares")
    return int(value)


@lru_cache(maxsize=1 << 14)
def price(cell: str, mark: str | None, places: int = 4, signed: bool = False) -> str:
    """A decimal as the kit spells it. Only the noise of a spreadsheet's floats is rounded away."""
    value = _number(cell, mark)
    if abs(value - round(value, 4)) < _FLOAT_NOISE:
        value = round(value, 4)
    whole, _, fraction = f"{value + 0:f}".partition(".")
    fraction = fraction.rstrip("0")
    if len(fraction) > places:
        raise ValueError(f"the price {cell!r} has more than {places} decimal places")
    if value < 0 and not signed:
        raise ValueError(f"the price {cell!r} is below zero")
    return f"{whole}.{fraction.ljust(2, '0')}"
