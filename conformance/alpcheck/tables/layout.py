"""What a CSV file holds and how it is written, worked out from its first rows."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import islice
from pathlib import Path

from alpcheck.errors import InputError
from alpcheck.tables import roles
from alpcheck.tables.answers import Entries, entries_of
from alpcheck.tables.blocks import blocks
from alpcheck.tables.cells import BLANKS
from alpcheck.tables.document import Document, NotARecording
from alpcheck.tables.mapping import Mapping, Role
from alpcheck.tables.moments import (
    FIX_SPELLING,
    HONG_KONG,
    Moments,
    date_order,
    hour_of,
    utc_offset,
    written_unit,
)
from alpcheck.tables.names import USUAL, VAGUE, plain, usual_name
from alpcheck.tables.numbers import decimal_mark
from alpcheck.tables.records import rows
from alpcheck.tables.words import Words

_DELIMITERS = ",;\t|"
_TITLE_ROWS = 50
_SAMPLE_ROWS = 2000
_FIRST_ROWS = 400
_SHOW_A_ZONE = 10
_PRICES = ("price", "limit", "new_limit", "last_price", "bid", "ask", "tick", "previous_close")
# Without these, a row with a side is a tick, and its "value" is a price and not a notional.
_NOT_OF_A_TICK = (*_PRICES, "id", "request", "client", "trade_id", "exec_id")
_MARKS = {"point": ".", "comma": ","}
_STATED_ZONE = re.compile(r"(?:utc|gmt) ?([-+][0-9:]+)")
_DATE_IN_NAME = re.compile(r"(?<![0-9])(20[0-9]{2})[-_.]?([01][0-9])[-_.]?([0-3][0-9])(?![0-9])")


@dataclass(frozen=True)
class Hints:
    """What the user has said of how the files are written."""

    date_order: str | None = None
    decimal: str | None = None
    utc_offset: int | None = None
    on: date | None = None


@dataclass
class Layout:
    role: Role
    delimiter: str
    header: list[str]
    header_line: int
    columns: dict[str, int]
    values: dict[str, dict[str, str]]
    moments: Moments = field(default_factory=Moments)
    # How many of its first times name no zone, if all are within the trading day as UTC has it.
    like_utc: int = 0
    # What the last digit of its times stands for, in microseconds.
    unit: int = 1
    mark: str | None = "."
    # Whether each order has one row, whose status tells how it ended.
    summary: bool = False
    # Whether that row has the order's last terms, so that its amendments are hidden.
    final_states: bool = False
    # Whether its actions are FIX's message types.
    fix_types: bool = False
    # The orders that it enters, and whether it only answers those of another table.
    entries: Entries = field(default_factory=Entries)
    answers: bool = False
    # Whether a quote gives only the side that changed.
    changes_only: bool = False
    # Whether most lines lack the header's width, so that it may be no table at all.
    ragged: bool = False

    def unused(self) -> list[str]:
        used = set(self.columns.values())
        return [name for place, name in enumerate(self.header) if name and place not in used]


def layout_of(
    document: Document, head: str, encoding: str, mapping: Mapping, hints: Hints
) -> Layout:
    lines = head.split("\n")[: _TITLE_ROWS + _SAMPLE_ROWS]
    mapped, words = mapping.fields(document), Words(mapping.values)
    delimiter, line, header = _header(lines, mapped, document.name)
    below = [cells for _, cells in islice(rows(lines[line:], delimiter, 1), _SAMPLE_ROWS)]
    body = [cells for cells in below if sum(map(bool, cells)) > 1 and cells != header]
    sample = [
        [row[at] for row in body if at < len(row) and row[at].casefold() not in BLANKS]
        for at in range(len(header))
    ]
    columns = _columns(header, sample, mapped, words)
    cells = {name: sample[at] for name, at in columns.items()}
    role = mapping.role(document) or roles.role_of(cells, document.title, words)
    roles.settle(columns, role)
    if lacking := roles.lacking(columns, role):
        raise InputError(
            f"{document.name}, line {line}: this looks like a file of {role}, but no column gives "
            f"{', '.join(lacking)}; name the columns in a --mapping file"
        )
    layout = Layout(role, delimiter, header, line, columns, mapping.values)
    layout.ragged = 2 * sum(len(row) == len(header) for row in below) < len(below)
    cells = {name: sample[at] for name, at in columns.items()}
    shown = decimal_mark(cell for name in (*_PRICES, "qty") for cell in cells.get(name, ()))
    given = hints.decimal and document.form == "CSV" and _MARKS[hints.decimal]
    layout.mark = given or shown or (None if delimiter == ";" else ".")
    if "time" in columns:
        layout.moments = _moments(document, encoding, layout, cells, lines[: line - 1], hints)
        if hints.utc_offset is None and layout.moments.offset == HONG_KONG:
            layout.like_utc = _like_utc(header[columns["time"]], cells)
        layout.unit = written_unit(cells["time"][:200])
    layout.summary = role == "orders" and roles.is_summary(columns, body, words)
    if role == "orders" and not layout.summary and columns.keys() & {"action", "status"}:
        _settle_actions(layout, body[:_FIRST_ROWS], cells.get("action", []), words)
    if said := mapping.empty_side(document):
        layout.changes_only = said == "unchanged"
    elif role == "quotes":
        layout.changes_only = roles.gives_changes(columns, header, body)
    if (final := mapping.final_states(document)) is None:
        final = roles.gives_last_terms(columns, summary=layout.summary)
    layout.final_states = final and role == "orders"
    return layout


def _settle_actions(
    layout: Layout, body: list[list[str]], actions: list[str], words: Words
) -> None:
    columns, names = layout.columns, [*map(plain, layout.header)]
    name = names[columns["action" if "action" in columns else "status"]]
    layout.fix_types = roles.has_fix_types(name, actions, layout.values)
    if layout.fix_types and "exectype" in names:
        columns.setdefault("exec_type", names.index("exectype"))
    layout.entries = entries_of(body, columns, words, layout.moments, name)


def _header(lines: list[str], mapped: dict[str, str], name: str) -> tuple[str, int, list[str]]:
    """The row near the top with the most known names, under the delimiter that gives most."""

    def known(cells: list[str]) -> int:
        names = {usual_name(cell) for cell in cells[:500]}
        return len(names & {*USUAL, *VAGUE}) + sum(plain(cell) in mapped for cell in cells[:500])

    score, line, delimiter, cells = max(
        (
            (known(cells), -line, delimiter, cells)
            for delimiter in _DELIMITERS
            if delimiter == "," or any(delimiter in line for line in lines[:_TITLE_ROWS])
            for line, cells in rows(lines[:_TITLE_ROWS], delimiter, 1)
        ),
        key=lambda found: found[:2],
    )
    if score < 2:
        raise NotARecording(
            f"{name}: not a trace or a FIX log, and none of its first {_TITLE_ROWS} lines is a CSV "
            "header with known column names; name the columns in a --mapping file"
        )
    return delimiter, -line, cells


def _columns(
    header: list[str], sample: list[list[str]], mapped: dict[str, str], words: Words
) -> dict[str, int]:
    found: list[tuple[int, int, str]] = []
    names = [*map(plain, header)]
    for at, text in enumerate(header):
        name = usual_name(text)
        if plain(text) in mapped:
            found.append((-1, at, mapped[plain(text)]))
        elif name in VAGUE and sample[at]:
            fits = {
                field: sum(words.find(field, cell) is not None for cell in sample[at])
                for field in VAGUE[name]
            }
            best = max(fits, key=lambda field: fits[field])
            if 2 * fits[best] > len(sample[at]) or name == "action":
                found.append((99, at, best))
        elif name in USUAL:
            found.append((USUAL[name][1], at, USUAL[name][0]))
    columns = {field: at for _, at, field in sorted(found, reverse=True) if field != "ignore"}
    if "side" in columns and columns.keys().isdisjoint(_NOT_OF_A_TICK) and "value" in names:
        columns["price"] = names.index("value")
    if "time" not in columns and any(":" in cell for cell in _of(sample, columns, "date")):
        columns["time"] = columns.pop("date")
    return columns


def _of(sample: list[list[str]], columns: dict[str, int], name: str) -> list[str]:
    return sample[columns[name]] if name in columns else []


def _moments(
    document: Document,
    encoding: str,
    layout: Layout,
    cells: dict[str, list[str]],
    titles: list[str],
    hints: Hints,
) -> Moments:
    times = [*cells["time"], *cells.get("date", ())]
    order = hints.date_order or date_order(times)
    if order is None and any(re.match(r"[0-9]{1,2}[/-][0-9]{1,2}[/-]", cell) for cell in times):
        texts = (block.as_text().data.decode(encoding, "replace") for block in blocks(document))
        order = date_order(texts)
    offset = hints.utc_offset
    if offset is None:
        try:
            offset = _offset(layout, cells)
        except ValueError as error:
            raise InputError(f"{document.name}: {error}; settle it with --timezone") from None
    name, *folders = Path(document.name).parts[::-1]
    around = folders[: 1 + (document.member is not None or len(document.titles) > 1)]
    return Moments(offset, order, hints.on or _date_in(name, *titles, *around))


def _offset(layout: Layout, cells: dict[str, list[str]]) -> int:
    """How far ahead of UTC the times are that do not say."""
    name = layout.header[layout.columns["time"]].lower()
    if any(word in name for word in ("utc", "gmt", "[g]")):
        stated = _STATED_ZONE.search(name)
        return utc_offset(stated[1]) if stated else 0
    local = _is_local(name)
    times, zones = cells["time"][::10], cells.get("zone")
    hours = sorted(hour for cell in times if (hour := hour_of(cell)) is not None)
    # Hong Kong's trading day is over by 09:00 in UTC, and has not begun by then in Hong Kong.
    as_utc = bool(hours) and hours[len(hours) // 2] < 9 and not local
    if zones and hours:
        # In a tick history the column gives the exchange's zone, and the times are in GMT.
        return 0 if as_utc else _zone(zones[0])
    return 0 if as_utc and FIX_SPELLING.fullmatch(times[0]) else HONG_KONG


def _is_local(header: str) -> bool:
    return any(word in header.lower() for word in ("hk", "[l]", "local", "+8", "+08"))


def _like_utc(header: str, cells: dict[str, list[str]]) -> int:
    times = cells["time"]
    hours = [hour_of(cell) for cell in times[:: len(times) // 50 + 1]]
    stated = _is_local(header) or "zone" in cells
    early = [hour for hour in hours if hour is not None and hour < 9]
    return len(hours) * (not stated and len(early) == len(hours) and any(0 < h < 8 for h in early))


def settle_zones(layouts: Sequence[Layout]) -> None:
    """Nobody trades in Hong Kong by night, so such times are in UTC, unless they are just a few."""
    if any(layout.like_utc >= _SHOW_A_ZONE for layout in layouts):
        for layout in layouts:
            if layout.like_utc:
                layout.moments = replace(layout.moments, offset=0)
    else:
        for layout in layouts:
            layout.like_utc = 0


def _zone(cell: str) -> int:
    hours = re.fullmatch(r"([-+]?)([0-9]{1,2})(?:\.0+)?", cell)
    return utc_offset(f"{hours[1] or '+'}{hours[2]}" if hours else cell)


def _date_in(*texts: str) -> date | None:
    for text in texts:
        if found := _DATE_IN_NAME.search(text):
            with suppress(ValueError):
                return date(*map(int, found.groups()))
    return None
