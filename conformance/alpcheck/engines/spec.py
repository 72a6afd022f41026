"""An engine as the command line names it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from shlex import quote
from typing import Literal, Self

from alpcheck.engines.base import Connection
from alpcheck.engines.hello import check_hello
from alpcheck.errors import InputError
from alpcheck.limits import Limits

Kind = Literal["reference", "exec", "python", "fix", "fault"]


@dataclass(frozen=True)
class EngineSpec:
    """How to start an engine. `target` is its command, MOD:ATTR, settings file or fault name."""

    kind: Kind = "reference"
    target: str = ""
    choices: dict[str, str] = field(default_factory=dict)
    limits: Limits = field(default_factory=Limits)

    @classmethod
    def from_options(
        cls,
        reference: bool = False,
        command: str | None = None,
        python: str | None = None,
        fix: Path | str | None = None,
        choices: Iterable[str] = (),
        limits: Limits | None = None,
    ) -> Self:
        targets: dict[Kind, Path | str | None] = {
            "reference": "" if reference else None,
            "exec": command,
            "python": python,
            "fix": fix,
        }
        given = [(kind, str(target)) for kind, target in targets.items() if target is not None]
        if len(given) != 1:
            raise InputError("name one engine: --reference, --exec, --python or --fix")
        kind, target = given[0]
        if kind != "reference" and not target.strip():
            raise InputError(f"--{kind} is empty")
        readings = parse_choices(choices)
        if readings and kind != "reference":
            raise InputError("--choice is for --reference; an engine gives its own in its hello")
        return cls(kind, target, readings, limits or Limits())

    def connect(self, venue: str, out: Path | None = None) -> Connection:
        """Start the engine and check its hello. A FIX session keeps its log in `out`."""
        connection = self._start(venue, out)
        try:
            check_hello(connection.hello, venue)
        except BaseException:
            connection.close()
            raise
        return connection

    def arguments(self, venue: str = "") -> list[str]:
        """The options that name this engine again."""
        if self.kind == "reference":
            pairs = (f"{rule}={reading}" for rule, reading in self.choices.items())
            return ["--reference", *(word for pair in pairs for word in ("--choice", pair))]
        if self.kind == "fault":
            return ["--exec", f"alpcheck serve --venue {quote(venue)} --fault {self.target}"]
        return [f"--{self.kind}", self.target, *self.limits.arguments()]

    def _start(self, venue: str, out: Path | None) -> Connection:
        from alpcheck import fix
        from alpcheck.engines.command import CommandConnection
        from alpcheck.engines.python import PythonConnection
        from alpcheck.engines.reference import LocalConnection, build_engine

        if self.kind == "exec":
            return CommandConnection(self.target, venue, self.limits)
        if self.kind == "python":
            return PythonConnection(self.target, venue, self.limits)
        if self.kind == "fix":
            log = out / fix.LOG_NAME if out else None
            return fix.connect(Path(self.target), venue, timeout=self.limits.timeout, log=log)
        fault = self.target if self.kind == "fault" else None
        return LocalConnection(build_engine(venue, self.choices, fault))


def parse_choices(pairs: Iterable[str]) -> dict[str, str]:
    """Read the values of --choice."""
    choices: dict[str, str] = {}
    for pair in pairs:
        rule, _, reading = map(str.strip, pair.partition("="))
        if not rule or not reading:
            raise InputError(f"--choice {pair!r} should be RULE=READING; see `alpcheck rules`")
        if choices.setdefault(rule, reading) != reading:
            raise InputError(f"--choice gives {rule} two readings")
    return choices
