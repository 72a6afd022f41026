"""What the kit needs of an engine, however it is reached."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from types import MappingProxyType
from typing import Literal, Self

from alp_reference.messages import Hello, Input, Output
from alp_specs.judge.findings import Finding
from alpcheck.engines.hello import limits_of, parts_lacking
from alpcheck.engines.sizes import SIZES, past_limits
from alpcheck.engines.without import leave_out, parts_needed

Order = Literal["known", "guessed", "unknown"]


class Connection(ABC):
    """A started engine that has said hello. Methods raise EngineError if it stops cooperating."""

    hello: Hello

    # What the transport has checked, by rule id, and what it has to tell the report's reader.
    exercised: Mapping[str, int] = MappingProxyType({})
    notes: Sequence[str] = ()
    # The same for the report's first screen, and what it had to leave untested.
    warnings: Sequence[str] = ()
    shortfalls: Sequence[str] = ()
    # Once closed: what it could not clear away at the other end, in a sentence.
    left_behind: str | None = None

    # How far the order of the last reply's trades, and who met whom, is the engine's own.
    order_of_reply: Order = "known"

    # False for a gateway that runs on its own clock: nothing that depends on time is sent to it.
    sets_clock: bool = True

    # The default number of generated events, for a transport too slow for the kit's own.
    event_budget: int | None = None

    @abstractmethod
    def exchange(self, inputs: Sequence[Input]) -> Iterator[list[Output]]:
        """Yield the reply to each input in turn, sending ahead if it can. Read it to the end."""

    def findings(self) -> list[Finding]:
        """Rules that the last reply broke in ways that only its transport shows."""
        return []

    def cannot(self, inputs: Sequence[Input]) -> str | None:
        """Why a day, from its reset on, cannot be sent this way, if it cannot."""
        return None

    def fit(self, inputs: Sequence[Input]) -> list[Input]:
        """A generated day, cut down to what can be sent this way."""
        return list(inputs)

    def why_not(self, inputs: Sequence[Input]) -> str | None:
        """As `cannot`, and also for what the engine's `without` and `limits` rule out."""
        if needed := parts_needed(inputs, parts_lacking(self.hello)):
            return f"the engine is without {', '.join(needed)}"
        limits = limits_of(self.hello)
        for _, name in past_limits(inputs, limits):
            return f"the engine's limit is {SIZES[name].words.format(limits[name])}"
        return self.cannot(inputs)

    def adapt(self, inputs: Sequence[Input]) -> list[Input]:
        """As `fit`, and also without the parts that the engine lacks, and within its limits."""
        day = leave_out(inputs, parts_lacking(self.hello))
        end = next((position for position, _ in past_limits(day, limits_of(self.hello))), None)
        return self.fit(day[:end]) if day[:end] else []

    def waiting_longer(self, times: float) -> AbstractContextManager[None]:
        """Meanwhile, allow each reply so many times as long."""
        return nullcontext()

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
