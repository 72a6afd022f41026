"""An order's terms, as NewOrderSingle, the replace request and the execution report state them."""

from typing import cast

from alp_reference.messages import Amend, Capacity, New, Peg, Side, TimeInForce
from alp_reference.prices import units
from alp_reference.times import instant, iso
from alpcheck.fix_messages.dialect import Dialect
from alpcheck.fix_messages.extension import exact_time
from alpcheck.fix_messages.values import (
    FIX42,
    BadField,
    Body,
    Fields,
    Pairs,
    from_utc,
    optional_whole,
    price,
    required,
    to_utc,
    whole,
)

MARKET, LIMIT, PEGGED, MARKET_ON_CLOSE, LIMIT_ON_CLOSE = "1", "2", "P", "5", "B"
GOOD_TILL_DATE = "6"
TIME_IN_FORCE: dict[TimeInForce, str] = {"day": "0", "ioc": "3", "fok": "4", "close": "7"}

_TIME_IN_FORCE = {code: tif for tif, code in TIME_IN_FORCE.items()}
_ON_CLOSE = (MARKET_ON_CLOSE, "A", LIMIT_ON_CLOSE)
_PEG_PRICE_TYPE = {"2": "mid", "4": "far", "5": "near"}
_CLIENT_ROLE = "3"
# Investor, customer account and order origination firm.
_OTHER_CLIENT_ROLES = ("5", "24", "13")
_FLAGS = ("min_qty_per_contra", "cancel_below_min", "conditional", "meets_conditional")


def read_order(pairs: Pairs, fields: Fields, dialect: Dialect, time: str) -> New:
    """The order that a D or a G asks for, or that an execution report describes."""
    is_report = fields.get(35) == "8"
    tags, value = dialect.tags, dialect.value
    qty = whole(required(fields, 38), 38)
    min_qty = optional_whole(fields, tags["min_qty"])
    if "G" in fields.get(18, "").split():  # all or none
        min_qty = qty
    capacity = value(fields, "capacity") or value(fields, "capacity", FIX42)
    return New(
        time=time,
        id=fields.get(11) or (is_report and fields.get(37)) or required(fields, 11),
        client=read_client(pairs, fields, dialect) or fields.get(56 if is_report else 49, ""),
        symbol=read_symbol(fields),
        side=cast(Side, dialect.required(fields, "side")),
        qty=qty,
        limit=read_limit(fields),
        peg=read_peg(fields, dialect),
        tif=read_time_in_force(fields),
        # In a request 0 overrides the client's default. In a report it is only a filler.
        min_qty=(min_qty or None) if is_report else min_qty,
        capacity=cast(Capacity, capacity or "agency"),
        expire=_expiry(fields, dialect),
        min_qty_per_contra=value(fields, "min_qty_per_contra") is not None,
        cancel_below_min=value(fields, "cancel_below_min") is not None,
        crossing=_crossing(fields, dialect),
        alert=fields.get(tags["alert"]) or None,
        display_qty=optional_whole(fields, tags["display_qty"]) or None,
        peg_offset=_offset(fields, dialect),
        conditional=value(fields, "conditional") is not None,
        meets_conditional=value(fields, "meets_conditional") is not None,
        firm_up=fields.get(tags["firm_up"]) or None,
        source="router" if value(fields, "source") == "router" else "direct",
    )


def read_amend(
    fields: Fields, dialect: Dialect, time: str, id: str, qty: int, limit: str | None
) -> Amend:
    """FIX restates the whole order, and the kit names only what differs from `qty` and `limit`."""
    new_qty, new_limit = optional_whole(fields, 38), read_limit(fields)
    if new_limit is not None and limit is not None and units(new_limit) == units(limit):
        new_limit = None
    return Amend(time, id, None if new_qty == qty else new_qty, new_limit)


def read_client(pairs: Pairs, fields: Fields, dialect: Dialect) -> str | None:
    """The client that a message names, in the most specific of the usual places."""
    if "client" in dialect.moved and (named := fields.get(dialect.tags["client"])):
        return named
    parties = read_parties(pairs) if 448 in fields else {}
    return (
        parties.get(_CLIENT_ROLE)
        or fields.get(109)
        or fields.get(128 if fields.get(35) == "8" else 115)
        or fields.get(1)
        or next((parties[role] for role in _OTHER_CLIENT_ROLES if role in parties), None)
    )


