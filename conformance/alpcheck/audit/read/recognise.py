"""Each file that was given is recognised by its content, or is named as unread."""

import codecs
import re
from collections.abc import Generator, Iterable
from contextlib import closing, suppress
from pathlib import Path

from alpcheck.audit.options import Options
from alpcheck.audit.read.batch import Batch
from alpcheck.audit.read.frames import before_last_message, frames, is_fix
from alpcheck.audit.read.sources import Source
from alpcheck.audit.read.traces import has_inputs, is_trace
from alpcheck.errors import InputError
from alpcheck.fix_messages import Dialect
from alpcheck.fix_messages.transcript import is_transcript
from alpcheck.tables.answers import answers_another
from alpcheck.tables.blocks import Block, TooLong, blocks
from alpcheck.tables.document import Document, NotARecording, Unread
from alpcheck.tables.encodings import encoding_of
from alpcheck.tables.layout import Hints, layout_of, settle_zones
from alpcheck.tables.mapping import Mapping
from alpcheck.tables.moments import written_unit
from alpcheck.tables.packed.archives import Unpacker, files_in

_HEAD_BYTES = 1 << 18
_FIX_STAMPS = re.compile(r"(?<![0-9])(?:52|60)=([0-9]{8}-[0-9:.]+)")
_OWN_REPORT = ("report.json", "report.html", "junit.xml", "violations.csv")


class Empty(NotARecording):
    """A file with nothing in it, as on a day with no trades."""


def find_sources(
    paths: Iterable[Path], mapping: Mapping, dialect: Dialect, options: Options, scratch: Path
) -> tuple[list[Source], list[str]]:
    """The sources in an order that the arguments' order does not change, and what was left out.

    A file that was given by name must hold something that can be read.
    """
    files, left_out = _files(paths)
    settings = {path.resolve() for path in (options.mapping, options.fix_tags) if path}
    sources: list[Source] = []
    for resolved, (file, by_name) in sorted(files.items()):
        if resolved in settings:
            continue
        before, failures = len(sources), []
        for document in _documents(file, mapping, scratch):
            try:
                if isinstance(document, str):
                    raise NotARecording(document)
                sources.append(_recognise(len(sources), document, mapping, dialect, options))
            except NotARecording as error:
                failures.append(error)
        if by_name and len(sources) == before and not all(isinstance(e, Empty) for e in failures):
            raise NotARecording("\n".join(map(str, failures[:5])))
        left_out += map(str, failures)
    settle_zones([source.layout for source in sources if source.layout])
    tables = [source.layout for source in sources if source.layout and source.layout.entries.orders]
    for layout in tables:
        layout.answers = answers_another(layout.entries, [other.entries for other in tables])
    return sources, left_out


def _files(paths: Iterable[Path]) -> tuple[dict[Path, tuple[Path, bool]], list[str]]:
    """Each file once, with whether it was given by name, and what folders hold besides."""
    files: dict[Path, tuple[Path, bool]] = {}
    others: set[str] = set()
    for path in paths:
        if not path.is_dir():
            files[path.resolve()] = (path, True)
            continue
        for found in files_in(path):
            if isinstance(found, str):
                others.add(found)
            elif not (found.name in _OWN_REPORT and found.with_name(_OWN_REPORT[0]).exists()):
                files.setdefault(found.resolve(), (found, False))
    named = tuple(f"{file}: " for file, by_name in files.values() if by_name)
    return files, sorted(other for other in others if not other.startswith(named))


def _documents(file: Path, mapping: Mapping, scratch: Path) -> list[Document | Unread]:
    try:
        return Unpacker(file, scratch, mapping.ignores).documents()
    except NotARecording as error:
        return [Unread(str(error))]


def _recognise(
    number: int, document: Document, mapping: Mapping, dialect: Dialect, options: Options
) -> Source:
    with closing(_pieces(document)) as pieces:
        head = next(pieces)
    if not head.data.removeprefix(codecs.BOM_UTF8).strip():
        raise Empty(f"{document.name}: the file is empty")
    is_text = document.form == "CSV"
    encoding = _encoding(options.encoding, head.data) if is_text else "utf-8"
    source = Source(number, document, "CSV", encoding, dialect)
    if is_text and is_trace(head.data) and (has_inputs(head.data) or not is_fix(head.data)):
        source.kind = "trace"
        return source
    if is_fix(head.data):
        return _as_fix(source, head)
    hints = Hints(options.date_order, options.decimal, options.utc_offset, options.on)
    try:
        text = head.data.decode(encoding or "utf-8", "replace")
        layout = source.layout = layout_of(document, text, encoding or "utf-8", mapping, hints)
    except InputError as error:
        if first := _first_fix(document):
            return _as_fix(source, first)
        # A workbook often has a sheet of totals, which is no reason to stop.
        raise NotARecording(str(error)) if document.form == "sheet" else error from None
    if layout.ragged and (first := _first_fix(document)):
        return _as_fix(source, first)
    source.written_unit = layout.unit
    return source


def _pieces(document: Document) -> Generator[Block, None, None]:
    with closing(blocks(document, before_last_message, _HEAD_BYTES)) as found:
        yield from (block.as_text() for block in found)


def _first_fix(document: Document) -> Block | None:
    """An engine may log for hours before its first message."""
    with closing(_pieces(document)) as pieces, suppress(TooLong):
        return next((block for block in pieces if is_fix(block.data)), None)
    return None


def _as_fix(source: Source, block: Block) -> Source:
    first = frames(Batch(source.number, 0), block, source.name, source.encoding or "utf-8")
    ours = is_transcript((frame.pairs for frame in first[:500]), source.dialect)
    source.kind, source.layout = "FIX run" if ours else "FIX log", None
    source.written_unit = written_unit(_FIX_STAMPS.findall(block.data.decode("latin-1"))[:200])
    return source


def _encoding(named: str | None, data: bytes) -> str | None:
    """--encoding is for the files that are not Unicode, so one option serves a mixed set."""
    found = encoding_of(data)
    return found if found == "utf-8" else named or found
