"""Queues served in the wrong order."""

from collections.abc import Callable
from dataclasses import replace as vary
from functools import partial, reduce

from msgspec.structs import replace

from alp_reference.books.blotter import Blotter, Stock
from alp_reference.books.priority import PriorityBook
from alp_reference.books.pro_rata import ProRataBook
from alp_reference.books.search import best_for
from alp_reference.books.venue import Venue
from alp_reference.matching import pegs, ranking
from alp_reference.matching.allocation import ProRata
from alp_reference.matching.quantities import ordered
from alp_reference.matching.ranking import Key, Rank
from alp_reference.matching.records import Market, Match, Order, is_principal
from alp_reference.messages import Capacity
from alpcheck.faults.seeding import Seeds

SEEDS = seed = Seeds("priority")

Restamps = Callable[[bool, int, int], bool]


@seed("price_priority")
def price_gives_no_priority(venue: Venue) -> Venue:
    """All the orders that can trade rank as if at one price."""
    return vary(venue, rank_price=ranking.one_price)


@seed("price_priority time_priority size_priority", lacks="routing fok")
def pro_rata_for_priority(venue: Venue) -> Venue:
    """Shares are divided pro rata, although the venue promises priority."""
    return vary(venue, book=ProRataBook, allocation=ProRata(threshold_usd=500))


@seed("price_priority", part="rank_price", lacks="rank_price")
def pegged_order_ranks_by_limit(usual: pegs.Bound, order: Order, market: Market) -> int:
    """An order with a peg and a limit ranks at its limit, even when the peg holds it back."""
    return usual(replace(order, peg=None) if order.limit else order, market)


@seed("far_touch", part="rank_price")
def limit_ranks_beyond_touch(usual: pegs.Bound, order: Order, market: Market) -> int:
    """A limit beyond the far touch earns priority from the excess."""
    return order.limit if order.limit and order.peg is None else usual(order, market)


@seed("time_priority", part="rank")
def last_in_first_out(usual: Rank, order: Order) -> Key:
    """Of orders that otherwise rank equal, the latest goes first."""
    return *usual(order)[:-1], -order.time


@seed("time_priority", part="rank")
def ids_compared_as_text(usual: Rank, order: Order) -> Key:
    """Ties go to the id that sorts first as text, so b10 comes before b9."""
    return *usual(order)[:-1], *order.id.encode(), 0, order.time


@seed("time_priority")
class PartialFillLosesPlace(PriorityBook):
    """A partly filled order goes to the back of its queue."""

    def fill(self, order: Order, qty: int, price: int) -> None:
        super().fill(order, qty, price)
        order.time = self.blotter.stamp()


@seed("time_priority")
class FreedSlotReused(PriorityBook):
    """A new order takes the place in the queue that a cancel has freed."""

    def __init__(self, venue: Venue, stock: Stock, blotter: Blotter) -> None:
        super().__init__(venue, stock, blotter)
        self.freed: dict[bool, int] = {}

    def request_cancel(self, order: Order) -> None:
        self.freed[order.buy] = order.time
        super().request_cancel(order)

    def rest(self, order: Order) -> None:
        if order.qty.filled == 0:
            order.time = self.freed.pop(order.buy, order.time)
        super().rest(order)


@seed("time_priority")
class ThirdPassesSecond(PriorityBook):
    """The third order to rest on a side changes places with the second."""

    def enter(self, order: Order) -> None:
        super().enter(order)
        waiting = sorted(self.sides[order.buy], key=lambda each: each.time)
        if len(waiting) == 3 and waiting[2] is order:
            second = waiting[1]
            self.lift(second)
            self.lift(order)
            second.time, order.time = order.time, second.time
            self.rest(second)
            self.rest(order)


@seed("time_priority", needs="fok")
class KilledFokCostsPlaces(PriorityBook):
    """A fill-or-kill order that is killed sends the contras that it tried to the back."""

    def fills_whole(self, order: Order) -> bool:
        if super().fills_whole(order):
            return True
        wanted, tried = order.qty.open, []
        while wanted > 0 and (match := self.best_contra(replace(order, qty=ordered(wanted)))):
            self.lift(match.order)
            tried.append(match.order)
            wanted -= match.qty
        for each in tried:
            each.time = self.blotter.stamp()
            self.rest(each)
        return False


