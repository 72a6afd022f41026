"""What the kit needs of an engine, however it is reached."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Self

from alp_reference.messages import Hello, Input, Output
from alp_specs.judge.findings import Finding


class Connection(ABC):
    """A started engine that has said hello. Methods raise EngineError if it stops cooperating."""

    hello: Hello

    # False for a gateway that runs on its own clock: nothing that depends on time is sent to it.
    sets_clock: bool = True

    @abstractmethod
    def exchange(self, inputs: Sequence[Input]) -> Iterator[list[Output]]:
        """Yield the reply to each input in turn, sending ahead if it can. Read it to the end."""

    def findings(self) -> list[Finding]:
        """Rules that the last reply broke in ways that only its transport shows."""
        return []

    def finish(self) -> list[str]:
        """End the input and check that the engine ends well. Returns notes for the report."""
        return []

    @abstractmethod
    def close(self) -> None:
        """Stop the engine and leave nothing running. Safe to call twice."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
