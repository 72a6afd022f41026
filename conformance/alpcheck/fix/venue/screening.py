"""What FIX lets a client ask and the engine protocol cannot say. It is refused, never ignored."""

from collections.abc import Collection

from msgspec.structs import replace

from alp_reference.messages import Amend, New
from alpcheck.fix_messages import Dialect, Fields
from alpcheck.fix_messages import orders as terms
from alpcheck.fix_messages.order_state import Order
from alpcheck.fix_messages.values import optional_whole, required

_ORDER_TYPES = (
    terms.MARKET,
    terms.LIMIT,
    terms.PEGGED,
    terms.MARKET_ON_CLOSE,
    terms.LIMIT_ON_CLOSE,
)
_TIMES_IN_FORCE = (*terms.TIME_IN_FORCE.values(), terms.GOOD_TILL_DATE)
# Pegs to the last sale, the open, a fixed price and VWAP; never take, never cross, suspend.
_INSTRUCTIONS = frozenset("LOTW6AS")
_FEATURES = {"display_qty": "iceberg", "peg_offset": "peg_offset", "crossing": "routing"}
_POOL_ONLY_INDICATORS = {"far": 2, "mid": 4, "near": 7}


def unsupported(order: New, fields: Fields, dialect: Dialect) -> str | None:
    """Why a NewOrderSingle cannot be put to the engine, if it cannot."""
    if required(fields, 40) not in _ORDER_TYPES:
        return f"OrdType {fields[40]} is not offered"
    if fields.get(59, "0") not in _TIMES_IN_FORCE:
        return f"TimeInForce {fields[59]} is not offered"
    if fields.get(59) == terms.GOOD_TILL_DATE and not (order.expire or fields.get(432)):
        return "TimeInForce 6 needs an ExpireTime"
    for code in fields.get(18, "").split():
        if code in _INSTRUCTIONS and not dialect.gives_meaning(18, code):
            return f"ExecInst {code} is not offered"
    if order.qty <= 0 or min(order.min_qty or 0, order.display_qty or 0) < 0:
        return "a quantity must be more than zero"
    return None


def lacking(order: New, features: Collection[str]) -> str | None:
    """An engine passes over a field that its venue does not have."""
    for term, feature in _FEATURES.items():
        if getattr(order, term) is not None and feature not in features:
            return f"this venue does not offer {term}"
    return None


def with_indicator(order: New, features: Collection[str]) -> New:
    """A venue that routes has crossing indicators for pegs. A standard peg means the like one."""
    if "routing" in features and order.peg and order.crossing is None:
        return replace(order, crossing=_POOL_ONLY_INDICATORS[order.peg])
    return order


def fixed_term_changed(order: Order, amend: Amend, fields: Fields, dialect: Dialect) -> str | None:
    """Only OrderQty and Price can be replaced. A term that is left out stays as it was."""
    if amend.qty is not None and amend.qty <= 0:
        return "a quantity must be more than zero"
    if order.limit is not None and fields.get(40) == terms.MARKET:
        return "a limit cannot be taken off"
    was = order.terms
    stated = {
        "Symbol": (fields.get(55), was.symbol),
        "Side": (dialect.value(fields, "side"), was.side),
        "the peg": (terms.read_peg(fields, dialect), was.peg),
        "TimeInForce": (fields.get(59) and terms.read_time_in_force(fields), was.tif),
        "MinQty": (optional_whole(fields, dialect.tags["min_qty"]), was.min_qty),
        "MaxFloor": (optional_whole(fields, dialect.tags["display_qty"]), was.display_qty),
    }
    for name, (now, before) in stated.items():
        if now and now != before:
            return f"{name} cannot be changed: only OrderQty and Price can"
    return None
