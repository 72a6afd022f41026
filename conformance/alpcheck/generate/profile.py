"""What a generator must know of a venue beyond the topics of its rulebook."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from alp_reference.market import AFTERNOON, MORNING
from alp_reference.messages import SelfMatch

Terms = dict[str, Any]
"""The fields of a `new` while it is being made. Its limit is still an integer."""


@dataclass(frozen=True, kw_only=True)
class Profile:
    # Restates an order's peg and limit in the form that the venue offers.
    reword: Callable[[Terms], None] = lambda terms: None
    # Times of day at which the venue starts or stops doing something.
    edges: tuple[int, ...] = (*MORNING, *AFTERNOON)
    # The settings that a client may elect.
    self_match: tuple[SelfMatch, ...] = ()
    default_minimum: bool = False
    # Whether the guideline says what becomes of an amendment to a mixed lot.
    mixed_amendments: bool = False
    corrections: bool = False
    # What a conditional order carries, and a firm order that is to draw invitations.
    conditional: Mapping[str, Any] = field(default_factory=dict)
    meets_conditional: Mapping[str, Any] = field(default_factory=dict)


def profile_of(venue: str) -> Profile:
    """The `PROFILE` of the venue's module in `venues`, or the plain one if it has no module."""
    module = f"{__package__}.venues.{venue.replace('-', '_')}"
    return import_module(module).PROFILE if find_spec(module) else Profile()
