"""One row of an export, read field by field."""

import re
from collections.abc import Callable, Iterator
from copy import copy
from operator import itemgetter
from string import ascii_letters, digits
from typing import Any, Protocol, TypeVar
from unicodedata import normalize

from alpcheck.errors import InputError
from alpcheck.tables import numbers
from alpcheck.tables.blocks import LINE_BYTES, Block, too_long
from alpcheck.tables.cells import BLANKS, NOT_AVAILABLE, check_whole, may_be_ruined
from alpcheck.tables.layout import Layout
from alpcheck.tables.records import rows
from alpcheck.tables.symbols import stock_code
from alpcheck.tables.words import Words

EMPTY = "empty"

_Value = TypeVar("_Value")

_BLANKS = frozenset(spell(b) for b in BLANKS for spell in (str.lower, str.upper, str.title)) | {
    "NaN",
    "NaT",
    "0N",
    "0n",
    "0Nj",
}
# In these a word such as NA or None may be somebody's name.
_NAMES = frozenset(("id", "client", "buy", "sell"))
_LIKE_A_BLANK = re.compile("N[AaIi]|n[ai]")
_CUT_TIME = len("00:01.5")
_HALF_WIDTH = {ord(c) + 0xFEE0: c for c in f"{ascii_letters}{digits}.:/-+"}


class Tally(Protocol):
    """Counts a block's records, and the lines that hold none."""

    records: int

    def skip(self, line: int, reason: str, example: str = "") -> None: ...


