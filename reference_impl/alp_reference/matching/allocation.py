"""Pro rata: dividing shares among the orders of one side, and meeting their minimums.

A sell of 1,800 at USD 1 meets two buys, in lots of 100:

    size    minimum    share    can spare    traded
    2,000   1,400      1,200                 1,400
    1,000                600    200            400

Every list of claims is in the order of service, which the caller draws at random. Each loop repeats
one step: `serve_one`, `hand_one`, `give` or `ProRata.attempt`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from alp_reference.matching.quantities import up_to_lot


class Claim(NamedTuple):
    """An order's size and minimum, both in whole lots. A minimum of 0 is none."""

    size: int
    minimum: int = 0
    # Its open shares beyond its whole lots, and whether it is pegged to its own side.
    odd: int = 0
    passive: bool = False


class Stakes(NamedTuple):
    """The board lot, the price of the cross, and the HKD price of a US dollar."""

    lot: int
    price: int
    usd_rate: int


Claims = Sequence[Claim]


def rounded_share(size: int, total: int, volume: int, lot: int) -> int:
    """`size / total` of the volume, to the nearest lot, halves up."""
    return (2 * size * volume + total * lot) // (2 * total * lot) * lot


def serve_one(share: int, volume: int) -> tuple[int, int]:
    """What an order gets of its share, and the volume that is then left."""
    served = min(share, volume)
    return served, volume - served


def serve(shares: Sequence[int], volume: int) -> list[int]:
    """Each gets its share in turn until the shares run out."""
    served = []
    for share in shares:
        got, volume = serve_one(share, volume)
        served.append(got)
    return served


# Shares that rounding down leaves over


def hand_one(size: int, held: int, left: int, most: int) -> tuple[int, int]:
    """What an order holds once it has taken what it has room for, and what is then left."""
    extra = min(left, most, size - held)
    return held + extra, left - extra


def _hand_out(
    claims: Claims, served: list[int], left: int, turns: Sequence[int], most: int
) -> list[int]:
    result = list(served)
    for turn in turns:
        result[turn], left = hand_one(claims[turn].size, result[turn], left, most)
    return result


def leftover_in_turn(claims: Claims, served: list[int], left: int, lot: int) -> list[int]:
    """One pass is enough, unless the weight of odd parts gave some order more than its size."""
    result = _hand_out(claims, served, left, as_served(claims), lot)
    left -= sum(result) - sum(served)
    return _hand_out(claims, result, left, as_served(claims), left) if left > 0 else result


def leftover_to_largest(claims: Claims, served: list[int], left: int, lot: int) -> list[int]:
    return _hand_out(claims, served, left, largest_first(claims), left)


def leftover_to_smallest(claims: Claims, served: list[int], left: int, lot: int) -> list[int]:
    return _hand_out(claims, served, left, smallest_first(claims), left)


Leftover = Callable[[Claims, list[int], int, int], list[int]]

LEFTOVER: dict[str, Leftover] = {
    "in_turn": leftover_in_turn,
    "largest": leftover_to_largest,
    "any": leftover_to_smallest,
}


# Orders of precedence. The sort is stable, so equals stay in their random order.


def largest_first(claims: Claims) -> list[int]:
    return sorted(range(len(claims)), key=lambda turn: -claims[turn].size)


def smallest_first(claims: Claims) -> list[int]:
    return sorted(range(len(claims)), key=lambda turn: claims[turn].size)


def as_served(claims: Claims) -> list[int]:
    return list(range(len(claims)))


Precedence = Callable[[Claims], list[int]]

DONOR: dict[str, Precedence] = {
    "smallest": smallest_first,
    "largest": largest_first,
    "any": as_served,
}


def gives_to_larger(donor: Claim, taker: Claim) -> bool:
    return donor.size < taker.size


def gives_to_equal(donor: Claim, taker: Claim) -> bool:
    return donor.size <= taker.size


def gives_to_equal_if_unbound(donor: Claim, taker: Claim) -> bool:
    """An order gives to its equal only if it has no minimum of its own."""
    return gives_to_equal(donor, taker) if donor.minimum == 0 else gives_to_larger(donor, taker)


EQUAL_DONOR: dict[str, Callable[[Claim, Claim], bool]] = {
    "no": gives_to_larger,
    "yes": gives_to_equal,
    "any": gives_to_equal_if_unbound,
}


def whole_lots(claim: Claim) -> int:
    return claim.size


def all_open_shares(claim: Claim) -> int:
    return claim.size + claim.odd


MIXED_WEIGHT: dict[str, Callable[[Claim], int]] = {
    "round_part": whole_lots,
    "whole": all_open_shares,
}


def is_protected(share: int, minimum: int, threshold_usd: int, stakes: Stakes) -> bool:
    """The 80/20 rule covers a share that meets its minimum and is worth over the threshold."""
    return share >= minimum and share * stakes.price > threshold_usd * stakes.usd_rate


