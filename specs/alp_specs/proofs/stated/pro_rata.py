"""POSIT's allocation of 2019. Every list of bidders is in the order of service."""

from dataclasses import dataclass

from alp_specs.proofs.case import Case
from alp_specs.proofs.logic import Number, Truth, all_of, any_of, clamp, lowest, pick

USD_THRESHOLD = 500
ALERT_USD_THRESHOLD = 50_000


@dataclass(frozen=True, eq=False)
class Bidder:
    """An order on the larger side: its whole lots, its minimum in whole lots, and its odd part."""

    size: Number
    minimum: Number = 0
    odd: Number = 0


@dataclass(frozen=True)
class Terms:
    lot: Number
    price: Number
    # The threshold in HKD.
    threshold: Number
    # Whether a proof takes a donor's cap from its lemma, and so holds for any cap.
    by_lemma: bool = False


def lots_in_share(size: Number, total: Number, volume: Number, lot: Number) -> Number:
    """size / total of the volume, in lots, with a half rounded up."""
    return (2 * size * volume + total * lot) // (2 * total * lot)


def share(case: Case, size: Number, total: Number, volume: Number, lot: Number) -> Number:
    """The rounded share, as the theorem `rounded-share` proves the reference's to be."""
    if not all_of(size >= 0, total > 0, volume >= 0, lot > 0):
        raise ValueError("a share was asked of nothing, or of less than nothing")
    if (size == total) is True and (volume % lot == 0) is True:
        return volume
    if isinstance(size, int) and isinstance(total, int):
        return lots_in_share(size, total, volume, lot) * lot
    lots = case.opaque(lots_in_share, size, total, volume, lot)
    case.lemma(lots >= 0)
    return lots * lot


def shares(case: Case, bidders: list[Bidder], volume: Number, lot: Number) -> list[Number]:
    whole = case.reading("mixed_weight") == "whole"
    weights = [each.size + each.odd if whole else each.size for each in bidders]
    return [
        lowest(share(case, weight, sum(weights), volume, lot), each.size)
        for weight, each in zip(weights, bidders, strict=True)
    ]


def in_turn(wants: list[Number], available: Number) -> list[Number]:
    """Each gets what it wants of whatever those before it have left."""
    return [clamp(available - sum(wants[:n]), 0, want) for n, want in enumerate(wants)]


def division(case: Case, bidders: list[Bidder], volume: Number, lot: Number) -> list[Number]:
    """Shares in turn until they run out. What rounding down leaves goes a lot each, in turn."""
    got = in_turn(shares(case, bidders, volume, lot), volume)
    for most in (lot, volume):
        room = [lowest(most, each.size - has) for each, has in zip(bidders, got, strict=True)]
        got = [has + more for has, more in zip(got, in_turn(room, volume - sum(got)), strict=True)]
    return got


def lots_to_give(
    allocation: Number, minimum: Number, lot: Number, price: Number, threshold: Number
) -> Number:
    """20% rounded up to a lot, or all of an allocation that is not guaranteed."""
    guaranteed = all_of(allocation >= minimum, allocation * price > threshold)
    return pick(guaranteed, -(-allocation // (5 * lot)), allocation // lot)


def may_give(case: Case, allocation: Number, minimum: Number, terms: Terms) -> Number:
    """A donor's cap, as the theorem `donor-cap` proves the reference's to be."""
    args = (allocation, minimum, terms.lot, terms.price, terms.threshold)
    if not terms.by_lemma:
        return lots_to_give(*args) * terms.lot
    cap = case.opaque(lots_to_give, *args) * terms.lot
    case.lemma(all_of(cap >= 0, cap <= allocation))
    return cap


def gives_to(case: Case, donor: Bidder, taker: Bidder) -> Truth:
    equals_give = {"no": False, "yes": True, "any": donor.minimum == 0}
    equal = all_of(donor.size == taker.size, equals_give[case.reading("equal_donor") or "no"])
    return any_of(donor.size < taker.size, equal)


def top_up(
    case: Case, bidders: list[Bidder], first: list[Number], terms: Terms
) -> dict[Bidder, Number] | Bidder:
    """What each has once minimums are met, or else the largest order that falls short."""
    got = dict(zip(bidders, first, strict=True))
    spare = {each: may_give(case, got[each], each.minimum, terms) for each in bidders}
    largest_first = sorted(bidders, key=lambda each: -each.size)
    donors = largest_first
    if case.reading("donor") != "largest":
        donors = (
            sorted(bidders, key=lambda each: each.size)
            if case.reading("donor") == "smallest"
            else bidders
        )
    for taker in largest_first:
        for donor in donors:
            if donor is not taker:
                gift = clamp(taker.minimum - got[taker], 0, spare[donor])
                gift = pick(gives_to(case, donor, taker), gift, 0)
                got[taker], got[donor], spare[donor] = (
                    got[taker] + gift,
                    got[donor] - gift,
                    spare[donor] - gift,
                )
        if got[taker] < taker.minimum:
            return taker
        spare[taker] = lowest(spare[taker], got[taker] - taker.minimum)
    return got


def allocation(case: Case, bidders: list[Bidder], contra: Bidder, terms: Terms) -> list[Number]:
    """What each order trades with one contra, when one that falls short is left out."""
    active = list(bidders)
    while active:
        total = sum(each.size for each in active)
        if total < contra.size:
            enough = total >= contra.minimum
            return [pick(enough, each.size, 0) if each in active else 0 for each in bidders]
        outcome = top_up(case, active, division(case, active, contra.size, terms.lot), terms)
        if isinstance(outcome, dict):
            return [outcome.get(each, 0) for each in bidders]
        active.remove(outcome)
    return [0] * len(bidders)
