"""Pro-rata books, built backward from the shares that they should give."""

from alp_reference.prices import units
from alpcheck.generate import moves
from alpcheck.generate.day import Day
from alpcheck.generate.moves import OTHER, SIDES
from alpcheck.generate.profile import Terms
from alpcheck.generate.theme import Theme
from alpcheck.generate.themes.sizes import minimum

# A rate, a midpoint, and the lots of 100 that are then worth USD 500: exactly, or just over at a
# rate other than the usual one.
_USD_500 = (
    ("7.8", "7.8", 5),
    ("7.8", "3.9", 10),
    ("7.8", "13", 3),
    ("7.75", "7.8", 5),
    ("7.85", "7.85", 5),
    ("7.82", "3.91", 10),
)


def at_usd(day: Day, hundreds: int) -> None:
    """Price the stocks so that `day.pivot` lots are worth so many hundreds of USD."""
    rate, price, day.pivot = day.dice.pick(_USD_500)
    day.settings["usd_rate"] = rate
    for stock in day.stocks:
        stock.lot = 20 * hundreds
        stock.centre(units(price), 1, 1)


def reallocation(day: Day, shared: Terms) -> None:
    """A large order's minimum is just within, or just beyond, what the smaller ones can give."""
    dice, side, lot = day.dice, day.dice.pick(SIDES), day.stock.lot
    near_pivot = (day.pivot, day.pivot + 1, day.pivot - 1, day.pivot, 10, 15, 2)
    donors = [dice.pick(near_pivot) for _ in range(dice.pick((1, 1, 2, 2, 3)))]
    if dice.chance(0.25):
        donors = [day.pivot]
    share, scale = max(donors) + dice.pick((1, 2, 5, 0)), dice.between(2, 4)
    fifths = sum(-(-donor // 5) for donor in donors)
    need = dice.pick((1, fifths, fifths + 1, fifths + 1, sum(donors), sum(donors) + 1))
    book: list[tuple[int, Terms]] = [(share * scale, {"min_qty": (share + need) * lot})]
    for donor in donors:
        own = {"min_qty": (donor + dice.between(-1, 1)) * lot} if dice.chance(0.2) else {}
        book.insert(dice.between(0, len(book)), (donor * scale, own))
    for lots, terms in book:
        day.order(side, lots, {"peg": "mid", **shared, **terms}, plain=True)
    day.order(OTHER[side], share + sum(donors), {"peg": "mid", **shared}, plain=True)


def _rounding(day: Day) -> None:
    """Shares that end in a half, or that round down and leave some over."""
    dice, side, size = day.dice, day.dice.pick(SIDES), day.dice.pick((10, 5, 4))
    sizes = [dice.pick((size, size, 2 * size, size + 1)) for _ in range(dice.between(2, 5))]
    for lots in sizes:
        day.order(side, lots, {"peg": dice.pick(("mid", "mid", "far"))})
    day.twist(0.3)
    lots = dice.pick((len(sizes) + 1, sum(sizes) // 2, dice.between(1, sum(sizes) - 1)))
    day.order(OTHER[side], lots, {"peg": "far"})


def _both_prices(day: Day) -> None:
    """A contra takes all that there is at the midpoint and goes on to the touch."""
    side = day.dice.pick(SIDES)
    touch = {"peg": "mid", "limit": day.stock.landmark(side, "near")}
    prices: tuple[Terms, ...] = ({"peg": "near"}, {"peg": "mid"}, touch, {"peg": "far"})
    waiting = [day.order(side, day.size(), day.dice.pick(prices)) for _ in range(3)]
    moves.take(day, waiting)


def _minimum_beyond_round_part(day: Day) -> None:
    side, lots, lot = day.dice.pick(SIDES), day.size(), day.stock.lot
    terms = {"peg": "mid", "qty": lots * lot + lot // 2, "min_qty": lots * lot + lot // 10}
    day.order(side, lots, terms)
    day.order(OTHER[side], lots + day.dice.between(0, 2), {"peg": "far"})


def _odd_part_tips_the_shares(day: Day) -> None:
    """Six lots go one and five by whole lots, or two and four if an odd part has weight."""
    side, lot = day.dice.pick(SIDES), day.stock.lot
    day.order(side, 2, {"peg": "mid", "qty": 3 * lot - 1}, plain=True)
    day.order(side, 7, {"peg": "mid"}, plain=True)
    day.order(OTHER[side], 6, {"peg": "mid"}, plain=True)


def _minimum_options(day: Day, terms: Terms) -> None:
    minimum(day, terms)
    if terms["min_qty"]:
        terms[day.dice.pick(("min_qty_per_contra", "cancel_below_min"))] = True
        if day.dice.chance(0.15):
            terms.update(min_qty_per_contra=True, cancel_below_min=True)


THEMES = (
    Theme(
        "pro_rata leftover random_order midpoint_first",
        episodes=(_rounding, _rounding, _both_prices),
        weight=4,
    ),
    Theme(
        "top_up eighty_twenty small_allocation donor",
        prepare=lambda day: at_usd(day, 5),
        episodes=(lambda day: reallocation(day, {}),),
        weight=10,
    ),
    Theme("per_contra cancel_below_min", flavour=_minimum_options, rate=0.5, weight=4),
    Theme("mixed_minimum", episodes=(_minimum_beyond_round_part,), weight=1),
    Theme("mixed_weight", episodes=(_odd_part_tips_the_shares,)),
)
