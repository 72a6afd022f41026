"""Cut a stream of bytes into messages, and tell a whole message from a garbled one."""

import re

from alpcheck.fix_messages.framing import SOH
from alpcheck.fix_messages.values import Body

MAX_MESSAGE = 1 << 20

HEADER = frozenset(
    (8, 9, 35, 34, 43, 49, 50, 52, 56, 57, 90, 91, 97, 115, 116, 122, 128, 129, 142, 143, 144, 145)
) | {212, 213, 347, 369, 370, 627, 628, 629, 630, 1128, 1129, 1156}
TRAILER = frozenset((93, 89, 10))

# A data field may hold the separator, so the field before it gives its length.
_LENGTH_OF = {89: 93, 91: 90, 96: 95, 213: 212, 446: 445, 619: 618, 622: 621, 1402: 1401}
_LENGTH_OF |= {1404: 1403} | {tag: tag - 1 for tag in range(349, 366, 2)}

_START = re.compile(rb"8=FIX[^\x01=]{1,8}\x019=([0-9]{1,12})\x01")
_LONGEST_START = 32
_END = re.compile(rb"\x0110=[^\x01]{0,8}\x01")
_TAG = re.compile("(-?[0-9]{1,9})=")


class Garbled(ValueError):
    """A message that cannot be trusted, and is treated as if it had never come."""


class Framer:
    """A frame ends at the first CheckSum after its BodyLength. Bytes between frames are dropped."""

    def __init__(self) -> None:
        self._buffer = b""

    def feed(self, data: bytes) -> list[bytes]:
        buffer, frames, at = self._buffer + data, [], 0
        while start := _START.search(buffer, at):
            length = int(start[1])
            if length > MAX_MESSAGE:
                at = start.end()
            elif end := _END.search(buffer, start.end() + length - 1):
                frames.append(buffer[start.start() : end.end()])
                at = end.end()
            else:
                hopeless = len(buffer) - start.end() - length > 1 << 16
                self._buffer = b"" if hopeless else buffer[start.start() :]
                return frames
        self._buffer = buffer[max(at, len(buffer) - _LONGEST_START) :]
        return frames


def parse(frame: bytes) -> Body:
    """The fields of a frame whose length, checksum and first three tags are right."""
    start = _START.match(frame)
    if start is None or len(frame) != start.end() + int(start[1]) + len("10=000|"):
        raise Garbled("its BodyLength is wrong")
    if frame[-8:] != b"\x0110=%03d\x01" % (sum(frame[:-7]) % 256):
        raise Garbled("its CheckSum is wrong")
    pairs = _fields(frame.decode("latin-1"))
    if pairs[2][0] != 35 or not pairs[2][1]:
        raise Garbled("MsgType is not its third field")
    return pairs


def _fields(text: str) -> Body:
    pairs: Body = []
    at = 0
    while at < len(text):
        found = _TAG.match(text, at)
        if found is None:
            raise Garbled("it has a field that is not tag=value")
        tag, at = int(found[1]), found.end()
        counted = tag in _LENGTH_OF and pairs[-1][0] == _LENGTH_OF[tag]
        length = counter(pairs[-1][1]) if counted else None
        end = text.index(SOH, at) if length is None else at + length
        if length is not None and (text[end : end + 1] != SOH or end >= len(text) - 7):
            raise Garbled(f"tag {tag} is not as long as it says")
        pairs.append((tag, text[at:end]))
        at = end + 1
    return pairs


def counter(text: str | None) -> int | None:
    """A sequence number, a length or a count: digits and nothing else."""
    return int(text) if text and len(text) <= 18 and text.isascii() and text.isdigit() else None
