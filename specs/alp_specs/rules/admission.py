"""Grounds on which an order must or may be refused. A rulebook says which of them it has."""

from alp_reference.messages import Client, InstrumentKind, New, Peg
from alp_reference.rulebooks.settings import Settings
from alp_specs.rules.invariants import whole_lots
from alp_specs.rules.quote import Market
from alp_specs.rules.topics import rule
from alp_specs.rules.values import Entered, Guideline


@rule("ids")
def can_be_entered(id_used: bool, stock_known: bool, client_known: bool) -> bool:
    """An order needs a fresh id, and a stock and a client that the venue knows."""
    return stock_known and client_known and not id_used


@rule("qualified", "opt_out", "client_update")
def client_barred(client: Client) -> str | None:
    """Only a qualified investor that has not opted out may have orders in the pool."""
    if not client.qualified:
        return "qualified"
    return "opt_out" if client.opted_out else None


@rule("opted_out_orders")
def has_opted_out(order: Entered) -> bool:
    """Its order is refused, or else is taken and never crosses."""
    return order.client.opted_out


@rule("barred_orders")
def barring_cancels(guideline: Guideline) -> bool:
    """The resting orders of a client that leaves are cancelled, or else may stay idle."""
    return guideline.reading("barred_orders") == "cancel"


@rule("accept")
def may_turn_away(order: Entered, market: Market, suspended: bool, in_hours: bool) -> bool:
    """A valid order is accepted unless the pool is shut to it, or it can never meet its minimum."""
    shut = market.state == "halted" or suspended or not in_hours
    return shut or order.min_qty > order.total - order.total % order.lot


@rule("accept")
def is_unoffered(order: Entered, settings: Settings) -> bool:
    """Terms that the pool does not offer may be refused."""
    new, routing = order.new, "routing" in settings.features
    if new.tif == "close":
        return "closing" not in settings.features
    lasts = "expire" if new.expire is not None else new.tif
    if lasts not in settings.time_in_force or (order.min_qty > 0 and not settings.minimums):
        return True
    if routing and (new.peg or not 0 <= (new.crossing or 0) <= 7):
        return True
    if order.peg and (order.stated_peg or routing or new.conditional or settings.pro_rata):
        return order.peg not in settings.pegs
    return ("market" if order.limit is None else "limit") not in settings.unpegged


@rule("defaults")
def with_defaults(new: New, client: Client) -> tuple[Peg | None, int]:
    """A client's default peg and minimum apply to each order that states none of its own."""
    minimum = client.default_min_qty if new.min_qty is None else new.min_qty
    return new.peg or client.default_peg, minimum or 0


@rule("principal", "agency_priority")
def is_principal(new: New, client: Client) -> bool:
    """An order is the house's if it says so, or if its client is in the principal tier."""
    return new.capacity == "principal" or client.tier == "principal"


@rule("order_types")
def is_unoffered_type(order: Entered, offered: tuple[str, ...]) -> bool:
    """Its time in force is not one that the venue takes."""
    return order.new.tif not in offered


@rule("passive_ioc")
def is_passive_ioc(order: Entered) -> bool:
    """A passive order cannot be immediate-or-cancel."""
    return order.peg == "near" and order.new.tif == "ioc"


@rule("short_sale")
def is_short_sale(order: Entered) -> bool:
    """A short sale does not cross."""
    return order.new.side == "short_sell"


@rule("short_crossing")
def may_be_held_back(guideline: Guideline, order: Entered) -> bool:
    """The exchange's rules may keep a short sale from crossing, or keep it to the offer."""
    return is_short_sale(order) and guideline.reading("short_crossing") != "cross"


@rule("odd_lot")
def is_odd_lot(order: Entered) -> bool:
    """Less than one board lot can never trade."""
    return order.total < order.lot


@rule("mixed_lot")
def is_mixed_lot(order: Entered) -> bool:
    """More than a lot but not whole lots: it is refused, or else its round part crosses."""
    return order.total > order.lot and not whole_lots(order.total, order.lot)


@rule("max_size")
def is_over_max_size(order: Entered) -> bool:
    """A client may have a maximum size, for new orders and amendments alike."""
    return order.client.max_qty is not None and order.total > order.client.max_qty


@rule("instrument_kind")
def is_excluded_instrument(kind: InstrumentKind) -> bool:
    """Stocks, funds and warrants are taken, and bonds are not."""
    return kind == "bond"


@rule("products")
def is_traded(kind: InstrumentKind, settings: Settings) -> bool:
    """Only the kinds of security that the pool trades can cross."""
    return kind not in settings.excluded_kinds


@rule("minimum_types")
def has_unusual_minimum(order: Entered) -> bool:
    """An iceberg or a closing order with a minimum is refused, or else keeps to it."""
    return order.min_qty > 0 and (order.new.display_qty is not None or order.new.tif == "close")


@rule("ids")
def is_offset_without_peg(order: Entered) -> bool:
    """An offset needs a peg to stand from."""
    return order.new.peg_offset is not None and order.new.peg is None


@rule("ids")
def is_malformed_iceberg(order: Entered) -> bool:
    """An iceberg is a day order that displays whole lots."""
    new = order.new
    if new.display_qty is None:
        return False
    return new.tif != "day" or new.display_qty <= 0 or not whole_lots(new.display_qty, order.lot)