def one_fifth(share: int, lot: int) -> int:
    """20% of a share, rounded up to a lot."""
    return up_to_lot((share + 4) // 5, lot)


def give(spare: int, donor: int, taker: int, minimum: int) -> tuple[int, int, int]:
    """What the donor can still spare, and what each holds, after a gift toward a minimum."""
    gift = min(spare, minimum - taker)
    return spare - gift, donor - gift, taker + gift


def placed(shares: Sequence[int], turns: Sequence[int], count: int) -> list[int]:
    """Some orders' shares in a list of all the orders. The others have none."""
    by_turn = dict(zip(turns, shares, strict=True))
    return [by_turn.get(turn, 0) for turn in range(count)]


@dataclass(frozen=True)
class ProRata:
    threshold_usd: int
    leftover: Leftover = leftover_in_turn
    donors: Precedence = smallest_first
    takers: Precedence = largest_first
    gives: Callable[[Claim, Claim], bool] = gives_to_larger
    weight: Callable[[Claim], int] = whole_lots
    passive_last: bool = False
    share: Callable[[int, int, int, int], int] = rounded_share
    protected: Callable[[int, int, int, Stakes], bool] = is_protected
    reallocated: Callable[[int, int], int] = one_fifth

    def divide(self, claims: Claims, volume: int, lot: int) -> list[int]:
        """The first division of `volume`, which is no more than the claims' total."""
        total = sum(self.weight(claim) for claim in claims)
        shares = [
            min(self.share(self.weight(each), total, volume, lot), each.size) for each in claims
        ]
        served = serve(shares, volume)
        left = volume - sum(served)
        return self.leftover(claims, served, left, lot) if left > 0 else served

    def spare(self, claim: Claim, share: int, stakes: Stakes) -> int:
        """The most that an order gives toward the minimums of larger ones."""
        if self.protected(share, claim.minimum, self.threshold_usd, stakes):
            return self.reallocated(share, stakes.lot)
        return share

    def top_up(
        self, claims: Claims, shares: list[int], stakes: Stakes
    ) -> tuple[list[int], int | None]:
        """Meet minimums from smaller orders, the largest order first, taking just what it needs.

        Returns the new shares and None, or stops at the first order that falls short and names it.
        """
        result = list(shares)
        spare = [self.spare(*each, stakes) for each in zip(claims, shares, strict=True)]
        donors = self.donors(claims)
        for taker in self.takers(claims):
            minimum = claims[taker].minimum
            # A contra's minimum for each counterparty can be more than the order.
            if minimum > claims[taker].size:
                return result, taker
            for donor in donors:
                if result[taker] >= minimum:
                    break
                if donor != taker and self.gives(claims[donor], claims[taker]):
                    spare[donor], result[donor], result[taker] = give(
                        spare[donor], result[donor], result[taker], minimum
                    )
            if result[taker] < minimum:
                return result, taker
            # An equal may ask of it next, and must leave it its minimum.
            spare[taker] = min(spare[taker], result[taker] - minimum)
        return result, None

    def waits(self, claim: Claim) -> bool:
        return self.passive_last and claim.passive

    def share_out(
        self, claims: Claims, volume: int, stakes: Stakes
    ) -> tuple[list[int], int | None]:
        """Divide and top up. If passive orders come last, they share what the others leave."""
        result = [0] * len(claims)
        for last in (False, True):
            turns = [n for n, each in enumerate(claims) if self.waits(each) == last]
            tier = [claims[turn] for turn in turns]
            taken = min(volume, sum(claim.size for claim in tier))
            if taken == 0:
                continue
            shares, short = self.top_up(tier, self.divide(tier, taken, stakes.lot), stakes)
            for turn, share in zip(turns, shares, strict=True):
                result[turn] = share
            if short is not None:
                return result, turns[short]
            volume -= taken
        return result, None

    def attempt(
        self, sides: tuple[Claims, Claims], stakes: Stakes
    ) -> tuple[list[list[int]], tuple[int, int] | None]:
        """The smaller side fills and the larger shares.

        Returns both sides' shares, and the side and turn of an order that falls short, if any.
        """
        shares = [[claim.size for claim in side] for side in sides]
        larger, smaller = (0, 1) if sum(shares[0]) >= sum(shares[1]) else (1, 0)
        shares[larger], short = self.share_out(sides[larger], sum(shares[smaller]), stakes)
        return shares, None if short is None else (larger, short)

    def allocate(self, buys: Claims, sells: Claims, stakes: Stakes) -> tuple[list[int], list[int]]:
        """What each order trades when every buy may meet every sell.

        An order that falls short of its minimum gets nothing, and the shares are divided again
        without it, which may make its side the smaller one.
        """
        sides, turns = (list(buys), list(sells)), (as_served(buys), as_served(sells))
        shares, short = self.attempt(sides, stakes)
        while short is not None:
            side, turn = short
            del sides[side][turn], turns[side][turn]
            shares, short = self.attempt(sides, stakes)
        return placed(shares[0], turns[0], len(buys)), placed(shares[1], turns[1], len(sells))
