"""Options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import BadParameter, Option

DEFAULT_OUT = Path("alpcheck-out")


class Format(StrEnum):
    table = "table"
    json = "json"


def positive(value: float | None) -> float | None:
    if value is not None and not 0 < value < float("inf"):
        raise BadParameter("must be a number above zero")
    return value


Venue = Annotated[
    str, Option("--venue", metavar="VENUE", help="One that `alpcheck rules` lists, or a FILE.toml.")
]
Out = Annotated[Path, Option("--out", metavar="DIR", help="The folder for the report.")]
OutputFormat = Annotated[Format, Option("--format", help="For people or for programs.")]
AllRules = Annotated[
    bool, Option("--all-rules", help="Print every rule and reading, also those that passed.")
]

Reference = Annotated[bool, Option("--reference", help="The kit's own reference engine.")]
Exec = Annotated[
    str | None,
    Option("--exec", metavar="COMMAND", help="An engine that speaks JSON Lines on stdin, stdout."),
]
Python = Annotated[
    str | None,
    Option("--python", metavar="MOD:ATTR", help="A Python engine with handle(message)."),
]
Fix = Annotated[
    Path | None, Option("--fix", metavar="FILE", help="QuickFIX-style session settings.")
]
Choices = Annotated[
    list[str] | None,
    Option("--choice", metavar="RULE=READING", help="The reference's reading of an open rule."),
]

Timeout = Annotated[
    float, Option(metavar="SECONDS", callback=positive, help="The wait for one reply.")
]
StartTimeout = Annotated[
    float, Option(metavar="SECONDS", callback=positive, help="The wait for the engine's hello.")
]
MaxLine = Annotated[
    int,
    Option(metavar="BYTES", callback=positive, help="The longest line that an engine may write."),
]
