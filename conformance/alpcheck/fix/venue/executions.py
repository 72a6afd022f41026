"""The messages that the served venue sends, each in its session's version of FIX."""

from fractions import Fraction

from msgspec.structs import replace

from alpcheck.fix.session.rejects import Invalid, Reason, reject
from alpcheck.fix.venue.members import Member
from alpcheck.fix_messages import BadField, Fields
from alpcheck.fix_messages.order_state import FILLED, PARTLY_FILLED, REJECTED, REPLACED, Fill, Order
from alpcheck.fix_messages.orders import write_client, write_terms
from alpcheck.fix_messages.requests import share_tags
from alpcheck.fix_messages.values import FIX42, Body, text

Ids = tuple[str, str | None]
"""ClOrdID and OrigClOrdID."""

TRADE, BUST, CORRECTION, STATUS = "F", "H", "G", "I"

# BusinessRejectReason, OrdRejReason and CxlRejReason. Only FIX 4.4 has some of them.
OTHER, UNKNOWN_STOCK, UNSUPPORTED_TYPE, NOT_AVAILABLE, NOT_AUTHORISED = "0", "2", "3", "4", "6"
UNKNOWN_ORDER, DUPLICATE_ORDER = "5", "6"
_TOO_LATE, _NO_SUCH_ORDER, _VENUE_OPTION, _ALREADY_PENDING = "0", "1", "2", "3"

_EXEC_TRANS_TYPES = {BUST: "1", CORRECTION: "2", STATUS: "3"}


def execution_report(
    member: Member,
    order: Order,
    exec_type: str,
    time: str,
    *,
    ids: Ids | None = None,
    fill: Fill | None = None,
    more: Body | None = None,
    reason: str | None = None,
) -> Body:
    """A report on the order as it now stands. `fill` takes this report's ExecID."""
    version, dialect = member.version, member.dialect
    own_id, previous = ids or (order.id, None)
    exec_id = "0" if exec_type == STATUS else member.next_id("E")
    body = [(35, "8"), (37, order.order_id or "NONE"), (11, own_id)]
    if previous is not None:
        body.append((41, previous))
    body += [*write_client(order.terms.client, dialect, version), (17, exec_id)]
    if fill and fill.exec_id:
        body.append((19, fill.exec_id))
    body += _kind(exec_type, order, version)
    if order.account and dialect.tags["client"] != 1:
        body.append((1, order.account))
    terms = order.terms
    if (terms.qty, terms.limit) != (order.qty, order.limit):
        terms = replace(terms, qty=order.qty, limit=order.limit)
    body += share_tags(write_terms(terms, dialect, version))
    if fill:
        body += [(32, str(fill.qty)), (31, fill.price)]
        fill.exec_id = exec_id
    elif version == FIX42:
        body += [(32, "0"), (31, "0")]
    body += [(151, str(order.leaves)), (14, str(order.cum)), (6, _decimal(order.average))]
    return [*body, (60, time), *(more or ()), *_text(reason)]


def _kind(exec_type: str, order: Order, version: str) -> Body:
    """ExecType and OrdStatus. FIX 4.2 says what 4.4's trade types say in ExecTransType."""
    status = order.status
    if version != FIX42:
        return [(150, exec_type), (39, status)]
    transaction = _EXEC_TRANS_TYPES.get(exec_type, "0")
    if exec_type in (TRADE, BUST, CORRECTION):
        exec_type = PARTLY_FILLED if order.leaves else FILLED
    elif exec_type == STATUS:
        exec_type = status
    elif exec_type == REPLACED and order.leaves and not order.cum:
        status = REPLACED
    return [(20, transaction), (150, exec_type), (39, status)]


def _decimal(value: Fraction) -> str:
    if not value:
        return "0"
    whole, part = divmod(abs(round(value * 1_000_000)), 1_000_000)
    return f"{'-' if value < 0 else ''}{whole}.{f'{part:06d}'.rstrip('0').ljust(2, '0')}"


def _text(reason: str | None) -> Body:
    return [(58, text(reason))] if reason else []


def cancel_reject(
    ids: Ids, order: Order | None, of_amend: bool, reason: str | None, why: str | None = None
) -> Body:
    """OrigClOrdID is the last that was accepted, whichever the request named."""
    return [
        (35, "9"),
        (37, (order and order.order_id) or "NONE"),
        (11, ids[0]),
        (41, order.id if order else ids[1] or "NONE"),
        (39, order.status if order else REJECTED),
        (434, "2" if of_amend else "1"),
        (102, why or _cancel_reject_reason(order)),
        *_text(reason),
    ]


def _cancel_reject_reason(order: Order | None) -> str:
    if order is None or order.ended == REJECTED:
        return _NO_SUCH_ORDER
    if not order.leaves:
        return _TOO_LATE
    return _ALREADY_PENDING if order.cancelling else _VENUE_OPTION


def business_reject(member: Member, request: Fields, why: str, reason: str) -> Body:
    if why == NOT_AUTHORISED and member.version == FIX42:
        why = OTHER
    return [(35, "j"), (45, request.get(34, "0")), *_text(reason), (372, request[35]), (380, why)]


def session_reject(member: Member, request: Fields, error: BadField) -> Body:
    if error.value:
        problem = Invalid(Reason.WRONG_VALUE, error.tag)
        return reject(request, problem, member.version, text(str(error)))
    reason = Reason.NO_VALUE if error.tag in request else Reason.MISSING
    return reject(request, Invalid(reason, error.tag), member.version)
