"""Reading the fields that only some venues have. A venue ignores those that it does not read."""

from collections.abc import Callable

from msgspec.structs import replace

from alp_reference.matching.records import BookName, Order
from alp_reference.messages import Capacity, Client, New, Peg
from alp_reference.prices import units

Term = Callable[[Order, New], Order]

_OTHER_FIRMS = ("broker", "aggregator", "alp", "liquidity_provider", "active_trader")
_INDICATOR_PEGS: dict[int, Peg] = {3: "mid", 4: "mid", 6: "near", 7: "near"}


def book_of(new: New) -> BookName:
    """Every venue reads these fields, so that an order for a book that it lacks is refused."""
    if new.alert is not None:
        return "alert"
    if new.conditional:
        return "conditional"
    return "closing" if new.tif == "close" else "continuous"


def default_peg(last_resort: Peg | None, order: Order, new: New) -> Order:
    if order.book == "closing":
        return order
    return replace(order, peg=new.peg or order.client.default_peg or last_resort)


def default_minimum(order: Order, new: New) -> Order:
    """A stated minimum, even of 0, overrides the client's default."""
    if new.min_qty is not None:
        return order
    return replace(order, minimum=order.client.default_min_qty or 0)


def minimum_options(order: Order, new: New) -> Order:
    return replace(order, per_contra=new.min_qty_per_contra, cancel_below_min=new.cancel_below_min)


def alert_terms(order: Order, new: New) -> Order:
    if new.alert is None:
        return order
    cap = order.client.alert_max_notional
    return replace(order, alert=new.alert, budget=None if cap is None else units(cap))


def crossing_indicator(order: Order, new: New) -> Order:
    """0 goes to the exchange alone; 1, 3 and 6 go to both; 2, 4 and 7 stay in the pool.

    Without an indicator, an order is a 1 if its client has opted in and a 0 if not.
    """
    absent = 1 if order.client.opted_in else 0
    indicator = absent if new.crossing is None else new.crossing
    return replace(
        order,
        indicator=indicator,
        peg=None if order.book == "closing" else _INDICATOR_PEGS.get(indicator),
        crosses=indicator not in (0, 5),
        routed=indicator in (0, 1, 3, 6),
    )


def bypass_if_opted_out(order: Order, new: New) -> Order:
    return replace(order, crosses=False) if order.client.opted_out else order


def hold_short_sale(order: Order, new: New) -> Order:
    return replace(order, crosses=False) if order.short else order


def as_stated(stated: Capacity, client: Client) -> Capacity:
    return stated


def agency_for_other_firms(stated: Capacity, client: Client) -> Capacity:
    """A broker or a trading firm that deals for itself is not the operator's own group."""
    return "agency" if client.tier in _OTHER_FIRMS else stated


BROKER_PRINCIPAL = {"house": as_stated, "client": agency_for_other_firms}


def iceberg(order: Order, new: New) -> Order:
    if new.display_qty is None:
        return order
    return replace(order, display=new.display_qty, shown=min(new.display_qty, new.qty))


def peg_offset(order: Order, new: New) -> Order:
    return order if new.peg_offset is None else replace(order, offset=units(new.peg_offset))


def conditional_at_midpoint(order: Order, new: New) -> Order:
    """A conditional order is a midpoint peg, stated or not. A firm one may ask to meet them."""
    if new.conditional:
        return replace(order, peg=new.peg or "mid")
    return replace(order, flagged=True) if new.meets_conditional else order


def source(order: Order, new: New) -> Order:
    return replace(order, from_router=True) if new.source == "router" else order
