"""Reasons to refuse an order or an amendment. Each check gives its reason, or None."""

from collections.abc import Callable, Iterable

from alp_reference.matching.records import Market, Order

Check = Callable[[Order, Market], str | None]


def refusal(checks: Iterable[Check], order: Order, market: Market) -> str | None:
    for check in checks:
        if reason := check(order, market):
            return reason
    return None


def sensible(order: Order, market: Market) -> str | None:
    if order.qty.open <= 0:
        return "the quantity leaves nothing open"
    if order.stated_limit is not None and order.stated_limit <= 0:
        return "the limit must be above zero"
    return "the minimum is negative" if order.minimum < 0 else None


def qualified(order: Order, market: Market) -> str | None:
    return None if order.client.qualified else "the client is not a qualified investor"


def not_opted_out(order: Order, market: Market) -> str | None:
    return "the client has opted out" if order.client.opted_out else None


def agency_only(order: Order, market: Market) -> str | None:
    principal = order.capacity == "principal" or order.client.tier == "principal"
    return "principal orders are not taken" if principal else None


def no_short_sale(order: Order, market: Market) -> str | None:
    return "short sales are not taken" if order.short else None


def day_or_ioc(order: Order, market: Market) -> str | None:
    """An order for the close is a matter for the closing book, if there is one."""
    return "only day and IOC orders are taken" if order.tif == "fok" else None


def no_passive_ioc(order: Order, market: Market) -> str | None:
    return "a passive order cannot be IOC" if order.peg == "near" and order.tif == "ioc" else None


def no_minimum(order: Order, market: Market) -> str | None:
    return "minimum quantities are not offered" if order.minimum else None


def peg_among(offered: tuple[str, ...], order: Order, market: Market) -> str | None:
    return None if order.peg is None or order.peg in offered else "that peg is not offered"


def at_least_a_lot(order: Order, market: Market) -> str | None:
    return "less than a board lot" if order.qty.total < market.lot else None


def whole_lots(order: Order, market: Market) -> str | None:
    return "not a whole number of board lots" if order.qty.total % market.lot != 0 else None


MIXED_LOT: dict[str, Check] = {"round_part": at_least_a_lot, "refuse": whole_lots}


def within_max_size(order: Order, market: Market) -> str | None:
    cap = order.client.max_qty
    return "above the client's maximum size" if cap is not None and order.qty.total > cap else None


def no_bonds(order: Order, market: Market) -> str | None:
    return "bonds are not taken" if market.kind == "bond" else None


def kind_not_among(excluded: tuple[str, ...], order: Order, market: Market) -> str | None:
    return "that kind of security is not traded" if market.kind in excluded else None


def indicator_among(known: tuple[int, ...], order: Order, market: Market) -> str | None:
    return None if order.indicator in known else "no such crossing indicator"


def offset_needs_peg(order: Order, market: Market) -> str | None:
    return "an offset needs a peg" if order.offset is not None and order.peg is None else None


def plain_iceberg(order: Order, market: Market) -> str | None:
    if order.display is None:
        return None
    if order.display <= 0 or order.display % market.lot != 0:
        return "the display size must be whole board lots"
    return None if order.tif == "day" else "an iceberg is a day order"


def iceberg_without_minimum(order: Order, market: Market) -> str | None:
    return "an iceberg has no minimum" if order.display is not None and order.minimum else None


def held_only_if_continuous(order: Order, market: Market) -> str | None:
    """No other book has a place for an order that never crosses."""
    return None if order.crosses or order.book == "continuous" else "the order may not cross"


def for_the_day(order: Order, market: Market) -> str | None:
    return None if order.tif == "day" else "this book takes only day orders"


def from_the_router(order: Order, market: Market) -> str | None:
    return None if order.from_router else "only the router may send a conditional order"


def plain_midpoint(order: Order, market: Market) -> str | None:
    plain = order.peg == "mid" and order.offset is None and order.display is None
    return None if plain else "a conditional order is a plain midpoint peg"


def market_on_close(order: Order, market: Market) -> str | None:
    terms = order.limit is not None or order.peg is not None or order.display is not None
    return "a closing order has only a size" if terms or order.minimum != 0 else None


def is_correctable(qty: int, traded: int, lot: int) -> bool:
    """A correction leaves whole lots, from one lot up to the trade's size."""
    return lot <= qty <= traded and qty % lot == 0
