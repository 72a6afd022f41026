"""Sharing one execution among the larger side's orders. Quantities here are in board lots.

Buys of 10, 10 and 20 lots, of which the last has a minimum of 12, share a sell of 20:

    shares    5    5   10    in proportion to size
    top-up    4    4   12    each smaller order gives 20% of its share, rounded up to a lot

The order of service is drawn at random, so an execution is right if some order of service gives it.
"""

from collections.abc import Callable, Sequence

from msgspec import Struct
from msgspec.structs import replace

from alp_specs.rules.topics import rule
from alp_specs.rules.values import Guideline

Reading = Callable[[str], str]

# The value in USD up to which a share is not protected, by the topic of its rule.
THRESHOLDS = {"small_allocation": 500, "alert_threshold": 50_000}


class Claim(Struct, frozen=True, order=True, cache_hash=True, gc=False):
    """An order's part in one execution. It has no name, so like orders are interchangeable."""

    lots: int
    buys: bool
    # What its share is in proportion to.
    weight: int
    # The least that it may trade. Over `lots`, it cannot trade at all.
    minimum: int = 0
    # What the engine gave it.
    got: int = 0
    # Each contra order must supply the minimum by itself.
    per_contra: bool = False
    # The engine may leave it out without a try.
    optional: bool = False
    # Its minimum is the contra's, so the engine may leave it out instead of topping it up.
    imposed: bool = False


@rule("mixed_weight")
def weight(guideline: Guideline, open_shares: int, lot: int) -> int:
    """An order weighs its whole lots, and may weigh an odd part that is still open."""
    odd = open_shares % lot
    counts = odd == 0 or guideline.reading("mixed_weight") == "whole"
    return open_shares if counts else open_shares - odd


@rule("pro_rata")
def share(own_weight: int, total_weight: int, quantity: int) -> int:
    """An order's part of the quantity, rounded to the nearest lot with halves up."""
    return (2 * quantity * own_weight + total_weight) // (2 * total_weight)


def shares(side: Sequence[Claim], quantity: int) -> list[int]:
    """Each order's share, which is never more than the order."""
    total = sum([claim.weight for claim in side])
    return [min(claim.lots, share(claim.weight, total, quantity)) for claim in side]


@rule("pro_rata", "leftover")
def serve(side: Sequence[Claim], quantity: int) -> list[int]:
    """Shares are served in turn until they run out. What rounding down leaves goes a lot each."""
    held = []
    for due in shares(side, quantity):
        held.append(min(due, quantity))
        quantity -= held[-1]
    while quantity > 0:
        for at, claim in enumerate(side):
            if quantity > 0 and held[at] < claim.lots:
                held[at] += 1
                quantity -= 1
    return held


@rule("leftover")
def leftover_lots(
    reading: str, over: int, room: Sequence[int], sizes: Sequence[int]
) -> list[range]:
    """How many of the `over` lots that rounding down left each order may get, within its room.

    `largest` allows all to the largest order, or a lot each from the largest down.
    """
    with_room = sorted(-size for size, space in zip(sizes, room, strict=True) if space > 0)
    if reading == "in_turn" and len(with_room) >= over:
        return [range(min(space, 1) + 1) for space in room]
    if reading != "largest":
        return [range(min(space, over) + 1) for space in room]
    larger = {-size: place for place, size in reversed(list(enumerate(with_room)))}
    alone = len(with_room) < 2 or with_room[0] != with_room[1]
    return [
        range(alone and larger[size] == 0, max(0, min(space, over - larger[size])) + 1)
        if space > 0
        else range(1)
        for size, space in zip(sizes, room, strict=True)
    ]


@rule("small_allocation", "alert_threshold")
def small_share(threshold: int, price: int, lot: int) -> int:
    """The most lots that are worth no more than the threshold, which is in HKD here."""
    return threshold // max(1, price * lot)


@rule("eighty_twenty", "small_allocation", "alert_threshold")
def may_give(held: int, minimum: int, small: int, percent: int = 20) -> int:
    """An order gives up at most 20% of its share, rounded up to a lot, toward larger minimums.

    A small share, or one that misses its own minimum, is not protected.
    """
    if held <= small or held < minimum:
        return held
    return (held * percent + 99) // 100


@rule("eighty_twenty")
def must_give(held: int, minimum: int, most: int) -> int:
    """Of the `most` that it may give, an order that meets its own minimum need not go below it."""
    return most if held < minimum else min(most, held - minimum)


