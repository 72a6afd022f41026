"""The files of an audit, each recognised by its content, and the parsing of one block."""

import codecs
import re
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from math import gcd
from pathlib import Path
from typing import Literal

from alp_reference.messages import Input
from alp_reference.times import MINUTE
from alpcheck.audit.options import Options
from alpcheck.audit.read.batch import Batch, Parsed
from alpcheck.audit.read.fix import FixReader
from alpcheck.audit.read.frames import before_last_message, frames, is_fix
from alpcheck.audit.read.timed import TimedReader
from alpcheck.audit.read.traces import Line, before_last_input, is_trace, read_trace, shelve_steps
from alpcheck.errors import InputError
from alpcheck.fix_messages import Dialect
from alpcheck.fix_messages.transcript import BadLine, is_transcript, transcript
from alpcheck.tables.blocks import Block, NotARecording, blocks
from alpcheck.tables.encodings import encoding_of
from alpcheck.tables.layout import Hints, Layout, layout_of
from alpcheck.tables.mapping import Mapping
from alpcheck.tables.moments import UNITS, written_unit
from alpcheck.tables.records import last_row_end

Kind = Literal["trace", "FIX log", "FIX run", "CSV"]

_HEAD_BYTES = 1 << 18
_ENOUGH_STAMPS = 20
_FIX_STAMPS = re.compile(r"(?<![0-9])(?:52|60)=([0-9]{8}-[0-9:.]+)")
_STEPS_IN_A_BATCH = 10_000
_OWN_OUTPUT = ("report.json", "report.html", "junit.xml", "violations.csv")
_CUTS = {"trace": before_last_input, "CSV": last_row_end}


@dataclass
class Source:
    number: int
    path: Path
    kind: Kind
    encoding: str | None
    dialect: Dialect
    layout: Layout | None = None
    # The unit in which its times are written, and the one that their values show.
    written_unit: int = 1
    grain: int = MINUTE
    records: int = 0

    def note_times(self, grain: int, records: int) -> None:
        self.grain, self.records = gcd(self.grain, grain), self.records + records

    @property
    def precision(self) -> int:
        """The microseconds that a stamp stands for. Many that all end in .000 have been cut."""
        shown = max(unit for unit in UNITS[:-1] if self.grain % unit == 0)
        if self.written_unit == MINUTE == self.grain:
            return MINUTE
        return shown if self.records >= _ENOUGH_STAMPS else min(shown, self.written_unit)

    @property
    def name(self) -> str:
        return str(self.path).encode(errors="replace").decode()

    @property
    def size(self) -> int:
        return self.path.stat().st_size

    @property
    def lockstep(self) -> bool:
        return self.kind in ("trace", "FIX run")

    @property
    def is_list(self) -> bool:
        return self.layout is not None and self.layout.role in ("instruments", "clients")

    @property
    def shows_trades(self) -> bool:
        layout = self.layout
        if layout is None:
            return True
        return layout.role == "trades" or bool(layout.columns.keys() & {"buy", "last_price"})

    def blocks(self) -> Iterator[tuple[Block, str]]:
        """Each block with its encoding, which the first text that is not ASCII settles."""
        for block in blocks(self.path, _CUTS.get(self.kind, before_last_message)):
            self.encoding = self.encoding or encoding_of(block.data)
            yield block, self.encoding or "utf-8"


def find_sources(
    paths: Iterable[Path], mapping: Mapping, dialect: Dialect, options: Options
) -> tuple[list[Source], list[str]]:
    """The sources in an order that the arguments' order does not change, and what was left out."""
    named: dict[Path, tuple[Path, bool]] = {}
    for path in paths:
        for file in _files_in(path) if path.is_dir() else [path]:
            if not path.is_dir():
                named[file.resolve()] = (file, True)
            else:
                named.setdefault(file.resolve(), (file, False))
    settings = {path.resolve() for path in (options.mapping, options.fix_tags) if path}
    sources: list[Source] = []
    left_out = []
    for resolved, (file, asked_for) in sorted(named.items()):
        if resolved in settings:
            continue
        try:
            sources.append(_recognise(len(sources), file, mapping, dialect, options))
        except NotARecording as error:
            if asked_for and not isinstance(error, Empty):
                raise
            left_out.append(str(error))
    return sources, left_out


