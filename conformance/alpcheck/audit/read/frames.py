"""FIX messages out of a log, however it is laid out."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from alpcheck.audit.read.batch import CUT, NONE_TAKEN, Batch, Taken
from alpcheck.fix_messages.dialect import TERMS
from alpcheck.tables.blocks import LINE_BYTES, Block, too_long
from alpcheck.tables.row import EMPTY

_START = re.compile(rb"8=FIXT?\.\d\.\d(?:\.?SP\d)?([^\n=]{1,8}?)(?:9=(\d{0,9})\1|(?=35=))")
_SOH = b"\x01"
_ALL_BUT_SIGNS = bytes(byte for byte in range(256) if byte not in b"=|\x01")
_TAGS = {str(tag): tag for tag in (*range(1500), *(term.tag for term in TERMS.values()))}
_LOOK_BACK = 1 << 16


class Frame(NamedTuple):
    line: int
    pairs: list[tuple[int, str]]
    # What is wrong with it, if it did not come whole.
    damage: str | None


def is_fix(head: bytes) -> bool:
    return _START.search(head) is not None


def separator_of(data: bytes) -> bytes | None:
    found = _START.search(data)
    return found[1] if found else None


def before_last_message(data: bytes) -> int:
    """Cut at a line's end; where a log has no lines, before a message."""
    if end := data.rfind(b"\n") + 1:
        return end
    starts = [found.start() for found in _START.finditer(data, max(len(data) - _LOOK_BACK, 0))]
    return starts[-1] if starts else 0


def frames(
    batch: Batch, block: Block, name: str, encoding: str, taken: Taken = NONE_TAKEN
) -> list[Frame]:
    """A checksum counts only in a log that mostly has right ones: many logs are rewritten."""
    found = [
        (line, *_fields(raw, separator, encoding))
        for line, raw, separator in _messages(batch, block, name, taken.rest(block))
    ]
    total = len(found) + len(taken.lines)
    right = taken.right + sum(check is True for _, _, check in found)
    ended = len(taken.lines) + sum(pairs[-1][0] == 10 for _, pairs, _ in found)
    result = []
    for number, (line, pairs, check) in enumerate(found, 1):
        damage = None
        at_end = block.last and number == len(found)
        if pairs[-1][0] != 10 and 2 * ended >= total:
            damage = CUT if at_end else "it breaks off before its checksum"
        elif at_end and block.truncated and pairs[-1][0] != 10:
            damage = CUT
        elif check is False and 2 * right > total:
            damage = "its checksum is wrong"
        result.append(Frame(line, pairs, damage))
    return result


def _messages(
    batch: Batch, block: Block, name: str, only: list[int] | None
) -> Iterator[tuple[int, bytes, bytes]]:
    final = block.line + block.data.count(b"\n")
    for line, text in block.lines(
        range(block.line, final + 1) if only is None else sorted({*only, final})
    ):
        found = _START.search(text)
        if found is None:
            _other_line(batch, block, line, text, name, final=line == final)
        while found is not None:
            separator = found[1]
            # A right body length passes over a message that is only quoted in a text field.
            body_end = found.end() + int(found[2] or 0)
            whole = text.startswith(b"10=", body_end)
            following = _START.search(text, body_end if whole else found.end())
            raw = text[found.start() : following.start() if following else None]
            if len(raw) > LINE_BYTES:
                raise too_long(name, line)
            yield line, raw, separator
            found = following


def _other_line(
    batch: Batch, block: Block, line: int, text: bytes, name: str, *, final: bool
) -> None:
    if len(text) > LINE_BYTES:
        raise too_long(name, line)
    if text.strip():
        batch.skip(line, "not a FIX message", text[:80].decode(errors="replace"))
    elif not final:
        batch.skip(line, EMPTY)
    elif block.truncated:
        batch.skip(line, CUT, lost=True)


def _fields(
    raw: bytes, separator: bytes, encoding: str
) -> tuple[list[tuple[int, str]], bool | None]:
    """The pairs, and whether the checksum is right: None if there is none to speak of."""
    end = raw.rfind(separator + b"10=")
    if end < 0:
        return _pairs(raw.rstrip(), separator, encoding), None
    end += len(separator)
    pairs = _pairs(raw[:end], separator, encoding)
    stated = raw[end + 3 : end + 6]
    pairs.append((10, stated.decode("latin-1")))
    if len(stated) < 3 or not stated.isdigit():
        return pairs, None
    total = sum(raw[:end])
    as_sent = total - (sum(separator) - sum(_SOH)) * (len(pairs) - 1)
    if int(stated) in (total % 256, as_sent % 256):
        return pairs, True
    return pairs, None if stated == b"000" else False


def _pairs(raw: bytes, separator: bytes, encoding: str) -> list[tuple[int, str]]:
    mark = separator.decode(encoding, "replace")
    text = raw.decode(encoding, "replace").removesuffix(mark)
    if (signs := raw.translate(None, _ALL_BUT_SIGNS)) == (b"=" + separator) * (len(signs) // 2):
        # Each field has one equals sign, as nearly always, so tags and values take turns.
        parts = text.replace(mark, "=").split("=")
        with suppress(KeyError, ValueError):
            return [*zip(map(_TAGS.__getitem__, parts[::2]), parts[1::2], strict=True)]
    pairs: list[tuple[int, str]] = []
    for field in text.split(mark):
        tag, equals, value = field.partition("=")
        if equals and tag.isdecimal() and len(tag) < 10:
            pairs.append((int(tag), value))
        elif pairs:
            # The separator stood inside a value.
            pairs[-1] = (pairs[-1][0], pairs[-1][1] + mark + field)
    return pairs or [(8, "")]
