"""Whole columns of a block at a time.

Nothing here knows what a cell means. Each distinct cell is read once, by the function that reads
a single row's, and a row with any cell that it does not take is left to be read singly.
"""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from alp_reference.times import SECOND
from alpcheck.tables.blocks import LINE_BYTES

Numbers = NDArray[Any]

UNREAD = -(1 << 62)
"""In place of the value of a cell that was not taken."""

_WIDEST = 64
_LINE_FEED, _QUOTE = 10, 34
_LOW_BYTES = np.array([(1 << 8 * count) - 1 for count in range(9)], np.uint64)
# Where a time has its seconds and their fraction, and what the seconds stay below.
_SECONDS = (
    (re.compile(rb"[0-9]:[0-9]{2}:([0-9]{2})[.,:]?([0-9]*)"), 60),
    (re.compile(rb"[ -][0-9]{1,2}\.[0-9]{2}\.([0-9]{2})[.,]?([0-9]*)"), 60),
    (re.compile(rb'^"?20[0-9]{6}[ T-]?[0-9]{4}([0-9]{2})\.?([0-9]*)'), 60),
    (re.compile(rb'^"?1[0-9]{7}([0-9]{2})\.?([0-9]*)'), 100),
)
_PROBE = b"59123456"


class Column(NamedTuple):
    """Where each cell starts and ends."""

    starts: Numbers
    ends: Numbers

    def of(self, rows: Numbers) -> "Column":
        return Column(self.starts[rows], self.ends[rows])


