"""A child process's three pipes, served together so that none of them can block another."""

import os
import select
import subprocess
import time
from collections import deque
from collections.abc import Mapping, Sequence
from contextlib import suppress
from importlib import import_module

from alpcheck.engines.processes import Family
from alpcheck.limits import MIB, Limits

_CHUNK = 1 << 16
_PIPE_BYTES = 1 << 18
_LOG_KEPT = 1 << 13
# How long a pipe that outlives its process is still read.
_GRACE = 0.5


class PipeError(Exception):
    """What the child did, as the rest of a sentence, with the line at fault if there is one."""

    def __init__(self, problem: str, line: bytes = b"") -> None:
        super().__init__(problem)
        self.line = line


class PipeTimeoutError(PipeError):
    pass


class Pipes:
    def __init__(self, argv: Sequence[str], env: Mapping[str, str], limits: Limits) -> None:
        pipe = subprocess.PIPE
        self.process = subprocess.Popen(
            argv, stdin=pipe, stdout=pipe, stderr=pipe, bufsize=0, env=env, start_new_session=True
        )
        assert self.process.stdin and self.process.stdout and self.process.stderr
        self.family = Family(self.process.pid)
        self.lines: deque[bytes] = deque()
        self.log = b""
        self._files = (self.process.stdin, self.process.stdout, self.process.stderr)
        self._stdin, self._stdout, self._stderr = (file.fileno() for file in self._files)
        self._limits = limits
        self._unsent = bytearray()
        self._partial = bytearray()
        self._logged = 0
        self._open = {self._stdout, self._stderr}
        self._poll = select.poll()
        os.set_blocking(self._stdin, False)
        _widen(self._stdin, self._stdout)
        for descriptor in self._open:
            self._poll.register(descriptor, select.POLLIN)

    def send(self, data: bytes) -> None:
        """Queue the data, and write as much as the pipe takes now."""
        self._poll.register(self._stdin, select.POLLOUT)
        self._unsent += data
        self._write()

    def read_line(self, timeout: float) -> bytes:
        """The next line of stdout, waiting up to `timeout` seconds for it."""
        if self.lines:
            return self.lines.popleft()
        self._logged = 0
        deadline = time.monotonic() + timeout
        while not self.lines:
            if self._stdout not in self._open:
                raise PipeError(self._ending(), bytes(self._partial))
            left = deadline - time.monotonic()
            if left <= 0:
                raise self._silence(timeout)
            if not self.pump(min(left, 0.1)) and self.process.poll() is not None:
                deadline = min(deadline, time.monotonic() + _GRACE)
        return self.lines.popleft()

    def end_input(self, timeout: float) -> bool:
        """Close stdin and wait. False if the child has neither exited nor written a line."""
        self.family.look()
        # An interrupted run may leave input unsent, which a closed pipe cannot take.
        with suppress(KeyError):
            self._poll.unregister(self._stdin)
        self._files[0].close()
        deadline = time.monotonic() + timeout
        while self.process.poll() is None and not self.lines:
            if time.monotonic() > deadline:
                return False
            self.pump(0.005)
        self.drain(0)
        if self._partial:
            self.lines.append(bytes(self._partial))
        return True

    def pump(self, timeout: float) -> bool:
        """Serve whichever pipes are ready. False if none was within `timeout` seconds."""
        ready = self._poll.poll(timeout * 1000)
        for descriptor, _ in ready:
            if descriptor == self._stdin:
                self._write()
            elif not (data := os.read(descriptor, _CHUNK)):
                self._open.remove(descriptor)
                self._poll.unregister(descriptor)
            elif descriptor == self._stdout:
                self._take_output(data)
            else:
                self._take_log(data)
        return bool(ready)

    def drain(self, patience: float) -> None:
        """Read what the child has already written, but not an endless stream."""
        for _ in range(16):
            if not self._open or not self.pump(patience):
                return

    def close(self) -> None:
        """Kill whatever still runs."""
        if not self._files[1].closed:
            self.family.kill()
            self.process.wait()
            for file in self._files:
                file.close()

    def _write(self) -> None:
        try:
            del self._unsent[: os.write(self._stdin, self._unsent)]
        except BlockingIOError:
            return
        except BrokenPipeError:
            self._unsent.clear()  # Reading will tell why.
        if not self._unsent:
            self._poll.unregister(self._stdin)

    def _take_output(self, data: bytes) -> None:
        *lines, rest = data.split(b"\n")
        if lines:
            lines[0] = bytes(self._partial) + lines[0]
            self._partial.clear()
        self._partial += rest
        longest = max([self._partial, *lines], key=len)
        if len(longest) > self._limits.max_line:
            limit = f"{self._limits.max_line:,} bytes (--max-line)"
            raise PipeError(f"wrote a line of more than {limit}", bytes(longest[:1000]))
        self.lines.extend(lines)

    def _take_log(self, data: bytes) -> None:
        self.log = (self.log + data)[-_LOG_KEPT:]
        self._logged += len(data)
        if self._logged > self._limits.max_log:
            raise PipeError(f"flooded stderr with {self._limits.max_log // MIB} MiB and no reply")

    def _silence(self, timeout: float) -> PipeError:
        if self.process.poll() is not None:
            return PipeError(self._ending(), bytes(self._partial))
        if self._partial:
            return PipeTimeoutError(f"did not end its line in {timeout:g} s", bytes(self._partial))
        return PipeTimeoutError(f"gave no reply in {timeout:g} s")

    def _ending(self) -> str:
        try:
            code = self.process.wait(_GRACE)
        except subprocess.TimeoutExpired:
            return "closed its stdout"
        return f"exited with code {code}" if code >= 0 else f"was killed by signal {-code}"


def _widen(*pipes: int) -> None:
    """On Linux a pipe can hold a whole batch, so that the engine need not wait to be read."""
    with suppress(OSError, ImportError, AttributeError):
        fcntl = import_module("fcntl")
        for pipe in pipes:
            fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
