"""Orders that are let in, or kept out, wrongly."""

from msgspec.structs import replace

from alp_reference.books.book import Book
from alp_reference.books.pool import Pool
from alp_reference.books.venue import Venue
from alp_reference.matching import admission
from alp_reference.matching.records import Market, Order
from alp_reference.messages import ClientUpdate, New
from alpcheck.faults.seeding import Seeds, changed, without

SEEDS = seed = Seeds("admission")


@seed("qualified")
def unqualified_admitted(venue: Venue) -> Venue:
    """Orders are taken from clients that are not qualified investors."""
    return without(venue, "admission", admission.qualified)


@seed("client_update qualified")
class QualifiedByDefault(Pool):
    """Whenever a client's settings are saved, it is marked as qualified."""

    def update_client(self, update: ClientUpdate) -> None:
        super().update_client(replace(update, client=replace(update.client, qualified=True)))


@seed("opt_out")
def opt_out_ignored(venue: Venue) -> Venue:
    """Orders are taken from clients that have opted out."""
    return without(venue, "admission", admission.not_opted_out)


@seed("principal")
def principal_admitted(venue: Venue) -> Venue:
    """Principal orders are let into a pool that is for agency orders only."""
    return without(venue, "admission", admission.agency_only)


@seed("order_types", part="terms")
def fok_taken_as_ioc(order: Order, new: New) -> Order:
    """A fill-or-kill order is not refused, but treated as immediate-or-cancel."""
    return replace(order, tif="ioc") if order.tif == "fok" else order


@seed("short_sale")
def short_sale_admitted(venue: Venue) -> Venue:
    """A short sale is treated as any other sell."""
    return without(venue, "admission", admission.no_short_sale)


@seed("accept", part="admission", lacks="short_sale", when="short_crossing=cross")
def short_sale_refused(order: Order, market: Market) -> str | None:
    """Short sales are refused, although the venue takes them."""
    return admission.no_short_sale(order, market)


@seed("accept", part="admission")
def passive_limit_refused(order: Order, market: Market) -> str | None:
    """A buy with a limit under the bid is refused, where it should rest."""
    return (
        "away from the market" if order.buy and (order.limit or market.bid) < market.bid else None
    )


@seed("passive_ioc")
def passive_ioc_admitted(venue: Venue) -> Venue:
    """A passive immediate-or-cancel order is taken, and trades."""
    return without(venue, "admission", admission.no_passive_ioc)


@seed("instrument_kind")
def bond_admitted(venue: Venue) -> Venue:
    """Orders for bonds are taken."""
    return without(venue, "admission", admission.no_bonds)


@seed("products")
def any_product_crosses(venue: Venue) -> Venue:
    """Orders cross in any kind of security, a bond included."""
    checks = (c for c in venue.admission if getattr(c, "func", c) is not admission.kind_not_among)
    return changed(venue, "admission", tuple(checks))


@seed("accept instrument_kind", part="admission", needs="instrument_kind")
def warrant_refused(order: Order, market: Market) -> str | None:
    """Orders for warrants are refused along with bonds."""
    return "not a stock" if market.kind == "warrant" else None


@seed("odd_lot", lacks="mixed_lot odd_part")
def mixed_lot_admitted(venue: Venue) -> Venue:
    """An order that is not whole lots is taken, where it must be refused."""
    return without(venue, "sizing", admission.whole_lots)


@seed("max_size")
class MaxSizeSkippedOnAmendment(Book):
    """A client's maximum size is checked on a new order, but not on an amendment."""

    def amendment_refusal(self, order: Order, after: Order) -> str | None:
        uncapped = replace(after, client=replace(after.client, max_qty=None))
        return super().amendment_refusal(order, uncapped)


@seed("accept max_size", part="admission", needs="max_size")
def max_size_exclusive(order: Order, market: Market) -> str | None:
    """An order of exactly the client's maximum size is refused."""
    return "too large" if order.qty.total == order.client.max_qty else None


@seed("ids")
class LiveIdReused(Pool):
    """A second order with the id of a live one is accepted, and takes its place."""

    def admit(self, new: New) -> tuple[Order, Book] | str:
        if first := self.blotter.live.get(new.id):
            first[1].lift(first[0])
            self.used.discard(new.id)
        return super().admit(new)


@seed("ids")
class FinishedIdReused(Pool):
    """An id is forgotten once its order has filled or been cancelled."""

    def admit(self, new: New) -> tuple[Order, Book] | str:
        if new.id not in self.blotter.live:
            self.used.discard(new.id)
        return super().admit(new)


@seed("defaults peg", part="terms")
def default_peg_ignored(order: Order, new: New) -> Order:
    """An order without a peg is aggressive, whatever its client's default."""
    return replace(order, peg="far") if new.peg is None and order.client.default_peg else order


@seed("defaults min_qty", part="terms", needs="per_contra")
def default_minimum_ignored(order: Order, new: New) -> Order:
    """A client's default minimum is not applied."""
    return replace(order, minimum=new.min_qty or 0)


@seed("cross defaults", part="terms", needs="defaults per_contra")
def zero_minimum_takes_default(order: Order, new: New) -> Order:
    """A minimum of 0 is read as absent, so the client's default applies after all."""
    return replace(order, minimum=new.min_qty or order.client.default_min_qty or 0)