class Grid:
    """A block's ended lines, each cut into cells at a separator."""

    def __init__(self, data: bytes, separator: int, *, quoted: bool = False) -> None:
        self.data = data
        padded = data + bytes(_WIDEST + 8)
        self.bytes = np.frombuffer(padded, np.uint8)
        # The eight bytes from each place on, as one number.
        self.words: Numbers = np.ndarray((len(padded) - 7,), "<u8", padded, strides=(1,))
        marks = np.flatnonzero((self.bytes == separator) | (self.bytes == _LINE_FEED))
        if quoted and _QUOTE in data:
            marks = self._outside_quotes(marks, separator)
        self._marks = np.concatenate(([-1], marks))
        self._line_ends = np.flatnonzero(self.bytes[marks] == _LINE_FEED) + 1
        self.widths = np.diff(self._line_ends, prepend=0)
        if np.diff(self._marks[self._line_ends], prepend=0).max(initial=0) > LINE_BYTES:
            self.widths = self.widths[:0]
        self._line_starts = self._line_ends[: len(self.widths)] - self.widths

    def _outside_quotes(self, marks: Numbers, separator: int) -> Numbers:
        """None at all, unless every quotation mark is where CSV has it and closes on its line."""
        quotes = np.flatnonzero(self.bytes == _QUOTE)
        beside = np.concatenate((self.bytes[quotes[::2] - 1], self.bytes[quotes[1::2] + 1]))
        inside = np.searchsorted(quotes, marks) & 1 == 1
        sound = np.isin(beside, (separator, _LINE_FEED, _QUOTE, 0)).all()
        if not sound or (self.bytes[marks[inside]] == _LINE_FEED).any():
            return marks[:0]
        outside: Numbers = marks[~inside]
        return outside

    def column(self, lines: Numbers, at: int) -> Column:
        """That cell of those lines, both counted from 0."""
        first = self._line_starts[lines] + at
        return Column(self._marks[first] + 1, self._marks[first + 1])

    def starts(self, lines: Numbers, at: int) -> Numbers:
        starts: Numbers = self._marks[self._line_starts[lines] + at] + 1
        return starts

    def cell(self, column: Column, row: int) -> bytes:
        return self.data[column.starts[row] : column.ends[row]]

    def keys(self, column: Column) -> list[Numbers]:
        """Numbers that are all equal for two cells only if the cells are."""
        sizes = np.minimum(column.ends - column.starts, _WIDEST)
        return [
            self.words[column.starts + at] & _LOW_BYTES[np.clip(sizes - at, 0, 8)]
            for at in range(0, max(int(sizes.max(initial=0)), 1), 8)
        ]

    def read(self, column: Column, reader: Callable[[bytes], int]) -> Numbers:
        """Each cell's value, or `UNREAD` where the reader raises a ValueError."""
        codes, samples = distinct(self.keys(column))
        spans = zip(column.starts[samples].tolist(), column.ends[samples].tolist(), strict=True)
        values = [_attempt(reader, self.data[start:end]) for start, end in spans]
        fits = column.ends - column.starts < _WIDEST
        return np.where(fits, np.array(values, np.int64)[codes], UNREAD)

    def times(
        self, column: Column, days: Column | None, reader: Callable[[bytes, bytes], int]
    ) -> Numbers:
        """The same for times: the reader is given each minute once, and the seconds are added."""
        sizes = np.minimum(column.ends - column.starts, _WIDEST)
        times = np.full(len(sizes), UNREAD)
        for size in np.flatnonzero(np.bincount(sizes)[:_WIDEST]).tolist():
            rows = np.flatnonzero(sizes == size)
            times[rows] = self._times(column.of(rows), days and days.of(rows), reader)
        return times

    def _times(
        self, column: Column, days: Column | None, reader: Callable[[bytes, bytes], int]
    ) -> Numbers | int:
        """For cells of one size."""
        sample = self.cell(column, len(column.starts) // 2)
        shapes = ((pattern.search(sample), most) for pattern, most in _SECONDS)
        shape, most = next((each for each in shapes if each[0]), (None, 0))
        if shape is None:
            return UNREAD
        places = [*range(*shape.span(1)), *range(*shape.span(2))]
        cells = np.stack(self.keys(column), axis=1).view(np.uint8)
        digits = cells[:, places].T - np.uint8(48)
        seconds = np.zeros(len(cells), np.int32)
        for digit in digits[:8]:
            seconds = seconds * 10 + digit
        seconds = seconds * 10 ** max(8 - len(places), 0)
        sound = (digits.max(axis=0) < 10) & (seconds < most * SECOND)
        cells[:, places] = 48
        probed = int(_PROBE[: len(places)].ljust(8, b"0"))

        def minute(row: int) -> int:
            """Its start, if the reader too takes those places for the seconds."""
            cell, day = bytearray(cells[row, : len(sample)]), self.cell(days, row) if days else b""
            start = reader(bytes(cell), day)
            for place, digit in zip(places, _PROBE.ljust(len(places), b"9"), strict=False):
                cell[place] = digit
            return start if reader(bytes(cell), day) == start + probed else UNREAD

        keys = [*cells.view(np.uint64).T, *(self.keys(days) if days else ())]
        codes, samples = distinct(keys)
        starts = np.array([_attempt(minute, row) for row in samples.tolist()], np.int64)[codes]
        return np.where(sound & (starts != UNREAD), starts + seconds, UNREAD)


def distinct(keys: list[Numbers]) -> tuple[Numbers, Numbers]:
    """A code for each row, the same where all its keys are, and a row that has each code."""
    begins = np.zeros(len(keys[0]), bool)
    varying = []
    for key in keys:
        if (differs := key[1:] != key[:-1]).any():
            begins[1:] |= differs
            varying.append(key)
    begins[:1] = True
    runs = np.flatnonzero(begins)
    codes = np.zeros(len(runs), np.int64)
    for number, key in enumerate(varying):
        values, own = np.unique(key[runs], return_inverse=True)
        codes = np.unique(codes * len(values) + own, return_inverse=True)[1] if number else own
    samples = np.zeros(codes.max(initial=-1) + 1, np.int64)
    samples[codes] = runs
    return codes[np.cumsum(begins) - 1], samples


def _attempt(reader: Callable[[Any], int], cell: object) -> int:
    try:
        return reader(cell)
    except ValueError:
        return UNREAD
