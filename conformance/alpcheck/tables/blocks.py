"""A file as blocks of whole records, whatever its compression, encoding and line ends."""

import codecs
from collections.abc import Callable, Generator, Iterator, Sequence
from typing import NamedTuple

from alpcheck.errors import InputError
from alpcheck.tables import parquet
from alpcheck.tables.document import DAMAGE, Document, NotARecording, check_growth

BLOCK_BYTES = 2 << 20
LINE_BYTES = 4 << 20

_READ_BYTES = 1 << 18

Cut = Callable[[bytes], int]
"""Where the last whole record of some data ends; 0 if none does."""


class TooLong(InputError):
    """A line past the limit, in a file that began as a text."""


class Block(NamedTuple):
    data: bytes
    number: int
    line: int
    last: bool
    # Whether the compressed file ended early.
    truncated: bool
    # How far into the file on disk it reaches.
    reach: int
    # Parquet's rows stay packed until a worker has them.
    packed: bool = False

    def lines(self, numbers: Sequence[int]) -> list[tuple[int, bytes]]:
        texts = self.data.split(b"\n") if numbers else []
        return [(number, texts[number - self.line]) for number in numbers]

    def as_text(self) -> "Block":
        if not self.packed:
            return self
        return self._replace(data=parquet.as_csv(self.data, header=self.line == 1), packed=False)


def last_line_end(data: bytes) -> int:
    return data.rfind(b"\n") + 1


def blocks(
    document: Document, cut: Cut = last_line_end, size: int | None = None
) -> Generator[Block, None, None]:
    size = size or BLOCK_BYTES
    if document.form == "Parquet":
        line = 1
        for number, (packed, rows, reach) in enumerate(parquet.pieces(document, size)):
            yield Block(packed, number, line, False, False, reach, packed=True)
            line += rows + (line == 1)
        return
    held, number, line, reach, truncated = b"", 0, 1, 0, False
    try:
        for data, reach in _text(document):
            held += data
            if len(held) < size:
                continue
            # Keeping a byte back means that the last block, which is marked, is never empty.
            end = cut(held[:-1])
            if end:
                yield Block(held[:end], number, line, False, False, reach)
                number, line, held = number + 1, line + held.count(b"\n", 0, end), held[end:]
            elif len(held) - last_line_end(held) > LINE_BYTES or len(held) > 8 * LINE_BYTES:
                raise too_long(document.name, line + held.count(b"\n"))
    except EOFError:
        truncated = True
    except DAMAGE as error:
        raise InputError(f"{document.name}: {getattr(error, 'strerror', None) or error}") from None
    yield Block(held, number, line, True, truncated, reach)


def too_long(name: str, line: int) -> InputError:
    error = TooLong if line > 1 else NotARecording
    return error(f"{name}, line {line}: longer than the limit of {LINE_BYTES >> 20} MiB")


def _text(document: Document) -> Iterator[tuple[bytes, int]]:
    """Pieces in an encoding that extends ASCII, each line ending in a line feed."""
    with document.opened() as (stream, reach):
        wide = _wide_encoding(stream.peek(4)[:4])
        decoder = codecs.getincrementaldecoder(wide)("replace") if wide else None
        after_return, unpacked = False, 0
        while data := stream.read1(_READ_BYTES):
            unpacked += len(data)
            check_growth(document.name, unpacked, reach())
            if decoder:
                data = decoder.decode(data).encode()
            if after_return:
                data = data.removeprefix(b"\n")
            after_return = data.endswith(b"\r")
            if b"\r" in data:
                data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
            yield data, reach()


def _wide_encoding(start: bytes) -> str | None:
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if start[1:2] == b"\0":
        return "utf-16-le"
    return "utf-16-be" if start[:1] == b"\0" else None
