"""What an engine says of itself, checked against its venue's rulebook."""

import re
from collections.abc import Mapping
from difflib import get_close_matches
from functools import cache

from alp_reference.messages import PROTOCOL, Hello
from alp_specs.catalogue import FIX_ONLY, Named, rulebook
from alpcheck.engines.sizes import SIZES, Size
from alpcheck.engines.without import PARTS, Part
from alpcheck.errors import EngineError
from alpcheck.text import printable


def check_hello(hello: Hello, venue: str) -> None:
    """Raise EngineError unless the kit can test an engine that says this."""
    if hello.protocol != PROTOCOL:
        raise EngineError(
            f"the engine's hello has protocol {hello.protocol}, and this kit speaks {PROTOCOL}"
        )
    if hello.features is not None and "core" not in hello.features:
        raise EngineError(
            "the engine's hello does not list the feature 'core', which every test needs"
        )
    try:
        rulebook(venue).check_choices(hello.choices or {})
    except ValueError as error:
        raise EngineError(f"the choices in the engine's hello are unusable: {error}") from None
    parts_lacking(hello)
    limits_of(hello)


def features_of(hello: Hello, venue: Named) -> frozenset[str]:
    """The venue's features that the engine has: without a list, all but the optional ones."""
    book = rulebook(venue)
    if hello.features is None:
        return frozenset(book.features).difference(book.optional_features)
    return frozenset(book.features).intersection(hello.features)


def lacks_a_feature(hello: Hello, venue: str) -> bool:
    book = rulebook(venue)
    return not features_of(hello, venue).union(book.optional_features).issuperset(book.features)


def unknown_features(hello: Hello, venue: str) -> list[str]:
    """Names that the engine lists and the venue lacks, which may be misspelt."""
    return sorted(set(hello.features or ()) - {*rulebook(venue).features, FIX_ONLY})


def parts_lacking(hello: Hello) -> frozenset[str]:
    """The parts of `core` that the engine lacks, by their names in `PARTS`."""
    return frozenset(_name(word, "without") for word in hello.without or ())


def limits_of(hello: Hello) -> dict[str, int]:
    """The engine's limits, by their names in `SIZES`."""
    limits: dict[str, int] = {}
    for word, given in (hello.limits or {}).items():
        name = _name(word, "limits")
        number = re.fullmatch(r"([0-9]{1,30})(\.[0-9]*)?", _digits(given))
        if not number or (not int(number[1]) and name != "time_decimals"):
            raise EngineError(
                f"the engine's hello gives {printable(repr(given), limit=60)} as its limit on "
                f"{name}; it must be a number above zero"
            )
        limits[name] = min(int(number[1]), limits.get(name, int(number[1])))
    return limits


def _digits(number: float | str) -> str:
    return f"{number:f}" if isinstance(number, float) else str(number)


@cache
def _name(word: str, field: str) -> str:
    known: Mapping[str, Part | Size] = PARTS if field == "without" else SIZES
    names = {
        _plain(spelling): name
        for name, entry in known.items()
        for spelling in (name, *entry.spellings.split())
    }
    if _plain(word) in names:
        return names[_plain(word)]
    nearest = get_close_matches(_plain(word), names, 1, cutoff=0.5)
    raise EngineError(
        f"the engine's hello has {printable(repr(word), limit=60)} in `{field}`, which the kit "
        f"does not know.{''.join(f' Did you mean {names[each]}?' for each in nearest)} "
        f"The choices are {', '.join(known)}"
    )


def _plain(word: str) -> str:
    letters = re.sub(r"[\W_]", "", word.lower())
    return re.sub(r"^max(imum)?|s$", "", letters)
