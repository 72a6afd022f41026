"""Where a day's choices come from: a seed here, or Hypothesis in `strategies`."""

from collections.abc import Sequence
from random import Random
from typing import Protocol, TypeVar

T = TypeVar("T")


class Dice(Protocol):
    def chance(self, probability: float) -> bool: ...

    def between(self, low: int, high: int) -> int:
        """A whole number, both ends included."""

    def pick(self, options: Sequence[T]) -> T: ...


class SeededDice:
    """Uses only `Random.random`, whose sequence is the same in every version of Python."""

    def __init__(self, seed: str) -> None:
        self._random = Random(seed).random

    def chance(self, probability: float) -> bool:
        return self._random() < probability

    def between(self, low: int, high: int) -> int:
        return low + int(self._random() * (high - low + 1))

    def pick(self, options: Sequence[T]) -> T:
        return options[int(self._random() * len(options))]


def shuffled(dice: Dice, items: Sequence[T]) -> list[T]:
    mixed = list(items)
    for last in reversed(range(1, len(mixed))):
        other = dice.between(0, last)
        mixed[last], mixed[other] = mixed[other], mixed[last]
    return mixed
