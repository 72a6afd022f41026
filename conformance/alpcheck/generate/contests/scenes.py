"""The orders of a contest. Each scene leaves the engine a choice between seats `x` and `y`."""

from collections.abc import Callable
from typing import NamedTuple

from alpcheck.generate.day import Day
from alpcheck.generate.dice import shuffled
from alpcheck.generate.moves import OTHER
from alpcheck.generate.profile import Terms

RIVALS, CONTRAS = "xypq", "cd"
# A rival that is unlike the others.
ODD_ONE = "r"


class Entry(NamedTuple):
    """An order. Each seat is one client's."""

    seat: str
    side: str
    lots: int
    terms: Terms


class Scene(NamedTuple):
    # The letter that stands for it in an order's id, and where the choice lies, in words.
    letter: str
    words: str
    entries: Callable[[Day, str, int], list[Entry]]
    topic: str = "cross"
    # Whether `x` and `y` send like orders, and whether the guideline settles it by a draw.
    alike: bool = True
    drawn: bool = False


def _priced(day: Day, side: str) -> Terms:
    """Any way of admitting the midpoint."""
    dice, stock = day.dice, day.stock
    limit = stock.bolder(side, stock.landmark(side, "mid"), dice.between(0, 6))
    peg = dice.pick(("far", "mid", None, None))
    return {"peg": peg, "limit": limit if dice.chance(0.25 if peg else 0.8) else None}


def _rivals(day: Day, side: str, count: int, lots: int, **terms: object) -> list[Entry]:
    like = _priced(day, side) | terms
    return [Entry(seat, side, lots, like) for seat in RIVALS[:count]]


def _against(day: Day, rivals: list[Entry], lots: int, *, split: bool = False) -> list[Entry]:
    """The rivals in any order, and then so many lots from one contra or two."""
    side, dice = OTHER[rivals[0].side], day.dice
    first = dice.between(1, lots - 1) if lots > 1 and (split or dice.chance(0.15)) else lots
    parts = zip(CONTRAS, (first, lots - first), strict=True)
    contras = [Entry(seat, side, part, _priced(day, side)) for seat, part in parts if part]
    if dice.chance(0.15):
        # At the touch, where passive orders trade.
        rivals = [each._replace(terms=each.terms | {"peg": "near"}) for each in rivals]
        contras = [each._replace(terms={"peg": "far", "limit": None}) for each in contras]
    return shuffled(dice, rivals) + contras


def _short(day: Day, side: str, lots: int) -> list[Entry]:
    count = day.dice.pick((2, 2, 3, 4))
    shared = count * day.dice.between(0, lots - 1) + day.dice.between((count + 1) // 2, count - 1)
    return _against(day, _rivals(day, side, count, lots), shared)


def _leftover(day: Day, side: str, lots: int) -> list[Entry]:
    count = day.dice.pick((3, 3, 4))
    shared = count * day.dice.between(0, lots - 1) + 1
    return _against(day, _rivals(day, side, count, lots), shared)


def _donors(day: Day, side: str, lots: int) -> list[Entry]:
    """Each share is half the order, and a larger order needs a little more than its own."""
    half, rivals = (lots + 1) // 2, day.dice.pick((2, 2, 3))
    need = (3 * half + day.dice.between(1, max(1, half // 5))) * day.stock.lot
    donors = _rivals(day, side, rivals, 2 * half)
    taker = Entry(ODD_ONE, side, 6 * half, donors[0].terms | {"min_qty": need})
    return _against(day, [*donors, taker], (rivals + 3) * half)


def _minimums(day: Day, side: str, lots: int) -> list[Entry]:
    least = day.dice.between(lots // 2 + 1, lots)
    rivals = _rivals(day, side, day.dice.pick((2, 2, 3)), lots, min_qty=least * day.stock.lot)
    return _against(day, rivals, least)


def _freed(day: Day, side: str, lots: int) -> list[Entry]:
    rivals = _rivals(day, side, 2, lots)
    unmet = Entry(ODD_ONE, side, 2 * lots, rivals[0].terms | {"min_qty": 2 * lots * day.stock.lot})
    return _against(day, [*rivals, unmet], day.dice.between(0, lots - 1) * 2 + 1)


def _blocked(day: Day, side: str, lots: int) -> list[Entry]:
    """The odd one avoids a contra, or wants a minimum from each."""
    rivals = _rivals(day, side, 2, lots)
    terms = rivals[0].terms
    if "per_contra" in day.offer.topics and day.dice.chance(0.3):
        terms = terms | {"min_qty": (lots + 2) // 3 * day.stock.lot, "min_qty_per_contra": True}
    rivals.append(Entry(ODD_ONE, side, lots, terms))
    return _against(day, rivals, day.dice.between(2, 2 * lots), split=True)


def _queue(day: Day, side: str, lots: int) -> list[Entry]:
    rivals = _rivals(day, side, day.dice.pick((2, 2, 3)), lots)
    return _against(day, rivals, day.dice.between(1, 2 * lots - 1))


def _refills(day: Day, side: str, lots: int) -> list[Entry]:
    shown = day.dice.between((lots + 3) // 4, (lots + 1) // 2) * day.stock.lot
    rivals = _rivals(day, side, 2, lots, display_qty=shown)
    return _against(day, rivals, day.dice.between(1, 2 * lots - 1))


def _price(day: Day, side: str, lots: int) -> list[Entry]:
    other = day.dice.pick((lots, lots, 1, 2 * lots))
    pair = [("x", side, lots), ("y", OTHER[side], other)]
    return [Entry(*each, _priced(day, each[1])) for each in shuffled(day.dice, pair)]


def _crowd(day: Day, side: str, lots: int) -> list[Entry]:
    """Anything: several pairs at once, one client on both sides, minimums and mixed lots."""
    dice, entries = day.dice, []
    for seat in ["x", "y", *(dice.pick("xycd") for _ in range(dice.between(1, 3)))]:
        own = dice.pick((side, OTHER[side]))
        size = dice.pick((lots, lots, lots + 1, dice.between(1, 2 * lots)))
        terms = _priced(day, own)
        if dice.chance(0.15):
            terms["min_qty"] = dice.between(1, size) * day.stock.lot
        elif dice.chance(0.05):
            terms["qty"] = size * day.stock.lot + day.stock.lot // 2
        entries.append(Entry(seat, own, size, terms))
    return shuffled(dice, entries)


PRICE = Scene("p", "a buy and a sell allow more than one price", _price, alike=False)
CROWD = Scene("c", "several orders can cross", _crowd, alike=False)
QUEUE = Scene("q", "like orders want more than there is", _queue)
REFILLS = Scene("i", "icebergs refill", _refills, "iceberg")
BLOCKED = Scene("b", "a constraint keeps another pair apart", _blocked, "pro_rata")
PRO_RATA = (
    Scene("s", "the rounded shares run out", _short, "pro_rata", drawn=True),
    Scene("l", "rounding down leaves a lot over", _leftover, "pro_rata"),
    Scene("d", "an order gives toward another's minimum", _donors, "top_up"),
    Scene("m", "one of several equal minimums can be met", _minimums, "top_up", drawn=True),
    Scene("f", "an unmet minimum frees shares", _freed, "top_up"),
    BLOCKED,
)
SCENES = {scene.letter: scene for scene in (PRICE, CROWD, QUEUE, REFILLS, *PRO_RATA)}
