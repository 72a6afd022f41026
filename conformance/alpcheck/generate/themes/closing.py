"""The closing book: indicative fills, the closing price or its absence, and the next morning."""

from alp_reference.messages import ClosingPrice, Status
from alp_reference.prices import decimal
from alp_reference.times import DAY, MINUTE, at
from alpcheck.generate import moves
from alpcheck.generate.day import Day
from alpcheck.generate.moves import OTHER, SIDES
from alpcheck.generate.profile import Terms
from alpcheck.generate.theme import Theme
from alpcheck.generate.themes.hours import LAST_EDGE, around
from alpcheck.generate.themes.operator import change_trade

_OPENS, _PUBLISHED = at(7, 30), at(16, 10)


def _prepare(day: Day) -> None:
    dice = day.dice
    for stock in day.stocks:
        if dice.chance(0.85):
            stock.previous_close = stock.step(stock.bid, dice.pick((0, -5, 7)))
    if dice.chance(0.3):
        day.now = dice.pick((_OPENS - MINUTE, at(8), at(16) - MINUTE))
    if "trade_report" in day.offer.topics and dice.chance(0.4):
        day.settings["reporting"] = True


def _on_close(day: Day, side: str) -> None:
    dice = day.dice
    terms: Terms = {"tif": "close"}
    if dice.chance(0.06):
        terms.update(dice.pick(({"peg": "mid"}, {"limit": day.stock.bid}, {"min_qty": 1})))
    if dice.chance(0.2):
        terms["capacity"] = "principal"
    day.order(side, day.size(), terms, plain=dice.chance(0.8))


def _closing_queue(day: Day) -> None:
    side = day.dice.pick(SIDES)
    if day.now < _OPENS:
        day.jump(around(day, _OPENS))
    for _ in range(day.dice.between(1, 3)):
        _on_close(day, side)
    for _ in range(day.dice.between(1, 2)):
        day.twist(0.4)
        _on_close(day, OTHER[side])
    if "trade_change" in day.offer.topics and day.dice.chance(0.2):
        change_trade(day)
    day.twist(0.3)


def _publish(day: Day) -> None:
    stock = day.stock
    price = (
        None if day.dice.chance(0.25) else decimal(stock.step(stock.ask, day.dice.between(-2, 2)))
    )
    day.inputs.append(ClosingPrice(day.stamp(), stock.symbol, price))


def _evening(day: Day) -> None:
    """The closing price comes, or not. More orders follow, the book shuts, and reports are due."""
    dice = day.dice
    if day.now >= LAST_EDGE:
        return
    day.stock = day.stocks[0]
    if dice.chance(0.2):
        day.stock.state = "halted"
        day.inputs.append(Status(day.stamp(), day.stock.symbol, "halted"))
    day.jump(_PUBLISHED)
    for _ in range(dice.pick((1, 1, 1, 0, 2))):
        _publish(day)
    if dice.chance(0.5):
        _closing_queue(day)
    if dice.chance(0.3):
        day.jump(around(day, LAST_EDGE))
        _on_close(day, dice.pick(SIDES))
    if day.settings.get("reporting") and day.kind == "full":
        day.wait(DAY + at(9, 46))
    elif dice.chance(0.6):
        day.wait(LAST_EDGE)


THEMES = (
    Theme(
        "closing_book closing_price closing_priority closing_agency closing_suspension",
        _prepare,
        episodes=(_closing_queue,),
        twists=(moves.amend,),
        finish=_evening,
        weight=8,
        needs_clock=True,
    ),
)
