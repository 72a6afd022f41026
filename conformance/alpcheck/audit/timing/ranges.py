"""The few statistics that clocks are measured with. All times are in microseconds."""

from bisect import bisect_right
from collections.abc import Sequence

MILLISECOND = 1000

UNSEEN = 5 * MILLISECOND
"""How far apart two clocks are allowed to be where the data cannot measure it."""

ENOUGH = 3
"""Trades that must agree before an offset of more than the log's delay is believed."""

MANY = 20
"""Among this many trades with coarse stamps, some will fall at the turn of a second."""


def agreeing(gaps: Sequence[int], reach: int) -> list[int]:
    """The largest group of gaps within `reach` of each other, and those that trail off from it."""
    ordered = sorted(gaps)
    if not ordered:
        return []
    groups = [(at, bisect_right(ordered, gap + reach)) for at, gap in enumerate(ordered)]
    start, end = max(groups, key=lambda group: (group[1] - group[0], -abs(ordered[group[0]])))
    step = (ordered[end - 1] - ordered[start]) // 2
    while start and ordered[start] - ordered[start - 1] <= step:
        start -= 1
    while end < len(ordered) and ordered[end] - ordered[end - 1] <= step:
        end += 1
    return ordered[start:end]


def beyond(gap: int, cause_precision: int, effect_precision: int) -> int:
    """What is left of the gap between two stamps once their coarseness has explained its part."""
    if max(cause_precision, effect_precision) <= MILLISECOND:
        return gap
    if gap > 0:
        return max(gap - cause_precision + 1, 0)
    return min(gap + effect_precision - 1, 0)


def margin(least: int, most: int, count: int) -> int:
    """How far a stamp may be out, if this many gaps ran from the least to the most."""
    spread = most - least
    return spread + 3 * spread // max(count, 3)
