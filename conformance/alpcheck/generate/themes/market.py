"""Quotes that stop or narrow crossing, halts, and the day's high and low."""

from alp_reference.messages import Status, TradingState
from alp_reference.prices import units
from alpcheck.generate import moves
from alpcheck.generate.day import Day
from alpcheck.generate.opening import second_stock
from alpcheck.generate.profile import Terms
from alpcheck.generate.theme import Theme


def unusable_quote(day: Day) -> None:
    """A quote that is one-sided, empty, locked or crossed."""
    bid, ask = day.stock.bid, day.stock.ask
    quotes = (
        (bid, None),
        (None, ask),
        (None, None),
        (bid, bid),
        (ask, ask),
        (ask, bid),
        (ask, bid),
    )
    day.send_quote(*day.dice.pick(quotes))


def _no_quote(day: Day) -> None:
    unusable_quote(day)
    moves.both_sides(day)
    if day.dice.chance(0.3):
        unusable_quote(day)
    day.quote()


def _locked(day: Day) -> None:
    """While the bid equals the offer, every peg has the same price."""
    day.send_quote(day.stock.bid, day.stock.bid)
    for side in moves.SIDES:
        day.order(side, day.size(), {"peg": day.dice.pick(("near", "near", "mid", "far"))})
    day.quote()


def _crosswise(day: Day) -> None:
    """The best buy and the best sell cannot trade together, so one side has to move first."""
    dice, side = day.dice, day.dice.pick(moves.SIDES)
    day.send_quote(None, None)
    book: list[tuple[str, int, Terms]] = [
        (side, 3, {"peg": "far", "min_qty": 3 * day.stock.lot}),
        (moves.OTHER[side], dice.between(1, 2), {"peg": "far"}),
        (side, dice.between(1, 3), {"peg": "mid"}),
        (moves.OTHER[side], dice.between(3, 4), {"peg": "mid"}),
    ]
    while book:
        day.order(*book.pop(dice.between(0, len(book) - 1)))
    day.quote()


def change_state(day: Day, state: TradingState) -> None:
    day.stock.state = state
    day.inputs.append(Status(day.stamp(), day.stock.symbol, state))


def _halt(day: Day) -> None:
    """Orders come before and during a halt or a cooling-off, and the quote may move in it."""
    if day.dice.chance(0.5):
        moves.rest(day, day.dice.pick(moves.SIDES), day.dice.between(1, 2))
    change_state(day, day.dice.pick(("halted", "halted", "vcm")))
    if day.dice.chance(0.5):
        moves.move_quote(day)
    moves.both_sides(day)
    if len(day.stocks) > 1 and day.dice.chance(0.7):
        day.interrupt(moves.elsewhere)
    day.twist(0.4)
    change_state(day, "trading")


def _flip_status(day: Day) -> None:
    stopped = day.stock.state != "trading"
    change_state(day, "trading" if stopped else day.dice.pick(("halted", "vcm")))


def _narrow_range(day: Day) -> None:
    """The day's low and high lie at or inside the quote, so they cut off some of its prices."""
    for stock in day.stocks:
        stock.centre(stock.bid, 2, 2)
        low = stock.step(stock.bid, day.dice.between(-1, 4))
        stock.traded = low, stock.step(low, day.dice.between(0, 3))


def _widen_range(day: Day) -> None:
    stock = day.stock
    if stock.traded:
        (low, high), (down, up) = stock.traded, day.dice.pick(((-1, 0), (0, 1), (-2, 2)))
        stock.traded = stock.step(low, down), stock.step(high, up)
        day.quote()


def _range_opens(day: Day) -> None:
    """The day's range grows to take in the whole quote, so a pair at either side must cross."""
    stock, side = day.stock, day.dice.pick(moves.SIDES)
    if stock.traded:
        stock.traded = min(stock.traded[0], stock.bid), max(stock.traded[1], stock.ask)
        day.quote()
    day.order(side, day.size(), {"peg": "near"})
    day.order(moves.OTHER[side], day.size(), {"peg": "far"})


def _penny_stocks(day: Day) -> None:
    """An odd number of ticks of 0.001 or 0.005, so that the midpoint has four decimals."""
    day.pegged = day.dice.pick((0.5, 1.0))
    for stock in day.stocks:
        stock.centre(
            units(day.dice.pick(("0.101", "0.24", "0.35"))), *day.dice.pick(((0, 1), (1, 2)))
        )


THEMES = (
    Theme("quote locked locked_pegs", episodes=(_no_quote, _no_quote, _locked), weight=6),
    Theme("first_mover", episodes=(_crosswise,)),
    Theme(
        "halt cooling_off cooling_off_trades",
        second_stock,
        episodes=(_halt,),
        twists=(_flip_status,),
        weight=4,
    ),
    Theme(
        "day_range day_range_move",
        _narrow_range,
        episodes=(moves.queue, moves.queue, moves.crowd, _range_opens),
        twists=(_widen_range,),
        weight=4,
    ),
    Theme("bbo decimals fine_midpoint off_step_midpoint", _penny_stocks),
)
