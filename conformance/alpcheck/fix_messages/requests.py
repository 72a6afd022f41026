"""The kit's inputs as the FIX messages that a client would send."""

from typing import NamedTuple

from msgspec.structs import replace

from alp_reference.messages import Amend, Cancel, Input, New
from alp_reference.times import instant
from alpcheck.fix_messages import Dialect
from alpcheck.fix_messages.extension import write_extension
from alpcheck.fix_messages.market import write_market
from alpcheck.fix_messages.order_state import Order
from alpcheck.fix_messages.orders import write_client, write_terms, write_venue_terms
from alpcheck.fix_messages.values import Body, to_utc

_AUTOMATED = (21, "1")
# The standard wants LocateReqd on a short sale.
_NO_LOCATE = (114, "N")


class Request(NamedTuple):
    """An input, which names an order by its first ClOrdID, and the request's own ClOrdID."""

    input: Input
    id: str = ""


def write_request(
    request: Request, order: Order | None, dialect: Dialect, version: str, now: str | None = None
) -> Body:
    """`order` is what an amendment or cancel is for. With `now`, the gateway keeps its own time."""
    message = request.input
    shown = now or message.time
    if isinstance(message, New):
        body = [(35, "D"), (11, message.id), *_order(message, dialect, version)]
    elif isinstance(message, Amend | Cancel):
        body = _change(message, request.id, order or _never_sent(message), dialect, version)
    else:
        market = write_market(message, dialect, shown)
        if market is None:
            return write_extension(message, dialect)
        # Not last, where it would seem to belong to a repeating group.
        return market if now else [market[0], dialect.field("time", shown), *market[1:]]
    body.append((60, to_utc(instant(shown))))
    return body if now else [*body, dialect.field("time", shown)]


def _order(order: New, dialect: Dialect, version: str) -> Body:
    terms = write_terms(order, dialect, version) + write_venue_terms(order, dialect)
    if order.side == "short_sell":
        terms.append(_NO_LOCATE)
    return [*write_client(order.client, dialect, version), _AUTOMATED, *share_tags(terms)]


def share_tags(terms: Body) -> Body:
    """Join the values of terms that a remapping has put in one tag, as ExecInst allows."""
    if len(dict(terms)) == len(terms):
        return terms
    joined: dict[int, str] = {}
    for tag, value in terms:
        joined[tag] = f"{joined[tag]} {value}" if tag in joined else value
    return list(joined.items())


def _change(
    message: Amend | Cancel, request_id: str, order: Order, dialect: Dialect, version: str
) -> Body:
    ids = [(11, request_id), (41, order.id), *([(37, order.order_id)] if order.order_id else [])]
    terms = order.terms
    if isinstance(message, Cancel):
        named = [(55, terms.symbol), dialect.field("side", terms.side), (38, str(order.qty))]
        return [(35, "F"), *ids, *write_client(terms.client, dialect, version), *named]
    qty = order.qty if message.qty is None else message.qty
    wanted = replace(terms, qty=qty, limit=message.limit or order.limit)
    return [(35, "G"), *ids, *_order(wanted, dialect, version)]


def _never_sent(message: Amend | Cancel) -> Order:
    """FIX wants a symbol, a side and a size even to name an order that does not exist."""
    return Order(New(message.time, message.id, "NONE", "NONE", "buy", 100), message.id)
