"""A gateway as the tester drives it, with the extension or without."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from alp_reference.messages import Input, Output
from alp_specs.catalogue import rulebook
from alp_specs.judge import Finding
from alpcheck.engines.base import Order
from alpcheck.fix.tester.wire.sessions import Sessions


class Answer(NamedTuple):
    outputs: list[Output]
    # What its reports break, which the judge cannot see.
    findings: list[Finding]
    order: Order = "known"


class Gateway(ABC):
    def __init__(self, sessions: Sessions) -> None:
        self.sessions = sessions
        # The rule on reports, and how many it has been applied to.
        self.rule = rulebook(sessions.setup.venue).by_topic()["fix_reports"].id
        self.checked = 0
        # It has been seen to report a trade to one side only.
        self.tells_one_side = False
        self.notes: list[str] = []
        self.warnings: list[str] = []

    @abstractmethod
    async def exchange(self, inputs: Sequence[Input], answers: list[Answer]) -> None:
        """Append the reply to each input. Those before an error are kept."""

    @abstractmethod
    async def leave(self, patience: float) -> None:
        """Take the kit's orders off, however the run has ended."""

    @abstractmethod
    def remaining(self) -> list[str]:
        """The kit's orders that the gateway may still hold."""
