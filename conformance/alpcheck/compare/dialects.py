"""How each venue words an order, read from `terms/<venue>.toml`."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Literal

import msgspec

from alp_reference.messages import Peg
from alp_specs.catalogue import venues

_FOLDER = Path(__file__).parent / "terms"


class Dialect(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    # The fields, or `field=value`, that it has and some other venue lacks.
    offers: frozenset[str] = frozenset()
    # The peg for an order that has none, where the venue needs one.
    unpegged_limit: Peg | None = None
    unpegged_market: Peg | None = None
    day_orders_only: bool = False
    # Its nearest tier to each of other venues'. Any other becomes its first.
    tiers: dict[str, str] = {}
    # Where crossing indicators stand in for pegs: each way.
    indicators: dict[Peg, int] = {}
    pegs: dict[int, Peg | Literal["none"]] = {}


@cache
def dialect(venue: str) -> Dialect:
    """A venue without a file has only the terms that all share."""
    path = _FOLDER / f"{venue}.toml"
    data = tomllib.loads(path.read_text(encoding="utf-8")) if path.exists() else {}
    return msgspec.convert(data, Dialect, str_keys=True)


def lacked_by(venue: str) -> frozenset[str]:
    """The terms that another venue offers and this one does not."""
    return frozenset().union(*(dialect(name).offers for name in venues())) - dialect(venue).offers


def indicator_pegs() -> dict[int, Peg | Literal["none"]]:
    """What each crossing indicator means as a peg."""
    return {number: peg for name in venues() for number, peg in dialect(name).pegs.items()}
