"""Which tag carries each term that venues spell in their own ways, and a file that changes it."""

import tomllib
from pathlib import Path
from typing import Any, NamedTuple

from alpcheck.errors import InputError
from alpcheck.files import read_text
from alpcheck.fix_messages.values import FIX42, BadField, Body, Fields

FORMAT = 1


class Term(NamedTuple):
    """A field that a vendor may move to another tag, or spell with other values."""

    name: str
    tag: int
    label: str
    meaning: str
    # The kit's value and its spellings. The first is written, and all are read.
    values: dict[str, tuple[str, ...]] = {}  # noqa: RUF012
    tag_42: int | None = None


_FLAG: dict[str, tuple[str, ...]] = {"true": ("Y",)}

STANDARD_TERMS = (
    Term("client", 448, "PartyID with PartyRole 3; in 4.2 ClientID", "The client", tag_42=109),
    Term("side", 54, "Side", "The side",
         {"buy": ("1", "3"), "sell": ("2", "4"), "short_sell": ("5", "6")}),
    Term("peg", 18, "ExecInst", "The peg", {"near": ("R",), "mid": ("M",), "far": ("P",)}),
    Term("peg_offset", 211, "PegOffsetValue; in 4.2 PegDifference", "Added to the peg's price"),
    Term("min_qty", 110, "MinQty", "The minimum fill"),
    Term("display_qty", 111, "MaxFloor", "What an iceberg displays"),
    Term("capacity", 528, "OrderCapacity; in 4.2 Rule80A", "The capacity",
         {"agency": ("A", "I", "W"), "principal": ("P", "G", "R")}, tag_42=47),
    Term("on_exchange", 30, "LastMkt", "A fill on the exchange", {"true": ("XHKG",)}),
    Term("state", 326, "SecurityTradingStatus", "A stock's state",
         {"trading": ("17", "3"), "halted": ("2", "1", "4", "18"), "vcm": ("6",)}),
)  # fmt: skip

VENUE_TERMS = (
    Term("meets_conditional", 7098, "MatchInst", "BlockMatch: may meet conditional orders", _FLAG),
    Term("crossing", 26001, "", "CLSA: the crossing indicator",
         {str(indicator): (str(indicator),) for indicator in range(8)}),
    Term("conditional", 26002, "", "A conditional order", _FLAG),
    Term("firm_up", 26003, "", "The ClOrdID of the conditional order that this one firms up"),
    Term("invitation", 26004, "", "On a cancel report: an invitation to firm up", _FLAG),
    Term("late", 26005, "", "On an acknowledgement: this firm-up came late", _FLAG),
    Term("source", 26006, "", "JPM-X: where the order came from",
         {"direct": ("D",), "router": ("R",)}),
    Term("min_qty_per_contra", 26007, "", "POSIT 2019: each contra must meet the minimum", _FLAG),
    Term("cancel_below_min", 26008, "", "POSIT 2019: cancel a rest below the minimum", _FLAG),
    Term("alert", 26009, "", "POSIT: the Alert cross of an order or a fill"),
    Term("match", 880, "TrdMatchID", "The same on both sides' reports of a trade"),
    Term("taken", 84, "CxlQty", "The shares that a cancel or an invitation took off"),
)  # fmt: skip

EXTENSION_TERMS = (
    Term("payload", 26020, "", "One message of the engine protocol, as JSON"),
    Term("barrier", 26021, "", "A number to send back once all before it has been answered"),
    Term("time", 26022, "", "The time to move the clock to first, in ISO 8601"),
    Term("exact_expire", 26023, "", "ExpireTime in ISO 8601, where milliseconds are too coarse"),
    Term("own_clock", 26024, "", "On the gateway's hello: its clock cannot be set", _FLAG),
)

TERMS = {term.name: term for term in (*STANDARD_TERMS, *VENUE_TERMS, *EXTENSION_TERMS)}

# Fields that frame a message or mean the same everywhere: no term may be moved onto one.
_RESERVED = frozenset((6, 8, 9, 10, 11, 14, 31, 32, 34, 35, 38, 41, 43, 44, 49, 52, 55, 56, 60))