class Empty(NotARecording):
    """A file with nothing in it, as on a day with no trades."""


def _files_in(folder: Path) -> list[Path]:
    return [
        file
        for file in folder.rglob("*")
        if file.is_file()
        and file.name not in _OWN_OUTPUT
        and not any(part.startswith(".") for part in file.relative_to(folder).parts)
    ]


def _recognise(
    number: int, path: Path, mapping: Mapping, dialect: Dialect, options: Options
) -> Source:
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: an audit reads each file twice, so it cannot take a pipe")
    with closing(blocks(path, before_last_message, _HEAD_BYTES)) as found:
        head = next(found)
    if not head.data.removeprefix(codecs.BOM_UTF8).strip():
        raise Empty(f"{path}: the file is empty")
    encoding = _named_encoding(options.encoding, head.data) or encoding_of(head.data)
    source = Source(number, path, "CSV", encoding, dialect)
    if is_trace(head.data):
        source.kind = "trace"
    elif is_fix(head.data):
        first = frames(Batch(number, 0), head, source.name, encoding or "utf-8")[:20]
        ours = is_transcript((frame.pairs for frame in first), dialect)
        source.kind = "FIX run" if ours else "FIX log"
        source.written_unit = written_unit(_FIX_STAMPS.findall(head.data.decode("latin-1")))
    else:
        text = head.data.decode(encoding or "utf-8", "replace")
        hints = Hints(
            options.encoding, options.date_order, options.decimal, options.utc_offset, options.on
        )
        source.layout = layout_of(path, text, encoding or "utf-8", mapping, hints)
        source.written_unit = source.layout.unit
    return source


def _named_encoding(name: str | None, data: bytes) -> str | None:
    """--encoding is for the files that are not Unicode, so one option serves a mixed set."""
    return None if name is None or encoding_of(data) == "utf-8" else name


def parse(job: tuple[Source, Block, str]) -> Parsed:
    source, block, encoding = job
    batch = Batch(source.number, block.number)
    if source.layout is not None:
        TimedReader(batch, source.layout).read(block, source.name, encoding)
    elif source.kind == "trace":
        read_trace(batch, block, source.name, encoding)
    else:
        reader = FixReader(batch, source.dialect)
        for frame in frames(batch, block, source.name, encoding):
            reader.read(frame)
    try:
        return batch.parsed(block.reach)
    except OverflowError:
        found = re.search(rb"[0-9]{19}", block.data)
        line = block.line + block.data.count(b"\n", 0, found.start() if found else 0)
        raise InputError(f"{source.name}, line {line}: a number is too large") from None


def parse_run(source: Source) -> Iterator[Parsed]:
    """The log of the kit's own run over FIX is a trace, but can be read only from its start."""
    batch, number = Batch(source.number, 0), 0

    def messages() -> Iterator[tuple[int, list[tuple[int, str]]]]:
        for block, encoding in source.blocks():
            for frame in frames(batch, block, source.name, encoding):
                if frame.damage is None:
                    yield frame.line, frame.pairs
                else:
                    batch.skip(frame.line, "could not be read", frame.damage, lost=True)

    lines: list[Line] = []
    try:
        for line in transcript(messages(), source.dialect):
            if len(lines) >= _STEPS_IN_A_BATCH and isinstance(line[1], Input):
                shelve_steps(batch, lines, source.name)
                yield batch.parsed(0)
                number += 1
                batch, lines = Batch(source.number, number), []
            lines.append(line)
    except BadLine as error:
        raise InputError(f"{source.name}, line {error.line}: {error}") from None
    shelve_steps(batch, lines, source.name)
    yield batch.parsed(source.size)
