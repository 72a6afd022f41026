"""Joins the paths of a pure function into one term, so that its caller's path does not fork."""

from collections.abc import Callable
from typing import Any

from alp_specs.proofs.symbolic import terms
from alp_specs.proofs.symbolic.terms import Bool, Int, conjunction, negation, pick

MAX_DEPTH = 16


class _Fork(BaseException):
    def __init__(self, truth: Bool) -> None:
        self.truth = truth


def merged(function: Callable[..., int]) -> Callable[..., Any]:
    """The function must change nothing. If some path of it fails, it forks like any other."""

    def call(*args: Any) -> Any:
        try:
            return _join(function, args, {})
        except Exception:
            return function(*args)

    return call


def _join(function: Callable[..., Any], args: tuple[Any, ...], answers: dict[Any, bool]) -> Any:
    def decide(truth: Bool) -> bool:
        if truth.kind == "not":
            return not decide(truth.args[0])
        if truth.key not in answers:
            raise _Fork(truth)
        return answers[truth.key]

    terms.begin(decide)
    try:
        result = function(*args)
    except _Fork as fork:
        if len(answers) == MAX_DEPTH:
            raise OverflowError("too many paths to join") from None
        sides = (_join(function, args, {**answers, fork.truth.key: way}) for way in (True, False))
        return _either(fork.truth, *sides)
    finally:
        terms.end()
    if type(result) not in (int, Int, bool, Bool):
        raise TypeError("only integers and truths can be joined")
    return result


def _either(truth: Bool, then: Any, otherwise: Any) -> Any:
    if type(then) in (int, Int) and type(otherwise) in (int, Int):
        return pick(truth, then, otherwise)
    ways = conjunction(truth, then), conjunction(negation(truth), otherwise)
    return negation(conjunction(*map(negation, ways)))
