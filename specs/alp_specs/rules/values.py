"""What a rule may read of a guideline and of an order. It can change neither."""

from dataclasses import dataclass
from typing import Protocol

from alp_reference.messages import Client, New, Peg


class Guideline(Protocol):
    def has(self, topic: str) -> bool:
        """Whether it has a rule on the topic."""

    def reading(self, topic: str) -> str:
        """How a point that can be read in several ways is read."""


@dataclass(frozen=True, match_args=False)
class Priced(Protocol):
    """`bound`, `offset` and `entry_cap` are keenness: see `quote`."""

    buy: bool
    limit: int | None
    bound: int  # the limit after the venue's rounding
    stated_peg: Peg | None
    peg: Peg | None  # the venue may supply one
    offset: int | None
    entry_cap: int | None  # the far touch, if the limit was beyond it when given


@dataclass(frozen=True, match_args=False)
class Sized(Protocol):
    lot: int
    total: int
    open: int
    min_qty: int
    shrunk_by_fill: bool  # whether a fill, not its owner, last changed its size
    display: int | None
    shown: int  # what an iceberg displays now


@dataclass(frozen=True, match_args=False)
class Timed(Protocol):
    """When it came and was last changed in each way, in one rising sequence; 0 for never."""

    entered: int
    restamped: bool  # whether any of those below has happened
    amended: int
    repriced: int
    enlarged: int
    refilled: int
    maybe_amended: int  # an amendment that changed nothing that counts


@dataclass(frozen=True, match_args=False)
class Owned(Protocol):
    client: Client
    principal: bool


@dataclass(frozen=True, match_args=False)
class Ranked(Priced, Sized, Timed, Owned, Protocol):
    book: str


@dataclass(frozen=True, match_args=False)
class Entered(Priced, Sized, Owned, Protocol):
    new: New
