"""Words for stating a rule. They work on plain and on unknown values, and never fork a path."""

from collections.abc import Callable
from functools import reduce
from typing import Any

from alp_specs.proofs.symbolic.merging import merged
from alp_specs.proofs.symbolic.terms import conjunction, negation, pick

__all__ = ["pick"]

Number = Any
"""An `int`, or an unknown one."""

Truth = Any
"""A `bool`, or an unknown one."""

all_of = conjunction
not_ = negation


def ask(rule: Callable[..., Any], *args: Any) -> Any:
    """What a function of `alp_specs.rules` answers, as one term for all its branches."""
    return merged(rule)(*args)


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
