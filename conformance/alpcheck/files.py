"""Text files as people save them: gzipped, with a byte-order mark, in UTF-16, with any line end."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from pathlib import Path

from alpcheck.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UNDECODED = re.compile("[\udc80-\udcff]")


def text_lines(path: Path | str) -> Iterator[tuple[int, str]]:
    """Each line with its number and without its end. Raises InputError if it cannot be read."""
    number = 0
    try:
        with open(path, "rb") as file:
            stream = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
            encoding = _encoding(stream.peek(4)[:4])
            with io.TextIOWrapper(stream, encoding, errors="surrogateescape") as text:
                for number, line in enumerate(text, 1):
                    if not line.isascii() and _UNDECODED.search(line):
                        raise InputError(f"{path}, line {number}: not UTF-8; save it as UTF-8")
                    # A mark can also stand where two files were joined.
                    yield number, line.rstrip("\n").lstrip("\ufeff")
    except (OSError, EOFError, UnicodeError, zlib.error) as error:
        place = f"{path}, after line {number}" if number else path
        raise InputError(f"{place}: {getattr(error, 'strerror', None) or error}") from None


def read_text(path: Path | str) -> str:
    """The whole file, with plain line ends."""
    return "".join(f"{line}\n" for _, line in text_lines(path))


def _encoding(start: bytes) -> str:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    if start[1:2] == b"\0":
        return "utf-16-le"
    return "utf-16-be" if start[:1] == b"\0" else "utf-8"
