"""Pro rata, function by function.

The reference takes a list of claims in their order of service. A theorem about every such list
therefore covers every order of service.
"""

from itertools import permutations

from alp_reference.matching.allocation import Claim, ProRata, Stakes
from alp_specs.proofs import lemmas
from alp_specs.proofs.case import Case, theorem
from alp_specs.proofs.grids import hkd
from alp_specs.proofs.lemmas import Bidder
from alp_specs.proofs.logic import Number, all_of, any_of, ask, clamp, implies, lowest
from alp_specs.proofs.stock import LOT, Stock
from alp_specs.rules import pro_rata
from alp_specs.rules.invariants import whole_lots

PRICE = hkd(39)
USD_THRESHOLD = pro_rata.THRESHOLDS["small_allocation"]


def _parts(case: Case, *, lemmas: bool = True) -> ProRata:
    parts = case.composition(lemmas=lemmas).allocation
    if parts is None:
        raise ValueError("the venue has no pro-rata allocation")
    return parts


def _any_rate(case: Case) -> Number:
    rate = hkd("7.8") if case.large else case.integer("HKD per USD", 1)
    case.prefer(rate == hkd("7.8"))
    return rate


def _cap(case: Case, share: Number, minimum: Number, stakes: Stakes) -> Number:
    if not all_of(share >= 0, share % stakes.lot == 0):
        raise ValueError("an allocation is negative, or not whole lots")
    small = pro_rata.small_share(USD_THRESHOLD * stakes.usd_rate, stakes.price, stakes.lot)
    return lemmas.may_give(case, share, minimum, small, stakes.lot)


def _with_any_cap(case: Case) -> ProRata:
    """The allocation with both of its lemmas."""
    return case.substitute(
        _parts(case), "spare", lambda claim, share, stakes: _cap(case, share, claim.minimum, stakes)
    )


def _claims(bidders: list[Bidder]) -> list[Claim]:
    return [Claim(each.size, each.minimum, each.odd) for each in bidders]


def claim_conserved(
    case: Case, bidders: list[Bidder], got: list[Number], volume: Number, lot: int
) -> None:
    case.claim("quantities", "the shares bought equal the shares sold", sum(got) == volume)
    for bidder, qty in zip(bidders, got, strict=True):
        case.claim("quantities", "no order is overfilled", all_of(qty >= 0, qty <= bidder.size))
        case.claim("odd_lot", "each allocation is whole lots", whole_lots(qty, lot))
        case.claim(
            "min_qty", "an order that trades gets its minimum", qty >= bidder.minimum, given=qty > 0
        )


@theorem(
    "pro_rata",
    bound="any size, total, volume and lot; the lemma for the other allocation theorems",
    sends=False,
)
def rounded_share(case: Case) -> None:
    """An order's share is its part of the volume, rounded to the nearest lot with halves up."""
    size, lots, total, lot = (
        case.integer(name, low)
        for name, low in (("size", 0), ("lots to share", 0), ("total", 1), ("lot", 1))
    )
    volume = lots * lot
    case.prefer(all_of(lot == 100, size <= total, volume <= total, total <= 5000))
    case.prefer(all_of(*(each % 100 == 0 for each in (size, volume, total))))
    share = _parts(case, lemmas=False).share(size, total, volume, lot)
    case.show(size=size, total=total, volume=volume, lot=lot, share=share)
    due = pro_rata.share(size, total, lots)
    case.claim(
        "pro_rata", "the share is the exact one rounded to a lot, halves up", share == due * lot
    )
    case.claim("pro_rata", "the share is not negative", due >= 0)
    alone = pro_rata.share(total, total, lots)
    case.claim("pro_rata", "an order that is alone gets all of the volume", alone == lots)


