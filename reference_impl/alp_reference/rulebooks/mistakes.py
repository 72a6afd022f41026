"""A mistake in a rulebook file: its line, its cause and the nearest valid word."""

import tomllib
from bisect import bisect_left
from collections.abc import Iterable
from contextlib import suppress
from difflib import get_close_matches
from typing import Any

Place = tuple[str | int, ...]
"""The keys and positions that lead to a value."""


class Mistake(ValueError):
    """It is reported at the first of its places that the file has."""

    def __init__(self, cause: str, *places: Place) -> None:
        super().__init__(cause)
        self.places = places

    def located(self, file: str, text: str) -> ValueError:
        line = next(filter(None, (_line(text, place) for place in self.places)), 1)
        return ValueError(f"{file}, line {line}: {self}")


def unknown(word: object, what: str, known: Iterable[str], place: Place) -> Mistake:
    known = list(known)
    near = get_close_matches(str(word).lower(), [each.lower() for each in known], 1, 0.5)
    hint = "".join(f" Did you mean {each!r}?" for each in known if each.lower() in near)
    listed = f" It can be: {', '.join(known)}." if len(known) <= 14 or not hint else ""
    return Mistake(f"{word!r} is not {what}.{hint}{listed}", place)


def _line(text: str, place: Place) -> int | None:
    """The parser keeps no positions, so this finds the shortest opening that has the place."""
    lines = text.split("\n")

    def has_it(count: int) -> bool:
        for end in range(count, 0, -1):
            for closing in ("", "]", "]]", '"""', "'''"):
                with suppress(tomllib.TOMLDecodeError):
                    return _holds(tomllib.loads("\n".join([*lines[:end], closing])), place)
        return False

    found = bisect_left(range(len(lines) + 1), True, key=has_it)
    return found if found <= len(lines) else None


def _holds(value: Any, place: Place) -> bool:
    try:
        for key in place:
            value = value[key]
    except (LookupError, TypeError):
        return False
    return True
