"""Each tag of an order is read, is known to change nothing, or is a reason to refuse the order."""

from functools import lru_cache

from alpcheck.fix.session.wire import HEADER, TRAILER
from alpcheck.fix.venue.members import Member
from alpcheck.fix_messages import Dialect, Fields
from alpcheck.fix_messages.dialect import TERMS
from alpcheck.fix_messages.values import FIX42, FIX44

_FIRST_USER_TAG = 5000
_EXEC_INST = 18

ORDER_TERMS = (
    *("side", "peg", "peg_offset", "min_qty", "display_qty", "capacity", "crossing", "source"),
    *("conditional", "meets_conditional", "firm_up", "min_qty_per_contra", "cancel_below_min"),
    *("alert", "exact_expire"),
)
_ORDER_TAGS = frozenset((_EXEC_INST, 38, 40, 44, 59, 126, 432, 1094))

# These say who or what, or concern booking after the trade. None bears on matching.
_NAMES = {11, 37, 41, 60, 58, 354, 355, 376, 377, 526, 583, 586, 21, 210}
_PARTIES = {1, 76, 109, 204, 439, 440, 447, 448, 452, 453, 523, 529, 581, 582, 660, 802, 803}
_STOCK = {22, 48, 55, 106, 107, 140, 348, 349, 350, 351, 454, 455, 456, 460, 461, 470}
_BOOKING = {12, 13, 70, 75, 77, 78, 79, 80, 81, 229, 467, 479, 497, 524, 525, 538, 539, 544}
_BOOKING |= {589, 590, 591, 635, 661, 736, 775}
_HARMLESS = HEADER | TRAILER | _NAMES | _PARTIES | _STOCK | _BOOKING

_HONG_KONG = ("XHKG", "HK", "SEHK", "HKEX")
# Fields that would change the order, with the values that leave it as it is.
_PLAIN: dict[int, tuple[str, tuple[str, ...]]] = {
    15: ("Currency", ("HKD",)),
    63: ("SettlType", ("0", "3")),
    65: ("SymbolSfx", ("HK",)),
    99: ("StopPx", ("0",)),
    100: ("ExDestination", _HONG_KONG),
    114: ("LocateReqd", ("N",)),
    120: ("SettlCurrency", ("HKD",)),
    121: ("ForexReq", ("N",)),
    152: ("CashOrderQty", ("0",)),
    167: ("SecurityType", ("CS", "PS", "ETF", "MF", "WAR", "CORP", "NONE")),
    168: ("EffectiveTime", ()),
    207: ("SecurityExchange", _HONG_KONG),
    336: ("TradingSessionID", ()),
    386: ("NoTradingSessions", ("0",)),
    388: ("DiscretionInst", ()),
    389: ("DiscretionOffsetValue", ("0",)),
    423: ("PriceType", ("2",)),
    835: ("PegMoveType", ("0",)),
    836: ("PegOffsetType", ("0",)),
    837: ("PegLimitType", ("0",)),
    847: ("TargetStrategy", ()),
    854: ("QtyType", ("0",)),
}

# All or none, which is read. Not held, work, held, OK to cross, do not increase or reduce
# overnight, and non-negotiable, which ask nothing of a pool.
_INSTRUCTIONS = frozenset("G125BEFN")
# Buy minus and sell plus are read as their sides in a log. Their tick tests are not offered.
_TICK_SIDES = ("3", "4")


@lru_cache(maxsize=256)
def order_tags(dialect: Dialect) -> frozenset[int]:
    return _ORDER_TAGS | {dialect.tag(name, v) for name in ORDER_TERMS for v in (FIX42, FIX44)}


def stray_tag(member: Member, fields: Fields, read: frozenset[int]) -> str | None:
    """A private tag means nothing here, unless it is one of the venue's in the wrong place."""
    dialect = member.dialect
    own = (dialect.tags["client"], dialect.tags["time"], *member.accepted_tags)
    for tag, value in fields.items():
        if tag in read or tag in _HARMLESS or tag in own or not value:
            continue
        if tag >= _FIRST_USER_TAG and all(TERMS[name].tag != tag for name in ORDER_TERMS):
            continue
        name, plain = _PLAIN.get(tag, ("", ()))
        if tag == 100:
            plain += member.destinations
        if (value.upper() if value.strip("0.") else "0") not in plain:
            return f"{name} {value[:40]} is not offered" if name else f"tag {tag} is not offered"
    return None


def stray_value(fields: Fields, dialect: Dialect) -> str | None:
    """A term with listed values must have one of them, and only one."""
    coded = tuple((tag, fields[tag]) for tag in _coded_tags(dialect) if tag in fields)
    return _stray_code(coded, dialect)


@lru_cache(maxsize=256)
def _coded_tags(dialect: Dialect) -> dict[int, str]:
    """Each tag that holds codes, and its term. ExecInst holds more than the kit's terms."""
    names = [name for name in ORDER_TERMS if TERMS[name].values]
    return {dialect.tag(name, v): name for name in names for v in (FIX42, FIX44)} | {_EXEC_INST: ""}


@lru_cache(maxsize=64)
def _stray_code(coded: tuple[tuple[int, str], ...], dialect: Dialect) -> str | None:
    fields = dict(coded)
    for tag, name in _coded_tags(dialect).items():
        text = fields.get(tag, "")
        for code in [text] if _means(dialect, tag, text) else text.split():
            off = code == "N" and name and "true" in TERMS[name].values
            ticked = tag == 54 and code in _TICK_SIDES and not _is_written(dialect, code)
            plain = off or (tag == _EXEC_INST and code in _INSTRUCTIONS)
            if ticked or not (plain or _means(dialect, tag, code)):
                label = TERMS[name].label.partition(";")[0] if name else "ExecInst"
                return f"{label or name} {code[:40]} is not offered"
    return next(filter(None, (_twice(fields, dialect, name) for name in ORDER_TERMS)), None)


def _means(dialect: Dialect, tag: int, code: str) -> bool:
    older = tag == dialect.tag("capacity", FIX42) and tag != dialect.tags["capacity"]
    return dialect.gives_meaning(dialect.tags["capacity"] if older else tag, code)


def _is_written(dialect: Dialect, code: str) -> bool:
    return any(dialect.spelling("side", side) == code for side in TERMS["side"].values)


def _twice(fields: Fields, dialect: Dialect, name: str) -> str | None:
    values = {
        dialect.value({tag: code}, name, version)
        for version in (FIX42, FIX44)
        for tag in [dialect.tag(name, version)]
        for code in fields.get(tag, "").split()
    } - {None}
    return f"the order has more than one {name}" if len(values) > 1 else None