@theorem(
    "pro_rata",
    "quantities",
    "odd_lot",
    where="pro_rata",
    readings="leftover mixed_weight",
    bound="4 orders on one side, of any size; every order of service",
    scales=True,
    sends=False,
)
def division(case: Case) -> None:
    """Orders get their rounded shares in turn until the volume runs out, and what rounding down
    leaves goes where the reading says. Every share is placed and no order is overfilled."""
    case.vary_singly("leftover", "mixed_weight")
    stock = Stock(case)
    bidders = [
        Bidder(stock.lots(f"size{n}"), 0, case.integer(f"odd{n}", 0, LOT - 1))
        for n in range(case.count(4, 200))
    ]
    volume = (
        lowest(stock.lots("volume"), sum(each.size for each in bidders))
        if case.large
        else stock.lots("volume")
    )
    case.assume(volume <= sum(each.size for each in bidders))
    due = lemmas.shares(case, bidders, volume, LOT)
    served = [clamp(volume - sum(due[:n]), 0, share) for n, share in enumerate(due)]
    got = _parts(case).divide(_claims(bidders), volume, LOT)
    case.show(
        sizes_in_order_of_service=[each.size + each.odd for each in bidders],
        lot=LOT,
        volume=volume,
        allocated=got,
    )
    claim_conserved(case, bidders, got, volume, LOT)
    extra = [has - share for has, share in zip(got, served, strict=True)]
    case.claim(
        "pro_rata",
        "each order gets its rounded share in turn",
        all_of(*(each >= 0 for each in extra)),
    )
    for one, other in permutations(range(len(bidders)), 2) if len(bidders) < 20 else ():
        full = got[one] == bidders[one].size
        if case.reading("leftover") == "in_turn":
            had_turn = any_of(full, extra[one] >= LOT)
            case.claim(
                "leftover",
                "leftover lots go one each, in turn",
                implies(extra[other] > (0 if one < other else LOT), had_turn),
                given=sum(extra) > 0,
            )
        if case.reading("leftover") == "largest":
            case.claim(
                "leftover",
                "leftover lots go to the largest order with room",
                implies(all_of(extra[other] > 0, bidders[one].size > bidders[other].size), full),
                given=sum(extra) > 0,
            )


