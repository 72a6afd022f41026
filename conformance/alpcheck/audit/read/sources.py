"""A file of an audit, and the parsing of one block."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from math import gcd
from typing import Literal

from alp_reference.messages import Input
from alp_reference.times import MINUTE
from alpcheck.audit.read.batch import Batch, Parsed
from alpcheck.audit.read.fix import FixReader
from alpcheck.audit.read.fix_columns import read_market_data
from alpcheck.audit.read.frames import before_last_message, frames
from alpcheck.audit.read.timed import TimedReader
from alpcheck.audit.read.traces import Line, before_last_input, read_trace, shelve_steps
from alpcheck.errors import InputError
from alpcheck.fix_messages import Dialect
from alpcheck.fix_messages.transcript import BadLine, transcript
from alpcheck.tables.blocks import Block, blocks
from alpcheck.tables.document import Document
from alpcheck.tables.encodings import encoding_of
from alpcheck.tables.layout import Layout
from alpcheck.tables.moments import UNITS
from alpcheck.tables.records import last_row_end

Kind = Literal["trace", "FIX log", "FIX run", "CSV"]

_ENOUGH_STAMPS = 60
_STEPS_IN_A_BATCH = 10_000
_CUTS = {"trace": before_last_input, "CSV": last_row_end}


@dataclass
class Source:
    number: int
    document: Document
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
        return self.document.name

    @property
    def size(self) -> int:
        return self.document.size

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
        for block in blocks(self.document, _CUTS.get(self.kind, before_last_message)):
            self.encoding = self.encoding or encoding_of(block.data)
            yield block, self.encoding or "utf-8"


def parse(job: tuple[Source, Block, str]) -> Parsed:
    source, block, encoding = job
    block = block.as_text()
    batch = Batch(source.number, block.number)
    if source.layout is not None:
        TimedReader(batch, source.layout).read(block, source.name, encoding)
    elif source.kind == "trace":
        read_trace(batch, block, source.name, encoding)
    else:
        taken = read_market_data(batch, block, source.dialect)
        reader = FixReader(batch, source.dialect, taken)
        for frame in frames(batch, block, source.name, encoding, taken):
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
