"""The edges of the trading day: opens, lunch, closes, half days and closed days."""

from datetime import date

from alp_reference.market import equity_spreads
from alp_reference.times import MINUTE, SECOND, at
from alpcheck.generate import moves
from alpcheck.generate.day import MILLISECOND, Day
from alpcheck.generate.moves import OTHER, SIDES, priced_at
from alpcheck.generate.theme import Theme

LAST_EDGE = at(18, 30)
_CHRISTMAS_EVE, _CHRISTMAS = date(2024, 12, 24), date(2024, 12, 25)


def around(day: Day, edge: int) -> int:
    """An edge, or the instant before or after it."""
    return edge + day.dice.pick((0, -MILLISECOND, 0, -MILLISECOND, MILLISECOND))


def _short_day(day: Day) -> None:
    day.kind = day.dice.pick(("half", "half", "closed"))
    day.date = _CHRISTMAS_EVE if day.kind == "half" else _CHRISTMAS
    for stock in day.stocks:
        stock.spreads = equity_spreads(day.date)
        stock.centre(stock.bid, 1, 1)
    edges = [edge for edge in day.offer.profile.edges if at(11) < edge < at(14)]
    day.now = day.dice.pick(edges) - MINUTE


def _start_near_edge(day: Day) -> None:
    day.now = day.dice.pick(day.offer.profile.edges) - MINUTE


def _next_edge(day: Day) -> int | None:
    edge = next((edge for edge in day.offer.profile.edges if edge > day.now), None)
    day.over = edge is None
    return edge


def _contra_at_edge(day: Day) -> None:
    """An order rests, and its contras come just before the edge, at it and just after."""
    if (edge := _next_edge(day)) is None:
        return
    side = day.dice.pick(SIDES)
    day.jump(edge - 5 * SECOND)
    day.order(side, day.size() + 3, priced_at(day, side, "mid"))
    for time in (edge - MILLISECOND, edge, edge + day.dice.pick((MILLISECOND, SECOND))):
        day.jump(time)
        day.order(OTHER[side], 1, priced_at(day, OTHER[side], "far"))
    day.twist(0.3)


def _book_at_edge(day: Day) -> None:
    """Both sides rest as the edge passes, with nothing but the clock to set them off."""
    if (edge := _next_edge(day)) is None:
        return
    day.jump(edge - 10 * SECOND)
    moves.both_sides(day)
    day.twist(0.4)
    day.wait(edge + day.dice.pick((0, SECOND, 20 * SECOND)))
    day.twist(0.5)


def _past_the_close(day: Day) -> None:
    if day.now < LAST_EDGE:
        day.wait(LAST_EDGE)
        if day.dice.chance(0.3):
            moves.cancel(day)


_EDGES = (_contra_at_edge, _book_at_edge)

THEMES = (
    Theme(
        "hours accept first_mover", _start_near_edge, episodes=_EDGES, weight=6, needs_clock=True
    ),
    Theme("hours half_day_end", _short_day, episodes=_EDGES, weight=3, needs_clock=True),
    Theme("end_of_day", finish=_past_the_close, needs_clock=True),
)
