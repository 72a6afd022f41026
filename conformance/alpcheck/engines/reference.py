"""Engines that run inside the kit's own process: the reference and its seeded faults."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Protocol

from alp_reference.messages import Hello, Input, Output
from alpcheck.engines.base import Connection
from alpcheck.errors import InputError

_AHEAD = 200


class LocalEngine(Protocol):
    def hello(self) -> Hello: ...

    def handle(self, message: Input) -> list[Output]: ...


def build_engine(
    venue: str, choices: Mapping[str, str] | None = None, fault: str | None = None
) -> LocalEngine:
    """A venue's reference engine with the given readings, or with one seeded fault."""
    from alp_reference.venues import build

    if fault is not None and choices:
        raise InputError("a seeded fault has its own readings: leave out --choice")
    try:
        if fault is None:
            return build(venue, dict(choices or {}))
        from alpcheck import faults

        return faults.build(venue, fault)
    except ValueError as error:
        raise InputError(str(error)) from None


class LocalConnection(Connection):
    def __init__(self, engine: LocalEngine) -> None:
        self.engine = engine
        self.hello = engine.hello()

    def exchange(self, inputs: Sequence[Input]) -> Iterator[list[Output]]:
        """Many are answered before any is judged, which is faster than to take turns."""
        for start in range(0, len(inputs), _AHEAD):
            replies: list[list[Output]] = []
            try:
                replies.extend(map(self.engine.handle, inputs[start : start + _AHEAD]))
            finally:
                yield from replies

    def close(self) -> None:
        pass


class ReferenceConnection(LocalConnection):
    def __init__(self, venue: str, choices: Mapping[str, str] | None = None) -> None:
        super().__init__(build_engine(venue, choices))
