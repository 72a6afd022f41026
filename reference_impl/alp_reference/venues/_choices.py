"""Picking a reading of each open rule while a venue is put together."""

from collections.abc import Mapping
from typing import TypeVar

Part = TypeVar("Part")


class Choices:
    """A venue declares an open rule by picking a part for it."""

    def __init__(self, wanted: Mapping[str, str]) -> None:
        self._wanted = wanted
        self.offered: dict[str, tuple[str, ...]] = {}
        self.in_force: dict[str, str] = {}

    def pick(self, rule_id: str, readings: Mapping[str, Part]) -> Part:
        """The part for the reading that was asked for, or else for the first."""
        reading = self._wanted.get(rule_id, next(iter(readings)))
        if reading not in readings:
            raise ValueError(f"{rule_id} has no reading {reading!r}; it has {', '.join(readings)}")
        self.offered[rule_id] = tuple(readings)
        self.in_force[rule_id] = reading
        return readings[reading]