@seed("cross", needs="time_priority")
class SearchGivesUp(PriorityBook):
    """An arriving order looks at no more than the first four contras."""

    def best_contra(self, order: Order) -> Match | None:
        best, venue, market = super().best_contra(order), self.venue, self.stock.market
        contras = self.sides[not order.buy]
        queue = sorted(contras, key=lambda each: venue.priority(each, None, market))
        return best if best and any(each is best.order for each in queue[:4]) else None


@seed("size_priority", part="rank")
def size_gives_no_priority(usual: Rank, order: Order) -> Key:
    """At one price the earlier order goes first, whatever its size."""
    return usual(replace(order, qty=ordered(1), display=None))


@seed("size_priority", needs="flagged")
class RankingWithACycle(PriorityBook):
    """Size decides between two orders that meet conditionals, and time between any others."""

    def best_contra(self, order: Order) -> Match | None:
        best = super().best_contra(order)
        if best is None:
            return None
        venue, market = self.venue, self.stock.market
        place = venue.level(best.order, market), is_principal(best.order)
        matches = [
            match
            for each in self.sides[not order.buy]
            if (venue.level(each, market), is_principal(each)) == place
            and (match := venue.match(each, order, market))
        ]
        return reduce(self.better, matches) if any(d.order.flagged for d in matches) else best

    def better(self, one: Match, other: Match) -> Match:
        rank = self.venue.rank if one.order.flagged and other.order.flagged else ranking.by_time
        return one if rank(one.order) < rank(other.order) else other


@seed("agency_priority", part="rank")
def agency_not_first(usual: Rank, order: Order) -> Key:
    """Principal orders rank like agency orders."""
    tier = "institution" if order.client.tier == "principal" else order.client.tier
    return usual(replace(order, capacity="agency", client=replace(order.client, tier=tier)))


@seed("agency_priority", part="rank")
def principal_capacity_ignored(usual: Rank, order: Order) -> Key:
    """An order is principal by its client's tier alone, whatever its capacity."""
    return usual(replace(order, capacity="agency"))


@seed("agency_priority", part="rank", needs="size_priority")
def size_before_agency(usual: Rank, order: Order) -> Key:
    """Agency goes first only among orders of one size."""
    return -order.qty.open, *usual(order)


@seed("tier_priority", part="rank")
def tier_gives_no_priority(usual: Rank, order: Order) -> Key:
    """Every tier ranks alike."""
    return usual(_of_tier(order, None))


@seed("tier_priority")
def tier_counts_for_buys_only(venue: Venue) -> Venue:
    """Sells rank as if all were of one tier."""
    return vary(venue, rank=lambda order: venue.rank(order if order.buy else _of_tier(order, None)))


def _of_tier(order: Order, tier: str | None) -> Order:
    capacity: Capacity = "principal" if is_principal(order) else "agency"
    return replace(order, capacity=capacity, client=replace(order.client, tier=tier))


@seed("restamp", part="restamps")
def increase_keeps_time(usual: Restamps, new_limit: bool, old: int, new: int) -> bool:
    """An order that is made larger keeps its time."""
    return usual(new_limit, old, new) and (new_limit or new < old)


@seed("restamp", part="restamps")
def new_limit_keeps_time_if_smaller(usual: Restamps, new_limit: bool, old: int, new: int) -> bool:
    """An order keeps its time on any decrease, even when its limit changes too."""
    return usual(new_limit, old, new) and not (new_limit and new < old)


@seed("restamp", lacks="amend_time")
def decrease_loses_time(venue: Venue) -> Venue:
    """An order that is only made smaller takes a new time."""
    return vary(venue, restamps=ranking.every_amendment)


@seed("restamp")
class IncreaseAfterFillKeepsTime(PriorityBook):
    """An increase is told by comparing the open shares with the old total, so some go unseen."""

    def amended(self, order: Order, total: int | None, limit: int | None) -> Order:
        after = super().amended(order, total, limit)
        if limit is None and after.qty.open <= order.qty.total < after.qty.total:
            after.time = order.time
        return after


@seed("broker_priority")
def broker_priority_ignored(venue: Venue) -> Venue:
    """A broker's own orders get no priority with each other."""
    return vary(venue, prefers=None)


@seed("price_priority broker_priority", needs="broker_priority")
class BrokerPriorityBeatsPrice(PriorityBook):
    """A broker's own order goes ahead even of a better price."""

    def best_contra(self, order: Order) -> Match | None:
        search = partial(best_for, self.venue, self.stock.market, self.sides[not order.buy], order)
        return search(lambda contra: ranking.own_broker(contra, order)) or search()
