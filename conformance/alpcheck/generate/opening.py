"""The facts of a day before its themes change them: date, stocks, clients, sizes and style."""

from collections.abc import Sequence
from datetime import date

from alp_reference.market import ETP_SPREADS, equity_spreads
from alp_reference.messages import Client, Reset
from alp_reference.prices import units
from alp_reference.times import SECOND, instant, iso
from alpcheck.generate.day import MILLISECOND, Day, Offer
from alpcheck.generate.dice import Dice
from alpcheck.generate.stock import Stock

# Either side of each change of the spread table. The day after each is a trading day too.
_DATES = (
    date(2024, 3, 4), date(2025, 7, 31), date(2025, 8, 4), date(2026, 7, 30), date(2026, 8, 3),
)  # fmt: skip

_ORDINARY = "60 30 5 12.5 88 150 380"
_BAND_EDGES = "0.25 0.5 1 10 20 50 100 200 500 1000"
# Prices that binary floating point cannot hold, and penny stocks whose midpoint has four decimals.
_AWKWARD = "8.2 1.15 4.35 16.1 0.57 2.01 0.101 0.2"
_PRICES = tuple(map(units, f"{_ORDINARY} {_BAND_EDGES} {_AWKWARD}".split()))

_LOTS = (100, 100, 100, 100, 500, 1000, 200, 400, 2000, 50, 150, 300, 1)
_SYMBOLS = ("0005", "0700", "2800")
_NAMES = tuple("ABCDEF")

# In lots: mostly equal or one apart, so that every tie-break is needed.
_SIZES = (
    (1, 2, 3, 4, 5),
    (2, 2, 3),
    (5, 5, 5, 4, 6),
    (10, 10, 9, 11, 5, 20),
    (1, 2, 3, 5, 8, 13, 21),
    (4,),
    (3, 4, 5, 6, 7, 8),
    (100, 100, 99, 101, 250, 1),
)


def blank_day(dice: Dice, offer: Offer) -> Day:
    day = Day(dice=dice, offer=offer, date=dice.pick(_DATES), sizes=dice.pick(_SIZES))
    if offer.sets_clock:
        day.now = dice.pick(offer.profile.starts)
    else:
        day.now, day.pace = offer.profile.starts[0], MILLISECOND
    if offer.sets_clock and dice.chance(0.2):
        day.pace = SECOND // 10
    day.pegged = dice.pick((0.5, 1.0, 0.0, 0.8))
    day.capped = dice.pick((0.0, 0.3, 0.7))
    day.stocks = [_stock(day, symbol) for symbol in _SYMBOLS[: dice.pick((1, 1, 1, 1, 2, 3))]]
    day.stock = day.stocks[0]
    day.clients = {name: Client(name, dice.pick(offer.tiers)) for name in _NAMES}
    apart = not dice.chance(0.25)
    day.traders = {"buy": _NAMES[:3] if apart else _NAMES, "sell": _NAMES[3:] if apart else _NAMES}
    return day


def second_stock(day: Day) -> None:
    """Half the time, make sure that there is one."""
    if len(day.stocks) == 1 and day.dice.chance(0.5):
        add_stock(day)


def add_stock(day: Day) -> None:
    day.stocks.append(_stock(day, _SYMBOLS[len(day.stocks)]))


def _stock(day: Day, symbol: str) -> Stock:
    dice = day.dice
    spreads = ETP_SPREADS if dice.chance(0.15) else equity_spreads(day.date)
    stock = Stock(symbol, dice.pick(_LOTS), spreads)
    stock.centre(dice.pick(_PRICES), *dice.pick(((1, 1), (0, 1), (2, 2), (1, 2), (1, 0), (3, 3))))
    return stock


def open_range(day: Day) -> None:
    """Where the day's high and low bound a cross, they leave the quote plenty of room."""
    if "day_range" in day.offer.topics:
        for stock in day.stocks:
            stock.traded = stock.floor(stock.bid // 2) or stock.bid, stock.floor(stock.ask * 2)


def begin(day: Day, *, quoted: bool = False, only: Sequence[Stock] | None = None) -> None:
    """Send the reset, and a quote for each stock: unless `quoted`, but the occasional one."""
    day.midnight = instant(day.date.isoformat())
    # An engine may cross nothing until it knows the day's range, so few days go without.
    if "day_range" in day.offer.topics and not day.stock.traded and not day.dice.chance(0.1):
        open_range(day)
    day.inputs.append(
        Reset(
            iso(day.midnight + day.now),
            tuple(stock.instrument() for stock in day.stocks),
            tuple(day.clients.values()),
            day.dice.between(1, 2**31 - 1),
            day.kind,
            **day.settings,
        )
    )
    for stock in reversed(day.stocks if only is None else only):
        day.stock = stock
        if quoted or not day.dice.chance(0.02):
            day.quote()
