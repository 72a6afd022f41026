"""A file as blocks of whole records, whatever its compression, encoding and line ends."""

import codecs
import gzip
import zlib
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from alpcheck.errors import InputError

BLOCK_BYTES = 2 << 20
LINE_BYTES = 4 << 20

_READ_BYTES = 1 << 18
_OTHER_FORMATS = {
    b"PK\x03\x04": "a zip archive or an Excel workbook; unpack it, or save each sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel workbook; save each sheet as CSV",
    b"PAR1": "a Parquet file; export it as CSV",
    b"%PDF": "a PDF file",
}

Cut = Callable[[bytes], int]
"""Where the last whole record of some data ends; 0 if none does."""


class NotARecording(InputError):
    """A file that is of no kind that an audit reads."""


class Block(NamedTuple):
    data: bytes
    number: int
    line: int
    last: bool
    # Whether the compressed file ended early.
    truncated: bool
    # How far into the file on disk it reaches.
    reach: int


def last_line_end(data: bytes) -> int:
    return data.rfind(b"\n") + 1


def blocks(
    path: Path, cut: Cut = last_line_end, size: int | None = None
) -> Generator[Block, None, None]:
    size = size or BLOCK_BYTES
    held, number, line, reach, truncated = b"", 0, 1, 0, False
    try:
        for data, reach in _text(path):
            held += data
            if len(held) < size:
                continue
            # Keeping a byte back means that the last block, which is marked, is never empty.
            end = cut(held[:-1])
            if end:
                yield Block(held[:end], number, line, False, False, reach)
                number, line, held = number + 1, line + held.count(b"\n", 0, end), held[end:]
            elif len(held) - last_line_end(held) > LINE_BYTES or len(held) > 8 * LINE_BYTES:
                raise too_long(path, line + held.count(b"\n"))
    except EOFError:
        truncated = True
    except (OSError, zlib.error) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', None) or error}") from None
    yield Block(held, number, line, True, truncated, reach)


def too_long(path: Path | str, line: int) -> InputError:
    return InputError(f"{path}, line {line}: longer than the limit of {LINE_BYTES >> 20} MiB")


def _text(path: Path) -> Iterator[tuple[bytes, int]]:
    """Pieces in an encoding that extends ASCII, each line ending in a line feed."""
    with ExitStack() as stack:
        file = stack.enter_context(path.open("rb"))
        zipped = file.peek(2)[:2] == b"\x1f\x8b"
        stream = stack.enter_context(gzip.GzipFile(fileobj=file)) if zipped else file
        start = stream.peek(4)[:4]
        if what := _OTHER_FORMATS.get(start):
            raise NotARecording(f"{path}: this is {what}")
        wide = _wide_encoding(start)
        decoder = codecs.getincrementaldecoder(wide)("replace") if wide else None
        after_return = False
        while data := stream.read1(_READ_BYTES):
            if decoder:
                data = decoder.decode(data).encode()
            if after_return:
                data = data.removeprefix(b"\n")
            after_return = data.endswith(b"\r")
            if b"\r" in data:
                data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
            yield data, file.tell()


def _wide_encoding(start: bytes) -> str | None:
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if start[1:2] == b"\0":
        return "utf-16-le"
    return "utf-16-be" if start[:1] == b"\0" else None
