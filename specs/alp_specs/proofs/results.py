"""What the prover found, as plain data. Reading it does not load Z3."""

from typing import Literal

from msgspec import Struct

from alp_reference.messages import Input, Output

Verdict = Literal["proved", "refuted", "vacuous", "unknown"]
Standing = Literal["proved", "bounded", "not applicable", "refuted", "unknown"]

# The four invariants, each with the topic of its rule and then any others that break it too.
INVARIANTS = {
    "bbo": ("bbo", "quote"),
    "lots": ("odd_lot",),
    "agency": ("agency_priority",),
    "conservation": ("quantities", "cancel"),
}


class Exchange(Struct, frozen=True):
    """An input and the reference engine's reply."""

    input: Input
    outputs: list[Output]


class Counterexample(Struct, frozen=True):
    """Plain numbers on which the unchanged reference broke a claim."""

    rule: str | None
    claim: str
    choices: dict[str, str]
    # The messages, or else the arguments and results of the function that was run.
    steps: list[Exchange]
    values: dict[str, str]


class Result(Struct, frozen=True):
    theorem: str
    statement: str
    rules: tuple[str, ...]
    venue: str
    bound: str
    result: Verdict
    # A control is a false statement, which the prover must refute.
    control: bool
    paths: int
    cpu_seconds: float
    note: str = ""
    counterexample: Counterexample | None = None
    # Whether it is part of the induction.
    any_size: bool = False

    @property
    def passed(self) -> bool:
        return self.result == ("refuted" if self.control else "proved")


class Invariant(Struct, frozen=True):
    name: str
    venue: str
    result: Standing
    any_size: bool


class Outcome(Struct, frozen=True):
    """A witness's inputs on the reference, under one reading or under its defaults."""

    reading: str | None
    choices: dict[str, str]
    steps: list[Exchange]


class Witness(Struct, frozen=True):
    """A small book on which a guideline's claim fails, or an open rule's readings differ."""

    name: str
    kind: Literal["claim", "readings"]
    venue: str
    rule: str
    explanation: str
    # Empty if the solver found no book, or if the engine did not do the same again.
    outcomes: list[Outcome]

    @property
    def passed(self) -> bool:
        return bool(self.outcomes)
