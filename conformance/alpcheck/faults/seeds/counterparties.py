"""Orders that meet although they may not, or that never meet although they may."""

from dataclasses import replace as vary

from msgspec.structs import replace

from alp_reference.books.pool import Pool
from alp_reference.books.priority import PriorityBook
from alp_reference.books.search import best_for
from alp_reference.books.venue import Venue
from alp_reference.matching import eligibility, sizes
from alp_reference.matching.records import Match, Order
from alp_reference.messages import Client, ClientUpdate, New, SelfMatch
from alpcheck.faults.seeding import Seeds, without

SEEDS = seed = Seeds("counterparties")


@seed("counterparty")
def sellers_tier_choice_ignored(venue: Venue) -> Venue:
    """Only the buyer's choice of tiers is consulted."""
    others = without(venue, "accepts", eligibility.accepts_tier).accepts
    return vary(venue, accepts=(*others, lambda a, b: not a.buy or eligibility.accepts_tier(a, b)))


@seed("counterparty")
def second_avoided_tier_ignored(venue: Venue) -> Venue:
    """Of the tiers that a client avoids, only the first counts."""
    others = without(venue, "accepts", eligibility.accepts_tier).accepts
    return vary(
        venue, accepts=(*others, lambda a, b: b.client.tier not in a.client.avoid_tiers[:1])
    )


@seed("exclusion")
def buyers_exclusion_ignored(venue: Venue) -> Venue:
    """Only the seller's named exclusions are consulted."""
    others = without(venue, "accepts", eligibility.accepts_name).accepts
    return vary(venue, accepts=(*others, lambda a, b: a.buy or eligibility.accepts_name(a, b)))


@seed("client_update counterparty")
class TierChangeMissesRestingOrders(Pool):
    """When a client changes tier, its resting orders keep the old one and defeat others' blocks."""

    def update_client(self, update: ClientUpdate) -> None:
        old = self.clients.known.get(update.client.id)
        if old is not None:
            super().update_client(replace(update, client=replace(update.client, tier=old.tier)))
        self.clients.update([update.client])


@seed("client_update")
class OptOutLeavesOrders(Pool):
    """A client that opts out can send no more, but its resting orders stay and cross."""

    def update_client(self, update: ClientUpdate) -> None:
        super().update_client(replace(update, client=replace(update.client, opted_out=False)))
        self.clients.update([update.client])


@seed("self_match", part="self_match")
def self_match_setting_ignored(usual: object, client: Client) -> SelfMatch:
    """Every client's orders meet their own and everyone else's."""
    return "allow"


@seed("self_match", part="self_match", needs="pro_rata")
def self_match_only_as_prevention(usual: object, client: Client) -> SelfMatch:
    """A client that elects to meet only its own orders meets only everyone else's."""
    return "prevent" if client.self_match == "only" else "allow"


@seed(
    "cross",
    part="self_match",
    when="self_match=client_may_prevent|client_may_confine self_match_default=allow",
)
def self_match_prevented_by_default(usual: object, client: Client) -> SelfMatch:
    """A client's own orders do not cross unless it has asked, although they do by default."""
    return client.self_match or "prevent"


@seed("cross", part="accepts")
def split_pool(order: Order, contra: Order) -> bool:
    """The pool is silently split: institutions' orders never meet brokers'."""
    return (order.client.tier, contra.client.tier) != ("institution", "broker")


@seed("cross", part="terms")
def limit_and_peg_kept_apart(order: Order, new: New) -> Order:
    """An order with both a limit and a midpoint peg lands in no book, and waits there."""
    return replace(order, crosses=False) if order.limit and order.peg == "mid" else order


@seed("cross", needs="time_priority")
class BlockedOrderStopsQueue(PriorityBook):
    """If a new order may not meet the front of the queue, those behind are not looked at."""

    def cross(self, order: Order) -> None:
        anyone = vary(self.venue, accepts=())
        front = best_for(anyone, self.stock.market, self.sides[not order.buy], order)
        if front is None or self.venue.may_meet(front.order, order):
            super().cross(order)


@seed("cross", needs="time_priority")
class MinimumStopsQueue(PriorityBook):
    """If a new order is under the minimum of the front order, those behind are not looked at."""

    def cross(self, order: Order) -> None:
        market = self.stock.market
        ample = replace(order, qty=replace(order.qty, open=order.qty.open * 1000), display=None)
        front = best_for(self.venue, market, self.sides[not order.buy], ample)
        if front is None or front.order.minimum <= sizes.tradable(order, market.lot):
            super().cross(order)


@seed("cross", needs="time_priority")
class SweepStopsAfterThree(PriorityBook):
    """A new order takes at most three contras."""

    taken: int | None = None

    def cross(self, order: Order) -> None:
        self.taken = None if order.tif == "fok" else 0
        super().cross(order)
        self.taken = None

    def best_contra(self, order: Order) -> Match | None:
        if self.taken is not None:
            self.taken += 1
        return super().best_contra(order) if (self.taken or 0) <= 3 else None
