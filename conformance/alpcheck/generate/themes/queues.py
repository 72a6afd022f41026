"""Priority: who is served first, and what costs an order its place."""

from functools import partial

from alpcheck.generate import moves
from alpcheck.generate.day import Day
from alpcheck.generate.moves import OTHER, SIDES, priced_at
from alpcheck.generate.profile import Terms
from alpcheck.generate.theme import Theme


def _ladder(day: Day) -> None:
    """Limits a tick apart, up to the far touch and beyond it, with perhaps a market order."""
    dice, stock = day.dice, day.stock
    side = dice.pick(SIDES)
    start = stock.landmark(side, dice.pick(("far", "far", "mid")))
    waiting = []
    for _ in range(dice.between(2, 4)):
        terms: Terms = {"limit": stock.bolder(side, start, dice.between(-1, 2))}
        if dice.chance(0.3):
            terms = dice.pick(({}, {"peg": "far"}, {**terms, "peg": "mid"}))
        waiting.append(day.order(side, day.size(), terms))
    day.twist(0.4)
    moves.take(day, waiting)
    moves.take(day, waiting)


def _amended_queue(day: Day) -> None:
    """An amendment leaves two orders equal in all but time, and a small contra tells them apart."""
    dice, stock = day.dice, day.stock
    side, lots = dice.pick(SIDES), day.size() + 2
    limit = stock.landmark(side, dice.pick(("mid", "near", "far")))
    more, bolder = dice.pick(((1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (1, 1)))
    price: Terms = {"limit": limit} if bolder else priced_at(day, side, "mid")
    before = {"limit": stock.bolder(side, limit, bolder)} if bolder else price
    first = day.order(side, lots + more, before)
    filled = dice.chance(0.4)
    if filled:
        day.order(OTHER[side], 1, priced_at(day, OTHER[side], "far"))
    for _ in range(dice.between(1, 2)):
        day.order(side, lots - (filled and dice.chance(0.5)), price)
    day.amend(first, qty=lots * stock.lot, limit=limit if bolder else None)
    day.order(OTHER[side], dice.pick((1, lots, lots + 1)), priced_at(day, OTHER[side], "far"))


def _amended_after_fill(day: Day) -> None:
    """A partly filled order gets a total just over, at or under what has filled."""
    dice = day.dice
    side, filled = dice.pick(SIDES), day.size()
    order = day.order(side, filled + dice.between(2, 4), priced_at(day, side, "mid"))
    day.order(OTHER[side], filled, priced_at(day, OTHER[side], "far"))
    day.amend(order, qty=(filled + dice.pick((1, 1, 0, -1, 5))) * day.stock.lot)
    day.order(OTHER[side], dice.pick((1, 2, filled + 5)), priced_at(day, OTHER[side], "far"))


def _refilled_by_amendment(day: Day) -> None:
    """A partly filled order is raised by what it lost, to equal a later one in size."""
    dice, side, lots = day.dice, day.dice.pick(SIDES), day.size() + 1
    price, taker = priced_at(day, side, "mid"), priced_at(day, OTHER[side], "far")
    order = partial(day.order, plain=True)
    first = order(side, lots, price)
    order(OTHER[side], 1, taker)
    order(side, lots + 1, price)
    # With a fill each, the two are equal both in what is open and in their totals.
    if dice.chance(0.8):
        order(OTHER[side], 1, taker)
    day.amend(first, qty=(lots + 1) * day.stock.lot)
    order(OTHER[side], 1, taker)


def _amended_to_cross(day: Day) -> None:
    stock, side = day.stock, day.dice.pick(SIDES)
    order = day.order(
        side, day.size(), {"limit": stock.bolder(side, stock.landmark(side, "near"), -1)}
    )
    moves.rest(day, OTHER[side], day.dice.between(1, 3))
    day.amend(order, limit=stock.landmark(side, day.dice.pick(("far", "mid"))))


def _freed_place(day: Day) -> None:
    """An order leaves the queue, and a later one must not take its place."""
    side, lots = day.dice.pick(SIDES), day.size()
    price = priced_at(day, side, "mid")
    waiting = [day.order(side, lots, price) for _ in range(day.dice.between(2, 3))]
    day.cancel(day.dice.pick(waiting[:-1]))
    day.order(side, lots, price)
    day.order(OTHER[side], lots * len(waiting), priced_at(day, OTHER[side], "far"))


def _principal(day: Day, terms: Terms) -> None:
    terms["capacity"] = "principal"


THEMES = (
    Theme(
        "cross time_priority size_priority size_basis quantities cancel trade_price taker_price",
        episodes=(moves.queue, _freed_place),
        weight=4,
    ),
    Theme(
        "limit price_priority through_touch market_rank far_touch cap_basis rank_price",
        episodes=(_ladder,),
        twists=(moves.move_quote,),
        weight=3,
    ),
    Theme("quantities", episodes=(moves.deep_queue,), weight=1),
    Theme(
        "amend amend_time restamp",
        episodes=(
            *[_amended_queue] * 2,
            _amended_after_fill,
            _refilled_by_amendment,
            _amended_to_cross,
        ),
        twists=(moves.amend,),
        weight=7,
    ),
    Theme(
        "peg bbo first_mover midpoint_first price_points",
        episodes=(
            moves.quote_arrives,
            moves.one_side_moves,
            moves.one_side_moves,
            moves.spread_narrows,
        ),
        twists=(moves.move_quote,),
        weight=7,
    ),
    Theme(
        "agency_priority agency_basis principal_tier conditional_agency closing_agency",
        flavour=_principal,
        episodes=(moves.queue, _ladder),
        weight=3,
    ),
    Theme("restamp", episodes=(_refilled_by_amendment, _amended_queue), weight=5),
    Theme("principal", flavour=_principal, rate=0.25, weight=1),
)
