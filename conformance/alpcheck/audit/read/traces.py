"""The kit's traces. A step is shelved by stock, in pieces if its outputs concern several."""

import re
from collections.abc import Iterable, Iterator

from alp_reference.messages import (
    PROTOCOL,
    Hello,
    Input,
    New,
    Output,
    Rejected,
    Reset,
)
from alp_reference.times import instant
from alp_reference.wire import decode_trace_line
from alpcheck.audit.events import Event
from alpcheck.audit.read.batch import CUT, EVERY_STOCK, Batch
from alpcheck.errors import InputError
from alpcheck.tables.blocks import LINE_BYTES, Block, too_long
from alpcheck.tables.row import EMPTY

DEPTH = 32

Line = tuple[int, Hello | Input | Output]

_INPUTS = frozenset(Input.__args__)
_INPUT_LINE = re.compile(
    rb'"type"\s*:\s*"(%b)"' % b"|".join(kind.__struct_config__.tag.encode() for kind in _INPUTS)
)
_STRING = re.compile(r'"[^"\\]*+(?:\\.[^"\\]*+)*+"?')
_BRACKET = re.compile(r"[][{}]")
_SHORT_LINE = 400


def is_trace(head: bytes) -> bool:
    return re.search(rb'(?m)^(?:\xef\xbb\xbf)?[ \t]*\{[^\n]*"type"[ \t]*:', head) is not None


def has_inputs(head: bytes) -> bool:
    return _INPUT_LINE.search(head) is not None


def before_last_input(data: bytes) -> int:
    """Cut where a step begins, so that its outputs stay with it."""
    end = data.rfind(b"\n")
    while end > 0:
        start = data.rfind(b"\n", 0, end) + 1
        if _INPUT_LINE.search(data, start, end):
            return start
        end = start - 1
    return 0


def read_trace(batch: Batch, block: Block, name: str, encoding: str) -> None:
    texts = block.data.decode(encoding, "replace").split("\n")
    lines = list(_messages(batch, texts, block, name))
    if batch.skips.lost() and b'"time"' not in block.data[block.data.rfind(b"\n") + 1 :]:
        # What was cut may be one of the last step's outputs, so that step cannot be judged.
        while lines and not isinstance(lines[-1][1], Reset | Hello):
            line, message = lines.pop()
            batch.skip(line, CUT, lost=True)
            if type(message) in _INPUTS:
                break
    shelve_steps(batch, lines, name)


def _messages(batch: Batch, texts: list[str], block: Block, name: str) -> Iterator[Line]:
    final = block.line + len(texts) - 1
    for line, text in enumerate(texts, block.line):
        if len(text) > _SHORT_LINE:
            _check_limits(text, name, line)
        try:
            yield line, decode_trace_line(text)
        except ValueError:
            bare = text.strip("\ufeff\x1a\0 \t")
            if not bare:
                if line < final:
                    batch.skip(line, EMPTY)
                elif block.truncated:
                    batch.skip(line, CUT, lost=True)
            elif bare[0] != "{" and '"type"' not in bare:
                batch.skip(line, "not a message", bare)
            else:
                yield from _retried(batch, bare, name, line, cut=block.last and line == final)


def _retried(batch: Batch, text: str, name: str, line: int, *, cut: bool) -> Iterator[Line]:
    try:
        yield line, decode_trace_line(text)
    except ValueError as error:
        _check_limits(text, name, line)
        if not cut or text.endswith("}"):
            raise InputError(f"{name}, line {line}: {error}") from None
        batch.skip(line, CUT, text, lost=True)


def _check_limits(text: str, name: str, line: int) -> None:
    if len(text) > LINE_BYTES:
        raise too_long(name, line)
    if text.count("[") + text.count("{") <= DEPTH:
        return
    depth = 0
    for bracket in _BRACKET.finditer(_STRING.sub("", text)):
        depth += 1 if bracket[0] in "[{" else -1
        if depth > DEPTH:
            raise InputError(f"{name}, line {line}: nested deeper than the limit of {DEPTH}")


def shelve_steps(batch: Batch, lines: Iterable[Line], name: str) -> None:
    step: Event | None = None
    outputs: list[tuple[int, Output]] = []
    now = 0
    for line, message in lines:
        if isinstance(message, Hello):
            if message.protocol > PROTOCOL:
                raise InputError(
                    f"{name}, line {line}: a trace of version {message.protocol} needs a later "
                    f"alpcheck; this one reads version {PROTOCOL}"
                )
            batch.hellos.append(message)
        elif type(message) in _INPUTS:
            if step is not None:
                _shelve(batch, step, outputs)
            before, now = now, instant(message.time)  # type: ignore[union-attr]
            if isinstance(message, Reset):
                batch.resets.append((message, line))
                before = 0
            elif now < before:
                raise InputError(f"{name}, line {line}: the time runs backward")
            step, outputs = Event(now, 1, batch.file, batch.next(), line, message), []
            step.before = before
            batch.records += 1
        elif step is None:
            batch.skip(line, "an output whose input is not in the file")
        else:
            outputs.append((line, message))  # type: ignore[arg-type]
    if step is not None:
        _shelve(batch, step, outputs)


def _shelve(batch: Batch, step: Event, outputs: list[tuple[int, Output]]) -> None:
    message = step.message
    symbol, id = _subject(message)
    own: list[Output] = []
    step.outputs, step.lines = own, []
    for number, (line, output) in enumerate(outputs):
        its_symbol, its_id = _subject(output)
        belongs = (its_id is not None and its_id == id) or (
            symbol is not None and its_symbol == symbol
        )
        if belongs and len(own) == number:
            own.append(output)
            step.lines.append(line)
            continue
        piece = Event(step.time, 1, step.file, batch.next(), step.line, None, [output], [line])
        piece.before = step.before
        _put(batch, *((symbol, id) if belongs else (its_symbol, its_id)), piece)
    if isinstance(message, Reset):
        step.message = None
    elif isinstance(message, New):
        batch.claim(message.id, message.symbol, step, rejected=Rejected in map(type, own))
    _put(batch, symbol, id, step)


def _subject(message: object) -> tuple[str | None, str | None]:
    """The stock and the order that a message names, where it does."""
    id = getattr(message, "id", None)
    return getattr(message, "symbol", None), getattr(message, "buy", None) if id is None else id


def _put(batch: Batch, symbol: str | None, id: str | None, event: Event) -> None:
    if symbol is not None:
        batch.add(symbol, event)
    elif id is not None:
        batch.add_by_id(id, event)
    else:
        batch.add(EVERY_STOCK, event)
