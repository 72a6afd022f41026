"""An order's terms from a row."""

from msgspec.structs import replace

from alp_reference.messages import New
from alp_reference.times import instant, iso
from alpcheck.audit.events import UNNAMED
from alpcheck.tables.row import Row

_PEGS = ("near", "mid", "far")
_SHARED = (
    "side", "order_type", "peg", "tif", "min_qty", "capacity", "fix_capacity", "min_qty_per_contra",
    "cancel_below_min", "crossing", "alert", "display_qty", "peg_offset", "conditional",
    "meets_conditional", "firm_up", "source",
)  # fmt: skip
_TIMES_IN_FORCE = ("ioc", "fok", "close")


def read_order(row: Row, time: str) -> New:
    cells = row.cells
    id, symbol = row.needed("id", "request"), row.symbol()
    terms, unlimited = row.read_once(_SHARED, _shared_terms)
    return replace(
        terms,
        time=time,
        id=id,
        client=cells.get("client", UNNAMED),
        symbol=symbol,
        qty=row.needed_shares("qty"),
        limit=None if unlimited else row.limit("limit", "price"),
        expire=_expiry(row, time) if "expire" in cells else None,
    )


def _shared_terms(row: Row) -> tuple[New, bool]:
    """An order with the terms that many rows have alike, and whether its type has no limit."""
    cells = row.cells
    kind = row.word("order_type")
    crossing = row.word("crossing")
    terms = New(
        time="",
        id="",
        client="",
        symbol="",
        side=row.words.read("side", row.needed("side")),  # type: ignore[arg-type]
        qty=0,
        peg=row.word("peg") or (kind if kind in _PEGS else None),
        tif=kind if kind in _TIMES_IN_FORCE else row.word("tif") or "day",
        min_qty=row.shares("min_qty"),
        capacity=row.word("capacity") or row.word("fix_capacity", "capacity") or "agency",
        min_qty_per_contra="min_qty_per_contra" in cells and row.flag("min_qty_per_contra"),
        cancel_below_min="cancel_below_min" in cells and row.flag("cancel_below_min"),
        crossing=None if crossing is None else int(crossing),
        alert=cells.get("alert"),
        display_qty=row.shares("display_qty") or None,
        peg_offset=row.price("peg_offset", signed=True),
        conditional=kind == "conditional" or ("conditional" in cells and row.flag("conditional")),
        meets_conditional="meets_conditional" in cells and row.flag("meets_conditional"),
        firm_up=cells.get("firm_up"),
        source=row.word("source") or "direct",
    )
    return terms, kind in ("market", "close")


def unstated_price(row: Row, new: New) -> tuple[str, ...]:
    """The field that an order's type calls for, if its cell is blank."""
    kind = row.word("order_type")
    if kind == "limit" and not (new.limit or new.peg):
        return ("limit",)
    pegged = kind == "pegged" and row.text("order_type").casefold().startswith("peg")
    return ("peg",) if pegged and new.peg is None and new.crossing is None else ()


def _expiry(row: Row, time: str) -> str | None:
    """An expiry that is a date alone is no earlier than the close, and so adds nothing."""
    text = row.cells["expire"]
    if ":" not in text and len(text) <= 10 and not (len(text) == 10 and text.isdecimal()):
        return None
    expire = row.time("expire", on=time[:10])
    return iso(expire) if expire != instant(time[:10]) else None
