"""Which functions state the rule of each topic in the catalogue."""

from collections.abc import Callable
from typing import Any, TypeVar

_Function = TypeVar("_Function", bound=Callable[..., Any])
_CHECKS: dict[str, list[Callable[..., Any]]] = {}


def rule(*topics: str) -> Callable[[_Function], _Function]:
    """Files a function under these topics, and leaves it as it is."""

    def file(function: _Function) -> _Function:
        for topic in topics:
            _CHECKS.setdefault(topic, []).append(function)
        return function

    return file


def checks(topic: str) -> tuple[Callable[..., Any], ...]:
    """The functions that state a topic's rule. `inspect.getsource` shows each."""
    return tuple(_CHECKS.get(topic, ()))


def every() -> list[str]:
    return list(_CHECKS)
