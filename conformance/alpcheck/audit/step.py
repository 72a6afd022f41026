"""A step as the audit holds it: with the place of each part in the recording."""

from msgspec import Struct

from alp_reference.messages import Input, Output
from alpcheck.audit.events import Event, Place


class Step(Struct, eq=False):
    message: Input
    time: int
    place: Place
    outputs: list[Output] = []
    places: list[Place] = []
    # From a log: the line of the input, and those of each output. What was inferred has none.
    event: Event | None = None
    reports: list[tuple[Event, ...]] = []
    # Its place among the steps that the judge has seen.
    turn: int = 0
    # Why the recording cannot be trusted on the quote, on who met whom, or on the answer.
    blind: bool = False
    guessed: bool = False
    inferred: bool = False

    @property
    def last_stamp(self) -> int:
        """An output may be logged well after a boundary of the day that seems to be its cause."""
        return max([self.time, *(event.time for events in self.reports for event in events)])

    def add(
        self, output: Output, place: Place, at: int | None = None, reports: tuple[Event, ...] = ()
    ) -> None:
        at = len(self.outputs) if at is None else at
        self.outputs.insert(at, output)
        self.places.insert(at, place)
        self.reports.insert(at, reports)
