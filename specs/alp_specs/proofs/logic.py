"""Words for stating a rule. They work on plain and on unknown values, and never fork a path."""

from functools import reduce
from typing import Any

from alp_specs.proofs.symbolic.terms import conjunction, negation, pick

__all__ = [
    "Number",
    "Truth",
    "all_of",
    "any_of",
    "clamp",
    "highest",
    "implies",
    "lowest",
    "not_",
    "pick",
    "same",
]

Number = Any
"""An `int`, or an unknown one."""

Truth = Any
"""A `bool`, or an unknown one."""

all_of = conjunction
not_ = negation


def any_of(*truths: Truth) -> Truth:
    return not_(all_of(*map(not_, truths)))


def implies(premise: Truth, conclusion: Truth) -> Truth:
    return not_(all_of(premise, not_(conclusion)))


def same(one: Truth, other: Truth) -> Truth:
    return all_of(implies(one, other), implies(other, one))


def lowest(*numbers: Number) -> Number:
    return reduce(lambda a, b: pick(a <= b, a, b), numbers)


def highest(*numbers: Number) -> Number:
    return reduce(lambda a, b: pick(a <= b, b, a), numbers)


def clamp(number: Number, low: Number, high: Number) -> Number:
    return lowest(highest(number, low), high)
