"""What a CSV file holds and how it is written, worked out from its first rows."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from itertools import islice
from pathlib import Path

from alpcheck.errors import InputError
from alpcheck.tables.blocks import NotARecording, blocks
from alpcheck.tables.mapping import Mapping, Role
from alpcheck.tables.moments import FIX_SPELLING, HONG_KONG, Moments, date_order, written_unit
from alpcheck.tables.names import USUAL, VAGUE, plain, usual_name
from alpcheck.tables.numbers import decimal_mark
from alpcheck.tables.records import rows
from alpcheck.tables.words import BLANKS, Words

_DELIMITERS = ",;\t|"
_TITLE_ROWS = 50
_SAMPLE_ROWS = 2000
_PRICES = ("price", "limit", "new_limit", "last_price", "bid", "ask", "tick", "previous_close")
_NEEDED: dict[Role, tuple[str, ...]] = {
    "orders": ("time", "id"),
    "trades": ("time", "qty|last_qty", "price|last_price"),
    "quotes": ("time", "symbol", "bid", "ask"),
    "statuses": ("time", "status|action"),
    "reports": ("time", "trade_id|exec_id"),
    "instruments": ("symbol", "lot"),
    "clients": ("client",),
}
_SETTINGS = {"tier", "avoid_tiers", "avoid_clients", "qualified", "opted_out", "self_match"}
_OF_TRADES = {"trade_id", "exec_id", "last_qty", "last_price", "contra", "buyer"}
_OF_ORDERS = {"action", "tif", "peg", "limit", "order_type", "min_qty"}
_ORDERS_FILE = re.compile("(?!.*(trade|fill|exec)).*order")
_DATE_IN_NAME = re.compile(r"(?<![0-9])(20[0-9]{2})[-_.]?([01][0-9])[-_.]?([0-3][0-9])(?![0-9])")


@dataclass(frozen=True)
class Hints:
    """What the user has said of how the files are written."""

    encoding: str | None = None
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
    # What the last digit of its times stands for, in microseconds.
    unit: int = 1
    mark: str | None = "."
    # Whether each order has one row, whose status tells how it ended.
    summary: bool = False

    def unused(self) -> list[str]:
        used = set(self.columns.values())
        return [name for place, name in enumerate(self.header) if name and place not in used]


def layout_of(path: Path, head: str, encoding: str, mapping: Mapping, hints: Hints) -> Layout:
    lines = head.split("\n")[: _TITLE_ROWS + _SAMPLE_ROWS]
    mapped, words = mapping.fields(path.name), Words(mapping.values)
    delimiter, line, header = _header(lines, mapped, path)
    body = [cells for _, cells in islice(rows(lines[line:], delimiter, 1), _SAMPLE_ROWS)]
    body = [cells for cells in body if sum(map(bool, cells)) > 1 and cells != header]
    sample = [
        [row[at] for row in body if at < len(row) and row[at].casefold() not in BLANKS]
        for at in range(len(header))
    ]
    columns = _columns(header, sample, mapped, words)
    role = mapping.role(path.name) or _role(set(columns), path.name.lower())
    _settle(columns, role)
    lacking = [n for n in _NEEDED[role] if not any(one in columns for one in n.split("|"))]
    if role == "orders" and not columns.keys() & {"action", "status"}:
        lacking += [name for name in ("symbol", "side", "qty") if name not in columns]
    if lacking:
        raise InputError(
            f"{path}, line {line}: this looks like a file of {role}, but no column gives "
            f"{', '.join(name.split('|')[0] for name in lacking)}; "
            "name the columns in a --mapping file"
        )
    layout = Layout(role, delimiter, header, line, columns, mapping.values)
    cells = {name: sample[at] for name, at in columns.items()}
    shown = decimal_mark(cell for name in (*_PRICES, "qty") for cell in cells.get(name, ()))
    given = hints.decimal and {"point": ".", "comma": ","}[hints.decimal]
    layout.mark = given or shown or (None if delimiter == ";" else ".")
    if "time" in columns:
        layout.moments = _moments(path, encoding, layout, cells, lines[: line - 1], hints)
        layout.unit = written_unit(cells["time"][:200])
    layout.summary = role == "orders" and _is_summary(columns, body, words)
    return layout


def _header(lines: list[str], mapped: dict[str, str], path: Path) -> tuple[str, int, list[str]]:
    """The row near the top with the most known names, under the delimiter that gives most."""

    def known(cells: list[str]) -> int:
        names = {usual_name(cell) for cell in cells[:500]}
        return len(names & {*USUAL, *VAGUE}) + sum(plain(cell) in mapped for cell in cells[:500])

    score, line, delimiter, cells = max(
        (
            (known(cells), -line, delimiter, cells)
            for delimiter in _DELIMITERS
            for line, cells in rows(lines[:_TITLE_ROWS], delimiter, 1)
        ),
        key=lambda found: found[:2],
    )
    if score < 2:
        raise NotARecording(
            f"{path}: not a trace or a FIX log, and none of its first {_TITLE_ROWS} lines is a CSV "
            "header with known column names; name the columns in a --mapping file"
        )
    return delimiter, -line, cells


def _columns(
    header: list[str], sample: list[list[str]], mapped: dict[str, str], words: Words
) -> dict[str, int]:
    found: list[tuple[int, int, str]] = []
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
    if "time" not in columns and any(":" in cell for cell in _of(sample, columns, "date")):
        columns["time"] = columns.pop("date")
    return columns


def _of(sample: list[list[str]], columns: dict[str, int], name: str) -> list[str]:
    return sample[columns[name]] if name in columns else []


def _role(has: set[str], name: str) -> Role:
    named = bool(has & {"id", "request"})
    sized = bool(has & {"qty", "last_qty"})
    if not (sized or has & {"side", "bid", "ask"}):
        if "lot" in has or ("symbol" in has and "time" not in has):
            return "instruments"
        if has & _SETTINGS or ("time" not in has and "client" in has):
            return "clients"
        if has & {"trade_id", "exec_id"} and not has & {"action", "status"}:
            return "reports"
    if (
        named
        and "side" in has
        and (has & _OF_ORDERS or _ORDERS_FILE.match(name))
        and "contra" not in has
    ):
        traded = re.search("trade|fill|exec", name) and "action" not in has and has & _OF_TRADES
        return "trades" if traded else "orders"
    if has & {"buy", "sell"} or has & _OF_TRADES:
        return "trades"
    if has & {"bid", "ask"} and not (named and "side" in has):
        return "quotes"
    if sized and (not has & {"side", "id", "request"} or re.search("trade|fill|exec", name)):
        return "orders" if "order" in name else "trades"
    return "orders" if named or sized or not has & {"status", "action"} else "statuses"


def _settle(columns: dict[str, int], role: Role) -> None:
    """Give a general name, such as `id`, the meaning that it has in this kind of file."""

    def stand_in(wanted: str, *others: str) -> None:
        for other in others:
            if wanted not in columns and other in columns:
                columns[wanted] = columns.pop(other)

    if role == "clients":
        stand_in("client", "id", "symbol", "name")
    elif role == "instruments":
        stand_in("symbol", "id")
        stand_in("kind", "tier")
    elif role == "reports":
        stand_in("time", "report_time")
    else:
        stand_in("id", "request")
    if role == "trades" and "side" not in columns:
        stand_in("buy", "buyer")
        stand_in("sell", "seller")
        if "buy" in columns:
            stand_in("trade_id", "id")


def _moments(
    path: Path,
    encoding: str,
    layout: Layout,
    cells: dict[str, list[str]],
    titles: list[str],
    hints: Hints,
) -> Moments:
    times = [*cells["time"], *cells.get("date", ())]
    order = hints.date_order or date_order(times)
    if order is None and any(re.match(r"[0-9]{1,2}[/-][0-9]{1,2}[/-]", cell) for cell in times):
        order = date_order(block.data.decode(encoding, "replace") for block in blocks(path))
    offset = hints.utc_offset
    if offset is None:
        name = layout.header[layout.columns["time"]].lower()
        hours = sorted(found[1] for cell in times if (found := FIX_SPELLING.fullmatch(cell)))
        # FIX's spelling means UTC, unless that would put most of the day after the close.
        as_fix = bool(hours) and hours[len(hours) // 2] < "09" and "hk" not in name
        offset = 0 if as_fix or "utc" in name or "gmt" in name else HONG_KONG
    return Moments(offset, order, hints.on or _date_in(path.name, *titles, path.parent.name))


def _date_in(*texts: str) -> date | None:
    for text in texts:
        if found := _DATE_IN_NAME.search(text):
            with suppress(ValueError):
                return date(*map(int, found.groups()))
    return None


def _is_summary(columns: dict[str, int], body: list[list[str]], words: Words) -> bool:
    """In a log of events an order comes again with another status; in a summary it does not."""
    if "action" in columns or not {"status", "side", "qty"} <= columns.keys():
        return False
    id, status = columns["id"], columns["status"]
    whole = [row for row in body if len(row) > max(id, status)]
    seen = Counter(row[id] for row in whole if words.find("action", row[status]) != "rejected")
    return 10 * sum(count > 1 for count in seen.values()) <= len(seen) - 1 or not seen
