"""What the operator does: suspensions, forced cancels, trade reports and changes to trades."""

from alp_reference.market import LUNCH
from alp_reference.messages import Bust, Correct, Resume, Suspend
from alp_reference.prices import decimal
from alp_reference.times import MINUTE, SECOND, at
from alpcheck.generate import moves
from alpcheck.generate.day import Day
from alpcheck.generate.profile import LUNCH_REPORTS
from alpcheck.generate.theme import Theme
from alpcheck.generate.themes.hours import around


def toggle_suspension(day: Day, symbol: str | None) -> None:
    if symbol in day.suspended:
        day.suspended.remove(symbol)
        day.inputs.append(Resume(day.stamp(), symbol))
    else:
        day.suspended.append(symbol)
        day.inputs.append(Suspend(day.stamp(), symbol))


def _suspension(day: Day) -> None:
    """The pool, a stock or both are suspended, and resumed one at a time."""
    dice, symbol = day.dice, day.stock.symbol
    other = dice.pick(day.stocks).symbol
    scopes = dice.pick(((None,), (symbol,), (other,), (None, symbol), (symbol, None)))
    if dice.chance(0.5):
        moves.rest(day, dice.pick(moves.SIDES), dice.between(1, 2))
    for scope in scopes:
        toggle_suspension(day, scope)
    moves.both_sides(day)
    if len(day.stocks) > 1:
        day.interrupt(moves.elsewhere)
    for scope in reversed(scopes) if dice.chance(0.5) else scopes:
        day.twist(0.4)
        toggle_suspension(day, scope)


def _force_cancel(day: Day) -> None:
    day.force_cancel(day.recent())


def _forced_after_fill(day: Day) -> None:
    moves.pair(day)
    for sent in day.orders[-2:]:
        day.force_cancel(sent)


def change_trade(day: Day) -> None:
    """Bust or correct a trade of the last buy and the last sell, if they had one."""
    dice = day.dice
    last = {sent.side: sent for sent in day.orders[-6:]}
    if len(last) < 2:
        return
    buy, sell, stock = last["buy"], last["sell"], last["buy"].stock
    nth = dice.pick((1, 1, 1, 1, 2))
    if day.offer.profile.corrections and dice.chance(0.5):
        size = min(buy.totals[-1], sell.totals[-1])
        qty = dice.pick((stock.lot, size, size, size + stock.lot, stock.lot + 1))
        price = decimal(dice.pick((stock.bid, stock.ask)))
        day.inputs.append(Correct(day.stamp(), buy.message.id, sell.message.id, qty, price, nth))
    else:
        day.inputs.append(Bust(day.stamp(), buy.message.id, sell.message.id, nth))


def _changed_trade(day: Day) -> None:
    moves.pair(day, plain=True)
    if LUNCH[0] <= day.now < LUNCH[1] and day.dice.chance(0.3):
        day.jump(around(day, LUNCH_REPORTS))
    for _ in range(day.dice.between(1, 3)):
        change_trade(day)
        if isinstance(last := day.inputs[-1], Bust) and day.dice.chance(0.5):
            day.inputs.append(Bust(day.stamp(), last.buy, last.sell, last.nth))
    moves.lone_order(day)


def _reporting(day: Day) -> None:
    """Where the pool crosses at lunch, reports wait, so some of these days start then."""
    if "trade_report" in day.offer.topics:
        day.settings["reporting"] = True
    _at_lunch(day)


def _at_lunch(day: Day) -> None:
    waits = day.offer.profile.reports_after_lunch
    if waits and day.offer.sets_clock and day.dice.chance(0.6):
        day.now = day.dice.pick((LUNCH[0] - 5 * SECOND, LUNCH[0] + MINUTE, LUNCH[1] - 10 * SECOND))


def _reports_fall_due(day: Day) -> None:
    if LUNCH[0] <= day.now < at(13, 15) and day.offer.profile.reports_after_lunch:
        day.wait(at(13, 15, 1))


THEMES = (
    Theme("suspension", episodes=(_suspension,), weight=3),
    Theme("force_cancel", episodes=(_forced_after_fill, moves.queue), twists=(_force_cancel,)),
    Theme("trade_report", _reporting, finish=_reports_fall_due, weight=3),
    Theme(
        "trade_change",
        lambda day: day.dice.pick((_at_lunch, _reporting))(day),
        episodes=(_changed_trade,),
        twists=(change_trade,),
        weight=4,
        finish=_reports_fall_due,
    ),
)
