"""`--fix FILE`: a vendor's gateway as an engine like any other."""

import asyncio
import threading
from collections.abc import Coroutine, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from alp_reference import messages as m
from alp_specs.judge import Finding
from alpcheck.engines.base import Connection
from alpcheck.errors import EngineError
from alpcheck.fix.tester.extended import WINDOW
from alpcheck.fix.tester.gateway import Answer, Gateway
from alpcheck.fix.tester.greeting import Acquaintance, greet, open_up
from alpcheck.fix.tester.setup import read_setup
from alpcheck.fix.tester.wire.sessions import Sessions

T = TypeVar("T")

_LEAVING_PATIENCE = 5.0
_MOST_LISTED = 50


class FixConnection(Connection):
    """The sessions run on a thread of their own. So heartbeats go out between exchanges, and
    Ctrl-C, which comes to the main thread, leaves them fit to cancel the kit's orders.
    """

    def __init__(self, path: Path, venue: str, timeout: float, log: Path | None) -> None:
        self._sessions = Sessions(read_setup(path, venue), timeout, log)
        self._gateway: Gateway | None = None
        self._findings: list[Finding] = []
        self._error: EngineError | None = None
        self._work: asyncio.Task[Any] | None = None
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        try:
            known = self._run(self._open())
        except BaseException as error:
            self.close()
            if self.left_behind and isinstance(error, EngineError | KeyboardInterrupt):
                cause = str(error) or "the run was interrupted"
                raise EngineError(f"{cause}\n{self.left_behind}") from None
            raise
        self.hello, self._reach, self.shortfalls = known.hello, known.reach, known.shortfalls
        self.sets_clock, self.event_budget = known.reach.sets_clock, known.event_budget
        self._take_stock()

    async def _open(self) -> Acquaintance:
        self._gateway, hello, sets_clock = await greet(self._sessions)
        known = await open_up(self._gateway, hello, sets_clock)
        self._gateway.checked = 0
        return known

    def exchange(self, inputs: Sequence[m.Input]) -> Iterator[list[m.Output]]:
        assert self._gateway
        for start in range(0, len(inputs), 4 * WINDOW):
            answers: list[Answer] = []
            if self._error is None:
                try:
                    self._run(self._gateway.exchange(inputs[start : start + 4 * WINDOW], answers))
                except EngineError as error:
                    self._error = error
                self._take_stock()
            for outputs, self._findings, self.order_of_reply in answers:
                yield outputs
            if self._error:
                raise self._error

    def findings(self) -> list[Finding]:
        return self._findings

    def cannot(self, inputs: Sequence[m.Input]) -> str | None:
        return self._reach.cannot(inputs)

    def fit(self, inputs: Sequence[m.Input]) -> list[m.Input]:
        return self._reach.fit(inputs)

    def close(self) -> None:
        if self._loop.is_closed():
            return
        self._error = self._error or EngineError("the FIX session is closed")
        try:
            asyncio.run_coroutine_threadsafe(self._leave(), self._loop).result()
        finally:
            self._loop.call_soon_threadsafe(self._loop.stop)
            self._thread.join()
            self._loop.close()

    def _run(self, work: Coroutine[Any, Any, T]) -> T:
        async def run() -> T:
            self._work = asyncio.current_task()
            return await work

        return asyncio.run_coroutine_threadsafe(run(), self._loop).result()

    async def _leave(self) -> None:
        sessions = self._sessions
        if self._work and self._work.cancel():  # an interrupt left it half done
            await asyncio.wait([self._work])
        try:
            if self._gateway:
                sessions.timeout = min(sessions.timeout, _LEAVING_PATIENCE)
                with suppress(EngineError):
                    await self._gateway.leave(sessions.timeout)
                self.left_behind = self._listed(self._gateway.remaining())
        finally:
            await sessions.close()

    def _listed(self, orders: list[str]) -> str | None:
        if not orders:
            return None
        listed = ", ".join(map(self._sessions.plain, orders[:_MOST_LISTED]))
        more = f", and {len(orders) - _MOST_LISTED:,} more" if len(orders) > _MOST_LISTED else ""
        return f"The kit could not cancel these orders, which may remain: {listed}{more}."

    def _take_stock(self) -> None:
        if gateway := self._gateway:
            self.exercised = {gateway.rule: gateway.checked} if gateway.checked else {}
            of_sessions = (note for each in self._sessions.all() for note in each.notes)
            self.notes = [*dict.fromkeys(of_sessions), *gateway.notes]
            self.warnings = gateway.warnings