def read_parties(pairs: Pairs) -> dict[str, str]:
    """The first PartyID of each PartyRole."""
    parties: dict[str, str] = {}
    party = ""
    for tag, value in pairs:
        if tag == 448:
            party = value
        elif tag == 452 and party:
            parties.setdefault(value, party)
    return parties


def read_symbol(fields: Fields) -> str:
    """Symbol, or SecurityID where that stands in for it."""
    symbol = fields.get(55)
    return symbol if symbol and symbol != "[N/A]" else fields.get(48) or required(fields, 55)


def read_limit(fields: Fields) -> str | None:
    kind = fields.get(40)
    if kind in (LIMIT, LIMIT_ON_CLOSE) and fields.get(35) == "D":
        return price(required(fields, 44), 44)
    text = fields.get(44)
    if not text or kind in (MARKET, MARKET_ON_CLOSE):
        return None
    limit = price(text, 44)
    return limit if units(limit) or kind == LIMIT else None


def read_peg(fields: Fields, dialect: Dialect) -> Peg | None:
    peg = dialect.value(fields, "peg") or _PEG_PRICE_TYPE.get(fields.get(1094, ""))
    return cast(Peg | None, peg)


def read_time_in_force(fields: Fields) -> TimeInForce:
    """No pool keeps an order overnight, so the longer kinds read as `day`."""
    return "close" if fields.get(40) in _ON_CLOSE else _TIME_IN_FORCE.get(fields.get(59, ""), "day")


def _expiry(fields: Fields, dialect: Dialect) -> str | None:
    text = fields.get(126)
    if not text:
        return None
    return exact_time(fields, dialect, "exact_expire") or iso(from_utc(text, 126))


def _crossing(fields: Fields, dialect: Dialect) -> int | None:
    tag = dialect.tags["crossing"]
    text = fields.get(tag)
    return whole(dialect.value(fields, "crossing") or text, tag) if text else None


def _offset(fields: Fields, dialect: Dialect) -> str | None:
    tag = dialect.tags["peg_offset"]
    text = fields.get(tag)
    if not text:
        return None
    offset = price(text, tag, 4, True)
    if not units(offset):
        # Many systems write 0 for none. The kit, which sends its own time, means it.
        return offset if dialect.tags["time"] in fields else None
    if fields.get(836, "0") != "0":
        raise BadField(836, fields[836], "0: a peg offset must be a price")
    return offset


def write_client(client: str, dialect: Dialect, version: str) -> Body:
    tag = dialect.tag("client", version)
    if tag == 448:
        return [(453, "1"), (448, client), (447, "D"), (452, _CLIENT_ROLE)]
    return [(tag, client)]


def write_terms(order: New, dialect: Dialect, version: str) -> Body:
    """Everything about an order that the standard has a field for, but its ids and client."""
    body = [(55, order.symbol), dialect.field("side", order.side), (38, str(order.qty))]
    body += _kind(order, version)
    terms = {
        "peg": order.peg,
        "peg_offset": order.peg_offset,
        "min_qty": order.min_qty,
        "display_qty": order.display_qty,
        "capacity": order.capacity,
    }
    body += [dialect.field(name, str(v), version) for name, v in terms.items() if v is not None]
    if order.limit is not None:
        body.append((44, order.limit))
    if order.expire is not None:
        body.append((126, to_utc(instant(order.expire))))
    return body


def write_venue_terms(order: New, dialect: Dialect) -> Body:
    body = [dialect.field(name, "true") for name in _FLAGS if getattr(order, name)]
    terms = {"crossing": order.crossing, "alert": order.alert, "firm_up": order.firm_up}
    body += [dialect.field(name, str(v)) for name, v in terms.items() if v is not None]
    if order.source != "direct":
        body.append(dialect.field("source", order.source))
    if order.expire is not None and instant(order.expire) % 1000:
        body.append(dialect.field("exact_expire", order.expire))
    return body


def _kind(order: New, version: str) -> Body:
    """OrdType and TimeInForce. FIX 4.2 marks a closing order in the first, 4.4 in the second."""
    if order.tif == "close" and version == FIX42:
        return [(40, MARKET_ON_CLOSE if order.limit is None else LIMIT_ON_CLOSE)]
    kind = PEGGED if order.peg else MARKET if order.limit is None else LIMIT
    timed = order.tif == "day" and order.expire is not None
    return [(40, kind), (59, GOOD_TILL_DATE if timed else TIME_IN_FORCE[order.tif])]
