"""A scenario as it is written, the actions that it stands for, and what running it gives."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from alp_reference.messages import Input
from alp_specs.judge.findings import Finding
from alpcheck.scenarios.outcome import Outcome
from alpcheck.session import Step

Table = tuple[tuple[str, ...], ...]
"""Rows of cells, the header first."""

# Tags that mean to the kit what the marks of these names mean to pytest.
SKIP_TAGS = frozenset({"skip", "skipif"})
XFAIL = "xfail"


@dataclass(frozen=True)
class Line:
    """One Gherkin step."""

    keyword: str
    text: str
    table: Table | None = None
    line: int = 0
    # "given", "when" or "then", which And, But and * take from the step before.
    kind: str = "given"
    block: str | None = None


@dataclass(frozen=True)
class Send:
    message: Input
    # Sent in its place to an engine that can take it.
    fuller: Input | None = None


@dataclass(frozen=True)
class Respond:
    """Inputs that depend on the replies so far, as the exchange's do."""

    inputs: Callable[[Outcome], list[Input]]
    feature: str


@dataclass(frozen=True)
class Expect:
    """`instead` says what happened if that is not what `text` expects."""

    text: str
    instead: Callable[[Outcome], str | None]


@dataclass(frozen=True)
class Compare:
    """A guideline's printed table. Only the reference is held to it."""

    text: str
    printed: Table
    compute: Callable[[Outcome], Table]


@dataclass(frozen=True)
class Assume:
    """Readings that the engine showed before the scenario begins."""

    shown: dict[str, tuple[str, ...]]


Action = Send | Respond | Expect | Compare | Assume


@dataclass(frozen=True, kw_only=True)
class Scenario:
    venue: str
    name: str
    file: Path
    line: int
    description: str
    tags: tuple[str, ...]
    rules: tuple[str, ...]
    features: frozenset[str]
    needs_clock: bool
    worked_example: bool
    # The title of its file's Feature.
    feature: str
    # The name as written, and for a Scenario Outline this row of its Examples.
    heading: str
    row: tuple[str, ...]
    lines: tuple[Line, ...] = field(repr=False)
    actions: tuple[Action, ...] = field(repr=False, compare=False)
    # Why the kit's steps make no sense, where some steps are not the kit's.
    flaw: str | None = None

    @property
    def where(self) -> str:
        return f"{self.file.parent.name}/{self.file.name}:{self.line}"

    def seed(self, of_the_run: int) -> int:
        """The same whichever other scenarios run, under either runner, and in a saved copy."""
        return zlib.crc32(f"{of_the_run} {self.name}".encode()) >> 1


@dataclass(frozen=True)
class Printed:
    """A table from a guideline beside the same table worked out from an engine's replies."""

    label: str
    printed: Table
    computed: Table

    @property
    def matches(self) -> bool:
        return self.printed == self.computed


@dataclass
class Result:
    steps: list[Step] = field(default_factory=list)
    # A Then step that failed although the judge found nothing.
    expectation: Finding | None = None
    skipped: str | None = None
    printed: list[Printed] = field(default_factory=list)

    @property
    def findings(self) -> list[Finding]:
        judged = [finding for step in self.steps for finding in step.findings]
        return [*judged, self.expectation] if self.expectation else judged
