"""Helpers for the tests of certify."""

import json
import shlex
import subprocess
import sys
import time
from pathlib import Path

import psutil

from alp_reference.venues import build
from alpcheck.engines.reference import LocalConnection

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
ALPCHECK = [sys.executable, "-m", "alpcheck"]


def alpcheck(*arguments, cwd, stdin=""):
    command = [*ALPCHECK, *map(str, arguments)]
    return subprocess.run(
        command, cwd=cwd, input=stdin, capture_output=True, text=True, timeout=300
    )


def serving(venue, *options):
    return shlex.join([*ALPCHECK, "serve", "--venue", venue, *options])


def misbehaving(mode, pids):
    return shlex.join([sys.executable, "-S", str(HERE / "misbehaving_engine.py"), mode, str(pids)])


def survivors(pids):
    """The processes in that file that still run, once they have had time to go."""
    numbers = [int(word) for word in pids.read_text().split()]
    assert numbers
    for _ in range(100):
        if not (left := list(filter(_runs, numbers))):
            break
        time.sleep(0.05)
    return left


def _runs(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def report_in(folder):
    return json.loads((folder / "report.json").read_text())


class Altered:
    """A reference engine whose inputs or hello are changed on the way."""

    def __init__(self, venue, change=lambda message: message, hello=lambda hello: hello):
        self.engine = build(venue)
        self.hello = lambda: hello(self.engine.hello())
        self.handle = lambda message: self.engine.handle(change(message))


def altered(*arguments, **options):
    return LocalConnection(Altered(*arguments, **options))