class Row:
    """`cells` holds the fields that are not blank."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.words = Words(layout.values)
        self.cells: dict[str, str] = {}
        self.all_cells: list[str] = []
        self._read: dict[object, tuple[list[str], dict[object, Any]]] = {}
        self.line = 0
        self.width = 0
        self._pick = itemgetter(*layout.columns.values(), 0)
        # Whether the block may have a cell that a spreadsheet ruined, or a name like a blank.
        self.suspect, self._named = False, True

    def each(self, batch: Tally, block: Block, name: str, encoding: str) -> Iterator[list[str]]:
        """Move to each row of the block in turn, counting those that hold no record."""
        for line, cells in self.split(block, name, encoding):
            if self.holds_a_record(batch, line, cells, name):
                yield cells

    def split(
        self, block: Block, name: str, encoding: str, only: list[int] | None = None
    ) -> list[tuple[int, list[str]]]:
        """Each row's line and cells. With `only`, just those lines, each a whole row."""
        data = block.data if only is None else b"".join(t + b"\n" for _, t in block.lines(only))
        if only == []:
            return []
        text = data.decode(encoding, "replace")
        lines = text.removesuffix("\n").split("\n")
        self.suspect, self._named = may_be_ruined(text), bool(_LIKE_A_BLANK.search(text))
        places = only or range(block.line, block.line + len(lines))
        if len(longest := max(lines, key=len)) > LINE_BYTES:
            raise too_long(name, places[lines.index(longest)])
        if not data.isascii():
            lines = [_half_width(line) for line in lines]
        if only is None:
            return [*rows(lines, self.layout.delimiter, block.line)]
        return [(only[at], cells) for at, cells in rows(lines, self.layout.delimiter, 0)]

    def holds_a_record(self, batch: Tally, line: int, cells: list[str], name: str) -> bool:
        """If so, move to it, and otherwise count it."""
        layout = self.layout
        if not any(cells):
            batch.skip(line, EMPTY)
        elif line < layout.header_line or (cells[0][:1] == "#" and not any(cells[1:])):
            batch.skip(line, "a title or a comment", cells[0])
        elif cells == layout.header and line != layout.header_line:
            batch.skip(line, "the header again")
        elif line != layout.header_line:
            self.move_to(line, cells)
            if self.suspect or len(self.cells.get("time", "")) == _CUT_TIME:
                self._check_cells(name)
            return True
        return False

    def move_to(self, line: int, cells: list[str]) -> None:
        width, named = len(self.layout.header), self._named
        self.line, self.width = line, len(cells)
        self.all_cells = cells if self.width == width else cells + [""] * width
        self.cells = {
            field: cell
            for field, cell in zip(self.layout.columns, self._pick(self.all_cells))  # noqa: B905
            if cell not in _BLANKS or (named and _is_name(field, cell))
        }

    def _check_cells(self, name: str) -> None:
        header, columns = self.layout.header, self.layout.columns
        if self.all_cells[0].lower().startswith("total"):
            return
        try:
            for field, cell in self.cells.items():
                check_whole(field, header[columns[field]], cell)
        except numbers.Ambiguous as error:
            raise InputError(f"{name}, line {self.line}: {error}") from None

    def read_once(self, fields: tuple[str, ...], reader: Callable[["Row"], _Value]) -> _Value:
        """What `reader` makes of these fields alone. It is asked once for rows alike in them."""
        if reader not in self._read:
            self._read[reader] = [field for field in fields if field in self.layout.columns], {}
        present, seen = self._read[reader]
        key = tuple(map(self.cells.get, present))
        if key not in seen:
            part = copy(self)
            part.cells = {field: self.cells[field] for field in present if field in self.cells}
            seen[key] = reader(part)
        value: _Value = seen[key]
        return value

    def text(self, *fields: str) -> str:
        """The first of these fields that is not blank."""
        for field in fields:
            if field in self.cells:
                return self.cells[field]
        return ""

    def needed(self, *fields: str) -> str:
        for field in fields:
            if field in self.cells:
                return self.cells[field]
        raise ValueError(f"the row gives no {fields[0]}")

    def symbol(self) -> str:
        return stock_code(self.needed("symbol"))

    def word(self, field: str, vocabulary: str | None = None) -> Any:
        """The kit's word for the field's value; None if it is blank or means none."""
        text = self.cells.get(field)
        return (text and self.words.read(vocabulary or field, text)) or None

    def flag(self, field: str, default: bool = False) -> bool:
        return self.words.flag(self.cells.get(field, ""), default)

    def shares(self, *fields: str) -> int | None:
        text = self.text(*fields)
        return numbers.shares(text, self.layout.mark) if text else None

    def needed_shares(self, *fields: str) -> int:
        return numbers.shares(self.needed(*fields), self.layout.mark)

    def price(self, *fields: str, places: int = 4, signed: bool = False) -> str | None:
        """None for a blank, a zero or "MKT", which all stand for no price."""
        text = self.text(*fields)
        if not text or (text[0] > "9" and self.words.find("order_type", text) == "market"):
            return None
        price = numbers.price(text, self.layout.mark, places, signed)
        return None if price == "0.00" else price

    def limit(self, *fields: str) -> str | None:
        """To take "n/a" for no limit would pass a trade at any price."""
        for field in fields:
            at = self.layout.columns.get(field)
            if at is None or not (cell := self.all_cells[at]):
                continue
            if cell.casefold() in NOT_AVAILABLE and self.words.find("order_type", cell) != "market":
                raise numbers.Ambiguous(
                    f"a limit of {cell!r} may mean that there was none, or that it is not known; "
                    f'if none, put "{cell}" = "market" in [values.order_type] of a --mapping file'
                )
            if field in self.cells:
                break
        return self.price(*fields)

    def traded_price(self) -> str:
        """Any number of places: a wrong price is for the judge to find."""
        return numbers.price(self.needed("last_price", "price"), self.layout.mark, 30, True)

    def time(self, field: str, on: str = "") -> int:
        return self.layout.moments.read(self.needed(field), self.cells.get("date", on))


def is_blank(cell: str) -> bool:
    return cell in _BLANKS


def _is_name(field: str, cell: str) -> bool:
    return field in _NAMES and cell.upper() in ("NA", "NAN", "NAT", "NIL")


def _half_width(line: str) -> str:
    """Chinese keyboards may type digits and letters at full width."""
    return line if line.isascii() else normalize("NFC", line).translate(_HALF_WIDTH)
