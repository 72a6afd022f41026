"""Traces: the protocol's messages in one JSON Lines file, each input followed by its outputs."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from alp_reference import wire
from alp_reference.messages import PROTOCOL, Hello, Input, Output, Reset
from alp_reference.times import instant
from alpcheck.errors import InputError
from alpcheck.files import text_lines
from alpcheck.session import Step


def trace_lines(path: Path | str) -> Iterator[tuple[int, Hello | Input | Output]]:
    """Each message with its line number. Blank lines are skipped."""
    for number, line in text_lines(path):
        if not (line := line.strip(" \t\x1a")):
            continue
        try:
            message = wire.decode_trace_line(line)
        except ValueError as error:
            raise InputError(f"{path}, line {number}: not a protocol message: {error}") from None
        if isinstance(message, Hello) and message.protocol != PROTOCOL:
            raise InputError(
                f"{path}, line {number}: the trace is in version {message.protocol}, "
                f"and this alpcheck reads version {PROTOCOL}"
            )
        yield number, message


def read_trace(path: Path | str) -> tuple[Hello | None, list[Step]]:
    """A trace's hello, if it has one, and its steps."""
    hello = None
    steps: list[Step] = []
    for number, message in trace_lines(path):
        if problem := _out_of_place(message, steps):
            raise InputError(f"{path}, line {number}: {problem}")
        if isinstance(message, Hello):
            hello = message
        elif isinstance(message, Input):
            steps.append(Step(message, []))
        else:
            steps[-1].outputs.append(message)
    if not steps:
        raise InputError(f"{path}: the trace has no inputs; it should start with a reset")
    return hello, steps


def write_trace(path: Path | str, steps: Iterable[Step], hello: Hello | None = None) -> None:
    with open(path, "wb") as file:
        if hello is not None:
            file.write(wire.encode(hello) + b"\n")
        for step in steps:
            file.writelines(wire.encode(line) + b"\n" for line in (step.input, *step.outputs))


def _out_of_place(message: Hello | Input | Output, before: list[Step]) -> str | None:
    if isinstance(message, Reset):
        return None
    if isinstance(message, Hello):
        return "a hello may stand only before the first reset" if before else None
    if not before:
        return "a trace starts with a reset"
    if isinstance(message, Input) and instant(message.time) < instant(before[-1].input.time):
        return f"time runs backward, from {before[-1].input.time} to {message.time}"
    return None
