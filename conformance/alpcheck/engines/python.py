"""An engine that is a Python object. It runs in a process of its own, which can be stopped."""

import re
import signal
import sys
from contextlib import suppress

from alpcheck.engines.command import CommandConnection
from alpcheck.engines.pipes import PipeError
from alpcheck.errors import InputError


class PythonConnection(CommandConnection):
    def _argv(self, command: str) -> list[str]:
        if not re.fullmatch(r"\w[\w.-]*:\w[\w.]*", command) or ".py:" in command:
            raise InputError(f"--python {command!r} should be MOD:ATTR, like my_engine:Engine")
        return [sys.executable, "-P", "-m", "alpcheck.engines.python_host", command, *sys.path]

    def _on_hang(self) -> None:
        self._pipes.process.send_signal(signal.SIGUSR1)
        with suppress(PipeError):
            self._pipes.pump(1)
