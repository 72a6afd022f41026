"""Serve a local engine over the protocol."""

from io import BufferedIOBase
from typing import BinaryIO

from msgspec.structs import replace

from alp_reference import wire
from alp_reference.messages import PROTOCOL, Hello, Reply, Reset
from alp_reference.times import instant
from alp_specs.catalogue import rulebook
from alpcheck.engines.reference import LocalEngine
from alpcheck.errors import InputError
from alpcheck.text import printable

# Replies go out a few at a time: fewer writes, and the kit can judge while the engine works.
_BATCH = 8


class _Server:
    def __init__(self, engine: LocalEngine, venue: str) -> None:
        self._engine = engine
        self._venue = rulebook(venue).venue
        self._now: int | None = None

    def answer(self, line: bytes) -> bytes:
        """The reply to one line. Raises ValueError if the protocol does not allow the line."""
        message = wire.decode_request(line)
        if isinstance(message, Hello):
            return wire.encode(self._hello(message))
        now = instant(message.time)
        if not isinstance(message, Reset):
            if self._now is None:
                raise ValueError("the first input must be a reset")
            if now < self._now:
                raise ValueError("time runs backward")
        self._now = now
        return wire.encode(Reply(self._engine.handle(message)))

    def _hello(self, asked: Hello) -> Hello:
        """Put to another venue's test, the engine claims no readings: their ids are its own."""
        if asked.protocol != PROTOCOL:
            raise ValueError(f"this engine speaks protocol {PROTOCOL}, not {asked.protocol}")
        hello = self._engine.hello()
        return hello if asked.venue in (None, self._venue) else replace(hello, choices={})


def serve(engine: LocalEngine, venue: str, source: BufferedIOBase, sink: BinaryIO) -> None:
    """Answer each line of `source` until it ends. A malformed line is an InputError."""
    server = _Server(engine, venue)
    number, partial, more = 0, b"", True
    while more:
        chunk = source.read1(1 << 16)
        more = bool(chunk)
        *lines, partial = (partial + (chunk or b"\n")).split(b"\n")
        try:
            for line in lines:
                number += 1
                if line := line.removeprefix(b"\xef\xbb\xbf").strip():
                    sink.write(server.answer(line) + b"\n")
                if number % _BATCH == 0:
                    sink.flush()
        except ValueError as error:
            shown = printable(line.decode(errors="backslashreplace"), limit=200)
            raise InputError(f"standard input, line {number}: {error}\n  {shown}") from None
        finally:
            sink.flush()
