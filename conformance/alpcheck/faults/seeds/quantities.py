"""Wrong sizes: minimums, lots, icebergs, fill-or-kill and caps."""

from dataclasses import replace as vary
from functools import partial

from msgspec.structs import replace

from alp_reference.books.book import Book
from alp_reference.books.pool import Pool
from alp_reference.books.priority import PriorityBook
from alp_reference.books.search import best_for
from alp_reference.books.venue import Venue
from alp_reference.matching import eligibility, sizes
from alp_reference.matching.quantities import round_part
from alp_reference.matching.records import Order
from alp_reference.matching.sizes import Size
from alp_reference.messages import New, Reset
from alp_reference.prices import units
from alpcheck.faults.seeding import Seeds, without

SEEDS = seed = Seeds("quantity")


@seed("min_qty", part="minimum")
def minimum_for_first_fill_only(usual: Size, order: Order, lot: int) -> int:
    """A minimum is forgotten once the order has had a fill."""
    return lot if order.qty.filled and order.qty.open >= order.minimum else usual(order, lot)


@seed("min_qty", part="terms")
def sellers_minimum_ignored(order: Order, new: New) -> Order:
    """Only a buyer's minimum is kept."""
    return order if order.buy else replace(order, minimum=0)


@seed("min_qty", part="minimum")
def minimum_rounded_down(usual: Size, order: Order, lot: int) -> int:
    """A minimum that is not whole lots is rounded down."""
    return usual(replace(order, minimum=round_part(order.minimum, lot)), lot)


@seed("min_qty")
class AmendmentDropsMinimum(Book):
    """An amended order loses its minimum."""

    def change(self, order: Order, after: Order) -> None:
        super().change(order, after)
        order.minimum = 0


@seed("cross", part="minimum")
def minimum_exclusive(usual: Size, order: Order, lot: int) -> int:
    """A fill must be more than the minimum, unless it is all that is open."""
    least = usual(order, lot)
    return least + lot if order.minimum == least < round_part(order.qty.open, lot) else least


@seed("min_qty", needs="time_priority")
class ContrasAddedUp(PriorityBook):
    """Several contras together may meet a new order's minimum."""

    def cross(self, order: Order) -> None:
        minimum = order.minimum
        if sum(each.qty.open for each in self.sides[not order.buy]) >= minimum:
            order.minimum = 0
        super().cross(order)
        order.minimum = minimum


@seed("cancel_below_min")
def small_remainder_kept(venue: Venue) -> Venue:
    """What is left under the minimum stays in the book, where it must be cancelled."""
    cancels = (sizes.under_minimum, sizes.under_minimum_on_request)
    return vary(venue, returned=tuple(each for each in venue.returned if each not in cancels))


@seed("cancel_below_min accept", part="returned")
def remainder_at_minimum_cancelled(order: Order, lot: int, traded: bool) -> int:
    """A remainder of exactly the minimum is cancelled as if it were under it."""
    asked = order.cancel_below_min or order.client.self_match == "prevent"
    return order.qty.open if traded and asked and order.qty.open == order.minimum else 0


@seed("small_remainder", part="returned")
def small_remainder_cancelled(order: Order, lot: int, traded: bool) -> int:
    """What is left under the minimum is cancelled, although the client did not ask."""
    return sizes.under_minimum(order, lot, traded) if traded else 0


@seed("small_remainder")
def small_remainder_fills_in_parts(venue: Venue) -> Venue:
    """What is left under the minimum fills bit by bit, where it must go in one execution."""
    return vary(venue, minimum=sizes.minimum_until_short)


@seed("odd_lot", part="size", needs="price_priority mixed_lot")
def odd_parts_cross(usual: Size, order: Order, lot: int) -> int:
    """Two mixed lots trade their odd parts too."""
    return order.qty.open


@seed("odd_lot")
class EveryLotIsOneHundred(Pool):
    """A board lot that is a multiple of 100 shares is taken to be 100."""

    def __init__(self, venue: Venue, reset: Reset) -> None:
        stocks = (each if each.lot % 100 else replace(each, lot=100) for each in reset.instruments)
        super().__init__(venue, replace(reset, instruments=tuple(stocks)))


@seed("iceberg")
def hidden_shares_trade(venue: Venue) -> Venue:
    """One trade can take more of an iceberg than it displays."""
    return vary(venue, size=lambda order, lot: round_part(order.qty.open, lot))


@seed("quantities cancel end_of_day", needs="iceberg")
class IcebergCreatesShares(Book):
    """An iceberg that fills in part on arrival rests with its whole size."""

    def enter(self, order: Order) -> None:
        before = order.qty
        super().enter(order)
        if order.display and self.lift(order):
            order.qty = before
            self.rest(order)


@seed("fok")
class FokCountsBarredContras(PriorityBook):
    """A fill-or-kill order counts contras that it may not meet, and then fills in part."""

    def fills_whole(self, order: Order) -> bool:
        venue = self.venue
        self.venue = vary(venue, accepts=())
        fills = super().fills_whole(order)
        self.venue = venue
        return fills


@seed("fok", when="fok_contras=several")
class FokNeedsOneContra(PriorityBook):
    """A fill-or-kill order is killed unless the best contra alone can fill it."""

    def fills_whole(self, order: Order) -> bool:
        match = best_for(self.venue, self.stock.market, self.sides[not order.buy], order)
        return match is not None and match.qty == order.qty.open


@seed("max_lots")
def one_lot_over_the_cap(venue: Venue) -> Venue:
    """One trade can be 3,001 lots."""
    return vary(venue, trade_size=partial(sizes.split_at, 3001))


@seed("max_value")
def value_cap_ignored(venue: Venue) -> Venue:
    """Orders worth over HKD 50 million cross."""
    return without(venue, "eligible", venue.eligible[0])


@seed("cross max_value", needs="max_value")
def value_cap_exclusive(venue: Venue) -> Venue:
    """An order worth exactly HKD 50 million does not cross."""
    cap = units("50000000") - 1
    return vary(
        venue, eligible=(partial(eligibility.worth_at_most, cap, eligibility.value_at_limit),)
    )