class Dialect:
    """The tags and values of one gateway."""

    def __init__(
        self,
        moved: dict[str, int] | None = None,
        respelled: dict[str, dict[str, str]] | None = None,
        extension_type: str = "UAC",
    ) -> None:
        self.moved = moved or {}
        self.extension_type = extension_type
        self.tags = {name: term.tag for name, term in TERMS.items()} | self.moved
        self._written: dict[str, dict[str, str]] = {}
        self._read: dict[str, dict[str, str]] = {}
        for name, term in TERMS.items():
            own = (respelled or {}).get(name, {})
            spellings = {v: all_ for v, all_ in term.values.items() if v not in own}
            spellings |= {value: (spelling,) for value, spelling in own.items()}
            self._written[name] = {value: all_[0] for value, all_ in spellings.items()}
            self._read[name] = {s: value for value, all_ in spellings.items() for s in all_}

    def tag(self, name: str, version: str) -> int:
        older = TERMS[name].tag_42
        return older if older and version == FIX42 and name not in self.moved else self.tags[name]

    def spelling(self, name: str, value: str) -> str:
        return self._written[name].get(value, value)

    def field(self, name: str, value: str, version: str = "") -> tuple[int, str]:
        return self.tag(name, version), self.spelling(name, value)

    def flag(self, name: str, on: bool) -> Body:
        return [self.field(name, "true")] if on else []

    def value(self, fields: Fields, name: str, version: str = "") -> str | None:
        """The kit's value of a term. A tag such as ExecInst may hold several, with spaces."""
        text = fields.get(self.tag(name, version) if version else self.tags[name])
        if not text:
            return None
        known = self._read[name]
        return known.get(text) or next((known[s] for s in text.split() if s in known), None)

    def gives_meaning(self, tag: int, spelling: str) -> bool:
        return any(spelling in self._read[name] for name, at in self.tags.items() if at == tag)

    def required(self, fields: Fields, name: str) -> str:
        value = self.value(fields, name)
        if value is None:
            tag = self.tags[name]
            raise BadField(tag, fields.get(tag), f"one of {', '.join(self._read[name])}")
        return value


STANDARD = Dialect()


def load_dialect(path: Path) -> Dialect:
    """Read a remapping file: `version`, `extension_type`, `[tags]` and `[values.TERM]`."""
    try:
        return _dialect(tomllib.loads(read_text(path)))
    except RecursionError:
        raise InputError(f"{path}: nested too deeply") from None
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None


def _dialect(data: dict[str, Any]) -> Dialect:
    if not data:
        raise ValueError("it is empty")
    if data.get("version", FORMAT) not in (FORMAT, str(FORMAT)):
        raise ValueError(f"it has version {data['version']!r}, and this kit reads version {FORMAT}")
    _known(data, ("version", "extension_type", "tags", "values"), "the file")
    moved = {n: _tag(n, tag) for n, tag in _known(data.get("tags", {}), TERMS, "[tags]").items()}
    listed = [name for name, term in TERMS.items() if term.values]
    respelled = {
        name: {
            value: _spelling(f"values.{name}.{value}", spelling)
            for value, spelling in _known(table, TERMS[name].values, f"[values.{name}]").items()
        }
        for name, table in _known(data.get("values", {}), listed, "[values]").items()
    }
    kind = _spelling("extension_type", data.get("extension_type", STANDARD.extension_type))
    if not kind.startswith("U"):
        raise ValueError("extension_type must begin with U, as FIX asks of private messages")
    dialect = Dialect(moved, respelled, kind)
    _check_distinct(dialect)
    return dialect


def _known(table: Any, names: Any, where: str) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise ValueError(f"{where} must be a table")
    for name in table:
        if name not in names:
            raise ValueError(f"{where} has no key {name!r}; it has {', '.join(names)}")
    return table


def _tag(name: str, tag: object) -> int:
    if not (str(tag).isascii() and str(tag).isdigit() and 0 < int(str(tag)) < 1 << 31):
        raise ValueError(f"tags.{name} must be a tag number, not {tag!r}")
    if int(str(tag)) in _RESERVED:
        raise ValueError(f"tags.{name} cannot be {tag}, which FIX needs for something else")
    return int(str(tag))


def _spelling(key: str, value: object) -> str:
    text = str(value) if type(value) in (str, int) else ""
    if not (text and text.isascii() and text.isprintable()):
        raise ValueError(f"{key} must be printable ASCII text, not {value!r}")
    return text


def _check_distinct(dialect: Dialect) -> None:
    """Terms may share a tag, as in ExecInst, only if their values tell them apart."""
    taken: dict[int, dict[str, str]] = {}
    for name, term in TERMS.items():
        others = taken.setdefault(dialect.tags[name], {})
        for value in term.values or [""]:
            spelling, label = dialect.spelling(name, value), f"{name} {value}".strip()
            clash = others.get(spelling) or others.get("")
            if clash or (others and not spelling):
                other = clash or next(iter(others.values()))
                raise ValueError(f"tag {dialect.tags[name]} would mean both {other} and {label}")
            others[spelling] = label
