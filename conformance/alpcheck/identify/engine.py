"""An engine that is sent what its rulebook does not offer, and may not survive it."""

from collections.abc import Sequence
from typing import Self

from msgspec.structs import replace

from alp_reference.messages import Input
from alp_specs.catalogue import Rulebook
from alp_specs.judge import Judge
from alpcheck.engines import Connection, EngineSpec
from alpcheck.errors import EngineError
from alpcheck.identify.probe import NoAnswerError
from alpcheck.scenarios.needs import needs_clock
from alpcheck.session import Clocks, Step

_MOST_RESTARTS = 40


class Subject:
    """It is started again after a day that ends it."""

    def __init__(self, spec: EngineSpec, book: Rulebook) -> None:
        self._spec, self._venue = spec, book.given_as
        self.boundaries = Judge(book).boundaries
        self.restarts = 0
        self.connection = self._start()

    def _start(self) -> Connection:
        connection = self._spec.connect(self._venue)
        # What it does counts here, and not what it claims.
        connection.hello = replace(connection.hello, choices=None)
        return connection

    def exchange(self, inputs: Sequence[Input], *, restart: bool = True) -> list[Step]:
        day = list(Clocks(self.boundaries).add(inputs))
        if needs_clock(day) and not self.connection.sets_clock:
            raise NoAnswerError("the kit cannot set the engine's clock")
        if reason := self.connection.why_not(day):
            raise NoAnswerError(reason)
        try:
            return [Step(*each) for each in zip(day, self.connection.exchange(day), strict=True)]
        except EngineError as error:
            self.connection.close()
            self.restarts += 1
            if not restart or self.restarts > _MOST_RESTARTS:
                raise
            self.connection = self._start()
            raise NoAnswerError(f"it ended the engine: {str(error).splitlines()[0]}") from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.connection.close()