@rule("top_up", "donor", "equal_donor")
def top_up(
    side: Sequence[Claim], served: Sequence[int], small: int, reading: Reading
) -> list[int] | int:
    """Unmet minimums are topped up by just what they need, largest order first, from smaller ones.

    Gives what each then holds, or else the place of the first order that still falls short.
    """
    held = list(served)
    spare = [
        must_give(lots, claim.minimum, may_give(lots, claim.minimum, small))
        for claim, lots in zip(side, held, strict=True)
    ]
    by_size = sorted(range(len(side)), key=lambda at: side[at].lots)
    donors = by_size[::-1] if reading("donor") == "largest" else by_size
    equals_give = reading("equal_donor") == "yes"
    for at in reversed(by_size):
        for donor in donors if held[at] < side[at].minimum else ():
            if donor != at and side[donor].lots < side[at].lots + equals_give:
                gift = min(spare[donor], side[at].minimum - held[at])
                spare[donor] -= gift
                held[donor] -= gift
                held[at] += gift
        if held[at] < side[at].minimum:
            return at
        spare[at] = min(spare[at], held[at] - side[at].minimum)
    return held


@rule("top_up")
def allocate(claims: Sequence[Claim], small: int, reading: Reading) -> list[int]:
    """The lots for each order of both sides, when they are served in the order given.

    The smaller side trades in full. An order that falls short of its minimum gets nothing, and the
    shares are divided again without it.
    """
    floors = [per_contra_floor([c for c in claims if c.buys != buys]) for buys in (False, True)]
    alive = [at for at, c in enumerate(claims) if c.lots >= max(c.minimum, floors[c.buys])]
    while True:
        sides = ([at for at in alive if claims[at].buys == buys] for buys in (True, False))
        short, long = sorted(sides, key=lambda side: sum(claims[at].lots for at in side))
        if not short:
            return [0] * len(claims)
        contras = [claims[at] for at in short]
        side = bound_by(tuple(claims[at] for at in long), contras)
        held = top_up(side, serve(side, sum(c.lots for c in contras)), small, reading)
        if isinstance(held, list):
            lots = {at: claims[at].lots for at in short} | dict(zip(long, held, strict=True))
            return [lots.get(at, 0) for at in range(len(claims))]
        alive.remove(long[held])


@rule("freed_shares")
def freed_to_largest(side: Sequence[Claim], most_held: Sequence[int]) -> bool:
    """Only the largest order with room ends with more than it held before another was left out."""
    room = max((claim.lots for claim in side if claim.got < claim.lots), default=0)
    return all(c.got <= held or c.lots >= room for c, held in zip(side, most_held, strict=True))


@rule("freed_shares")
def freed_in_proportion(side: Sequence[Claim], held: Sequence[int], slack: int) -> bool:
    """Freed lots go by size, or by the room that each order has, give or take `slack` lots."""
    quantity = sum(claim.got for claim in side)
    freed, room = quantity - sum(held), sum(claim.lots for claim in side) - sum(held)
    for claim, lots, by_size in zip(side, held, shares(side, quantity), strict=True):
        by_room = lots + share(claim.lots - lots, max(room, 1), freed)
        if not min(by_size, by_room) - slack <= claim.got <= max(by_size, by_room) + slack:
            return False
    return True


def per_contra_floor(contras: Sequence[Claim]) -> int:
    """The least that one order must trade with these contras."""
    floor = 0
    for claim in contras:
        if claim.per_contra and claim.minimum > floor:
            floor = claim.minimum
    return floor


@rule("per_contra")
def bound_by(side: tuple[Claim, ...], contras: Sequence[Claim]) -> tuple[Claim, ...]:
    """A contra's minimum for each counterparty is laid on every order that shares it."""
    floor = per_contra_floor(contras)
    if floor == 0:
        return side
    return tuple(
        replace(claim, minimum=floor, imposed=True) if claim.minimum < floor else claim
        for claim in side
    )


@rule("passive_rank")
def passive_orders_go_last(guideline: Guideline) -> bool:
    """Passive orders share with the others at a price, or share only what the others leave."""
    return guideline.reading("passive_rank") == "last"


@rule("random_order", "equal_treatment")
def stake_after(stake: float, luck: float, average: float) -> float:
    """Like orders have the same chance in every draw, so a bet on any one of them is fair.

    This is what a purse of 1 becomes when `stake` of it is bet on an order's luck. With a fair
    draw its mean is 1, and a purse that keeps growing shows favour.
    """
    return 1 - stake + stake * luck / average
