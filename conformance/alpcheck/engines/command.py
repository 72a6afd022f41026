"""An engine that is a command, spoken to in JSON Lines on its stdin and stdout."""

import codecs
import os
import sysconfig
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace

from alp_reference import wire
from alp_reference.messages import PROTOCOL, Hello, Input, Output
from alp_specs.catalogue import rulebook
from alpcheck.engines.base import Connection
from alpcheck.engines.pipes import PipeError, Pipes, PipeTimeoutError
from alpcheck.errors import EngineError, InputError, OutOfStepError, TooSlowError
from alpcheck.limits import Limits
from alpcheck.text import printable

# A shell's exit codes for a command that it cannot run or find.
CANNOT_RUN = (126, 127)

_LOG_LINES = 15
_SHOWN = 400


class CommandConnection(Connection):
    def __init__(self, command: str, venue: str, limits: Limits | None = None) -> None:
        if os.name != "posix":
            raise InputError("--exec and --python need Linux or macOS; on Windows, use WSL")
        self._limits = limits or Limits()
        self._failure: EngineError | None = None
        self._owed = 0
        # Last on the path, so that `alpcheck serve` is found in an environment that is not active.
        path = os.pathsep.join([*os.get_exec_path(), sysconfig.get_path("scripts")])
        self._pipes = Pipes(self._argv(command), {**os.environ, "PATH": path}, self._limits)
        try:
            self.hello = self._greet(Hello(PROTOCOL, rulebook(venue).venue))
        except BaseException as error:
            self.close()
            if isinstance(error, EngineError) and self._pipes.process.returncode in CANNOT_RUN:
                raise InputError(f"cannot start {command!r}{self._log()}") from None
            raise

    def exchange(self, inputs: Sequence[Input]) -> Iterator[list[Output]]:
        self._catch_up()
        if inputs:
            self._pipes.send(b"\n".join(map(wire.encode, inputs)) + b"\n")
        self._owed, waiting = len(inputs), self._pipes.lines
        for message in inputs:
            if waiting:
                line, self._owed = waiting.popleft(), self._owed - 1
            else:
                line = self._read(message)
            try:
                outputs = wire.decode_reply(line)
            except ValueError as error:
                problem = f"wrote a line that is not a reply ({error})"
                raise self._fail(problem, message, line) from None
            yield outputs
        self._expect_silence()

    @contextmanager
    def waiting_longer(self, times: float) -> Iterator[None]:
        usual = self._limits
        self._limits = replace(usual, timeout=usual.timeout * times)
        try:
            yield
        finally:
            self._limits = usual

    def finish(self) -> list[str]:
        self._catch_up()
        try:
            ended = self._pipes.end_input(self._limits.timeout)
        except PipeError as error:
            raise self._fail(str(error), line=error.line) from None
        self._expect_silence()
        if not ended:
            raise self._fail(f"did not exit within {self._limits.timeout:g} s of the end of input")
        code = self._pipes.process.returncode
        self.close()
        return [f"The engine exited with code {code} at the end of its input."] if code else []

    def close(self) -> None:
        if self._failure is None:
            self._failure = EngineError("the engine has been stopped")
            try:
                # A moment to save its logs or coverage data.
                with suppress(PipeError):
                    if not self._owed:
                        self._pipes.end_input(1)
            finally:
                self._pipes.close()

    def _argv(self, command: str) -> list[str]:
        return ["/bin/sh", "-c", command]

    def _on_hang(self) -> None:
        """A chance to make the engine say where it is stuck."""

    def _greet(self, hello: Hello) -> Hello:
        self._pipes.send(wire.encode(hello) + b"\n")
        self._owed = 1
        line = self._read(hello)
        self._pipes.family.look()
        try:
            return wire.decode_hello(line.removeprefix(codecs.BOM_UTF8))
        except ValueError as error:
            raise self._fail(f"did not answer with a hello ({error})", hello, line) from None

    def _read(self, message: Hello | Input | None) -> bytes:
        starting = type(message) is Hello
        try:
            line = self._pipes.read_line(
                self._limits.start_timeout if starting else self._limits.timeout
            )
        except PipeTimeoutError as error:
            self._on_hang()
            option = "--start-timeout" if starting else "--timeout"
            problem = f"{error} ({option}); it must end each reply with a newline and flush it"
            raise self._fail(problem, message, error.line, TooSlowError) from None
        except PipeError as error:
            raise self._fail(str(error), message, error.line) from None
        self._owed -= 1
        return line

    def _catch_up(self) -> None:
        """Discard the replies of an exchange that was left half read."""
        if self._failure is not None:
            raise self._failure
        while self._owed:
            self._read(None)
        self._expect_silence()

    def _expect_silence(self) -> None:
        if not self._pipes.lines:
            return
        line = self._pipes.lines[0]
        try:
            wire.decode_reply(line)
        except ValueError:
            raise self._fail("wrote a line that nothing asked for", line=line) from None
        problem = "wrote more replies than it was sent inputs; each input gets exactly one line"
        raise self._fail(problem, line=line, kind=OutOfStepError)

    def _fail(
        self,
        problem: str,
        message: Hello | Input | None = None,
        line: bytes = b"",
        kind: type[EngineError] = EngineError,
    ) -> EngineError:
        """Stop the engine, and describe what it did."""
        with suppress(PipeError):
            self._pipes.drain(0.02)
        self._pipes.close()
        text = f"the engine {problem}"
        if message is not None:
            text += f"\n  input: {_shown(wire.encode(message))}"
        if line:
            text += f"\n  line:  {_shown(line)}"
        self._failure = kind(text + self._log())
        return self._failure

    def _log(self) -> str:
        lines = self._pipes.log.rstrip().splitlines()[-_LOG_LINES:]
        tail = "".join(f"\n    {_shown(line)}" for line in lines)
        return f"\n  the end of its stderr:{tail}" if lines else ""


def _shown(line: bytes) -> str:
    return printable(line[: 4 * _SHOWN].decode(errors="backslashreplace"), limit=_SHOWN)