@theorem(
    "eighty_twenty",
    "small_allocation",
    bound="any allocation, minimum, price and exchange rate; lots of 1, 100, 200 and 2,000",
    sends=False,
)
def donor_cap(case: Case) -> None:
    """An allocation that meets its minimum and is worth over USD 500 gives up at most 20%, rounded
    up to a lot. Any other can be taken whole."""
    lot = case.choose("lot", (100, LOT, 1, 2000))
    share, minimum = lot * case.integer("lots allocated"), lot * case.integer("lots of minimum")
    price, rate = case.integer("price", 1), case.integer("HKD per USD", 1)
    for wish in (rate == hkd("7.8"), price == hkd("7.8"), share <= 50 * lot, minimum == 0):
        case.prefer(wish)
    spare = _parts(case).spare(Claim(share + lot, minimum), share, Stakes(lot, price, rate))
    case.show(
        allocation=share,
        minimum=minimum,
        lot=lot,
        price=price,
        US_dollar_price=rate,
        may_give=spare,
    )
    small = pro_rata.small_share(USD_THRESHOLD * rate, price, lot)
    cap = ask(pro_rata.may_give, share // lot, minimum // lot, small) * lot
    for topic, text, given in (
        ("small_allocation", "worth USD 500 or less can be taken whole", share // lot <= small),
        ("eighty_twenty", "worth more gives 20%, if it meets its minimum", share // lot > small),
    ):
        case.claim(topic, f"an allocation {text}", spare == cap, given=given)
    case.claim("eighty_twenty", "no cap exceeds the allocation", all_of(cap >= 0, cap <= share))


@theorem(
    "top_up",
    "eighty_twenty",
    "min_qty",
    "quantities",
    where="top_up",
    readings="donor equal_donor",
    bound="4 orders: 3 share 1 contra; any sizes, minimums and first division",
    scales=True,
    sends=False,
)
def top_up(case: Case) -> None:
    """Minimums are met largest order first, from smaller orders within their caps, by just what is
    needed. No share is made or lost. If an order still falls short, it is the one named."""
    case.vary_singly("donor", "equal_donor")
    stock, bidders, first = Stock(case), [], []
    for n in range(case.count(3, 40)):
        size = stock.lots(f"size{n}")
        minimum, share = (stock.lots(f"{part}{n}", 0) for part in ("minimum", "share"))
        if case.large:
            minimum, share = minimum % size // (2 * LOT) * LOT, share % size
        case.assume(all_of(minimum <= size, share <= size))
        bidders.append(Bidder(size, minimum))
        first.append(share)
    rate = _any_rate(case)
    stakes = Stakes(LOT, PRICE, rate)
    caps = [_cap(case, has, each.minimum, stakes) for has, each in zip(first, bidders, strict=True)]
    got, short = _with_any_cap(case).top_up(_claims(bidders), first, stakes)
    case.show(
        sizes=[each.size for each in bidders],
        minimums=[each.minimum for each in bidders],
        first_division=first,
        lot=LOT,
        price=PRICE,
        US_dollar_price=rate,
        after=got,
        place_of_short_order=short,
    )
    spent = []
    for bidder, before, after, cap in zip(bidders, first, got, caps, strict=True):
        case.claim("eighty_twenty", "no order gives more than its cap", before - after <= cap)
        needed = after <= bidder.minimum
        case.claim("top_up", "an order takes only what it needs", needed, given=after > before)
        spent.append(before - after >= ask(pro_rata.must_give, before, bidder.minimum, cap))
    if short is None:
        claim_conserved(case, bidders, got, sum(first), LOT)
    for one, other in permutations(range(len(bidders)), 2):
        smaller = bidders[one].size < bidders[other].size
        if short == other:
            out = all_of(got[other] < bidders[other].minimum, implies(smaller, spent[one]))
            case.claim("top_up", "an order falls short only when smaller ones have given", out)
        if short == one:
            met = got[other] >= bidders[other].minimum
            case.claim("top_up", "a larger order is topped up first", met, given=smaller)
        if case.reading("donor") == "smallest":
            gave = all_of(smaller, got[other] < first[other])
            case.claim("top_up", "the smallest order gives first", spent[one], given=gave)


@theorem(
    "quantities",
    "odd_lot",
    "min_qty",
    "aggregation",
    where="pro_rata",
    bound="4 orders of any size: 2 a side, one with any minimum",
    scales=True,
    sends=False,
)
def both_sides(case: Case) -> None:
    """With minimums on both sides, bought equals sold, no order is overfilled, and each order that
    trades gets its minimum, from several contras if need be."""
    stock, count = Stock(case), case.count(2, 70)
    buys: list[Bidder] = []
    sells: list[Bidder] = []
    for name, side, bound in (("buy", buys, 0), ("sell", sells, 1)):
        for n in range(count):
            size = stock.lots(f"{name}{n}")
            minimum = stock.lots(f"{name}{n} minimum", 0) if case.large or n == bound else 0
            case.assume(case.large or minimum <= size)
            side.append(Bidder(size, minimum % size if case.large else minimum))
    rate = _any_rate(case)
    bought, sold = _with_any_cap(case).allocate(
        _claims(buys), _claims(sells), Stakes(LOT, PRICE, rate)
    )
    case.show(
        buy_sizes=[each.size for each in buys],
        buy_minimums=[each.minimum for each in buys],
        sell_sizes=[each.size for each in sells],
        sell_minimums=[each.minimum for each in sells],
        bought=bought,
        sold=sold,
    )
    claim_conserved(case, buys, bought, sum(sold), LOT)
    claim_conserved(case, sells, sold, sum(bought), LOT)
    total = sum(each.size for each in buys)
    case.claim(
        "aggregation",
        "two sides of one total trade in full",
        sum(bought) == total,
        given=total == sum(each.size for each in sells),
    )


THEOREMS = (rounded_share, division, donor_cap, top_up, both_sides)
