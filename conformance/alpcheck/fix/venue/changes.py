"""Whether a cancel or a replacement describes the order that it names."""

from msgspec.structs import replace

from alp_reference.messages import New
from alp_reference.times import instant
from alpcheck.fix.venue.members import Member, Placed
from alpcheck.fix.venue.pool import same_stock
from alpcheck.fix.venue.screening import objection, outlives_the_day, with_indicator
from alpcheck.fix_messages import Fields, read_order
from alpcheck.fix_messages import orders as codes
from alpcheck.fix_messages.order_state import Order
from alpcheck.fix_messages.requests import share_tags

_FIXED = {
    "peg": "the peg",
    "tif": "TimeInForce",
    "min_qty": "MinQty",
    "display_qty": "MaxFloor",
    "peg_offset": "the peg offset",
    "capacity": "the capacity",
}
_FREE = ("time", "id", "client", "symbol", "qty", "limit", "expire")


def mismatch(order: Order, fields: Fields, member: Member) -> str | None:
    """A request that contradicts itself may be meant for another order."""
    if fields.get(37, "NONE") not in ("", "NONE", order.order_id):
        return "OrderID and OrigClOrdID name different orders"
    named = fields.get(55) or fields.get(48)
    if named and not same_stock(codes.read_symbol(fields), order.terms.symbol):
        return f"the order's Symbol is {order.terms.symbol}"
    side = fields.get(member.dialect.tags["side"])
    if side and member.dialect.value(fields, "side") != order.terms.side:
        return f"the order's Side is {member.dialect.spelling('side', order.terms.side)}"
    return None


def fixed_term_changed(
    placed: Placed, fields: Fields, member: Member, offers: frozenset[str], time: str, sent: int
) -> str | None:
    """Only OrderQty and Price can be replaced. Any other term that is left out stays as it was."""
    order, was = placed.order, placed.order.terms
    restated = _restated(order, fields, member)
    wanted = read_order([], restated, member.dialect, time)
    if fields.get(40) and order.limit is not None and not codes.read_limit(fields):
        return "a limit cannot be taken off: give the Price"
    if problem := objection(wanted, restated, member, offers):
        return problem
    wanted = with_indicator(wanted, offers)
    changed = [
        _FIXED.get(term, term)
        for term in New.__struct_fields__
        if term not in _FREE and (getattr(wanted, term) or None) != (getattr(was, term) or None)
    ]
    if _expiry_changed(placed, wanted, fields):
        changed.append("the expiry")
    if placed.member is member and fields.get(1) and fields[1] != order.account:
        changed.append("Account")
    if changed:
        return f"{changed[0]} cannot be changed: only OrderQty and Price can"
    return outlives_the_day(replace(wanted, expire=None), fields, sent)


def _restated(order: Order, fields: Fields, member: Member) -> Fields:
    """The order's terms as this member would write them, with the request's laid over them."""
    dialect = member.dialect
    terms = replace(order.terms, qty=order.qty, limit=order.limit)
    if terms.peg and fields.get(40) not in (None, "", codes.PEGGED, *_types_of(order, member)):
        terms = replace(terms, peg=None)  # another OrdType takes the peg off unless it is repeated
    if fields.get(44) and terms.limit is None:
        terms = replace(terms, limit=fields[44])
    written = codes.write_terms(terms, dialect, member.version)
    written += codes.write_venue_terms(terms, dialect)
    expiry = {126, dialect.tags["exact_expire"]}
    kept = {tag: v for tag, v in share_tags(written) if tag not in expiry or not fields.get(126)}
    return kept | {tag: value for tag, value in fields.items() if value}


def _types_of(order: Order, member: Member) -> list[str]:
    """A peg may have come on a market or a limit order."""
    stated = member.stated.get(order.terms.id)
    return [stated.kind] if stated else []


def _expiry_changed(placed: Placed, wanted: New, fields: Fields) -> bool:
    """A client may repeat the ExpireTime that it sent, or the one that was reported to it."""
    was, stated = placed.order.terms, placed.member.stated.get(placed.order.terms.id)
    if fields.get(126):
        known = {instant(each) for each in (was.expire, stated and stated.expire) if each}
        return instant(wanted.expire or "") not in known
    ends_with_the_day = fields.get(432) or fields.get(59) not in (None, "", codes.GOOD_TILL_DATE)
    return bool(was.expire and ends_with_the_day)
