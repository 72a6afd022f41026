"""One text or table, wherever it lies: on disk, compressed, in an archive or in a workbook."""

import bz2
import gzip
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from io import BufferedReader
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Literal, NewType

from alpcheck.errors import AlpcheckError, InputError

GROWTH = 200
"""How many times its own size a file may unpack to, once that is more than `ANY_GROWTH_BYTES`."""

ANY_GROWTH_BYTES = 16 << 20

DAMAGE = (OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError, UnicodeError)
"""What the libraries raise for a file that they cannot unpack."""

Unread = NewType("Unread", str)
"""The name of a file that was given and not read, and why."""

_COMPRESSIONS: dict[bytes, Callable[[Any], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ": lzma.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
}
_UNNAMED_SHEET = re.compile(r"(?i)(sheet|工作表|data|export|page)\s*[0-9]*")


class NotARecording(InputError):
    """A file that is of no kind that an audit reads."""


@dataclass(frozen=True)
class Document:
    # Where its bytes are, and its name as the user knows it, like logs.zip/orders.csv.
    path: Path
    name: str
    member: zipfile.ZipInfo | None = None
    form: Literal["CSV", "sheet", "Parquet"] = "CSV"
    # For a sheet, its own name and its workbook's.
    titles: tuple[str, ...] = ()

    @property
    def size(self) -> int:
        return self.path.stat().st_size if self.member is None else self.member.file_size

    @property
    def names(self) -> tuple[str, ...]:
        """What a mapping file may call it."""
        return self.titles or (Path(self.name).name,)

    @property
    def title(self) -> str:
        """The name that tells most of what it holds."""
        return next((n for n in self.names if not _UNNAMED_SHEET.fullmatch(n)), "")

    def likely_text_size(self) -> int:
        return self.size * (10 if self.form == "Parquet" or self.is_compressed() else 1)

    def is_compressed(self) -> bool:
        with self.path.open("rb") as file:
            return file.read(8).startswith(tuple(_COMPRESSIONS))

    @contextmanager
    def opened(self) -> Iterator[tuple[BufferedReader, Callable[[], int]]]:
        """Its bytes, uncompressed, and a function that tells how much of `size` has been read."""
        with ExitStack() as stack:
            file: Any = stack.enter_context(self.path.open("rb"))
            if self.member is not None:
                archive = stack.enter_context(zipfile.ZipFile(file))
                if self.member.flag_bits & 1:
                    raise NotARecording(f"{self.name}: it is locked with a password; unpack it")
                file = stack.enter_context(archive.open(self.member))
            stream, start = file, file.peek(8)[:8]
            for mark, uncompress in _COMPRESSIONS.items():
                if start.startswith(mark):
                    stream = stack.enter_context(uncompress(file))
            yield stream, file.tell


def check_growth(name: str, unpacked: int, packed: int) -> None:
    if unpacked > max(ANY_GROWTH_BYTES, GROWTH * packed):
        raise InputError(
            f"{name}: it unpacks to more than the limit of {GROWTH} times its size; "
            "if it is sound, unpack it and give what it holds"
        )


@contextmanager
def scratch_folder() -> Iterator[Path]:
    try:
        folder = TemporaryDirectory(prefix="alpcheck-")
    except OSError as error:
        raise no_room(Path(os.environ.get("TMPDIR", "/tmp")), error) from None
    with folder as name:
        yield Path(name)


def no_room(folder: Path, error: OSError) -> AlpcheckError:
    return AlpcheckError(
        f"cannot write to the temporary folder {folder}: {error.strerror}; "
        "free some disk space, or set TMPDIR to a folder with more room"
    )
