"""Pro-rata shares and minimums worked out wrongly."""

from collections.abc import Callable, Sequence
from dataclasses import replace as vary

from msgspec.structs import replace

from alp_reference.books.pro_rata import ProRataBook
from alp_reference.books.venue import Venue
from alp_reference.matching import allocation
from alp_reference.matching.allocation import Claim, Claims, ProRata, Stakes
from alp_reference.matching.crossing import Entrant
from alp_reference.matching.quantities import round_part, up_to_lot
from alp_reference.matching.records import Order
from alp_reference.messages import New
from alp_reference.prices import SCALE
from alpcheck.faults.seeding import Seeds, changed

SEEDS = seed = Seeds("allocation")

Protected = Callable[[int, int, int, Stakes], bool]


@seed("pro_rata")
class FillsByTime(ProRataBook):
    """The earliest order is filled in full before the next gets anything."""

    def order_of_service(self, entrants: list[Entrant]) -> list[Entrant]:
        self.venue = changed(self.venue, "allocation.share", lambda size, *_: size)
        return sorted(entrants, key=lambda entrant: entrant.order.time)


@seed("pro_rata", part="allocation.weight")
def equal_shares(usual: object, claim: Claim) -> int:
    """Every order has the same weight, whatever its size."""
    return 1


@seed("pro_rata", part="allocation.share")
def shares_rounded_down(usual: object, size: int, total: int, volume: int, lot: int) -> int:
    """Every share is rounded down, and what is over is handed out a lot at a time."""
    return round_part(size * volume // total, lot)


@seed("pro_rata", part="allocation.share")
def shares_rounded_up(usual: object, size: int, total: int, volume: int, lot: int) -> int:
    """Every share is rounded up to a lot."""
    return up_to_lot(-(-size * volume // total), lot)


@seed("pro_rata", part="allocation.share")
def halves_round_to_even(usual: object, size: int, total: int, volume: int, lot: int) -> int:
    """A share of half a lot is rounded to the even number of lots, as Python's round does."""
    return round(size * volume / total / lot) * lot


class _UncappedLeftover(ProRata):
    def divide(self, claims: Claims, volume: int, lot: int) -> list[int]:
        total = sum(claim.size for claim in claims)
        shares = [round_part(claim.size * volume // total, lot) for claim in claims]
        shares[allocation.smallest_first(claims)[0]] += volume - sum(shares)
        usual = super().divide(claims, volume, lot)
        return shares if any(s > c.size for s, c in zip(shares, claims, strict=True)) else usual


@seed("quantities", needs="pro_rata")
def leftover_overfills_tiny_order(venue: Venue) -> Venue:
    """What rounding leaves over can go to a tiny order that has no room for it."""
    return vary(venue, allocation=_UncappedLeftover(threshold_usd=500))


@seed("top_up small_allocation", part="allocation.gives")
def no_top_up(usual: object, donor: Claim, taker: Claim) -> bool:
    """An order whose share is under its minimum is dropped, and never topped up."""
    return False


@seed("top_up", part="allocation.gives")
def top_up_from_larger(usual: object, donor: Claim, taker: Claim) -> bool:
    """Larger orders give toward a smaller one's minimum too."""
    return donor.minimum == 0 or donor.size < taker.size


class _SmallestFirst(ProRata):
    def top_up(
        self, claims: Claims, shares: list[int], stakes: Stakes
    ) -> tuple[list[int], int | None]:
        short: Sequence[int] = [n for n, claim in enumerate(claims) if shares[n] < claim.minimum]
        if len(short) > 1:
            return shares, max(short, key=lambda turn: claims[turn].size)
        return super().top_up(claims, shares, stakes)


@seed("top_up")
def largest_dropped_first(venue: Venue) -> Venue:
    """When two orders miss their minimums, the larger is dropped where it should be served."""
    return vary(venue, allocation=_SmallestFirst(threshold_usd=500))


@seed("eighty_twenty", part="allocation.protected")
def eighty_twenty_ignored(
    usual: Protected, share: int, least: int, usd: int, stakes: Stakes
) -> bool:
    """A smaller order gives all of its share toward a larger one's minimum."""
    return False


@seed("eighty_twenty top_up", part="allocation.reallocated")
def fifth_rounded_down(usual: object, share: int, lot: int) -> int:
    """The 20% that an order can give is rounded down to a lot."""
    return round_part(share // 5, lot)


@seed("eighty_twenty", part="allocation.reallocated")
def quarter_for_fifth(usual: object, share: int, lot: int) -> int:
    """An order gives up to 25% of its share."""
    return up_to_lot((share + 3) // 4, lot)


@seed("small_allocation", part="allocation.protected")
def threshold_exclusive(usual: Protected, share: int, least: int, usd: int, stakes: Stakes) -> bool:
    """A share worth exactly USD 500 is protected."""
    return share >= least and share * stakes.price >= usd * stakes.usd_rate


@seed("small_allocation", part="allocation.protected")
def threshold_in_hkd(usual: Protected, share: int, least: int, usd: int, stakes: Stakes) -> bool:
    """The threshold is 500 Hong Kong dollars."""
    return usual(share, least, usd, stakes._replace(usd_rate=SCALE))


@seed("small_allocation", part="allocation.protected")
def fixed_usd_rate(usual: Protected, share: int, least: int, usd: int, stakes: Stakes) -> bool:
    """A US dollar is always HKD 7.80, whatever the day's rate."""
    return usual(share, least, usd, stakes._replace(usd_rate=78_000))


@seed("aggregation", part="terms")
def contras_never_added_up(order: Order, new: New) -> Order:
    """Every minimum must be met by each contra alone."""
    return replace(order, per_contra=order.minimum > 0)


@seed("per_contra", part="terms")
def per_contra_ignored(order: Order, new: New) -> Order:
    """Contras are added up to meet a minimum, although the client asked that they are not."""
    return replace(order, per_contra=False)
