"""Leave no process behind."""

import os
import signal
from contextlib import suppress

import psutil


class Family:
    """A process that leads its own group, and all that it has been seen to start."""

    def __init__(self, pid: int) -> None:
        self._pid = pid
        self._leader = psutil.Process(pid)
        self._descendants: set[psutil.Process] = set()

    def look(self) -> None:
        """Note the descendants now: one that leaves the group is lost once its parent exits."""
        with suppress(psutil.Error):
            self._descendants.update(self._leader.children(recursive=True))

    def kill(self) -> None:
        self.look()
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._pid, signal.SIGKILL)
        for process in (self._leader, *self._descendants):
            with suppress(psutil.Error):
                process.kill()
