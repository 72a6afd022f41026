"""What FIX lets a client ask and the venue cannot do. It is refused, never ignored."""

from msgspec.structs import replace

from alp_reference.messages import New
from alp_reference.times import DAY, instant, iso, midnight
from alp_specs.catalogue import Rulebook
from alpcheck.fix.venue.members import Member
from alpcheck.fix.venue.tags import order_tags, stray_tag, stray_value
from alpcheck.fix_messages import Fields
from alpcheck.fix_messages import orders as codes
from alpcheck.fix_messages.values import from_utc, required

# The served venue's own limits, so that one order cannot keep it trading for ever.
MAX_QTY = 1_000_000_000
MAX_REFILLS = 1_000

_UNPRICED = (codes.MARKET, codes.MARKET_ON_CLOSE)
_ON_CLOSE = (codes.MARKET_ON_CLOSE, codes.LIMIT_ON_CLOSE)
_ORDER_TYPES = (codes.MARKET, codes.LIMIT, codes.PEGGED, *_ON_CLOSE)
_TIMES_IN_FORCE = (*codes.TIME_IN_FORCE.values(), codes.GOOD_TILL_DATE)

# The feature or the rule's topic that gives each term a meaning. Without it an engine passes over
# the term.
_NEEDS = {
    "display_qty": "iceberg",
    "peg_offset": "peg_offset",
    "crossing": "routing",
    "firm_up": "conditional",
    "meets_conditional": "flagged",
    "min_qty_per_contra": "per_contra",
    "cancel_below_min": "per_contra",
    "source": "router_only",
}
_PLAIN = New("", "", "", "", "buy", 0)
# The crossing indicators that stand for each peg. The first keeps the order in the pool.
_INDICATORS = {"far": (2, 1), "mid": (4, 3), "near": (7, 6)}


def offered(rulebook: Rulebook) -> frozenset[str]:
    return frozenset((*rulebook.features, *rulebook.by_topic()))


def objection(order: New, fields: Fields, member: Member, offers: frozenset[str]) -> str | None:
    """Why an order cannot be put to the engine as it was meant, if it cannot."""
    return (
        _kind(order, fields)
        or stray_value(fields, member.dialect)
        or stray_tag(member, fields, order_tags(member.dialect))
        or _lacking(order, offers)
        or _peg(order, fields, member)
        or _size(order)
    )


def _kind(order: New, fields: Fields) -> str | None:
    kind, life = required(fields, 40), fields.get(59) or "0"
    if kind not in _ORDER_TYPES:
        return f"OrdType {kind} is not offered"
    if life not in _TIMES_IN_FORCE:
        return f"TimeInForce {life} is not offered"
    if kind in _ON_CLOSE and life not in ("0", "7"):
        return f"an order on the close cannot have TimeInForce {life}"
    if life == codes.GOOD_TILL_DATE and not (order.expire or fields.get(432)):
        return "TimeInForce 6 needs an ExpireTime"
    if kind in _UNPRICED and fields.get(44, "").strip("0."):
        return "a market order cannot have a Price"
    return None


def _lacking(order: New, offers: frozenset[str]) -> str | None:
    for term, need in _NEEDS.items():
        if getattr(order, term) != getattr(_PLAIN, term) and need not in offers:
            return f"this venue does not offer {term}"
    return None


def _peg(order: New, fields: Fields, member: Member) -> str | None:
    if fields.get(1094) and codes.read_peg({1094: fields[1094]}, member.dialect) != order.peg:
        return f"PegPriceType {fields[1094]} is not the order's peg"
    if fields.get(1094) and order.peg is None:
        return f"PegPriceType {fields[1094]} is not offered"
    if order.peg and order.crossing not in (None, *_INDICATORS[order.peg]):
        return f"crossing indicator {order.crossing} is not a {order.peg} peg"
    implied = order.conditional or any(order.crossing in each for each in _INDICATORS.values())
    if fields[40] == codes.PEGGED and not (order.peg or implied):
        return "a pegged order needs a peg: ExecInst M, R or P"
    return None


def _size(order: New) -> str | None:
    if order.qty <= 0 or min(order.min_qty or 0, order.display_qty or 0) < 0:
        return "a quantity must be more than zero"
    if order.qty > MAX_QTY:
        return f"OrderQty can be at most {MAX_QTY:,}"
    if order.display_qty and order.qty > MAX_REFILLS * order.display_qty:
        return f"OrderQty can be at most {MAX_REFILLS:,} times MaxFloor"
    return None


def with_indicator(order: New, offers: frozenset[str]) -> New:
    """A venue that routes has crossing indicators for pegs. A standard peg means the like one."""
    if "routing" in offers and order.peg and order.crossing is None:
        return replace(order, crossing=_INDICATORS[order.peg][0])
    return order


def senders_time(fields: Fields) -> int:
    return from_utc(fields.get(60) or required(fields, 52))


def on_our_clock(order: New, sent: int) -> New:
    """An order lives as long as its sender meant it to, whatever the venue's clock says."""
    if order.expire is None:
        return order
    life = min(max(instant(order.expire) - sent, 0), DAY)
    return replace(order, expire=iso(instant(order.time) + life))


def outlives_the_day(order: New, fields: Fields, sent: int) -> str | None:
    """`sent` is the time by the clock that the order's expiry goes by."""
    now = instant(order.time)
    if order.expire is not None:
        expiry = instant(order.expire)
        if expiry > midnight(sent) + DAY and now + expiry - sent > midnight(now) + DAY:
            return "ExpireTime is after today, and no order outlives the day"
    today = [iso(time)[:10].replace("-", "") for time in (now, sent)]
    if fields.get(432) and fields[432] not in today:
        return "ExpireDate is not today, and no order outlives the day"
    return None
