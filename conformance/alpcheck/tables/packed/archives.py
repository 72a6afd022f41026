"""What a user's paths hold: each file, each member of an archive and each sheet of a workbook."""

import os
import tarfile
import tempfile
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import IO

from alpcheck.errors import InputError
from alpcheck.tables.document import (
    DAMAGE,
    Document,
    NotARecording,
    Unread,
    check_growth,
    no_room,
)
from alpcheck.tables.encodings import encoding_of
from alpcheck.tables.packed import workbooks

MEMBERS = 10_000
DEPTH = 3

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_OTHER_FORMATS = {
    b"%PDF": "a PDF file",
    b"7z\xbc\xaf": "a 7-Zip archive; unpack it",
    b"Rar!": "a RAR archive; unpack it",
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard; unpack it",
    b"\x89PNG": "a picture",
}
# What systems leave in folders of their own accord.
_LITTER = (".DS_Store", "Thumbs.db", "desktop.ini", "__MACOSX", ".git", ".gitkeep", "_SUCCESS")
_LITTER_PREFIXES = ("._", "~$", ".~lock.")


def files_in(folder: Path, seen: frozenset[Path] = frozenset()) -> Iterator[Path | Unread]:
    """Every file under a folder, through links too."""
    seen |= {folder.resolve()}
    try:
        paths = [path for path in sorted(folder.iterdir()) if not _is_litter(path.name)]
    except OSError as error:
        yield Unread(f"{folder}: {error.strerror}")
        return
    for path in paths:
        if path.name.startswith("."):
            yield Unread(f"{path}: it is hidden; give it by name to have it read")
        elif os.path.isfile(path):
            yield path
        elif not os.path.isdir(path):
            yield Unread(f"{path}: it is not a file, or is a link to nothing")
        elif path.resolve() not in seen:
            yield from files_in(path, seen)


def _is_litter(name: str) -> bool:
    return name in _LITTER or name.startswith(_LITTER_PREFIXES)


class Unpacker:
    """Opens one file of the user's. What cannot be read in place is written to `scratch`."""

    def __init__(self, path: Path, scratch: Path, ignored: Callable[[Document], bool]) -> None:
        self._file = Document(path, str(path).encode(errors="replace").decode())
        self._scratch = scratch
        self._ignored = ignored
        self._members = 0
        self._bytes = 0

    def documents(self) -> list[Document | Unread]:
        path = self._file.path
        if os.path.exists(path) and not path.is_file():
            raise InputError(f"{path}: an audit reads each file twice, so it cannot take a pipe")
        return self._open(self._file, 0)

    def _open(self, document: Document, depth: int) -> list[Document | Unread]:
        if self._ignored(document):
            return []
        try:
            start = b""
            # What a compressed text held before it was cut is still worth reading.
            with suppress(EOFError), document.opened() as (stream, _):
                start = stream.read(512)
            if what := _OTHER_FORMATS.get(start[:4]):
                raise NotARecording(f"{document.name}: this is {what}")
            return self._contents(document, start, depth)
        except (*DAMAGE, EOFError, tarfile.TarError) as error:
            cause = getattr(error, "strerror", None) or f"it is damaged ({error})"
            raise NotARecording(f"{document.name}: {cause}") from None

    def _contents(self, document: Document, start: bytes, depth: int) -> list[Document | Unread]:
        if start.startswith(b"PAR1"):
            return [replace(self._on_disk(document), form="Parquet")]
        if start.startswith(_OLD_WORKBOOK):
            return [*self._sheets(self._on_disk(document))]
        is_zip = start.startswith(_ZIP)
        if not is_zip and start[257:262] != b"ustar":
            return [document]
        found: list[Document | Unread] = []
        members = self._zipped(self._on_disk(document)) if is_zip else self._tarred(document)
        for member in members:
            if member.form == "sheet":
                found.append(member)
            elif depth >= DEPTH:
                raise InputError(f"{document.name}: archives may nest at most {DEPTH} deep")
            elif not any(map(_is_litter, member.name[len(document.name) :].split("/"))):
                try:
                    found += self._open(member, depth + 1)
                except NotARecording as error:
                    found.append(Unread(str(error)))
        return found or [Unread(f"{document.name}: the archive holds nothing to read")]

    def _zipped(self, document: Document) -> Iterable[Document]:
        if not zipfile.is_zipfile(document.path):
            raise NotARecording(
                f"{document.name}: this zip archive or Excel workbook is cut off or damaged"
            )
        with zipfile.ZipFile(document.path) as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
        self._count(len(members), sum(member.file_size for member in members))
        names = {member.filename for member in members}
        if workbooks.is_workbook(names):
            return self._sheets(document)
        if "[Content_Types].xml" in names:
            raise NotARecording(f"{document.name}: this is an Office file, but not a workbook")
        return [
            Document(document.path, f"{document.name}/{_name_of(member)}", member)
            for member in sorted(members, key=lambda member: member.filename)
        ]

    def _tarred(self, document: Document) -> Iterator[Document]:
        with document.opened() as (stream, _), tarfile.open(fileobj=stream, mode="r|") as archive:
            for member in archive:
                self._count(1, member.size)
                if member.isfile() and (data := archive.extractfile(member)):
                    name = member.name.removeprefix("./").encode(errors="replace").decode()
                    yield Document(self._copy(data), f"{document.name}/{name}")

    def _sheets(self, document: Document) -> list[Document]:
        sheets = workbooks.sheets(document, self._new_path())
        return [sheet for sheet in sheets if not self._ignored(sheet)]

    def _count(self, members: int, size: int) -> None:
        """The limits hold for the user's file as a whole, however it is nested."""
        self._members, self._bytes = self._members + members, self._bytes + size
        if self._members > MEMBERS:
            raise InputError(f"{self._file.name}: more than the limit of {MEMBERS:,} files")
        check_growth(self._file.name, self._bytes, self._file.size)

    def _on_disk(self, document: Document) -> Document:
        """A file that is read from its end must stand alone and uncompressed."""
        if document.member is None and not document.is_compressed():
            return document
        with document.opened() as (stream, _):
            return Document(self._copy(stream), document.name)

    def _copy(self, stream: IO[bytes]) -> Path:
        path, size = self._new_path(), 0
        _append(path, b"")
        while data := stream.read(1 << 20):
            size += len(data)
            check_growth(self._file.name, size, self._file.size)
            _append(path, data)
        return path

    def _new_path(self) -> Path:
        try:
            return Path(tempfile.mkdtemp(dir=self._scratch), "unpacked")
        except OSError as error:
            raise no_room(self._scratch, error) from None


def _append(path: Path, data: bytes) -> None:
    try:
        with path.open("ab") as file:
            file.write(data)
    except OSError as error:
        raise no_room(path.parent.parent, error) from None


def _name_of(member: zipfile.ZipInfo) -> str:
    """Windows writes Chinese names in the local code page, and does not say which."""
    if member.flag_bits & 0x800 or member.filename.isascii():
        return member.filename
    name = member.filename.encode("cp437", "replace")
    return name.decode(encoding_of(name) or "utf-8", "replace")
