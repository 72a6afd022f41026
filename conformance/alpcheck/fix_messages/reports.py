"""Execution reports and cancel rejects, read into one form for both versions."""

from typing import Literal, cast

from msgspec import Struct

from alp_reference.messages import Side
from alpcheck.fix_messages.dialect import Dialect
from alpcheck.fix_messages.values import BadField, Fields, optional_whole, traded_price

Kind = Literal[
    "accepted", "rejected", "amended", "cancelled", "invited", "restated", "pending_cancel",
    "fill", "bust", "correction", "refused", "other",
]  # fmt: skip

EXEC_TYPES: dict[str, Kind] = {
    "0": "accepted",
    "8": "rejected",
    "5": "amended",
    "4": "cancelled",
    "C": "cancelled",
    "3": "cancelled",
    "D": "restated",
    "6": "pending_cancel",
    "F": "fill",
    "1": "fill",
    "2": "fill",
    "H": "bust",
    "G": "correction",
}

EXEC_TRANS_TYPES: dict[str, Kind] = {"1": "bust", "2": "correction", "3": "other"}
"""In FIX 4.2 ExecTransType overrules ExecType."""

# What an invitation must not carry: the contra's broker, trader or size, or a trade.
_REVEALING = {375: "ContraBroker", 337: "ContraTrader", 437: "ContraTradeQty"}
_REVEALING_UNLESS_ZERO = {31: "LastPx", 32: "LastQty"}


class Report(Struct, frozen=True, kw_only=True, gc=False):
    """What one report says. A field that it leaves out is None."""

    kind: Kind
    id: str | None
    previous: str | None
    order_id: str | None
    status: str | None
    reason: str | None
    exec_type: str | None = None
    exec_id: str | None = None
    ref_id: str | None = None
    match: str | None = None
    symbol: str | None = None
    side: Side | None = None
    qty: int | None = None
    cum: int | None = None
    leaves: int | None = None
    average: str | None = None
    # The decimal places to which AvgPx was written.
    average_places: int = 0
    last_qty: int | None = None
    last_price: str | None = None
    taken: int | None = None
    on_exchange: bool = False
    late: bool = False
    alert: str | None = None
    extra: dict[str, str] | None = None
    to_amend: bool = False


def read_report(fields: Fields, dialect: Dialect) -> Report:
    """Read an ExecutionReport or an OrderCancelReject."""
    get, tags = fields.get, dialect.tags
    kind = _kind(fields, dialect)
    report = Report(
        kind=kind,
        id=get(11) or None,
        previous=get(41) or None,
        order_id=get(37) or None,
        status=get(39) or None,
        reason=get(58) or None,
        exec_type=get(150) or None,
        exec_id=get(17) or None,
        ref_id=get(19) or None,
        match=get(tags["match"]) or get(527) or get(1003) or None,
        symbol=get(55) or get(48) or None,
        side=cast(Side | None, dialect.value(fields, "side")),
        qty=optional_whole(fields, 38),
        cum=optional_whole(fields, 14),
        leaves=optional_whole(fields, 151),
        average=traded_price(fields, 6),
        average_places=len(get(6, "").partition(".")[2]),
        last_qty=optional_whole(fields, 32),
        last_price=traded_price(fields, 31),
        taken=optional_whole(fields, tags["taken"]),
        on_exchange=dialect.value(fields, "on_exchange") is not None,
        late=dialect.value(fields, "late") is not None,
        alert=get(tags["alert"]) or None,
        extra=_revealed(fields) if kind == "invited" else None,
        to_amend=get(434) == "2",
    )
    if kind in ("fill", "correction") and (report.last_qty is None or report.last_price is None):
        raise BadField(32 if report.last_qty is None else 31, None)
    return report


def _kind(fields: Fields, dialect: Dialect) -> Kind:
    if fields.get(35) == "9":
        return "refused"
    code = fields.get(150) or fields.get(39)
    if not code:
        raise BadField(150, None)
    kind = EXEC_TRANS_TYPES.get(fields.get(20, "")) or EXEC_TYPES.get(code, "other")
    return "invited" if kind == "cancelled" and dialect.value(fields, "invitation") else kind


def _revealed(fields: Fields) -> dict[str, str] | None:
    found = {name: fields[tag] for tag, name in _REVEALING.items() if fields.get(tag)}
    for tag, name in _REVEALING_UNLESS_ZERO.items():
        if fields.get(tag, "").strip("0."):
            found[name] = fields[tag]
    return found or None
