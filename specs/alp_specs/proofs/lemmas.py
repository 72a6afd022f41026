"""Two pro-rata rules that are not linear. Other theorems take their values as proved."""

from typing import NamedTuple

from alp_specs.proofs.case import Case
from alp_specs.proofs.logic import Number, all_of, ask, lowest
from alp_specs.rules import pro_rata


class Bidder(NamedTuple):
    """An order on the larger side: its whole lots, its minimum in whole lots, and its odd part."""

    size: Number
    minimum: Number = 0
    odd: Number = 0


def share(case: Case, size: Number, total: Number, volume: Number, lot: Number) -> Number:
    """The rounded share, as the theorem `rounded-share` proves the reference's to be."""
    if not all_of(size >= 0, total > 0, volume >= 0, volume % lot == 0):
        raise ValueError("a share was asked of nothing, or of a volume that is not whole lots")
    if (size == total) is True:
        return volume
    if isinstance(size, int) and isinstance(total, int):
        return pro_rata.share(size, total, volume // lot) * lot
    lots = case.opaque(pro_rata.share, size, total, volume // lot)
    case.lemma(lots >= 0)
    return lots * lot


def shares(case: Case, bidders: list[Bidder], volume: Number, lot: Number) -> list[Number]:
    odd_counts = pro_rata.weight(case, 1, lot)
    weights = [each.size + each.odd * odd_counts for each in bidders]
    return [
        lowest(share(case, weight, sum(weights), volume, lot), each.size)
        for weight, each in zip(weights, bidders, strict=True)
    ]


def _lots_to_give(held: Number, minimum: Number, small: Number) -> Number:
    return ask(pro_rata.may_give, held, minimum, small)


def may_give(case: Case, held: Number, minimum: Number, small: Number, lot: Number) -> Number:
    """A donor's cap, as the theorem `donor-cap` proves the reference's to be."""
    cap = case.opaque(_lots_to_give, held // lot, minimum // lot, small) * lot
    case.lemma(all_of(cap >= 0, cap <= held))
    return cap
